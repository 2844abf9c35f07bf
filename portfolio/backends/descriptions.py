"""What a member is, in a line for someone who has to choose one."""

from collections.abc import Mapping

from portfolio.backends.registry import get_backend
from portfolio.errors import InputError, UsageError

_WALKS = {
    "ddfw": "Local search that moves weight to the clauses that stay false (DDFW): "
    "finds models of combinatorial formulas, never refutes",
    "novelty": "Local search that avoids the variable it flipped last (Novelty): "
    "finds models, never refutes",
}


def describe(backend: str, settings: Mapping[str, object]) -> str:
    """The backend's summary and the member's settings, without a final full stop.

    Empty for a solver of which only the name is known, as in an ASlib scenario.
    """
    if backend == "command":
        return "Your own solver, run as a command"
    own = telling_settings(settings)
    if backend == "walksat" and own.get("rule") in _WALKS:
        summary = _WALKS[own.pop("rule")]
    else:
        try:
            summary = get_backend(backend).summary if backend else ""
        except (InputError, UsageError):
            summary = f"The backend {backend}, which is not installed here"
    changed = ", ".join(f"{name}={value}" for name, value in own.items())
    return summary[:1].upper() + summary[1:] + (f"; set to {changed}" if changed else "")


def telling_settings(settings: Mapping[str, object]) -> dict[str, str]:
    """As `--set` takes them.

    `fallback` is left out. It is off in a portfolio, where Kissat runs anyway, and would make a
    member that runs alone give up on formulas without its structure.
    """
    return {
        name: str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in settings.items()
        if name != "fallback"
    }


def solve_flags(backend: str, settings: Mapping[str, object]) -> list[str]:
    """The words after `portfolio solve` that run the member alone."""
    own = telling_settings(settings).items()
    return ["--backend", backend, *(word for n, value in own for word in ("--set", f"{n}={value}"))]

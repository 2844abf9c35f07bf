"""What an incremental solver can do, by either way into python-sat."""

from collections.abc import Callable, Iterable, Mapping

from portfolio.backends.complete.bundled import library
from portfolio.backends.parts.incremental.direct import DirectSolver
from portfolio.formula.cnf import Formula
from portfolio.hints import Protocol

# Only where it is needed, since python-sat's classes are slow to import.
if library.DIRECT_LIBRARY is None:
    from portfolio.backends.parts.incremental.wrapped import WrappedSolver

Watch = Callable[[], object]
"""Called about every 10 ms of a search. A true value ends the search, and so does an exception."""

# Factoring would claim variables of its own. Lucky assignments ignore the preferred phases, and
# are looked for again in every call. False is the first value tried, as in MiniSat. Preprocessing
# takes three quarters of the time of a small formula, and a longer search simplifies anyway.
_OPTIONS = {"factor": 0, "lucky": 0, "phase": 0, "preprocesslight": 0}
_SEEDS = 2_000_000_000


class IncrementalSolver(Protocol):
    """Checks no literal, and takes calls from one thread at a time."""

    def declare(self, variables: int) -> None:
        """Models hold this many variables from now on. The number never falls."""

    def add_formula(self, formula: Formula) -> None: ...

    def freeze(self, literals: Iterable[int]) -> None:
        """Keeps their variables from being eliminated."""

    def prefer(self, literals: Iterable[int]) -> None:
        """Makes these the values that decisions try first."""

    def solve(
        self,
        assumptions: list[int],
        budget: Mapping[str, int] | None = None,
        watch: Watch | None = None,
        clause: list[int] | None = None,
    ) -> bool | None:
        """None if the watch ends it, or the conflicts, decisions or propagations of the budget.

        The clause is not empty and holds for this call only. With one, there is no core.
        """

    def model(self) -> bytes:
        """Straight after the answer True."""

    def core(self, assumptions: list[int]) -> list[int]:
        """Straight after the answer False."""

    def counter(self, name: str) -> int:
        """The restarts, conflicts, decisions or propagations so far."""

    def proof(self) -> list[str]:
        """The lines of DRAT so far, if it was made with `with_proof`."""


def new_solver(
    variables: int, seed: int = 0, with_proof: bool = False, **options: int
) -> IncrementalSolver:
    """The options are CaDiCaL's. They only guide the search, so the fallback does without."""
    if library.DIRECT_LIBRARY is None:
        return WrappedSolver(variables, with_proof)
    options = {**_OPTIONS, "seed": seed % _SEEDS, **options}
    return DirectSolver(library.DIRECT_LIBRARY, variables, options, with_proof)

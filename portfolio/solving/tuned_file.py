"""The file that `tune` writes: a members file with a version, which never holds a command."""

from typing import Any, NamedTuple

from portfolio.backends.registry import get_backend
from portfolio.errors import InputError, UsageError
from portfolio.files import AnyPath, atomic_write
from portfolio.solving.member import Member
from portfolio.solving.members_file import members_of, read_toml
from portfolio.solving.selector.stored import PROBLEM_NAMES, TUNED_MARK

FORMAT_VERSION = 1
_LONGEST_LEAD = 1e9


class TunedSettings(NamedTuple):
    members: list[Member]
    lead_seconds: float = 0.0
    """For how long the first member has nearly all of the time."""

    def of_backend(self, name: str) -> Member | None:
        return next((member for member in self.members if member.backend == name), None)

    def require_problem(self, problem: str) -> None:
        if (own := get_backend(self.members[0].backend).problem) != problem:
            raise UsageError(
                f"the settings were tuned for {PROBLEM_NAMES[own]}, and this instance is "
                f"{PROBLEM_NAMES[problem]}: leave out --model{', or add --maxsat' * (own != 'sat')}"
            )


def write_tuned(tuned: TunedSettings, path: AnyPath) -> None:
    import json

    lines = [f"{TUNED_MARK} = {FORMAT_VERSION}"]
    if tuned.lead_seconds:
        lines.append(f"lead_seconds = {float(f'{tuned.lead_seconds:.3g}')}")
    for member in tuned.members:
        lines += ["", f"[members.{member.name}]", f'backend = "{member.backend}"']
        lines += [f"set.{name} = {json.dumps(value)}" for name, value in member.settings.items()]
    with atomic_write(path) as file:
        file.write("\n".join([*lines, ""]).encode())


def read_tuned(path: AnyPath) -> TunedSettings:
    try:
        return _settings(read_toml(path), path)
    except InputError:
        raise
    # TOML can hold numbers too long, and tables too deep, to show in a message.
    except (MemoryError, RecursionError, ValueError):
        raise InputError(f"{path}: the settings are damaged: a value is far too large") from None


def _settings(rest: dict[str, Any], path: AnyPath) -> TunedSettings:
    version, lead_seconds = rest.pop(TUNED_MARK, None), rest.pop("lead_seconds", 0.0)
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: not a file of tuned settings: it lacks `{TUNED_MARK} = 1`")
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path}: the settings have format {version}, and this release reads "
            f"format {FORMAT_VERSION}: upgrade Portfolio"
        )
    if type(lead_seconds) not in (int, float) or not 0 <= lead_seconds <= _LONGEST_LEAD:
        raise InputError(f"{path}: lead_seconds must be a number of seconds, not {lead_seconds!r}")
    members = [member for member, _ in members_of(rest, path, allows_commands=False)]
    if len({get_backend(member.backend).problem for member in members}) != 1:
        raise InputError(f"{path}: expected one or more members, all for SAT or all for MaxSAT")
    return TunedSettings(members, float(lead_seconds))

"""The members whose runs are collected."""

import shlex
from itertools import combinations
from typing import Any, NamedTuple

from portfolio.backends.interface import Backend
from portfolio.backends.outside.command import command_backend
from portfolio.backends.registry import get_backend, plugged_in
from portfolio.errors import InputError
from portfolio.files import AnyPath
from portfolio.learning.callbacks import Warn
from portfolio.learning.runs.records import member_key
from portfolio.solving.member import COMMAND, FALLBACK, FIRST_FINDER, MAXSAT_FALLBACK, Member
from portfolio.solving.members_file import read_members
from portfolio.solving.selector.stored import is_tuned_file
from portfolio.solving.tuned_file import read_tuned

# The specialists give up where they find no structure, since Kissat runs beside them anyway.
DEFAULT_MEMBERS = (
    FALLBACK,
    Member("vsids-glucose", "vsids-glucose", {}),
    Member("dlis-luby", "dlis-luby", {}),
    Member("cadical", "cadical", {}),
    Member("lookahead", "lookahead", {}),
    Member("walksat", "walksat", {}),
    Member("walksat-ddfw", "walksat", {"rule": "ddfw"}),
    Member("walksat-novelty", "walksat", {"rule": "novelty", "noise": 0.3, "random_walk": 0.005}),
    Member("sp", "sp", {}),
    Member("parity", "parity", {"fallback": False}),
    Member("counting", "counting", {"fallback": False}),
    Member("symmetry", "symmetry", {"fallback": False}),
)
MAXSAT_MEMBERS = (
    MAXSAT_FALLBACK,
    Member("branch-and-bound", "branch-and-bound", {}),
    Member("linear", "linear", {}),
    Member("integer-programming", "integer-programming", {}),
    Member("hitting-set", "hitting-set", {}),
    Member("max-cdcl", "max-cdcl", {}),
    FIRST_FINDER,
    Member("lns", "lns", {}),
    Member("memetic", "memetic", {}),
)
BASELINES = (FALLBACK, MAXSAT_FALLBACK)
"""Every comparison is with these, so their runs always get the whole cutoff."""
_REPLACEABLE = ("cadical", "dlis-luby")
"""A member from a file takes the place of these or of a plug-in, if it has the same name or key."""


class Candidate(NamedTuple):
    """A member that can be run, with the key under which its runs are stored."""

    key: str
    member: Member
    backend: Backend

    @classmethod
    def of(cls, member: Member, backend: Backend | None = None) -> "Candidate":
        backend = backend or get_backend(member.backend)
        return cls(member_key(member, backend), member, backend)

    def __reduce__(self) -> tuple[Any, ...]:
        """A cluster's worker finds the backend itself. A command is its backend's summary."""
        member = Member(self.member.name, self.member.backend, dict(self.member.settings))
        return _restored, (self.key, member, self.backend.summary, self.backend.complete)


def _restored(key: str, member: Member, summary: str, complete: bool) -> Candidate:
    if member.backend == COMMAND:
        return Candidate(key, member, command_backend(member.name, shlex.split(summary), complete))
    return Candidate(key, member, get_backend(member.backend))


def candidates(members_file: AnyPath | None = None, warn: Warn = lambda _: None) -> list[Candidate]:
    """The default members of both problems, one for each plug-in, and those that the file adds."""
    chosen = [Candidate.of(member) for member in (*DEFAULT_MEMBERS, *MAXSAT_MEMBERS)]
    plugins = [Candidate.of(Member(each.name, each.name, {})) for each in plugged_in(warn)]
    chosen += [new for new in plugins if not any(_clash(old, new) for old in chosen)]
    if members_file is None:
        return chosen
    if is_tuned_file(members_file):
        # Tuning may well end on the defaults, or on the settings of another member.
        listed, known = list(map(Candidate.of, read_tuned(members_file).members)), chosen
    else:
        listed = [Candidate.of(*pair) for pair in read_members(members_file)]
        known = [each for each in chosen if each.member in MAXSAT_MEMBERS]
    listed = [new for new in listed if all(new.key != old.key for old in known)]
    replaceable = {*_REPLACEABLE, *(each.key for each in plugins)}
    replaced = {old.key for old in chosen for new in listed if _clash(old, new)} & replaceable
    chosen = [old for old in chosen if old.key not in replaced]
    for old, new in combinations(chosen + listed, 2):
        if _clash(old, new):
            cause = f"member {new.member.name} repeats the name or settings of {old.member.name}"
            raise InputError(f"{members_file}: {cause}")
    return chosen + listed


def _clash(one: Candidate, other: Candidate) -> bool:
    return one.key == other.key or one.member.name == other.member.name

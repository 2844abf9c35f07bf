"""Instances, members, features and runs, as every store and exchange format holds them."""

import hashlib
import math
import os
from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from types import MappingProxyType
from typing import Any, NamedTuple

from portfolio.backends.interface import OPTIMUM, SAT, UNKNOWN, UNSAT, Backend, Stats
from portfolio.backends.parameters import resolve
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula, literal_view, offset_view
from portfolio.formula.scaling import SCALED_LIMIT
from portfolio.formula.weighted import WeightedFormula
from portfolio.solving.member import COMMAND, Member

SOLVED = "SOLVED"
"""Imported from a source that does not say which answer was given."""
TIMEOUT = "TIMEOUT"
"""Stopped at its limit: the time is censored."""
SKIPPED = "SKIPPED"
"""An incomplete member on a formula known to be unsatisfiable."""
FAILED = "FAILED"
ANSWERS = (SAT, UNSAT, OPTIMUM, SOLVED)
STATUSES = (*ANSWERS, UNKNOWN, TIMEOUT, SKIPPED, FAILED)
_MAXSAT_MARK = "maxsat:"


class Instance(NamedTuple):
    name: str
    family: str


class Measured(NamedTuple):
    seconds: float
    features: Mapping[str, float | None]


class Improvement(NamedTuple):
    seconds: float
    cost: int
    """Of the weights scaled to whole numbers."""


class Run(NamedTuple):
    status: str
    seconds: float
    """Processor time."""
    cutoff: float
    host: str
    stats: Stats = MappingProxyType({})
    """The engine's counters; for a run that was stopped, the last that it reported."""
    improvements: tuple[Improvement, ...] = ()
    """For MaxSAT: the costs that it reached, and by when."""

    @property
    def cost(self) -> int | None:
        return self.improvements[-1].cost if self.improvements else None

    def plain(self) -> tuple[Any, ...]:
        """In built-in types, to be sent to another process."""
        return *self[:4], dict(self.stats), list(map(tuple, self.improvements))

    @classmethod
    def of_plain(cls, plain: tuple[Any, ...]) -> "Run":
        return cls(*plain[:5])._replace(improvements=tuple(Improvement(*each) for each in plain[5]))


@dataclass
class Records:
    instances: dict[str, Instance] = field(default_factory=dict)
    members: dict[str, Member] = field(default_factory=dict)
    features: dict[tuple[str, str], Measured] = field(default_factory=dict)
    """By the instance's key and the group's name."""
    runs: dict[tuple[str, str], Run] = field(default_factory=dict)
    """By the instance's key and the member's key."""

    @property
    def problem(self) -> str:
        """What they are taken for unless a user says otherwise: MaxSAT if they hold no SAT."""
        return "maxsat" if set(map(problem_of, self.instances)) == {"maxsat"} else "sat"

    def chosen(self, maxsat: bool) -> "Records":
        """Those of one problem: MaxSAT if the user asks for it, or else their own."""
        return self.only("maxsat" if maxsat else self.problem)

    def only(self, problem: str) -> "Records":
        kept = {key: about for key, about in self.instances.items() if problem_of(key) == problem}
        features = {key: entry for key, entry in self.features.items() if key[0] in kept}
        runs = {key: run for key, run in self.runs.items() if key[0] in kept}
        return Records(kept, dict(self.members), features, runs)

    def of_members(self, keys: Container[str]) -> "Records":
        members = {key: member for key, member in self.members.items() if key in keys}
        runs = {key: run for key, run in self.runs.items() if key[1] in keys}
        return replace(self, members=members, runs=runs)


SeededKey = tuple[str, str, int]
"""Of a run made for tuning: the instance's key, the key of the settings, and the seed."""


def problem_of(key: str) -> str:
    return "maxsat" if key.startswith(_MAXSAT_MARK) else "sat"


def instance_key(formula: Formula | WeightedFormula) -> str:
    """A hash of the clauses, so that comments, layout and compression do not matter."""
    if isinstance(formula, WeightedFormula):
        digest = hashlib.sha256((instance_key(formula.hard) + instance_key(formula.soft)).encode())
        weights = formula.weights
        if isinstance(weights, list):
            digest.update(f"{weights}/{weights.denominator}".encode())
        else:
            digest.update(weights)
        return _MAXSAT_MARK + digest.hexdigest()[:32]
    digest = hashlib.sha256(b"%d\n" % formula.num_clauses)
    digest.update(offset_view(formula))
    digest.update(literal_view(formula))
    return digest.hexdigest()[:32]


def member_key(member: Member, backend: Backend) -> str:
    """The backend and the settings that differ from its defaults; for a command, its hash."""
    if member.backend == COMMAND:
        digest = hashlib.sha256(f"{backend.complete} {backend.summary}".encode())
        return f"{COMMAND} {digest.hexdigest()[:16]}"
    defaults = resolve(backend.parameters, {})
    settings = sorted(resolve(backend.parameters, member.settings).items())
    paths = {parameter.name for parameter in backend.parameters if parameter.is_path}
    changed = [
        f"{name}={_file_key(str(value)) if name in paths else str(value).lower()}"
        for name, value in settings
        if value != defaults[name]
    ]
    return " ".join([backend.name, *changed])


def _file_key(path: str) -> str:
    """With a hash of the content, since runs say nothing of a later file at the same path."""
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return f"{path}#{hashlib.file_digest(file, 'sha256').hexdigest()[:16]}"
    return path


def improvements_text(run: Run) -> str:
    return " ".join(f"{round(seconds, 6)}={cost}" for seconds, cost in run.improvements)


def parse_improvements(text: str) -> tuple[Improvement, ...]:
    pairs = (word.partition("=")[::2] for word in text.split())
    steps = tuple(Improvement(float(seconds), int(cost)) for seconds, cost in pairs)
    if not all(0 <= seconds < math.inf and 0 <= cost < SCALED_LIMIT for seconds, cost in steps):
        raise ValueError("an improvement has a time or a cost out of range")
    if any(a.seconds > b.seconds or a.cost <= b.cost for a, b in pairwise(steps)):
        raise ValueError("the improvements must have rising times and falling costs")
    return steps


def require_no_better_solution(instance: Instance, runs: Mapping[str, Run]) -> None:
    """`runs` gives each member's run on a MaxSAT instance."""
    costs = {member: run.cost for member, run in runs.items() if run.cost is not None}
    if not costs:
        return
    finder = min(costs, key=costs.__getitem__)
    for member, run in runs.items():
        if run.status == UNSAT or (run.status == OPTIMUM and run.cost != costs[finder]):
            claim = "UNSAT" if run.status == UNSAT else f"that the optimum is {run.cost}"
            raise WrongAnswerError(
                f"members disagree on {instance.family}/{instance.name}: {member} says {claim}, "
                f"but {finder} found a solution of cost {costs[finder]}"
            )


def require_agreement(instance: Instance, statuses: Mapping[str, str]) -> None:
    """`statuses` gives each member's status on the instance."""
    said = {status: member for member, status in statuses.items()}
    if SAT in said and UNSAT in said:
        raise WrongAnswerError(
            f"members disagree on {instance.family}/{instance.name}: {said[UNSAT]} says UNSAT, "
            f"but {said[SAT]} found a model"
        )

"""Runs as the report sees them: what is known of each time, and who won."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from portfolio.backends.interface import SAT, UNSAT
from portfolio.backends.registry import ALL_BACKEND_NAMES, get_backend
from portfolio.features.kinds import Kind, kind_of
from portfolio.learning.runs.dataset import Dataset, Flags, Floats, Indices, dataset_of
from portfolio.learning.runs.records import SKIPPED, Measured, Records
from portfolio.reporting.statistics import Bounds, Duel, duel
from portfolio.wording import Span, spanned

COUNTERS = ("decisions", "conflicts")
TIE_FACTOR = 1.2
TIE_SECONDS = 0.01
NOBODY = -1
_SHORTEST_SECONDS = 0.001


@dataclass(frozen=True)
class Runs:
    """Arrays have a row for each formula, and a column for each member."""

    data: Dataset
    said_sat: Flags
    said_unsat: Flags
    hopeless: Flags
    """An incomplete member on an unsatisfiable formula."""
    cutoffs: Floats
    """0 where no run was made."""
    counters: dict[str, Floats]
    hosts: tuple[str, ...]

    @cached_property
    def names(self) -> list[str]:
        return [member.name for member in self.data.members]

    @cached_property
    def labels(self) -> list[str]:
        pairs = zip(self.data.families.tolist(), self.data.instances.tolist(), strict=True)
        return [
            name if "/" in name or name == family else f"{family}/{name}" for family, name in pairs
        ]

    @property
    def is_maxsat(self) -> bool:
        return self.data.scores is not None

    @cached_property
    def kinds(self) -> list[Kind | None]:
        return [kind_of(self.data.features_of(row)) for row in range(len(self.data))]

    @cached_property
    def baseline(self) -> int:
        """Kissat, or for MaxSAT `core-guided`. Where it did not run, the best single member."""
        return self.data.single_best if self.data.fallback is None else self.data.fallback

    @cached_property
    def complete(self) -> Flags:
        """For each member, whether it can refute or prove, as far as is known."""
        backends = (member.backend for member in self.data.members)
        declared = [b not in ALL_BACKEND_NAMES or get_backend(b).complete for b in backends]
        complete: Flags = np.array(declared) & (self.is_maxsat | ~self.hopeless.any(axis=0))
        return complete

    @property
    def cutoff_text(self) -> str:
        return f"{spanned(Span(self.data.cutoffs.min(), self.data.cutoffs.max()))} s"

    @cached_property
    def cut_short(self) -> Flags:
        """Stopped before the cutoff, or never started."""
        return self.data.capped & ~self.hopeless

    @cached_property
    def unsettled(self) -> Flags:
        """It might have solved the formula."""
        return self.cut_short

    @cached_property
    def times(self) -> Bounds:
        data = self.data
        low = np.where(data.solved | self.unsettled, data.seconds, data.cutoffs[:, None])
        low = np.maximum(low, _SHORTEST_SECONDS)
        return Bounds(low, np.where(data.solved, low, np.inf))

    @cached_property
    def par2(self) -> Bounds:
        data = self.data
        high = np.where(data.solved, data.seconds, 2 * data.cutoffs[:, None])
        return Bounds(np.where(self.unsettled, data.seconds, high), high)

    @cached_property
    def near_best(self) -> Flags:
        return self._near_best_time

    @property
    def _near_best_time(self) -> Flags:
        best = self.times.high.min(axis=1, keepdims=True)
        near: Flags = self.data.solved & (self.times.high <= TIE_FACTOR * best + TIE_SECONDS)
        return near

    @cached_property
    def winners(self) -> Indices:
        """A tie goes to the member that is better overall, so that noise makes no pattern."""
        preferred = np.array(self.by_merit)
        winners = preferred[self.near_best[:, preferred].argmax(axis=1)]
        return np.where(self.near_best.any(axis=1), winners, NOBODY)

    @cached_property
    def wins(self) -> Indices:
        return np.bincount(self.winners[self.winners != NOBODY], minlength=len(self.names))

    @cached_property
    def by_wins(self) -> list[int]:
        return [int(member) for member in np.argsort(-self.wins, kind="stable")]

    @cached_property
    def by_par10(self) -> list[int]:
        return [int(member) for member in self.data.par10.sum(axis=0).argsort(kind="stable")]

    @cached_property
    def by_merit(self) -> list[int]:
        return self.by_par10

    def cost(self, measure: str) -> Bounds:
        """`time`, or a counter. What an unfinished run last reported is a lower bound."""
        if measure == "time":
            return self.times
        counts = self.counters[measure]
        low = np.fmax(counts, 1)
        return Bounds(low, np.where(self.data.solved & ~np.isnan(counts), low, np.inf))

    def duel(self, first: int, second: int, rows: Flags, measure: str = "time") -> Duel:
        cost = self.cost(measure)
        return duel(self.names[first], cost[rows, first], self.names[second], cost[rows, second])


@dataclass(frozen=True)
class ScoredRuns(Runs):
    """Of MaxSAT, where to solve means to prove, and a time is that of a proof."""

    @cached_property
    def unsettled(self) -> Flags:
        unsettled: Flags = self.cut_short & self.complete
        return unsettled

    @cached_property
    def scores(self) -> Bounds:
        reached = self.data.final_scores
        return Bounds(reached, np.where(self.cut_short, 1.0, reached))

    @cached_property
    def near_best(self) -> Flags:
        """The earliest proofs; without any, the best solutions."""
        is_proved = self.data.solved.any(axis=1, keepdims=True)
        return np.where(is_proved, self._near_best_time, self.scores.low == 1)

    @cached_property
    def by_merit(self) -> list[int]:
        return self.ranking(np.ones(len(self.data), bool))

    def mean_score(self, member: int, rows: Flags | bool = True) -> Span:
        """Without the formulas that no member has a solution for, as `evaluate` takes it."""
        counted = rows & self.scores.low.any(axis=1)
        return self.scores[counted, member].mean() if np.any(counted) else Span(0, 0)

    def ranking(self, rows: Flags) -> list[int]:
        """By score, and among equal scores by the time to a proof."""
        keys = self.data.par10[rows].sum(axis=0), -self.scores.low[rows].sum(axis=0)
        return [int(member) for member in np.lexsort(keys)]


def runs_of_dataset(data: Dataset) -> Runs:
    """Of a source that records neither answers nor counters."""
    shape = data.seconds.shape
    said_sat, said_unsat, hopeless = np.zeros((3, *shape), bool)
    counters = {name: np.full(shape, np.nan) for name in COUNTERS}
    kind = Runs if data.scores is None else ScoredRuns
    return kind(data, said_sat, said_unsat, hopeless, np.full(shape, data.cutoff), counters, ())


def runs_of(records: Records, maxsat: bool = False) -> Runs:
    # Runs without features still make a report.
    features = records.features or {(key, ""): Measured(0, {}) for key in records.instances}
    data = dataset_of(replace(records, features=features), maxsat)
    runs = runs_of_dataset(data)
    rows = {key: row for row, key in enumerate(data.keys.tolist())}
    columns = {name: column for column, name in enumerate(runs.names)}
    runs.cutoffs[:] = 0
    for (instance, member), run in records.runs.items():
        cell = rows[instance], columns[records.members[member].name]
        runs.said_sat[cell], runs.said_unsat[cell] = run.status == SAT, run.status == UNSAT
        runs.hopeless[cell], runs.cutoffs[cell] = run.status == SKIPPED, run.cutoff
        for name, counts in runs.counters.items():
            counts[cell] = run.stats.get(name, np.nan)
    incomplete = runs.hopeless.any(axis=0)
    hopeless = runs.hopeless | np.outer(runs.said_unsat.any(axis=1), incomplete)
    hosts = sorted({run.host for run in records.runs.values() if run.host})
    return replace(runs, hopeless=hopeless, hosts=tuple(hosts))

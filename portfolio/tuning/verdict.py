"""The defaults against the best settings found, on formulas that the search never saw."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

from portfolio.backends.parameters import Value
from portfolio.learning.evaluating.intervals import Interval, ratio_interval
from portfolio.learning.runs.dataset import Floats
from portfolio.learning.runs.records import ANSWERS, Run
from portfolio.tuning.bench import Job
from portfolio.tuning.cases import Case
from portfolio.tuning.objective import Objective, Shortfall
from portfolio.tuning.race import full_cost
from portfolio.tuning.search import Arena, Search

LEAST_PAIRS = 6
"""With fewer, even a clean sweep could be luck."""
_ENOUGH_PAIRS = 100
_ENOUGH_LAPS = 3
# About half of the early trials are leaps, so trying each parameter alone takes two for each.
_TRIALS_EACH = 2


@dataclass(frozen=True)
class HeldOut:
    runs: int
    """Of each side."""
    default_par2: float
    best_par2: float
    default_solved: int
    best_solved: int
    speedup: float
    speedup_interval: Interval | None
    """None with too few runs."""


@dataclass(frozen=True)
class ScoredHeldOut(HeldOut):
    """For MaxSAT, where to solve means to prove."""

    default_score: float
    best_score: float
    score_gain_interval: Interval | None


@dataclass(frozen=True)
class Tuned:
    backend: str
    improved: bool
    settings: dict[str, Value]
    """The best settings if they held up, or else none: the defaults."""
    best_settings: dict[str, Value]
    importance: dict[str, float]
    trials: int
    used_up: bool
    """Whether every possible setting was tried."""
    held_out: HeldOut | None
    trials_wanted: int
    """With fewer, finding nothing does not mean that there is nothing to find."""


class _Pair(NamedTuple):
    case: Case
    default: Run
    best: Run


class Examination:
    """`arena` holds the held-out cases."""

    def __init__(self, search: Search, arena: Arena) -> None:
        self.search, self._arena = search, arena
        formulas = len(arena.cases.problems)
        is_unchanged = search.incumbent == search.defaults
        self._wanted = max(_ENOUGH_LAPS * formulas, _ENOUGH_PAIRS)
        if is_unchanged:
            self._wanted = max(formulas, LEAST_PAIRS)
        self._opened = 0

    def next_job(self) -> Job | None:
        if self._opened == self._wanted:
            return None
        self._opened += 1
        return self._run_pair(self._opened - 1)

    def _run_pair(self, position: int) -> Job:
        for candidate in (self.search.incumbent, self.search.defaults):
            yield from full_cost(candidate, self._arena.cases.at(position), self._arena.objective)

    def _pairs(self) -> list[_Pair]:
        """Up to the first that is unfinished: keeping later ones would favour short runs."""
        pairs = []
        for case in map(self._arena.cases.at, range(self._wanted)):
            default = self._arena.known(self.search.defaults, case)
            best = self._arena.known(self.search.incumbent, case)
            if default is None or best is None:
                break
            pairs.append(_Pair(case, default, best))
        return pairs

    def verdict(self) -> Tuned:
        search, pairs = self.search, self._pairs()
        held_out = _summary(pairs, self._arena.objective) if pairs else None
        improved = held_out is not None and shows_a_gain(held_out)
        return Tuned(
            backend=search.space.backend.name,
            improved=improved,
            settings=dict(search.settings) if improved else {},
            best_settings=dict(search.settings),
            importance=search.importance(),
            trials=len(search.attempts),
            used_up=search.is_used_up,
            held_out=held_out,
            trials_wanted=0 if search.is_used_up else _TRIALS_EACH * len(search.space.parameters),
        )


def shows_a_gain(held_out: HeldOut) -> bool:
    """For MaxSAT, faster proofs count only where no score is lost."""
    if isinstance(held_out, ScoredHeldOut):
        if held_out.score_gain_interval is not None and held_out.score_gain_interval[0] > 0:
            return True
        if held_out.best_score < held_out.default_score:
            return False
    return held_out.speedup_interval is not None and held_out.speedup_interval[0] > 1


def _summary(pairs: list[_Pair], objective: Objective) -> HeldOut:
    cases = [pair.case for pair in pairs]
    if isinstance(objective, Shortfall):
        default, best = _sides(pairs, objective.score)
        return ScoredHeldOut(
            **asdict(_summary(pairs, objective.proving)),
            default_score=float(default.mean()),
            best_score=float(best.mean()),
            score_gain_interval=interval(cases, best - default, np.ones(len(pairs))),
        )
    default, best = _sides(pairs, objective.cost)
    default_solved, best_solved = _sides(
        pairs, lambda case, run: run.status in ANSWERS and run.seconds <= objective.seconds(case)
    )
    return HeldOut(
        runs=len(pairs),
        default_par2=float(default.mean()),
        best_par2=float(best.mean()),
        default_solved=int(default_solved.sum()),
        best_solved=int(best_solved.sum()),
        speedup=float(default.sum() / best.sum()),
        speedup_interval=interval(cases, default, best),
    )


def _sides(pairs: list[_Pair], measure: Callable[[Case, Run], float]) -> Floats:
    return np.array([[measure(case, run) for run in runs] for case, *runs in pairs], float).T


def interval(cases: Sequence[Case], above: Floats, below: Floats) -> Interval | None:
    """The 95% interval of the ratio of two sums over these cases. None if they are too few."""
    if len(cases) < LEAST_PAIRS:
        return None
    # Formulas are what varies for the user; where they are few, the seeds show more of the noise.
    _, formula = np.unique([case.problem.key for case in cases], return_inverse=True)
    sums_above, sums_below = (np.bincount(formula, side).astype(float) for side in (above, below))
    by_formula, by_run = ratio_interval(sums_above, sums_below), ratio_interval(above, below)
    return min(by_formula[0], by_run[0]), max(by_formula[1], by_run[1])

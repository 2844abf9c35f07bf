"""Spends one budget: the searches of one or more backends, and then their verdicts."""

import hashlib
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from optuna.storages import BaseStorage

from portfolio.backends.interface import Backend
from portfolio.errors import PortfolioError
from portfolio.learning.callbacks import Warn
from portfolio.learning.runs.members import Candidate
from portfolio.tuning.bench import Bench, Job
from portfolio.tuning.cases import Cases
from portfolio.tuning.objective import Objective
from portfolio.tuning.search import Arena, Search
from portfolio.tuning.space import Changes, Space
from portfolio.tuning.study import Journal
from portfolio.tuning.verdict import Examination, Tuned

_LEAST_VERDICT_SHARE, _MOST_VERDICT_SHARE = 0.15, 0.4
_VERDICT_PAIRS = 20
_LEAST_PROMISE = 0.02
_REVIEW_SECONDS = 0.25
_RUNS_TO_LEAD = 6
_RUNS_BEFORE_WARNING = 3
_RUNS_BEFORE_GIVING_UP = 24
_SHARE_BEFORE_GIVING_UP = 0.4


class NothingSolvedError(PortfolioError):
    """No run ended with an answer, so there is nothing to compare."""


class Standing(NamedTuple):
    """How a search stands."""

    seconds: float
    budget: float
    trials: int
    backend: str
    """The fastest so far."""
    settings: Changes
    speedup: float
    """Over that backend's defaults, on the formulas of the search, which flatter it."""
    is_testing: bool
    score: float | None = None
    """Only for MaxSAT, where `speedup` is the factor by which the loss in score has shrunk."""

    @property
    def progress(self) -> tuple[int, int]:
        """The whole seconds spent, and of how many."""
        total = math.ceil(self.budget)
        return min(int(self.seconds), total), total


class Budget:
    def __init__(self, seconds: float, clock: Callable[[], float] = time.monotonic) -> None:
        self.seconds, self._clock = seconds, clock
        self._started = self._last_lap = clock()
        self.spent_earlier = 0.0

    @property
    def spent(self) -> float:
        return self.spent_earlier + self._clock() - self._started

    @contextmanager
    def paused(self) -> Iterator[None]:
        before = self._clock()
        yield
        pause = self._clock() - before
        self._started += pause
        self._last_lap += pause

    def lap(self) -> float:
        before, self._last_lap = self._last_lap, self._clock()
        return self._last_lap - before


class Plan(NamedTuple):
    backends: Sequence[Backend]
    searched: Cases
    held_out: Cases
    objective: Objective
    seed: int
    terms: str
    """Whatever else makes a search a different one, which must not resume this one."""

    def study_name(self, backend: Backend) -> str:
        formulas = [problem.key for problem in self.searched.problems]
        table = [parameter._replace(help="") for parameter in backend.parameters]
        identity = formulas, self.seed, self.terms, len(self.backends), list(map(tuple, table))
        return f"{backend.name}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:8]}"


class _Employer(Protocol):
    def next_job(self) -> Job | None: ...


class Campaign:
    def __init__(
        self,
        plan: Plan,
        budget: Budget,
        bench: Bench,
        studies: BaseStorage,
        progress: Callable[[Standing], None] = lambda standing: None,
        warn: Warn = lambda message: None,
    ) -> None:
        self._budget, self._bench, self._progress, self._warn = budget, bench, progress, warn
        self._arena = Arena(bench, plan.searched, plan.objective, plan.seed, budget.lap)
        self._test_arena = self._arena._replace(cases=plan.held_out)
        self.searches: dict[str, Search] = {}
        for backend in plan.backends:
            space = Space(backend)
            journal = Journal(studies, plan.study_name(backend), space)
            self.searches[backend.name] = Search(space, self._arena, journal)
        budget.spent_earlier = sum(
            attempt.seconds for search in self.searches.values() for attempt in search.attempts
        )
        self._promise = dict.fromkeys(self.searches, 1.0)
        self._next_review = self._search_ends = 0.0
        self._has_warned = self._is_testing = False
        self._runs_before = bench.new_runs

    def run(self) -> list[Tuned]:
        """The verdicts, that of the fastest backend first."""
        self._review()
        self._share_out(self.searches, lambda: self._search_ends)
        self._require_an_answer(at_the_end=True)
        self._is_testing = True
        tests = {name: Examination(each, self._test_arena) for name, each in self.searches.items()}
        self._share_out(tests, lambda: self._budget.seconds)
        verdicts = {name: test.verdict() for name, test in tests.items()}
        chosen = {
            name: search.incumbent if verdicts[name].improved else search.defaults
            for name, search in self.searches.items()
        }
        fastest = _fastest(chosen, self._test_arena) or self._leader()
        return sorted(verdicts.values(), key=lambda verdict: verdict.backend != fastest)

    def search_only(self) -> None:
        """Spends the whole budget on the searches, for a caller that judges them itself."""
        self._share_out(self.searches, lambda: self._budget.seconds)

    def _share_out(self, employers: Mapping[str, _Employer], end: Callable[[], float]) -> None:
        """The next job is that of the backend which has had the least for its promise."""
        before = {name: self._bench.seconds[name] for name in employers}
        jobs = dict.fromkeys(employers, 0)

        def served(name: str) -> tuple[float, int]:
            return (self._bench.seconds[name] - before[name]) / self._promise[name], jobs[name]

        def next_job() -> Job | None:
            for name in sorted(employers, key=served):
                if (job := employers[name].next_job()) is not None:
                    jobs[name] += 1
                    return job
            return None

        def is_over() -> bool:
            if self._budget.spent >= self._next_review:
                self._review()
            return self._budget.spent >= end()

        self._bench.work(next_job, is_over)

    def _leader(self) -> str:
        incumbents = {name: search.incumbent for name, search in self.searches.items()}
        return _fastest(incumbents, self._arena) or next(iter(self.searches))

    def _review(self) -> None:
        budget, name = self._budget, self._leader()
        leader = self.searches[name]
        for other, search in self.searches.items():
            closeness = self._arena.speedup(leader.incumbent, search.incumbent)
            # One unlucky run must not starve a backend.
            trust = len(self._arena.costs(search.incumbent, _RUNS_TO_LEAD)) / _RUNS_TO_LEAD
            self._promise[other] = min(max(closeness**trust, _LEAST_PROMISE), 1.0)
        # Slow defaults need a longer verdict, and so do the backends that come close to the leader.
        pair = leader.mean_seconds(leader.defaults) + leader.mean_seconds(leader.incumbent)
        needed = _VERDICT_PAIRS * pair * sum(self._promise.values()) / self._bench.cores
        share = min(max(needed / budget.seconds, _LEAST_VERDICT_SHARE), _MOST_VERDICT_SHARE)
        self._search_ends = (1 - share) * budget.seconds
        self._next_review = budget.spent + _REVIEW_SECONDS
        self._require_an_answer(at_the_end=False)
        trials = sum(len(search.attempts) for search in self.searches.values())
        speedup = self._arena.speedup(leader.defaults, leader.incumbent)
        self._progress(
            Standing(
                budget.spent,
                budget.seconds,
                trials,
                name,
                leader.settings,
                speedup,
                self._is_testing,
                leader.mean_score(),
            )
        )

    def _require_an_answer(self, at_the_end: bool) -> None:
        bench, cases, objective, _, _ = self._arena
        if objective.expects_misses or any(map(bench.is_solved, cases.problems)):
            return
        runs, cutoff = bench.new_runs - self._runs_before, objective.seconds(cases.at(0))
        advice = f"try a longer --cutoff than {cutoff:.3g} s, or easier formulas"
        if not any(search.space.backend.complete for search in self.searches.values()):
            advice += "; this backend can solve only satisfiable ones"
        is_late = self._budget.spent > _SHARE_BEFORE_GIVING_UP * self._budget.seconds
        if at_the_end and not runs:
            raise NothingSolvedError(
                f"no run ended within the budget: raise --budget, and {advice}"
            )
        if at_the_end or runs >= _RUNS_BEFORE_GIVING_UP + len(self.searches) or (is_late and runs):
            raise NothingSolvedError(f"all {runs} runs timed out or gave no answer: {advice}")
        if runs >= _RUNS_BEFORE_WARNING * len(self.searches) and not self._has_warned:
            self._has_warned = True
            self._warn(f"every run so far has timed out or given no answer: {advice}")


def _fastest(candidates: Mapping[str, Candidate], arena: Arena) -> str | None:
    """By duels on common cases, since some have had many more runs than others."""
    runs = {name: len(arena.costs(candidate)) for name, candidate in candidates.items()}
    enough = max(min(max(runs.values()), _RUNS_TO_LEAD), 1)
    best = None
    for name in sorted(candidates, key=lambda name: -runs[name]):
        if runs[name] >= enough and (
            not best or arena.speedup(candidates[best], candidates[name]) > 1
        ):
            best = name
    return best

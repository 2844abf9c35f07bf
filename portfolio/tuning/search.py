"""The search over one backend's settings: an incumbent, and challengers that race it."""

import math
import random
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from portfolio.learning.runs.members import Candidate
from portfolio.learning.runs.records import ANSWERS, Run
from portfolio.tuning.bench import Bench, Job, Steps, candidate_of, has_result
from portfolio.tuning.cases import Case, Cases
from portfolio.tuning.objective import Objective, Shortfall
from portfolio.tuning.proposals import Proposal, Proposer
from portfolio.tuning.race import CRASHED, LOST, WON, Finish, full_cost, race
from portfolio.tuning.sites import Request
from portfolio.tuning.space import Changes, Space
from portfolio.tuning.study import Attempt, Journal

_FIRST_CASES = 6
_FIRST_CASES_UNSOLVED = 3
_MOST_CASES = 120
_LEAST_SPARE_CASES = 8
_INCUMBENT_SHARE = 0.07
"""The cases grow so that a lap of the incumbent takes this share of the time so far."""
_BARELY = 1.001
_CRASH_RATIO = 4.0
_LEAST_LOSS = 0.01


class Arena(NamedTuple):
    """What the searches of all backends share."""

    bench: Bench
    cases: Cases
    objective: Objective
    seed: int
    lap: Callable[[], float]
    """The seconds of the budget that have passed since the last call."""

    def known(self, candidate: Candidate, case: Case) -> Run | None:
        """Its run on the case, if one was made that went far enough to settle its cost."""
        return self.bench.known(Request(candidate, case, self.objective.seconds(case)))

    def costs(self, candidate: Candidate, most: int = _MOST_CASES) -> list[float]:
        """On the first cases, as far as they have been run."""
        costs = []
        for case in map(self.cases.at, range(most)):
            if (run := self.known(candidate, case)) is None:
                break
            costs.append(self.objective.cost(case, run))
        return costs

    def speedup(self, old: Candidate, new: Candidate) -> float:
        """On the cases that both have run."""
        pairs = list(zip(self.costs(old), self.costs(new), strict=False))
        return sum(cost for cost, _ in pairs) / sum(cost for _, cost in pairs) if pairs else 1.0


class Search:
    def __init__(self, space: Space, arena: Arena, journal: Journal) -> None:
        self.space, self._arena, self._journal = space, arena, journal
        self.defaults = self.incumbent = candidate_of(space.backend, {})
        self.attempts: list[Attempt] = []
        self.is_used_up = False
        self._cost = 1.0
        self._width = _FIRST_CASES
        """How many cases a challenger must run to win."""
        self._opened = self._closed = 0
        earlier = journal.attempts()
        self._random = random.Random(f"{arena.seed} {len(earlier)}")
        # Against a portfolio, a hopeless run costs the same as a mediocre one, so it is not capped.
        leaps_are_cheap = not arena.objective.expects_misses
        self._proposer = Proposer(space, self._random.getrandbits(32), leaps_are_cheap)
        for attempt in earlier:
            self._proposer.note_start(attempt.settings, attempt.move)
            self._absorb(attempt)

    def next_job(self) -> Job | None:
        if not self.attempts:
            if self._opened >= self._width:
                return None
            self._opened += 1
            return self._run_defaults(self._opened - 1)
        proposal = None if self.is_used_up else self._proposer.propose(self.settings)
        self.is_used_up = proposal is None
        return None if proposal is None else self._challenge(proposal)

    @property
    def settings(self) -> Changes:
        return self.incumbent.member.settings

    def mean_seconds(self, candidate: Candidate) -> float:
        """What a run takes, which is not its cost where it fails."""
        seconds = [run.seconds for _, run in self._runs(candidate)]
        return sum(seconds) / len(seconds) if seconds else 0.0

    def mean_score(self) -> float | None:
        """The incumbent's; None for SAT."""
        if not isinstance(objective := self._arena.objective, Shortfall):
            return None
        scores = [objective.score(case, run) for case, run in self._runs(self.incumbent)]
        return sum(scores) / len(scores) if scores else 0.0

    def solving_times(self, candidate: Candidate) -> list[float]:
        return sorted(run.seconds for _, run in self._runs(candidate) if run.status in ANSWERS)

    def importance(self) -> dict[str, float]:
        """Each changed parameter's share of the gain, credited in the races that set it.

        Changes that won together divide the credit by what it cost to take each back.
        """
        losses = dict.fromkeys(self.settings, _LEAST_LOSS)
        for attempt in self.attempts:
            for name in attempt.move.keys() - attempt.settings.keys():
                if len(attempt.move) == 1 and name in losses:
                    losses[name] = max(math.log(attempt.ratio), _LEAST_LOSS)
        credit: dict[str, float] = defaultdict(float)
        for attempt in self.attempts:
            if attempt.result == WON and attempt.ratio < 1:
                weights = {name: losses[name] for name in attempt.move if name in losses}
                for name, weight in weights.items():
                    credit[name] -= math.log(attempt.ratio) * weight / sum(weights.values())
        total = sum(credit.values())
        return {name: credit[name] / total for name in sorted(credit, key=lambda n: -credit[n])}

    def _runs(self, candidate: Candidate) -> list[tuple[Case, Run]]:
        """Those that it has made on the cases that a winner must run."""
        cases = map(self._arena.cases.at, range(self._width))
        return [(case, run) for case in cases if (run := self._arena.known(candidate, case))]

    def _is_stuck(self) -> bool:
        runs = (run for _, run in self._runs(self.incumbent))
        return not (self._arena.objective.expects_misses or any(map(has_result, runs)))

    def _run_defaults(self, position: int) -> Job:
        yield from full_cost(self.defaults, self._arena.cases.at(position), self._arena.objective)
        self._closed += 1
        if self._closed >= _FIRST_CASES_UNSOLVED and self._is_stuck():
            self._width = self._opened
        if self._closed == self._width:
            self._proposer.note_start({}, {})
            self._record(Attempt({}, {}, WON, 1.0, 1.0, self._width, self._arena.lap()))

    def _challenge(self, proposal: Proposal) -> Job:
        challenger = candidate_of(self.space.backend, proposal.settings)
        move = self.space.difference(self.settings, proposal.settings)
        self._proposer.note_start(proposal.settings, move)
        while True:
            incumbent, cost = self.incumbent, self._cost
            finish = yield from self._race(challenger, proposal)
            if finish.result != WON or incumbent == self.incumbent:
                break
            self._proposer.try_again(move)
        ratio = _CRASH_RATIO if finish.result == CRASHED else finish.ratios[-1]
        # The incumbent is always the study's best trial.
        cost *= min(ratio, 1 / _BARELY) if finish.result == WON else max(ratio, _BARELY)
        move = self.space.difference(incumbent.member.settings, proposal.settings)
        if finish.result == LOST and finish.took_the_same_steps:
            self._proposer.note_no_effect(move)
        cases, seconds = len(finish.ratios), self._arena.lap()
        self._record(Attempt(proposal.settings, move, finish.result, ratio, cost, cases, seconds))
        self._widen()

    def _race(self, challenger: Candidate, proposal: Proposal) -> Steps[Finish]:
        bench, cases, objective, _, _ = self._arena
        required = [cases.at(at) for at in self._random.sample(range(self._width), self._width)]
        required.sort(key=lambda case: bench.seems_hopeless(case.problem))
        end = min(self._width + max(self._width // 2, _LEAST_SPARE_CASES), _MOST_CASES)
        spare = [cases.at(position) for position in range(self._width, end)]
        # While nothing is solved, one run each takes the search through the most settings.
        ties = 1 if self._is_stuck() else max(proposal.terms.most_ties, self._width // 2)
        terms = proposal.terms._replace(most_ties=ties)
        return race(challenger, self.incumbent, required + spare, self._width, objective, terms)

    def _widen(self) -> None:
        """New cases wear off the luck by which the incumbent won."""
        spent = self._arena.bench.seconds[self.space.backend.name]
        if self._width * self.mean_seconds(self.incumbent) < _INCUMBENT_SHARE * spent:
            self._width = min(self._width + 1, _MOST_CASES)

    def _record(self, attempt: Attempt) -> None:
        self._journal.add(attempt)
        self._absorb(attempt)

    def _absorb(self, attempt: Attempt) -> None:
        self._width = max(self._width, attempt.cases) if self.attempts else attempt.cases
        self.attempts.append(attempt)
        self._proposer.note_finish(attempt)
        if attempt.result == WON:
            self.incumbent = candidate_of(self.space.backend, attempt.settings)
            self._cost = attempt.cost

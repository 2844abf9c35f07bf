"""A challenger against the incumbent, on the same formulas and seeds.

The challenger is stopped as soon as its total passes a bound on the incumbent's, which is the
adaptive capping of ParamILS (Hutter, Hoos, Leyton-Brown and Stützle 2009). Optuna's Wilcoxon
pruner drops one that stays under the bound but is steadily no better.
"""

import math
import statistics
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import optuna
from optuna.exceptions import ExperimentalWarning

from portfolio.learning.runs.members import Candidate
from portfolio.learning.runs.records import ANSWERS, FAILED, Run
from portfolio.tuning.bench import Steps
from portfolio.tuning.cases import Case
from portfolio.tuning.objective import Objective
from portfolio.tuning.sites import Request

WON, LOST, CRASHED = "won", "lost", "crashed"

_LEAST_CASES = 8
_PRUNING_LEVEL = 0.15
_LEAST_PRUNED = 3
_CLEAR_LEAD = 2.2
_FAIR_LEAD = 1.4
"""In standard errors: enough to win at any time, and enough when no case is left."""
_CENSORED_FACTOR = 1.5
"""A run that was stopped is taken to have needed this much more."""


class Terms(NamedTuple):
    aim: float = 0.85
    """The share of the incumbent's total at which the bound settles."""
    slack: float = 0.65
    """The room for bad luck, in mean runs for each square root of the number of cases."""
    needed: float = 0.96
    """The most that a winner may cost, as a share of the incumbent's total."""
    most_ties: int = 3
    """So many cases that neither solves end the race, unless the challenger is ahead."""

    @property
    def takes_a_draw(self) -> bool:
        return self.needed >= 1


class Finish(NamedTuple):
    result: str
    ratios: list[float]
    """The challenger's total over the incumbent's, after each case."""
    took_the_same_steps: bool = False
    """Whether both gave the same counters wherever both answered, as they did more than once."""


class _Tally:
    """The costs on the cases where they differ."""

    def __init__(self, terms: Terms, typical: float, most_cases: int) -> None:
        self._terms, self._typical = terms, typical
        self.pairs: list[tuple[float, float]] = []
        self.own = self.rival = 0.0
        with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
            pruner = optuna.pruners.WilcoxonPruner(
                p_threshold=_PRUNING_LEVEL, n_startup_steps=_LEAST_PRUNED
            )
        # The pruner compares with a study's best trial. Here that is the bar, with no excess.
        study = optuna.create_study(pruner=pruner, sampler=optuna.samplers.RandomSampler(0))
        bar = dict.fromkeys(range(most_cases), 0.0)
        study.add_trial(optuna.trial.create_trial(value=0.0, intermediate_values=bar))
        self._trial = study.ask()

    def allowance(self, rival: float) -> float:
        count, total = len(self.pairs) + 1, self.rival + rival
        room = self._terms.slack * math.sqrt(count) * max(total / count, self._typical)
        return max(self._terms.aim * total + room, total) - self.own

    def add(self, own: float, rival: float) -> None:
        self._trial.report(own - self._terms.needed * rival, len(self.pairs))
        self.pairs.append((own, rival))
        self.own += own
        self.rival += rival

    @property
    def is_ahead(self) -> bool:
        return self.own < self._terms.needed * self.rival

    def is_pruned(self) -> bool:
        return not self.is_ahead and self._trial.should_prune()

    def leads_by(self, errors: float) -> bool:
        if not self.is_ahead or self._terms.takes_a_draw:
            return self.is_ahead
        # Ratios show a steady gain among unequal formulas; differences, one on the hard formulas.
        gains = [rival - own for own, rival in self.pairs]
        log_gains = [math.log(rival / own) for own, rival in self.pairs]
        return _exceeds_zero(gains, errors) or _exceeds_zero(log_gains, errors)


def _exceeds_zero(values: Sequence[float], errors: float) -> bool:
    if len(values) < 2:
        return False
    return statistics.fmean(values) * math.sqrt(len(values)) > errors * statistics.stdev(values)


def full_cost(candidate: Candidate, case: Case, objective: Objective) -> Steps[float]:
    return objective.cost(case, (yield Request(candidate, case, objective.seconds(case))))


def race(
    challenger: Candidate,
    incumbent: Candidate,
    cases: Sequence[Case],
    required: int,
    objective: Objective,
    terms: Terms,
) -> Steps[Finish]:
    """A winner has run the first `required` cases. The others serve to settle a close race."""
    everything = 0.0
    for case in cases[:required]:
        everything += yield from full_cost(incumbent, case, objective)
    tally = _Tally(terms, everything / required, len(cases))

    def bar(case: Case, run: Run) -> tuple[float, float]:
        """The incumbent's cost, and the most that the challenger's may be."""
        rival = objective.cost(case, run)
        return rival, math.inf if rival >= objective.worst(case) else tally.allowance(rival)

    ratios: list[float] = []
    same_counters: list[bool] = []
    tied = 0.0

    def finish(result: str) -> Finish:
        return Finish(result, ratios, len(same_counters) > 1 and all(same_counters))

    for count, case in enumerate(cases, 1):
        rival_run = yield Request(incumbent, case, objective.seconds(case))
        _, allowance = bar(case, rival_run)
        run = yield Request(challenger, case, objective.seconds(case, allowance))
        # A new best solution raises the incumbent's cost, so both are taken only now.
        own, (rival, allowance) = objective.cost(case, run), bar(case, rival_run)
        if own == rival:
            tied += own
        else:
            tally.add(min(own, _CENSORED_FACTOR * allowance), rival)
        ratios.append((tally.own + tied) / (tally.rival + tied))
        if run.status in ANSWERS and rival_run.status in ANSWERS:
            same_counters.append(bool(run.stats) and run.stats == rival_run.stats)
        if run.status == FAILED:
            return finish(CRASHED)
        is_barren = count - len(tally.pairs) >= terms.most_ties and not tally.is_ahead
        if own > allowance or is_barren or tally.is_pruned():
            return finish(LOST)
        if count >= max(required, _LEAST_CASES):
            if tally.leads_by(_CLEAR_LEAD):
                return finish(WON)
            if not tally.is_ahead:
                return finish(LOST)
    return finish(WON if tally.leads_by(_FAIR_LEAD) else LOST)

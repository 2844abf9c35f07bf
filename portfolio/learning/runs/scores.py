"""The MaxSAT Evaluation's score, for each run at a series of times."""

from collections.abc import Iterable

from portfolio.backends.interface import UNSAT
from portfolio.learning.runs.records import Run

CHECKPOINTS = tuple(0.7**power for power in reversed(range(16)))
"""In cutoffs. The last stands for the end of the run, which may be a moment after the cutoff."""


def score(cost: int | None, best_known: int) -> float:
    return 0.0 if cost is None else (best_known + 1) / (cost + 1)


def least_cost(runs: Iterable[Run]) -> int | None:
    return min((run.cost for run in runs if run.cost is not None), default=None)


def scores_over_time(run: Run, best_known: int | None, cutoff: float) -> list[float]:
    """To show that there is no solution counts as finding the best one."""
    times = [*(share * cutoff for share in CHECKPOINTS[:-1]), float("inf")]
    if best_known is None:
        return [float(run.status == UNSAT and run.seconds <= time) for time in times]
    costs = (
        min((cost for seconds, cost in run.improvements if seconds <= time), default=None)
        for time in times
    )
    return [score(cost, best_known) for cost in costs]

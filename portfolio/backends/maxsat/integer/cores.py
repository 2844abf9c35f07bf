"""The SAT half of an implicit hitting-set search (Davies and Bacchus 2011).

The program knows only the goals, and a point says which of them it gives up. If the others can hold
together, their model is a solution that costs no more. If not, their core is a row that the point
violates. A fractional point gives rows too, from the goals that it gives up least.
"""

from collections.abc import Mapping

from portfolio.backends.maxsat.core_guided.cores import minimized
from portfolio.backends.maxsat.incremental.oracle import Oracle

_CONFLICTS = 2000
_MINIMIZING_CONFLICTS = 100
_NOISE, _LEAST_VIOLATION = 1e-6, 0.02


def violated_cores(
    oracle: Oracle, failures: Mapping[int, float], weights: Mapping[int, int], is_whole: bool
) -> list[list[int]]:
    """`failures` gives each goal's value in the point. For a whole one, none means a solution.

    Each core loses its lightest goal before the next is sought, so that one linear program pays
    for many cores, and the series ends with a solution.
    """
    # A core comes from the first assumptions that conflict, and minimising drops the lowest ranks.
    order = sorted(failures, key=lambda goal: (round(failures[goal], 4), -weights[goal]))
    goals = [goal for goal in order if failures[goal] < 1 - _NOISE]
    ranks = {goal: -position for position, goal in enumerate(goals)}
    cores: list[list[int]] = []
    while True:
        effort = oracle.effort
        if oracle.solve(goals, None if is_whole and not cores else _CONFLICTS) is not False:
            return cores
        core = oracle.solver.core(goals)
        core = minimized(oracle, core, ranks, _MINIMIZING_CONFLICTS, oracle.effort - effort)
        if not core:
            return [core]
        if sum(failures[goal] for goal in core) < 1 - _LEAST_VIOLATION:
            cores.append(core)
        goals.remove(min(core, key=ranks.__getitem__))

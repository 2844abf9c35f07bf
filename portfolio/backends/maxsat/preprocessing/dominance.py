"""Goals that are never worth giving up: the group-subsumed labels of MaxPre (Korhonen et al. 2017).

A solution that gives up a goal can meet it instead, if each clause that this breaks is repaired by
giving up another goal. That is safe where no clause needs the other goal, and it is no loss where
the others weigh no more in all. In a set cover, such a column is dearer than covering each of its
rows by the row's cheapest column.
"""

from collections.abc import Mapping
from heapq import nsmallest

from portfolio.formula.cnf import Formula, literal_view


def dominant_goals(formula: Formula, goals: Mapping[int, int]) -> list[int]:
    """Some optimal solution meets them all."""
    unneeded = goals.keys() - set(literal_view(formula))
    if not unneeded:
        return []
    repairs: dict[int, list[list[int]]] = {goal: [] for goal in goals}
    for clause in formula:
        broken_by = [-literal for literal in clause if -literal in goals]
        if broken_by:
            cheapest = nsmallest(2, unneeded.intersection(broken_by), key=goals.__getitem__)
            for goal in broken_by:
                repairs[goal].append(cheapest)
    dominant: dict[int, None] = {}
    # Heavy ones go first, since a goal that is fixed can repair nothing afterwards.
    for goal in sorted(goals, key=goals.__getitem__, reverse=True):
        given_up, left = set(), goals[goal]
        for cheapest in repairs[goal]:
            other = next((each for each in cheapest if each != goal and each not in dominant), 0)
            if other not in given_up:
                given_up.add(other)
                left -= goals[other] if other else left + 1
            if left < 0:
                break
        else:
            dominant[goal] = None
    return list(dominant)

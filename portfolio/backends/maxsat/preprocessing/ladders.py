"""Charges for a choice among several values step by step, as the order encoding does.

Where exactly one literal of a clause is true and each has its price, the goals are "not this value"
for every value, and a core must name them all. The same cost is the least price, plus each step up
to the next price for the goal "below that price". Those goals give short cores of similar weight:
two neighbours in a graph cannot both be below the second colour.
"""

from collections import defaultdict
from itertools import pairwise

from portfolio.backends.counting.premises import Premises
from portfolio.formula.cnf import Formula

# Confirming a choice takes a propagation for each pair of its values.
_MOST_PAIRS, _PAIRS_IF_REFUTED = 2_000_000, 200


def with_ladders(formula: Formula, goals: dict[int, int]) -> tuple[Formula, int]:
    """Changes `goals`. Gives the clauses that define the new ones, and what is always paid."""
    choices = [c for c in formula if len(c) > 2 and sum(-literal in goals for literal in c) > 1]
    if not choices:
        return Formula([], formula.num_variables), 0
    premises, pairs_left = Premises(formula), _MOST_PAIRS
    clauses: list[list[int]] = []
    variables, offset = formula.num_variables, 0
    for choice in sorted(choices, key=len, reverse=True):
        by_price = defaultdict(list)
        for literal in choice:
            by_price[goals.get(-literal, 0)].append(literal)
        priced = [-literal for literal in choice if -literal in goals]
        if len(priced) < 2 or len(priced) ** 2 > pairs_left:
            continue
        if not premises.at_least(priced, len(priced) - 1):
            pairs_left -= _PAIRS_IF_REFUTED
            continue
        pairs_left -= len(priced) ** 2
        for goal in priced:
            del goals[goal]
        offset += min(by_price)
        above: list[int] = []
        for price, lower in pairwise(sorted(by_price, reverse=True)):
            variables += 1
            goals[variables] = price - lower
            clauses += ([-variables, -literal] for literal in [*by_price[price], *above])
            clauses.append([variables, *by_price[price], *above])
            above = [-variables]
    return Formula(clauses, variables), offset

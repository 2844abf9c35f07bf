"""Charges for a choice among several values step by step, as the order encoding does.

Where one literal of a clause is true and each has its price, the goals are "not this value" for
every value, and a core must name them all. The same cost is the least price, plus each step up to
the next price for the goal "below that price". Those goals give short cores of similar weight: two
neighbours in a graph cannot both be below the second colour.

At most one priced literal may be true. Either the formula says so, or they occur in no other
clause, so that a second one could always be made false.
"""

from collections import Counter

from portfolio.backends.specialists.counting.premises import Premises
from portfolio.formula.cnf import Formula, literal_view

# Confirming that values exclude each other takes a step for each pair, and for each value a
# propagation, which may cross the whole formula. This is about a second's worth.
_MOST_VISITS = 200_000_000


def with_ladders(formula: Formula, goals: dict[int, int]) -> tuple[Formula, int]:
    """Changes `goals`. Gives the clauses that define the new ones, and what is always paid."""
    choices = [c for c in formula if len(c) > 2 and sum(-literal in goals for literal in c) > 1]
    if not choices:
        return Formula([], formula.num_variables), 0
    premises, occurrences = Premises(formula), Counter(literal_view(formula))
    clauses: list[list[int]] = []
    variables, offset = formula.num_variables, 0
    for choice in sorted(choices, key=len, reverse=True):
        priced = [literal for literal in choice if -literal in goals]
        if len(priced) < 2:
            continue
        is_free_to_drop = all(occurrences[literal] == 1 for literal in priced)
        if not (is_free_to_drop or _exclude_each_other(priced, premises)):
            continue
        priced.sort(key=lambda literal: -goals[-literal])
        prices = [goals.pop(-literal) for literal in priced]
        least = prices[-1] if len(priced) == len(choice) else 0
        offset += least
        # Each rung says that neither its literal nor a dearer one is true.
        for literal, price, lower in zip(priced, prices, [*prices[1:], least], strict=True):
            above, variables = [] if literal == priced[0] else [variables], variables + 1
            clauses += [[-variables, -literal], [variables, literal, *(-rung for rung in above)]]
            clauses += ([-each, rung] for rung in above for each in (variables, literal))
            if price > lower:
                goals[variables] = price - lower
    return Formula(clauses, variables), offset


def _exclude_each_other(literals: list[int], premises: Premises) -> bool:
    is_affordable = premises.visits + len(literals) ** 2 <= _MOST_VISITS
    return is_affordable and premises.at_least([-each for each in literals], len(literals) - 1)

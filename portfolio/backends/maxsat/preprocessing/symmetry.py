"""Breaks the symmetries that map each goal to one of the same weight.

The search and the checker are those for SAT. They get the weights as structure: each weight has a
marker variable, which shares a clause with every goal of that weight. A symmetry that moves no
marker keeps the cost, so the greatest of an optimal solution's images is optimal too, and it
satisfies every breaking clause once the markers are true.
"""

from collections.abc import Mapping
from itertools import count, pairwise

from portfolio.backends.interface import ignore_stats
from portfolio.backends.parts.simplify import engine
from portfolio.backends.specialists.symmetry.backend import find_certificate
from portfolio.backends.specialists.symmetry.checker import check
from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import Formula, literal_view

# What the clauses may take while chains are resolved away, in bytes.
_LEAST_ROOM, _ROOM_PER_LITERAL = 1 << 20, 100


def breaking_clauses(formula: Formula, goals: Mapping[int, int]) -> tuple[Formula, int]:
    """They may have new variables. Also gives the number of symmetries behind them."""
    markers = dict(zip(sorted(set(goals.values())), count(formula.num_variables + 1)))
    ranks = list(markers.values())
    # A chain of implications from a unit tells the markers apart, and makes them true.
    chain = [ranks[:1], *([-lighter, heavier] for lighter, heavier in pairwise(ranks))]
    marking = Formula([*chain, *([goal, markers[weight]] for goal, weight in goals.items())])
    if not goals or (plain := _without_chains(formula, goals)) is None:
        return Formula([]), 0
    marked = conjunction(plain, marking)
    certificate = find_certificate(marked)
    # Neither a marker may move, nor a variable that was resolved away and only looks free.
    movable = set(map(abs, [*literal_view(plain), *goals]))
    if certificate is None or not all(map(movable.issuperset, certificate.generators)):
        return Formula([]), 0
    check(marked, certificate)
    units = unit_clauses([*ranks, *certificate.units])
    clauses = conjunction(units, certificate.cuts, certificate.comparisons)
    return clauses, len(certificate.generators)


def _without_chains(formula: Formula, goals: Mapping[int, int]) -> Formula | None:
    """What the formula says of its goals and of the variables in long clauses. None if refuted.

    A sequential at-most-one puts its inputs in an order, which hides their symmetry. Its own
    variables occur only in binary clauses, and resolving them all away leaves the pairs of inputs,
    whatever the order of the steps. Each model of the result extends to one of the formula.
    """
    kept = set(map(abs, goals))
    for clause in formula:
        if len(clause) > 2:
            kept.update(map(abs, clause))
    database = engine.Database(formula, kept, None)
    room = _LEAST_ROOM + _ROOM_PER_LITERAL * formula.num_literals
    if not engine.eliminate_all(database, room, False, ignore_stats):
        return formula
    return None if database.unsatisfiable else engine.finish(database)[0]

"""Seeded MaxSAT instances, brute force, and an in-process way to run a member."""

from portfolio.backends.execute import execute
from portfolio.backends.interface import Objective, Task
from portfolio.backends.maxsat.board import Board
from portfolio.backends.parameters import resolve
from portfolio.formula.cnf import Formula
from portfolio.formula.weighted import exact_weights, normalized_weighted, weighted_formula
from tests.support import random_clause

WEIGHT_KINDS = ("unit", "small", "levels", "huge")
WIDE_KINDS = ("wide", "vast")
"""Their sums may come up to 2**64, and far past it."""


def random_weights(rng, count, kind):
    most = (2**63 - 1) // count
    draw = {
        "unit": lambda: 1,
        "small": lambda: rng.randint(1, 20),
        "levels": lambda: rng.choice((1, 100, 10_000)),
        # Some differ only in bits that a float would lose.
        "wide": lambda: rng.choice((2 * most - rng.randrange(4), 2 * most, rng.randint(1, 3))),
        "vast": lambda: rng.randint(1, 10**30),
        "huge": lambda: rng.choice((most - rng.randrange(4), rng.randint(1, most), 1)),
    }[kind]
    return [draw() for _ in range(count)]


def random_instance(rng, variables, kind=None, hard_ratio=None):
    """Hard clauses, soft clauses and weights. Now and then the hard ones are unsatisfiable."""

    def clauses(count, lengths):
        return [random_clause(rng, variables, rng.choice(lengths)) for _ in range(count)]

    ratio = rng.choice((0, 0, 0.5, 1, 2, 4)) if hard_ratio is None else hard_ratio
    hard = clauses(round(ratio * variables), (2, 3, 3, 3, 4))
    lengths = rng.choice(((1,), (2,), (1, 2, 2, 3), (1, 2, 3, 5)))
    soft = clauses(rng.randint(1, 6 * variables), lengths)
    return hard, soft, random_weights(rng, len(soft), kind or rng.choice(WEIGHT_KINDS))


def cost_of(model, hard, soft, weights):
    """None if the model, one byte for each variable after byte 0, fails a hard clause."""

    def holds(clause):
        return any(bool(model[abs(literal)]) == (literal > 0) for literal in clause)

    if not all(map(holds, hard)):
        return None
    return sum(weight for clause, weight in zip(soft, weights, strict=True) if not holds(clause))


def brute_force_optimum(hard, soft, weights):
    """The least cost, or None if the hard clauses have no model. Quick up to 14 variables."""
    import numpy as np

    variables = max((abs(literal) for clause in [*hard, *soft] for literal in clause), default=0)
    rows, kind = np.arange(2**variables), np.int64 if sum(weights) < 2**63 else object

    def fails(clause):
        failing = np.ones(len(rows), bool)
        for literal in clause:
            failing &= (rows >> (abs(literal) - 1) & 1) != (literal > 0)
        return failing

    feasible, costs = np.ones(len(rows), bool), np.zeros(len(rows), kind)
    for clause in hard:
        feasible &= ~fails(clause)
    for clause, weight in zip(soft, weights, strict=True):
        costs[fails(clause)] += weight
    return int(costs[feasible].min()) if feasible.any() else None


def rc2_optimum(hard, soft, weights):
    from pysat.examples.rc2 import RC2Stratified
    from pysat.formula import WCNF

    wcnf = WCNF()
    wcnf.extend(hard)
    wcnf.extend(soft, weights)
    with RC2Stratified(wcnf, adapt=True, exhaust=True, minz=True) as solver:
        return None if solver.compute() is None else solver.cost


def member_task(backend, hard, soft, weights, settings=None, seed=0, **task_fields):
    """A task with a fresh board. The soft clauses must include no empty one."""
    given = weighted_formula(Formula(hard), Formula(soft), exact_weights(weights))
    instance, unavoidable = normalized_weighted(given)
    assert unavoidable == 0
    objective = Objective(instance.soft, instance.weights, Board(*instance))
    resolved = resolve(backend.parameters, settings or {})
    return Task(instance.hard, resolved, seed, objective=objective, **task_fields)


def run_member(backend, hard, soft, weights, settings=None, seed=0, **task_fields):
    """The outcome and the board."""
    task = member_task(backend, hard, soft, weights, settings, seed, **task_fields)
    return execute(backend, task), task.objective.board


def wcnf_text(hard, soft, weights):
    """In the format of 2022."""
    rows = [["h", *clause] for clause in hard]
    rows += [[weight, *clause] for clause, weight in zip(soft, weights, strict=True)]
    return "".join(" ".join(map(str, [*row, 0])) + "\n" for row in rows)

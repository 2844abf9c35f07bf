"""Formulas, oracles and an in-process way to run a backend, for all tests."""

import os
import random

from pysat.solvers import Minisat22

from portfolio.backends.execute import execute
from portfolio.backends.interface import Task
from portfolio.backends.parameters import resolve
from portfolio.backends.registry import get_backend
from portfolio.formula.cnf import Formula

SCALE = int(os.environ.get("PORTFOLIO_FUZZ_SCALE", "1"))
"""Multiplies the random cases in the tests of CDCL, look-ahead and cube-and-conquer."""


def run_backend(name, clauses, settings=None, **task_fields):
    backend = get_backend(name)
    formula = clauses if isinstance(clauses, Formula) else Formula(clauses)
    task = Task(formula, resolve(backend.parameters, settings or {}), **task_fields)
    return execute(backend, task)


def parse_clauses(text):
    """Clauses written as `1 -2 / 2 3`."""
    return [[int(word) for word in clause.split()] for clause in text.split("/")]


def brute_force_models(clauses):
    """The number of models over variables 1 to the highest, from a bit-packed truth table."""
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    columns, rows = [], 1
    for _ in range(variables):
        columns = [column | column << rows for column in columns] + [((1 << rows) - 1) << rows]
        rows *= 2
    models = (1 << rows) - 1
    for clause in clauses:
        satisfying = 0
        for literal in clause:
            satisfying |= columns[literal - 1] if literal > 0 else ~columns[-literal - 1]
        models &= satisfying
    return models.bit_count()


def minisat_satisfiable(clauses):
    with Minisat22() as solver:
        for clause in clauses:
            solver.add_clause(clause)
        return solver.solve()


def satisfies(signed_literals, clauses):
    true = set(signed_literals)
    return all(true.intersection(clause) for clause in clauses)


def signed(model):
    """A backend's model as signed literals."""
    return [variable if model[variable] else -variable for variable in range(1, len(model))]


def random_clause(rng, variables, length):
    chosen = rng.sample(range(1, variables + 1), min(length, variables))
    return [variable * rng.choice((1, -1)) for variable in chosen]


def random_ksat(variables, ratio, k=3, seed=0):
    rng = random.Random(seed)
    return [random_clause(rng, variables, k) for _ in range(round(variables * ratio))]


def mixed_formula(rng, variables):
    """Random clauses of several lengths around gates and equivalences; about half are SAT."""
    clauses = []
    for _ in range(rng.randrange(variables // 2 + 1) if variables >= 3 else 0):
        a, b, c = random_clause(rng, variables, 3)
        conjunction = [[-a, b], [-a, c], [a, -b, -c]]
        parity = [[a, b, c], [a, -b, -c], [-a, b, -c], [-a, -b, c]]
        clauses += rng.choice((conjunction, parity, [[a, -b], [-a, b]]))
    for _ in range(int(variables * rng.uniform(2.5, 6))):
        length = rng.choices((1, 2, 3, 4, 6), weights=(0.1, 4, 60, 25, 10))[0]
        clauses.append(random_clause(rng, variables, length))
    rng.shuffle(clauses)
    return clauses


def with_unused_variables(rng, clauses):
    """The new variables vanish on normalising, so a solver may take their numbers for its own."""
    highest = max(abs(literal) for clause in clauses for literal in clause)
    return clauses + [[highest + extra, -highest - extra] for extra in range(1, rng.randint(2, 9))]


def pigeonhole(pigeons, holes):
    def sits(pigeon, hole):
        return pigeon * holes + hole + 1

    clauses = [[sits(pigeon, hole) for hole in range(holes)] for pigeon in range(pigeons)]
    return clauses + [
        [-sits(first, hole), -sits(second, hole)]
        for hole in range(holes)
        for first in range(pigeons)
        for second in range(first)
    ]


def scrambled(clauses, seed=0):
    """An isomorphic copy: variables renamed and flipped, clauses and literals shuffled."""
    rng = random.Random(seed)
    variables = max(abs(literal) for clause in clauses for literal in clause)
    images = [0, *random_clause(rng, variables, variables)]
    copy = [
        [images[lit] if lit > 0 else -images[-lit] for lit in rng.sample(clause, len(clause))]
        for clause in clauses
    ]
    rng.shuffle(copy)
    return copy


def dimacs_text(clauses):
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    return "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""])

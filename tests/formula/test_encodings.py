"""The clauses of a constraint have exactly its models, as MiniSat finds them."""

import random
from itertools import product

import pytest
from pysat.solvers import Minisat22

from portfolio.formula import encodings
from portfolio.formula.encodings import AtMost, at_most, xor

VARIABLES = 7


def random_literals(rng, most):
    return [rng.randint(1, VARIABLES) * rng.choice((1, 1, -1)) for _ in range(rng.randint(0, most))]


def assert_same_models(formula, holds):
    with Minisat22() as solver:
        for clause in formula:
            solver.add_clause(clause)
        for true in product(*((-variable, variable) for variable in range(1, VARIABLES + 1))):
            assert solver.solve(true) == holds(true.__contains__), true


@pytest.mark.parametrize("form", ["direct", "one digit", "several digits"])
def test_a_bound_has_its_models(form, monkeypatch):
    if form != "direct":
        monkeypatch.setattr(encodings, "_DIRECT_CLAUSES_PER_LITERAL", 0)
    if form == "several digits":
        monkeypatch.setattr(encodings, "_UNARY_CLAUSES", 0)
        monkeypatch.setattr(encodings, "_BASE", 2)
    rng = random.Random(form)
    for _ in range(150):
        literals, heaviest = random_literals(rng, 12), rng.choice((0, 0, 3, 40, 10**20))
        if rng.random() < 0.5:
            literals = list({abs(literal): literal for literal in literals}.values())
        weights = [rng.randint(-heaviest // 4, heaviest) for _ in literals] if heaviest else None
        bound = rng.randint(-1, sum(map(abs, weights)) if weights else len(literals))
        formula = at_most(literals, bound, VARIABLES, weights)
        assert_same_models(formula, AtMost(literals, bound, weights).holds)


def test_an_xor_has_its_models():
    rng = random.Random(0)
    for literals in (random_literals(rng, 15) for _ in range(100)):
        formula = xor(literals, VARIABLES)
        assert_same_models(formula, lambda is_true, row=literals: sum(map(is_true, row)) % 2 == 1)


@pytest.mark.parametrize("bound", [1, 5, 500, 995])
def test_a_long_bound_is_small_and_sharp(bound):
    variables = list(range(1, 1001))
    formula = at_most(variables, bound, 1000)
    assert formula.num_clauses < 60 * len(variables)
    random.Random(bound).shuffle(variables)
    with Minisat22(bootstrap_with=formula) as solver:
        for count in (bound, bound + 1):
            literals = variables[:count] + [-variable for variable in variables[count:]]
            assert solver.solve(literals) == (count == bound)

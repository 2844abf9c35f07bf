"""The guided walk's two data layouts, against counts made from scratch."""

import random

import pytest

from portfolio.backends.incomplete.local_search import dense, sparse
from portfolio.backends.incomplete.local_search.backend import make_walker
from portfolio.backends.incomplete.local_search.parameters import PARAMETERS
from portfolio.backends.incomplete.local_search.tuning import tuned
from portfolio.backends.parameters import resolve
from portfolio.formula.cnf import Formula, first_falsified
from portfolio.generators.random_formulas import uniform_ksat
from tests.support import random_clause

GUIDED = resolve(PARAMETERS, {"rule": "guided"})
# Variables, clauses and lengths. 512 clauses fill a block exactly; long clauses need more digits.
SHAPES = [(60, 512, [3]), (30, 900, [5]), (40, 400, [2, 3, 9, 35]), (300, 1500, [2, 3])]


def formula_of(variables, clauses, lengths):
    rng = random.Random(clauses)
    return Formula(random_clause(rng, variables, rng.choice(lengths)) for _ in range(clauses))


def true_variables(clause, values):
    return [abs(literal) for literal in clause if values[abs(literal)] == (literal > 0)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("layout", [sparse.SparseWalker, dense.DenseWalker])
def test_counts_stay_exact(layout, shape):
    formula = formula_of(*shape)
    clauses = list(formula)
    settings = tuned(formula, GUIDED) | {"tilt": 0}
    settings["odds"] = [max(1e-7**breaks, 1e-30) for breaks in range(len(settings["odds"]))]
    walker = layout(formula, settings, 1)
    for _ in range(12):
        walker.start()
        walker.run(5)
        before = walker.assignment()
        supports = [true_variables(clause, before) for clause in clauses]
        false = [clause for clause, true in zip(clauses, supports, strict=True) if not true]
        assert walker.unsatisfied == len(false) > 0
        walker.run(1)
        [flipped] = [v for v, value in enumerate(walker.assignment()) if value != before[v]]
        # These odds leave only a variable that breaks least in its clause.
        assert any(
            min(supports.count([flipped]), 5) <= min(supports.count([abs(lit)]) for lit in clause)
            for clause in false
            if flipped in map(abs, clause)
        )
    walker.run(20_000)
    values = walker.assignment()
    assert walker.unsatisfied == sum(not true_variables(clause, values) for clause in clauses)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_instruction_set_takes_the_same_walk(shape):
    formula = formula_of(*shape)
    ends = set()
    for name in ("baseline", *dense.INSTRUCTION_SETS):
        walker = dense.DenseWalker(formula, tuned(formula, GUIDED) | {"instruction_set": name}, 1)
        walker.start()
        walker.run(2000)
        ends.add((walker.assignment(), walker.unsatisfied))
    assert len(ends) == 1


def test_the_layout_follows_the_formula():
    assert type(make_walker(uniform_ksat(20, 80, 7, 0), GUIDED, 0)) is dense.DenseWalker
    assert type(make_walker(uniform_ksat(800, 20, 5, 0), GUIDED, 0)) is sparse.SparseWalker


def test_a_clause_too_long_for_a_word_is_still_walked():
    formula = Formula([range(1, 70_000), *([-variable] for variable in range(2, 70_000))])
    assert not sparse.fits(formula)
    walker = make_walker(formula, GUIDED, 0)
    walker.start()
    walker.run(200_000)
    assert first_falsified(formula, walker.assignment()) is None


def test_a_formula_beyond_the_cache_is_solved():
    formula = uniform_ksat(120_000, 3.5, 3, 0)
    walker = make_walker(formula, GUIDED | {"guidance": 0}, 0)
    walker.start()
    walker.run(10**7)
    assert first_falsified(formula, walker.assignment()) is None

import inspect
import io
import random
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat import formula as pysat
from pysat.formula import CNF, ITE, And, Atom, CNFPlus, Equals, Implies, Neg, Or, WCNFPlus, XOr
from pysat.solvers import Solver

import portfolio
from portfolio.formula.objects import instance_of

VARIABLES = 3
MEANINGS = {
    And: (None, all),
    Or: (None, any),
    Neg: (1, lambda values: not values[0]),
    Implies: (2, lambda values: not values[0] or values[1]),
    Equals: (None, lambda values: len(set(values)) == 1),
    XOr: (2, lambda values: sum(values) % 2 == 1),
    ITE: (3, lambda values: values[1] if values[0] else values[2]),
}


@pytest.fixture(autouse=True)
def fresh_names():
    yield
    pysat.Formula.cleanup("default")


def random_formula(rng, depth):
    """A formula of python-sat, and its value as a function of the variables' values."""
    if depth and rng.random() < 0.8:
        kind = rng.choice(list(MEANINGS))
        arity, meaning = MEANINGS[kind]
        operands = [random_formula(rng, depth - 1) for _ in range(arity or rng.randint(2, 3))]
        built = kind(*(operand for operand, _ in operands))
        return built, lambda values: meaning([value(values) for _, value in operands])
    if rng.random() < 0.15:
        constant = rng.random() < 0.5
        return pysat.PYSAT_TRUE if constant else pysat.PYSAT_FALSE, lambda values: constant
    if rng.random() < 0.3:
        literals = [sign * v for v in range(1, VARIABLES + 1) for sign in (1, -1)]
        clauses = [rng.sample(literals, rng.randint(1, 2)) for _ in range(rng.randint(1, 3))]
        return CNF(from_clauses=clauses), lambda values: all(
            any(values[abs(literal) - 1] == (literal > 0) for literal in clause)
            for clause in clauses
        )
    variable = rng.randint(1, VARIABLES)
    return Atom(variable), lambda values: values[variable - 1]


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.integers(0, 2**32))
def test_a_connective_has_the_models_of_its_truth_table(seed):
    pysat.Formula.cleanup("default")
    # These keep python-sat from giving the variables' numbers to subformulas.
    Atom(VARIABLES)
    built, value = random_formula(random.Random(seed), depth=2)
    with Solver() as ours, Solver() as theirs:
        for solver, clauses in ((ours, instance_of(built, False)), (theirs, built)):
            for clause in clauses:
                solver.add_clause(clause)
        for values in product((False, True), repeat=VARIABLES):
            assumed = [v if is_true else -v for v, is_true in enumerate(values, 1)]
            assert ours.solve(assumed) == theirs.solve(assumed) == value(values)


def test_every_class_of_python_sat_is_accounted_for():
    classes = {
        each
        for _, each in inspect.getmembers(pysat, inspect.isclass)
        if issubclass(each, pysat.Formula | pysat.WCNF)
    }
    assert classes == {*MEANINGS, pysat.Formula, Atom, CNF, CNFPlus, pysat.WCNF, WCNFPlus}


def test_solve_answers_for_the_whole_formula():
    a, b = Atom("a"), Atom("b")
    assert portfolio.solve((a | b) & ~a & ~b).status == "UNSAT"
    model = portfolio.solve((a | b) & ~a).model
    assert {-a.name, b.name} <= set(model)
    assert portfolio.solve(CNF(from_clauses=[[1]]) & CNF(from_clauses=[[-1]])).status == "UNSAT"


def at_most_one(kind):
    formula = kind()
    formula.append([[1, 2], 1], is_atmost=True)
    return formula


@pytest.mark.parametrize(
    "make",
    [
        lambda: at_most_one(WCNFPlus),
        lambda: Atom(1) & Atom(2) & at_most_one(CNFPlus),
        lambda: Neg(at_most_one(CNFPlus)),
        lambda: pysat.IDPool(),
        lambda: SimpleNamespace(clauses=[[1]], xors=[[1]]),
        lambda: io.BytesIO(b"1 0\n-1 0\n"),
        lambda: io.StringIO(),
        lambda: [b"1 0", b"-1 0"],
        lambda: [""],
        lambda: [{1: True}, {1: False}],
        lambda: {(1,): 5, (-1,): 3},
        lambda: [[-1], [True]],
        lambda: np.array([[True, True]]),
        lambda: np.array([[1.5, 2.0]]),
        lambda: None,
    ],
)
def test_what_cannot_be_read_whole_is_refused(make):
    with pytest.raises(portfolio.InputError):
        portfolio.solve(make())


def test_a_connective_cannot_be_made_soft():
    with pytest.raises(portfolio.InputError, match="give a CNF or a WCNF"):
        portfolio.solve(Atom(1) | Atom(2), maxsat=True)


def test_a_formula_that_python_sat_cannot_encode_is_refused_every_time():
    formula = Atom(1) & XOr(Atom(2), pysat.PYSAT_TRUE, Atom(1)) & ~Atom(1)
    for _ in range(2):
        with pytest.raises(portfolio.InputError, match="python-sat cannot"):
            portfolio.solve(formula)


def test_a_dictionary_without_values_serves_as_an_ordered_set():
    assert portfolio.solve([dict.fromkeys([1, 1, 2]), [-1]]).model == [-1, 2]
    assert portfolio.solve(dict.fromkeys([(1,), (1,), (-1,)])).status == "UNSAT"

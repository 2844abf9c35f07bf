import random

import pytest

from portfolio.backends.incomplete.survey.decimation import Decimation
from portfolio.backends.incomplete.survey.messages import Surveys
from portfolio.formula.cnf import Formula, first_falsified
from portfolio.formula.normalize import has_empty_clause
from portfolio.generators.random_formulas import uniform_ksat
from tests.support import mixed_formula, parse_clauses


def settle(surveys, decimation, sweeps=50):
    for _ in range(sweeps):
        surveys.sweep()
    return decimation.rank()


def started(formula, rho=1.0):
    surveys = Surveys(formula, rho, 0, 0)
    decimation = Decimation(surveys)
    settle(surveys, decimation)
    return surveys, decimation


def true_variables(decimation):
    remainder = decimation.remainder()
    values = remainder.extend(bytes(remainder.formula.num_variables + 1))
    return {variable for variable, value in enumerate(values) if value}


def test_the_surest_variable_is_fixed_first():
    _, decimation = started(Formula(parse_clauses("1 2 3 / 4 5 / 4 6 / 4 -2 7")), rho=0)
    assert decimation.fix(1)
    assert true_variables(decimation) == {4}
    assert list(decimation.remainder().formula) == [[1, 2, 3]]


def test_an_unused_variable_never_takes_a_turn():
    parity = parse_clauses("5 6 7 / 5 -6 -7 / -5 6 -7 / -5 -6 7")
    _, decimation = started(Formula(parity), rho=0)
    assert decimation.fix(1)
    assert decimation.num_fixed == 1


def test_fixing_propagates_units():
    _, decimation = started(Formula(parse_clauses("1 / -1 2 / -2 3 / -3 4 5")))
    assert decimation.fix(1)
    assert true_variables(decimation) == {1, 2, 3}
    assert list(decimation.remainder().formula) == [[1, 2]]


def test_a_contradiction_leaves_nothing_fixed():
    _, decimation = started(Formula(parse_clauses("1 2 / 1 -2 / -1 2 / -1 -2")))
    assert not decimation.fix(1)
    assert decimation.num_fixed == 0


def test_the_least_supported_variable_is_released():
    clauses = parse_clauses("1 / 2 3 / 2 4 / 2 5 / -6 -7 -8 -9")
    surveys, decimation = started(Formula(clauses), rho=0)
    decimation.fix(2)
    assert true_variables(decimation) == {1, 2}
    settle(surveys, decimation)
    assert decimation.release(1) == 1
    assert true_variables(decimation) == {1}


def test_releasing_everything_restores_the_fixed_point():
    surveys, decimation = started(uniform_ksat(3000, 4.15, seed=1))
    before = settle(surveys, decimation)
    decimation.fix(150)
    assert settle(surveys, decimation) < before - 0.05
    assert decimation.release(3000) >= 150
    assert settle(surveys, decimation, 100) == pytest.approx(before, abs=0.01)


def test_compaction_drops_satisfied_clauses_and_keeps_the_fixed_point():
    surveys, decimation = started(uniform_ksat(3000, 4.15, seed=1))
    decimation.fix(150)
    before = settle(surveys, decimation, 150)
    decimation.compact(decimation.num_fixed)
    assert surveys.num_messages == 3 * decimation.remainder().formula.num_clauses
    assert settle(surveys, decimation) == pytest.approx(before, abs=0.01)
    assert decimation.release(3000) == 0


@pytest.mark.parametrize("seed", range(40))
def test_the_remainder_stands_for_the_formula_after_any_steps(seed):
    rng = random.Random(seed)
    formula = Formula(mixed_formula(rng, 12), num_variables=15)
    surveys, decimation = started(formula, rho=rng.random())
    for _ in range(20):
        rng.choice((decimation.fix, decimation.release, decimation.compact))(rng.randrange(6))
        settle(surveys, decimation, 1)
        remainder = decimation.remainder()
        assert not has_empty_clause(remainder.formula)
        assert remainder.formula.num_variables <= decimation.num_free
        model = bytes(rng.choices((0, 1), k=remainder.formula.num_variables + 1))
        assert false_clauses(formula, remainder.extend(model)) == false_clauses(
            remainder.formula, model
        )


def false_clauses(formula, model):
    return sum(first_falsified(Formula([clause]), model) is not None for clause in formula)

import itertools
import math
import random

import numpy as np
import pytest

from portfolio.backends.incomplete.survey.messages import Surveys
from portfolio.formula.cnf import Formula
from portfolio.generators.random_formulas import uniform_ksat
from tests.support import brute_force_models, random_clause, random_ksat

VECTOR_BITS = (128, 256, 512)


def updated(warnings, rho):
    """The textbook equations, applied once to every message."""
    literals = np.array([literal for clause in warnings for literal in clause])
    owners = np.array([index for index, clause in enumerate(warnings) for _ in clause])
    silent = 1 - np.array([chance for clause in warnings for chance in clause.values()])
    same = np.array(
        [silent[(literals == lit) & (owners != owners[i])].prod() for i, lit in enumerate(literals)]
    )
    opposite = np.array([silent[literals == -literal].prod() for literal in literals])
    blocked = same * (1 - rho * opposite) / (same + opposite - rho * same * opposite)
    edges = np.arange(len(literals))
    return np.array([blocked[(owners == owners[edge]) & (edges != edge)].prod() for edge in edges])


def flat(warnings):
    return np.array([chance for clause in warnings for chance in clause.values()])


def converged(formula, rho=1.0, damping=0.0, vector_bits=512, sweeps=300):
    surveys = Surveys(formula, rho, damping, 0, vector_bits)
    for _ in range(sweeps):
        change = surveys.sweep()
    assert change < 0.001
    return surveys


def mixed_lengths(seed):
    rng = random.Random(seed)
    lengths = rng.choices((2, 3, 4, 7), weights=(1, 20, 3, 1), k=1270)
    return Formula([[1], *(random_clause(rng, 300, length) for length in lengths)])


@pytest.mark.parametrize("vector_bits", VECTOR_BITS)
@pytest.mark.parametrize("rho", [1.0, 0.95])
def test_fixed_point_solves_the_equations(rho, vector_bits):
    warnings = converged(mixed_lengths(1), rho, 0.2, vector_bits).warnings()
    assert flat(warnings).mean() > 0.05
    assert updated(warnings, rho) == pytest.approx(flat(warnings), abs=0.003)


@pytest.mark.parametrize("vector_bits", VECTOR_BITS)
@pytest.mark.parametrize("rho", [0.0, 0.5, 1.0])
@pytest.mark.parametrize("damping", [0.0, 0.7])
def test_a_sweep_follows_the_equations_clause_by_clause(rho, damping, vector_bits):
    rng = random.Random(2)
    clauses = [random_clause(rng, 12, rng.randint(2, 6)) for _ in range(25)]
    surveys = Surveys(Formula(clauses), rho, damping, 3, vector_bits)
    expected = surveys.warnings()
    assert sorted(map(list, expected)) == sorted(clauses)
    first = 0
    for clause in expected:
        for literal, new in zip(clause, updated(expected, rho)[first:], strict=False):
            clause[literal] = 1 - (1 - clause[literal]) ** damping * (1 - new) ** (1 - damping)
        first += len(clause)
    surveys.sweep()
    assert flat(surveys.warnings()) == pytest.approx(flat(expected), abs=0.001)


@pytest.mark.parametrize("seed", range(5))
def test_beliefs_count_the_models_of_a_tree(seed):
    rng = random.Random(seed)
    clauses, variables = [], 1
    while variables < 14:
        fresh = range(variables + 1, variables + rng.randint(2, 4))
        clauses.append([rng.choice((1, -1)) * v for v in (rng.randint(1, variables), *fresh)])
        variables = fresh[-1]
    entropy = converged(Formula(clauses), rho=0).complexity()
    assert entropy == pytest.approx(math.log(brute_force_models(clauses)), abs=0.005)


def test_complexity_changes_sign_at_the_threshold():
    below, above = (converged(uniform_ksat(20_000, ratio), sweeps=120) for ratio in (4.22, 4.3))
    assert below.complexity() > 0 > above.complexity()


def test_surveys_of_an_easy_formula_vanish():
    assert not flat(converged(Formula(random_ksat(500, 3.0))).warnings()).any()


def test_tiles_hold_every_clause_once():
    rng = random.Random(4)
    clauses = [random_clause(rng, 2_000_000, rng.randint(1, 4)) for _ in range(3000)]
    stored = Surveys(Formula(clauses), 1, 0, 0).warnings()
    assert sorted(map(list, stored)) == sorted(clauses)


@pytest.mark.parametrize("rho", [0, 1])
def test_certain_warnings_in_both_directions_stay_finite(rho):
    signs = itertools.product((1, -1), repeat=2)
    clauses = [[1], [-1], *([a, 2 * b] for a, b in signs)] * 20_000
    surveys = Surveys(Formula(clauses), rho, 0, 0)
    for _ in range(3):
        surveys.sweep()
    assert min(flat(surveys.warnings()[:40_000])) > 0.25
    assert math.isfinite(surveys.complexity())


def test_a_very_long_clause_warns_its_last_hope():
    length = 2000
    clauses = [list(range(1, length + 1)), *([-variable] for variable in range(2, length + 1))]
    longest = converged(Formula(clauses), sweeps=5).warnings()[-1]
    assert longest.pop(1) > 0.9
    assert max(longest.values()) == 0


def test_an_empty_clause_is_refused():
    with pytest.raises(ValueError, match="empty clause"):
        Surveys(Formula([[1], []]), 1, 0, 0)

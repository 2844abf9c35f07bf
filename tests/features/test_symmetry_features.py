from math import factorial, log2

import pytest

from portfolio.features.symmetry import GROUP
from portfolio.formula.cnf import Formula
from tests.backends.specialists.symmetry import families
from tests.support import pigeonhole, random_ksat, scrambled


def measure(clauses):
    values = GROUP.measure(Formula(clauses))
    assert values.keys() <= GROUP.features.keys()
    return values


def test_pigeonhole_is_one_cell_and_refuted():
    values = measure(scrambled(pigeonhole(9, 8)))
    assert values["symmetry_alike"] == values["symmetry_largest_cell"] == 1
    assert values["symmetry_refutes"] == 1
    assert values["symmetry_flippable"] == 0
    assert values["symmetry_generators"] == log2(1 + 8 + 7)


def test_a_near_miss_is_not_refuted():
    values = measure(pigeonhole(8, 8))
    assert values["symmetry_refutes"] == 0
    assert values["symmetry_log_size"] == pytest.approx(log2(1 + 2 * log2(factorial(8))))


@pytest.mark.parametrize(
    "clauses", [families.relativised_pigeonhole(20, 25, 19), families.clique_colouring(14, 9, 8)]
)
def test_the_budget_reaches_the_refutation_of_larger_principles(clauses):
    assert measure(scrambled(clauses))["symmetry_refutes"] == 1


def test_a_random_formula_has_no_symmetry():
    values = measure(random_ksat(200, 4.2))
    assert values["symmetry_cells"] == 1
    assert values["symmetry_alike"] == values["symmetry_generators"] == 0


def test_sees_negation_symmetry():
    assert measure(families.ramsey(3, 3, 6))["symmetry_flippable"] == 1


def implication_chain(first, last):
    return [[-variable, variable + 1] for variable in range(first, last)]


def test_the_search_is_skipped_where_refinement_is_slow_to_settle():
    values = measure(random_ksat(200, 4) + implication_chain(200, 300))
    assert values["symmetry_stable"] == 0
    assert "symmetry_log_size" not in values


def test_a_heavy_cell_is_searched_even_beside_clauses_that_are_slow_to_settle():
    values = measure(pigeonhole(12, 11) + implication_chain(200, 300))
    assert values["symmetry_stable"] == 0
    assert values["symmetry_refutes"] == 1


@pytest.mark.parametrize(
    "clauses", [pigeonhole(7, 6), families.ramsey(3, 4, 8), random_ksat(50, 4)]
)
def test_scrambling_changes_nothing(clauses):
    assert measure(scrambled(clauses)) == pytest.approx(measure(clauses))


@pytest.mark.parametrize("clauses", [[], [[1]], [[1, 2], [1, 2]]])
def test_nothing_is_defined_without_a_variable_of_both_signs(clauses):
    assert measure(clauses) == {}

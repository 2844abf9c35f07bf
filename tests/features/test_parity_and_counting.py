import math
import subprocess
import sys

import pytest

from portfolio.features import counting, parity
from portfolio.formula.cnf import Formula
from tests.support import principles, random_ksat, scrambled
from tests.support.principles import disguised, seating, tseitin


def measure(group, clauses):
    values = group.GROUP.measure(Formula(clauses))
    assert values.keys() <= group.GROUP.features.keys()
    assert all(math.isfinite(value) for value in values.values())
    return values


@pytest.mark.parametrize("charge", (0, 1))
def test_a_pure_system_is_flagged_as_decided(charge):
    values = measure(parity, scrambled(tseitin(2500, charge)))
    assert values["xor_clause_share"] == values["xor_only_variable_share"] == 1
    assert (values["xor_mean_length"], values["xor_decided"]) == (4, 1)


def test_unrelated_clauses_lower_the_share_but_hide_no_conflict():
    assert measure(parity, disguised(tseitin(30, 0)))["xor_decided"] == 0
    values = measure(parity, disguised(tseitin(30, 1)))
    assert (values["xor_clause_share"], values["xor_decided"]) == (0.75, 1)


def test_a_large_formula_is_sampled():
    values = measure(parity, scrambled(tseitin(1000, 1) + random_ksat(4000, 4)))
    assert values["xor_clause_share"] == pytest.approx(1 / 3, abs=0.06)
    assert "xor_decided" not in values


@pytest.mark.parametrize(
    ("clauses", "refuted"),
    [
        (seating(31, 30, functional=True), 1),
        (seating(30, 30), 0),
        (seating(21, 10, 2), 1),
        (principles.subset_cardinality(40, 1), 1),
        (principles.subset_cardinality(40, 0), 0),
        (principles.matching(101), 1),
        (principles.partition(10, 3), 1),
    ],
)
def test_counting_signal(clauses, refuted):
    values = measure(counting, disguised(clauses))
    assert values["counting_refuted"] == refuted
    assert values["cardinality_clause_share"] > 0.7


def test_the_cover_estimate_grows_with_the_tree():
    small, large = (measure(counting, seating(size, size))["cover_log_work"] for size in (5, 9))
    assert large - small == pytest.approx(math.log10(9 * 8 * 7 * 6), abs=0.5)


@pytest.mark.parametrize("clauses", [[], [[1]], [[1, 2], [1, 2]], [list(range(1, 30_000))]])
def test_degenerate_formulas(clauses):
    assert measure(counting, clauses).get("cardinality_clause_share", 0) == 0
    assert measure(parity, clauses).get("xor_mean_length", 1) == 1


def test_no_slow_module_is_imported():
    script = (
        "import sys, portfolio.features.parity, portfolio.features.counting\n"
        "import portfolio.backends.specialists.parity.backend\n"
        "import portfolio.backends.specialists.counting.backend\n"
        "sys.exit('numpy' in sys.modules or 'highspy' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)

import random

import pytest

from tests.support import brute_force_models, principles, random_ksat, run_backend, scrambled
from tests.support.principles import disguised, xor

ALONE = {"fallback": False}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "clauses",
    [principles.tseitin(300, 1), principles.matching(101), principles.even_colouring(41)],
    ids=["tseitin", "matching", "even colouring"],
)
def test_refutes_in_disguise(clauses, seed):
    assert run_backend("parity", disguised(clauses, seed), ALONE).status == "UNSAT"


@pytest.mark.parametrize(
    "clauses",
    [
        principles.tseitin(300, 0),
        principles.tseitin(12, 1)[1:],
        principles.tseitin(12, 1)[1:] + principles.tseitin(12, 1)[1:2],
        principles.matching(40),
        principles.even_colouring(12),
    ],
    ids=["even charge", "clause removed", "clause replaced by a twin", "matching", "colouring"],
)
def test_near_misses_are_satisfiable(clauses):
    assert run_backend("parity", disguised(clauses)).status == "SAT"


def test_a_pure_system_is_solved_without_search():
    outcome = run_backend("parity", scrambled(principles.tseitin(2000, 0)), ALONE)
    assert outcome.status == "SAT"
    assert outcome.stats == {"xors": 2000, "rank": 1999}


def test_hidden_xors_and_few_errors_are_projected():
    """Learning parity with noise: the secret and the chains never reach Kissat."""
    rng = random.Random(1)
    secret = [rng.randrange(2) for _ in range(25)]
    errors = list(range(25, 65))
    clauses, top = principles.at_most(errors, 1), 64
    for error in errors:
        sample, carry = rng.sample(range(1, 25), 12), error
        for variable in sample:
            top += 1
            clauses += xor([carry, variable, top], 0)
            carry = top
        parity = (sum(secret[variable] for variable in sample) + (error == 30)) % 2
        clauses += xor([carry], parity)
    outcome = run_backend("parity", scrambled(clauses), ALONE)
    assert outcome.status == "SAT"
    assert 0 < outcome.stats["derived_clauses"] < len(clauses) / 2


def test_derived_equivalences_are_handed_on():
    clauses = random_ksat(100, 3) + xor([1, 2, 3], 1) + xor([2, 3, 4], 0)
    outcome = run_backend("parity", clauses, ALONE)
    assert (outcome.status, outcome.stats["derived_clauses"]) == ("SAT", 2)


def test_fallback_decides_whether_kissat_runs():
    clauses = random_ksat(50, 3)
    assert run_backend("parity", clauses, ALONE).status == "UNKNOWN"
    assert run_backend("parity", clauses).status == "SAT"


def test_agrees_with_brute_force():
    rng = random.Random(0)
    for _ in range(500):
        clauses = principles.random_constraints(rng, rng.randint(4, 12))
        expected = "SAT" if brute_force_models(clauses) else "UNSAT"
        assert run_backend("parity", clauses).status == expected, clauses

import random

from portfolio.backends.interface import SAT, UNKNOWN, UNSAT
from tests.support import (
    brute_force_models,
    mixed_formula,
    parse_clauses,
    pigeonhole,
    random_ksat,
    run_backend,
)


def test_agrees_with_brute_force():
    rng = random.Random(3)
    for _ in range(300):
        clauses = mixed_formula(rng, rng.randint(1, 14))
        expected = SAT if brute_force_models(clauses) else UNSAT
        assert run_backend("davis-putnam", clauses).status == expected


def test_units_and_pure_literals_need_no_resolution():
    outcome = run_backend("davis-putnam", parse_clauses("1 / -1 2 3 / 2 -3 4 / 3 -4 5"))
    assert (outcome.status, outcome.stats["resolvents"]) == (SAT, 0)


def test_the_core_leaves_out_idle_assumptions():
    outcome = run_backend(
        "davis-putnam", parse_clauses("-1 4 / -4 -2 / 3 5"), assumptions=(1, 2, 3)
    )
    assert sorted(outcome.core) == [1, 2]


def test_subsumption_saves_resolvents():
    reduced, plain = (
        run_backend("davis-putnam", pigeonhole(4, 3), {"subsume": switch}) for switch in (1, 0)
    )
    assert reduced.status == plain.status == UNSAT
    assert reduced.stats["resolvents"] < plain.stats["resolvents"]


def test_gives_up_at_the_memory_limit():
    reports = []
    small, large = (
        run_backend(
            "davis-putnam", random_ksat(100, 4.2), {"memory_limit": limit}, report=reports.append
        )
        for limit in (1, 3)
    )
    assert small.status == large.status == UNKNOWN
    assert small.stats["resolvents"] < large.stats["resolvents"]
    assert reports

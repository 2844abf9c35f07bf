"""What holds for every member that proves optima."""

import random

import pytest

from portfolio.backends.interface import OPTIMUM, UNSAT
from portfolio.backends.maxsat.branch_and_bound.backend import BRANCH_AND_BOUND
from portfolio.backends.maxsat.core_guided.backend import CORE_GUIDED
from portfolio.backends.maxsat.linear.backend import LINEAR
from portfolio.backends.maxsat.max_cdcl.backend import MAX_CDCL
from tests.crosschecks.maxsat import MEMBERS, check, cross_check, independent_set, max_cut, max_ksat
from tests.crosschecks.maxsat_teamwork import check_solve, relay
from tests.support import pigeonhole
from tests.support.maxsat import WIDE_KINDS, random_instance, rc2_optimum, run_member

every_member = pytest.mark.parametrize("backend", MEMBERS, ids=lambda backend: backend.name)

TECHNIQUES = {
    "core-guided": (
        "cores",
        "at_most_ones",
        "hardened",
        "dominant",
        "symmetries",
        "steps",
        "propagated_cores",
    ),
    "integer-programming": ("nodes", "fixed", "cliques", "zero_half_cuts", "symmetries"),
    "hitting-set": ("nodes", "cores", "steps"),
    "max-cdcl": ("cores", "lookaheads"),
    "linear": ("resolutions", "polished"),
    "branch-and-bound": ("chains", "cycles", "probes", "hardened"),
}
SEEDS = {"linear": 80, "integer-programming": 80, "hitting-set": 80}


@every_member
def test_agrees_with_brute_force_under_any_settings_and_board(backend):
    totals = cross_check(backend, range(SEEDS.get(backend.name, 250)))
    assert all(totals[name] for name in (OPTIMUM, UNSAT, *TECHNIQUES[backend.name]))


@every_member
def test_agrees_with_brute_force_on_weights_past_64_bits(backend):
    assert cross_check(backend, range(4 if backend is LINEAR else 12), WIDE_KINDS)[OPTIMUM]


@every_member
@pytest.mark.parametrize("kind", ["unit", "levels"])
def test_agrees_with_rc2_beyond_brute_force(backend, kind):
    rng = random.Random(kind)
    for instance in (
        independent_set(rng, 40, kind, density=0.2),
        max_cut(rng, 24, kind, density=0.18),
        max_ksat(rng, 70, kind, length=2, ratio=2),
        max_ksat(rng, 35, kind, length=3, ratio=5),
        random_instance(rng, 22, kind, hard_ratio=2),
    ):
        check(backend, instance, rc2_optimum(*instance), rng)


def test_members_go_on_from_each_others_solutions_and_cores():
    assert relay(range(20, 50))["shared_cores"]


@pytest.mark.parametrize("seed", range(10))
def test_solve_agrees_with_brute_force_on_any_weights_and_assumptions(seed):
    check_solve(seed)


@pytest.mark.parametrize("patience", [0, 5])
def test_max_cdcl_agrees_with_branching_through_restarts_and_reductions(patience):
    rng, conflicts = random.Random(patience), []
    for kind in ("unit", "small", "huge"):
        for instance in (max_cut(rng, 24, kind, 0.5), independent_set(rng, 70, kind, 0.15)):
            optimum = run_member(BRANCH_AND_BOUND, *instance)[1].upper()
            outcome, _ = check(MAX_CDCL, instance, optimum, rng, {"patience": patience})
            conflicts.append(outcome.stats["conflicts"])
    assert max(conflicts) > 1000


@every_member
def test_weights_may_sum_to_the_limit_and_differ_by_one(backend):
    check(backend, ([], [[1], [-1]], [2**62, 2**62 - 1]), 2**62 - 1, random.Random(0))
    check(backend, ([[-1], [-2]], [[1, 2]], [2**63 - 1]), 2**63 - 1, random.Random(0))
    check(backend, ([], [[1], [-1]], [2**63 - 2, 2**63]), 2**63 - 2, random.Random(0))
    check(backend, ([[-1], [-2]], [[1], [2]], [2**64 - 3, 1]), 2**64 - 2, random.Random(0))


@every_member
def test_hard_clauses_that_need_search_are_refuted(backend):
    outcome, board = run_member(backend, pigeonhole(5, 4), [[1], [2, 3]], [3, 4])
    assert (outcome.status, board.upper()) == (UNSAT, None)


@pytest.mark.parametrize("backend", [CORE_GUIDED, LINEAR], ids=lambda backend: backend.name)
def test_the_documented_route_into_python_sat_works_too(backend, documented_route):
    assert cross_check(backend, range(15))[OPTIMUM] > 10

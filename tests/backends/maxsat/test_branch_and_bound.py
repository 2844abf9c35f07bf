"""Its techniques come into play only beyond the reach of brute force."""

import random

import pytest

from portfolio.backends.interface import UNKNOWN
from portfolio.backends.maxsat.branch_and_bound.backend import BRANCH_AND_BOUND
from tests.crosschecks.maxsat import PLAIN_BRANCHING, check, compare_with_plain_branching, max_cut
from tests.support.maxsat import run_member


def test_techniques_keep_the_optimum_of_dense_instances():
    totals = compare_with_plain_branching(range(120))
    assert min(totals[name] for name in ("chains", "cycles", "probes", "hardened")) > 500


@pytest.mark.parametrize("technique", ["cycles", "failed_literals", "symmetry"])
def test_a_technique_shrinks_the_tree_of_a_cut(technique):
    instance = max_cut(random.Random(0), 34, "unit")
    outcome, board = run_member(BRANCH_AND_BOUND, *instance)
    without, _ = check(BRANCH_AND_BOUND, instance, board.upper(), random.Random(0), {technique: 0})
    assert outcome.stats["nodes"] < without.stats["nodes"]


def test_a_solution_on_the_board_prunes():
    rng = random.Random(1)
    instance = max_cut(rng, 24, "small")
    alone, board = run_member(BRANCH_AND_BOUND, *instance, PLAIN_BRANCHING)
    optimum, model = board.best()
    helped, _ = check(BRANCH_AND_BOUND, instance, optimum, rng, PLAIN_BRANCHING, known=[model])
    assert helped.stats["solutions"] == 0
    assert helped.stats["nodes"] < alone.stats["nodes"]


def test_local_search_supplies_the_first_bound():
    outcome, _ = run_member(BRANCH_AND_BOUND, *max_cut(random.Random(1), 24, "small"))
    assert outcome.stats["solutions"] == 0


def test_only_variables_that_occur_count_towards_the_limit():
    soft = [[1, 50_000], [-1], [-50_000]]
    _, board = run_member(BRANCH_AND_BOUND, [], soft, [5, 3, 4], {"max_variables": 2})
    assert board.lower() == board.upper() == 3
    outcome, board = run_member(BRANCH_AND_BOUND, [[7]], soft, [5, 3, 4], {"max_variables": 2})
    assert (outcome.status, board.lower(), board.upper()) == (UNKNOWN, 0, None)

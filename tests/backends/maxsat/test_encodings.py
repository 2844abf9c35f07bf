"""The counting encodings allow exactly the assignments that they should."""

import random
from collections import Counter
from itertools import combinations, product

import pytest

from portfolio.backends.maxsat.core_guided import cliques
from portfolio.backends.maxsat.core_guided.backend import CORE_GUIDED
from portfolio.backends.maxsat.core_guided.cores import MOST_UNDECIDED, minimized
from portfolio.backends.maxsat.incremental.oracle import Oracle
from portfolio.backends.maxsat.incremental.totalizer import Totalizer
from portfolio.backends.maxsat.linear.watchdog import Watchdog
from tests.support import pigeonhole
from tests.support.maxsat import WEIGHT_KINDS, member_task, random_weights, run_member


def free_inputs(count, hard=()):
    """An oracle whose bounds never meet, and new variables in it."""
    oracle = Oracle(member_task(CORE_GUIDED, hard, [[1], [-1]], [1, 1]), Counter())
    return oracle, oracle.new_variables(count)


def assignments(inputs):
    return map(list, product(*((variable, -variable) for variable in inputs)))


def test_a_totalizer_counts_as_it_grows():
    oracle, inputs = free_inputs(7)
    totalizer = Totalizer(inputs)
    for limit in (1, 2, 5, 7):
        outputs = totalizer.count_to(limit, oracle)
        assert len(outputs) == limit
        for values in assignments(inputs):
            count = sum(value > 0 for value in values)
            assert oracle.solve([*values, -outputs[-1]]) == (count < limit)


@pytest.mark.parametrize("allowance", [1, 10_000])
@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_a_watchdog_holds_each_falling_bound_exactly(kind, allowance):
    rng = random.Random(kind)
    oracle, inputs = free_inputs(6)
    weights = dict(zip(inputs, random_weights(rng, 6, kind), strict=True))
    sums = [(sum(weights.get(value, 0) for value in row), row) for row in assignments(inputs)]
    bounds = {max(total - less, 0) for total, _ in rng.sample(sums, 3) for less in (0, 1)}
    watchdog = Watchdog(oracle, weights.items(), max(bounds), allowance)
    for bound in sorted(bounds, reverse=True):
        assumptions = watchdog.at_most(bound)
        for total, values in sums:
            assert oracle.solve(values + assumptions) == (total <= bound)


def test_a_watchdog_grows_linearly_beyond_its_allowance():
    oracle, inputs = free_inputs(3000)
    sizes = []
    oracle.flush = lambda: sizes.append(oracle.pending.build().num_clauses)
    Watchdog(oracle, ((variable, 5) for variable in inputs), 7000, allowance=1000)
    assert 3000 < sum(sizes) < 7 * 2 * 3000 + 10_000


def test_running_out_of_conflicts_is_no_refutation_and_does_not_last():
    oracle, _ = free_inputs(0, pigeonhole(7, 6))
    assert oracle.solve([], conflicts=1) is None
    assert oracle.solve([]) is False


def test_minimising_keeps_the_core_and_stops_when_its_calls_are_undecided():
    guard, light = 111, list(range(112, 122))
    hard = [[*clause, -guard] for clause in pigeonhole(11, 10)] + [light]
    stats, weights = Counter(), {guard: 2} | dict.fromkeys(light, 1)
    oracle = Oracle(member_task(CORE_GUIDED, hard, [[1], [-1]], [1, 1]), stats)
    assert sorted(minimized(oracle, list(weights), weights, 1, 0)) == [guard, *light]
    assert stats["sat_calls"] == MOST_UNDECIDED
    oracle.pending.add([-guard])
    assert minimized(oracle, list(weights), weights, 1, 0) == [guard]


def test_soft_clauses_that_exclude_each_other_need_no_core():
    holes = [[-one, -other] for one in range(1, 31) for other in range(1, one)]
    soft = [[one] for one in range(1, 31)]
    settings = dict.fromkeys(("dominance", "symmetry", "simplify", "ladders"), False)
    outcome, board = run_member(CORE_GUIDED, holes, soft, [1] * 30, settings)
    assert (board.lower(), outcome.stats["at_most_ones"]) == (29, 1)
    assert "cores" not in outcome.stats


@pytest.mark.parametrize("careful_visits", [0, 2000, 10**9])
def test_exclusive_groups_are_cliques_however_hurried_the_search(monkeypatch, careful_visits):
    monkeypatch.setattr(cliques, "CAREFUL_VISITS", careful_visits)
    rng = random.Random(1)
    excluded = {goal: set() for goal in range(1, 41)}
    for first, second in combinations(excluded, 2):
        if rng.random() < 0.7:
            excluded[first].add(second)
            excluded[second].add(first)
    weights = {goal: rng.randint(1, 5) for goal in excluded}
    for group in cliques.exclusive_groups(excluded, weights):
        assert all(second in excluded[first] for first, second in combinations(group, 2))
        least = min(weights[goal] for goal in group)
        for goal in group:
            weights[goal] -= least
            if not weights[goal]:
                del weights[goal]
    assert not any(excluded[goal] & weights.keys() for goal in weights)

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portfolio.solving.member import Member
from portfolio.solving.planning.chances import Chances, only_fallback
from portfolio.solving.planning.planner import FLOOR, Clock, Planner

NEVER, UNIT = math.inf, 0.02
A, B, C = MEMBERS = [Member(name, name, {}) for name in "abc"]


def chances(seconds, weights):
    """`seconds` has a row of scenarios for each member."""
    needs = [[each / UNIT for each in row] for row in seconds]
    return Chances(MEMBERS[: len(seconds)], needs, weights)


def shares(seconds, weights, limit, fallback=None):
    return Planner(chances(seconds, weights), UNIT, fallback).shares_by(limit)


def first(planner, clocks=None, seconds_left=math.inf):
    return planner.next_turns(clocks or {}, (), 1, seconds_left)[0].member


def test_an_unlikely_quick_win_comes_before_a_likely_slow_one():
    scenarios = [[NEVER, 10.0], [0.01, NEVER]], [0.1, 0.9]
    assert first(Planner(chances(*scenarios), UNIT)) == B
    assert shares(*scenarios, limit=10)["a"] > 0.9


def test_a_favourite_that_overstays_gives_way():
    scenarios = [[0.1, NEVER], [NEVER, 3.0]], [0.9, 0.1]
    assert shares(*scenarios, limit=0.2) == {"a": pytest.approx(1)}
    assert 12 * shares(*scenarios, limit=12)["b"] > 3.0, "the rival gets the time that it needs"


def test_members_that_succeed_and_fail_together_are_not_run_side_by_side():
    together = shares([[1, 30], [1.5, 45]], [0.5, 0.5], limit=100)
    apart = shares([[1, 30], [45, 1.5]], [0.5, 0.5], limit=3)
    assert together["a"] > 0.9
    assert min(apart.values()) > 0.2


def test_a_member_that_gives_up_at_once_is_cheap_to_try():
    stays, gives_up = [[0.3, NEVER], [NEVER, 0.3]], [[0.3, -0.001], [NEVER, 0.3]]
    picks = [first(Planner(chances(each, [0.45, 0.55]), UNIT)) for each in (stays, gives_up)]
    assert picks == [B, A]


def test_a_member_that_never_answers_gets_no_turn_even_on_a_spare_core():
    planner = Planner(chances([[1, 2], [-0.5, NEVER]], [0.5, 0.5]), UNIT)
    assert [turn.member for turn in planner.next_turns({}, (), 4, math.inf)] == [A]


def test_the_time_limit_rules_out_a_turn_that_cannot_end_in_time():
    planner = Planner(chances([[10, NEVER], [NEVER, 0.3]], [0.97, 0.03]), UNIT)
    assert [first(planner, seconds_left=left) for left in (math.inf, 0.3)] == [A, B]


def test_work_that_must_be_repeated_counts_against_a_member():
    planner = Planner(chances([[2, NEVER], [NEVER, 2]], [0.55, 0.45]), UNIT)
    kept, lost = Clock(2, 2, 2), Clock(2, 2, 0)
    assert [first(planner, {"a": clock, "b": kept}) for clock in (kept, lost)] == [A, B]


def test_the_cores_go_to_different_members_and_none_to_one_that_is_gone():
    planner = Planner(chances([[1], [2], [3]], [1]), UNIT)
    assert [turn.member for turn in planner.next_turns({}, {"a"}, 2, math.inf)] == [B, C]
    assert planner.next_turns({}, set("abc"), 2, math.inf) == []


def test_the_chances_reach_far_past_every_scenario():
    assert shares([[0.1], [NEVER]], [1], limit=1e6, fallback=B)["a"] > 0.85


NEED = st.one_of(st.just(NEVER), st.floats(-10, 1000))


@settings(derandomize=True, deadline=None)
@given(st.lists(st.lists(NEED, min_size=2, max_size=2), min_size=3, max_size=3), st.floats(1, 1e5))
def test_the_fallback_has_its_floor_whenever_the_run_is_stopped(seconds, stop):
    """The planner is not told when that will be."""
    planner, clocks = Planner(chances(seconds, [0.3, 0.7]), UNIT, A), {"a": Clock()}
    while (total := sum(clock.spent for clock in clocks.values())) < stop:
        assert clocks["a"].spent >= FLOOR * total - UNIT
        ((member, length),) = planner.next_turns(clocks, (), 1, math.inf)
        assert length > 0
        clocks[member.name] = clocks.get(member.name, Clock()).after(length)


def test_a_finder_of_solutions_has_its_share_though_it_proves_nothing():
    given = chances([[1], [NEVER]], [1])._replace(shares={"b": 0.6})
    assert 0.6 <= Planner(given, UNIT, A).shares_by(50)["b"] < 0.7


def test_a_mixture_keeps_each_scenario_and_its_part_of_the_weight():
    mixed = Chances.of_one(A).mixed(only_fallback(B), 0.25)
    assert mixed.likely_winners() == pytest.approx({"a": 0.75, "b": 0.25})
    assert mixed.replaced("b", C).likely_winners() == pytest.approx({"a": 0.75, "c": 0.25})

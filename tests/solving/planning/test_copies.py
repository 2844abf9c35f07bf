import math

import pytest

import portfolio
from portfolio.backends.interface import MAX_SEED, Backend, Outcome, Task
from portfolio.solving.member import Member, backend_of
from portfolio.solving.planning.chances import Chances
from portfolio.solving.planning.copies import with_copies
from portfolio.solving.planning.planner import Clock, Planner

ABSENT = Member("cadical", "cadical", {})


def copied(shares, cores, can_serve=lambda member: True, own_backend=None):
    """Each member alone answers in a scenario that is as likely as its share."""
    members = [Member(name, name, {}, own_backend) for name in shares]
    needs = [[10 if name == other else math.inf for other in shares] for name in shares]
    return with_copies(Chances(members, needs, [*shares.values()]), cores, ABSENT, can_serve)


def names(chances):
    return {member.name for member in chances.members}


def busy(chances, core_use, cores, clocks=None):
    turns = Planner(chances, 0.02, None, core_use).next_turns(clocks or {}, (), cores, math.inf)
    return {turn.member.name for turn in turns}


def test_members_that_complement_each_other_get_a_core_each():
    assert busy(*copied({"walksat": 0.55, "kissat": 0.45}, 2), 2) == {"walksat", "kissat"}


def test_a_clear_favourite_gets_copies_with_other_settings():
    chances, core_use = copied({"kissat": 0.7, "walksat": 0.3}, 4)
    assert busy(chances, core_use, 4) == {"kissat", "kissat#2", "kissat#3", "walksat"}
    settings = [each.settings for each in core_use.copies["kissat"][:2]]
    assert settings == [*backend_of(chances.members[0]).variations[:2]]


def test_each_copy_has_a_seed_of_its_own_within_the_range():
    echo = Backend(
        "echo", "", lambda task: Outcome("UNKNOWN", stats={"seed": task.seed}), (), False
    )
    chances, core_use = copied({"echo": 1.0}, 3, own_backend=echo._replace(variations=({},)))
    task = Task(portfolio.Formula([[1]]), {}, MAX_SEED)
    team = [*chances.members, *core_use.copies["echo"]]
    seeds = {backend_of(member).run(task).stats["seed"] for member in team}
    assert (len(seeds), max(seeds)) == (3, MAX_SEED)


def test_a_member_that_ignores_its_seed_is_not_copied():
    assert copied({"counting": 0.8, "kissat": 0.2}, 4)[1].copies.keys() == {"kissat"}


def test_the_copies_of_a_finder_divide_its_share():
    finder = Chances([Member("weighting", "weighting", {})], [[math.inf]], [1], {"weighting": 0.8})
    chances, _ = with_copies(finder, 2, ABSENT, lambda member: True)
    assert chances.shares == pytest.approx({"weighting": 0.4, "weighting#2": 0.4})


def test_look_ahead_makes_way_for_cubes_which_take_all_cores():
    shares = {"lookahead": 0.9, "kissat": 0.05, "sp": 0.05}
    chances, core_use = copied(shares, 2)
    assert busy(chances, core_use, 2) == {"cube-and-conquer"}
    assert busy(chances, core_use, 2, {"cube-and-conquer": Clock().after(100)}) == {"kissat", "sp"}
    assert names(copied(shares, 2, lambda member: False)[0]) == set(shares)


def test_the_default_solve_splits_a_hard_random_formula():
    formula = portfolio.generate("uniform", variables=300, ratio=4.6, seed=1)
    result = portfolio.solve(formula, jobs=2, timeout=120)
    assert (result.status, result.backend, result.warnings) == ("UNSAT", "cube-and-conquer", [])

"""How the finders' shares follow their improvements."""

import pytest

from portfolio.solving.maxsat.progress import Progress
from portfolio.solving.member import Member
from portfolio.solving.planning.chances import Chances
from portfolio.solving.planning.planner import Clock, Planner

PRIOR = {"weighting": 0.3, "lns": 0.1}
MEMBERS = [Member(name, name, {}) for name in ("core-guided", *PRIOR)]
NEVER = float("inf")


def parts_after(seconds, gain_of, cost=10**7, soft_clauses=100, unit=0.02, prior=PRIOR):
    """Each member's part of the time, if a second of it gains so much."""
    planner = Planner(Chances(MEMBERS, [[1e3], [NEVER], [NEVER]], [1.0], prior), unit, MEMBERS[0])
    progress, finder = Progress(unit, [1] * soft_clauses), "weighting"
    clocks = {member.name: Clock() for member in MEMBERS}
    while (now := sum(clock.spent for clock in clocks.values())) < seconds:
        progress.note(cost, finder, {name: clock.spent for name, clock in clocks.items()})
        ((member, turn),) = progress.next_turns(planner, clocks, set(), 1, NEVER)
        clocks[member.name] = clocks[member.name].after(turn)
        if gain := round(turn * gain_of(member.name, clocks[member.name].spent)):
            cost, finder = cost - gain, member.name
    return {name: clock.spent / now for name, clock in clocks.items()}


def test_without_improvements_the_selector_decides():
    assert parts_after(60, lambda name, own: 0) == pytest.approx(
        PRIOR | {"core-guided": 0.6}, abs=0.07
    )


def test_time_follows_the_member_that_keeps_improving_despite_an_early_leap_of_another():
    def gain_of(name, own):
        return {"weighting": 10**6 * (own < 0.1), "lns": 1000}.get(name, 0)

    parts = parts_after(60, gain_of)
    assert parts["lns"] > 0.55
    assert min(parts.values()) > 0.08


def test_the_provers_get_their_time_back_when_improvements_end():
    parts = parts_after(100, lambda name, own: 1000 * (name == "lns" and own < 2))
    assert parts["core-guided"] > 0.5


def test_a_finder_that_is_slow_to_start_has_its_trial():
    def gain_of(name, own):
        return {"weighting": 100, "lns": 10**4 * (own > 3)}.get(name, 0)

    assert parts_after(40, gain_of, unit=1)["lns"] > 0.45


@pytest.mark.parametrize(("improves", "starts"), [(True, False), (False, True)])
def test_far_from_a_proof_exact_members_wait_for_a_stall(improves, starts):
    def gain_of(name, own):
        return 1000 * (improves and name == "lns")

    parts = parts_after(
        150, gain_of, soft_clauses=300_000, unit=1, prior=PRIOR | {"core-guided": 0.1}
    )
    assert (parts["core-guided"] > 0) == starts

"""How the finders' shares follow their improvements."""

import pytest

from portfolio.solving.maxsat.progress import Progress

PRIOR = {"weighting": 0.3, "lns": 0.1}


def shares_after(seconds, gain_of):
    """Runs the finders by their shares, and a prover for the rest, in steps of 0.1 s."""
    progress, shares = Progress(), PRIOR
    spent = dict.fromkeys(["weighting", "lns", "core-guided"], 0.0)
    for step in range(10 * seconds):
        for name, share in {**shares, "core-guided": 1 - sum(shares.values())}.items():
            spent[name] += 0.1 * share
            if gain := round(gain_of(name, step / 10) * share):
                progress.credit(name, gain)
        shares = progress.shares(PRIOR, spent)
    return shares


def test_without_improvements_the_selector_decides():
    assert shares_after(5, lambda name, time: 0) == PRIOR


def test_time_follows_the_member_that_keeps_improving_despite_an_early_leap_of_another():
    def gain_of(name, time):
        return {"weighting": 10**5 * (time < 0.2), "lns": 100}.get(name, 0)

    shares = shares_after(20, gain_of)
    assert shares["lns"] > 0.6
    assert shares["weighting"] > 0.1
    assert sum(shares.values()) < 0.85


def test_the_provers_get_their_time_back_when_improvements_end():
    shares = shares_after(60, lambda name, time: 100 * (name == "lns" and time < 3))
    assert sum(shares.values()) == pytest.approx(0.4, abs=0.01)


def test_nobody_is_paid_where_the_plan_has_no_shares():
    progress = Progress()
    progress.credit("lns", 5)
    assert progress.shares({}, {"lns": 1.0}) == {}

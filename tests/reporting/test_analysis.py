"""The findings follow the data: each is tried on runs that bear it out, and on runs that do not."""

import random
import re

import numpy as np
import pytest

from portfolio.learning.runs.records import Records
from portfolio.reporting.analysis import (
    branching,
    claims,
    families,
    members,
    phase,
    rules,
    selection,
    structure,
    tuning,
)
from portfolio.reporting.content import NotEnoughDataError
from portfolio.reporting.palette import palette_of
from portfolio.reporting.runs import runs_of
from portfolio.solving.member import Member
from tests.learning.synthetic import make_records
from tests.reporting.made_up import (
    APPLICATION,
    RANDOM_3_SAT,
    add,
    add_branching_study,
    add_phase_series,
    records_of,
)

TIMEOUT = ("TIMEOUT", 10.0)


def test_a_run_that_was_stopped_early_leaves_bounds():
    runs = runs_of(records_of({"a": 1.0, "b": ("TIMEOUT", 3.0)}, {"a": TIMEOUT, "b": 2.0}))
    (family,) = families.analyse(runs).families
    assert family.solved == [(0.5, 0.5), (0.5, 1.0)]
    assert family.par2 == [(10.5, 10.5), (2.5, 11.0)]
    assert (family.winner, family.is_settled) == (0, False)


def test_an_incomplete_member_could_not_have_refuted_however_long_it_ran():
    refuted = ("UNSAT", 1.0)
    rows = {"a": refuted, "b": ("SKIPPED", 0.0)}, {"a": refuted, "b": ("TIMEOUT", 0.5)}
    (family,) = families.analyse(runs_of(records_of(*rows))).families
    assert (family.solved[1], family.par2[1], family.is_settled) == ((0, 0), (20, 20), True)


def test_a_marginal_contribution_is_bounded_by_the_runs_that_were_stopped():
    runs = runs_of(records_of({"a": 1.0, "b": ("TIMEOUT", 3.0)}, {"a": 4.0, "b": 2.0}))
    assert members.analyse(runs).contributions == {"a": (1.0, 9.5), "b": (1.0, 1.0)}


def test_a_planted_rule_is_found_by_every_analysis():
    runs = runs_of(make_records(40))
    found = rules.analyse(runs)
    assert sorted(row[:2] for row in found.tables["rules"].rows) == [
        ("it has at most 3.9 clauses for each variable", "walksat"),
        ("it has more than 3.9 clauses for each variable", "lookahead"),
    ]
    assert found.importances[0].feature == "density"
    assert "density separates the winners best" in structure.analyse(runs).findings[0].text


def test_a_size_is_no_reason():
    records = make_records(40, lambda f: "walksat" if f["literals"] < 5000 else "lookahead")
    conditions = [row[0] for row in rules.analyse(runs_of(records)).tables["rules"].rows]
    assert not any("literals" in text for text in conditions)
    records = Records()
    for size in range(10, 30):
        runs = {"kissat": 1.0, "cadical": 0.1 if size < 20 else 3.0}
        add(records, "a", runs, {"variables": size, "density": 2 + size % 2})
    found = structure.analyse(runs_of(records))
    assert found.tables["measures"].rows[0][0] == "variable count"
    assert found.findings[0].text.startswith("None of")


def test_a_tiny_gap_is_given_in_seconds():
    records = Records()
    for index in range(16):
        runs = {"kissat": 0.5, "walksat": 0.2, "sp": 0.199 if index == 0 else 0.3}
        add(records, "mine", runs, {"density": index, "literals": 1000})
    found = selection.analyse(runs_of(records), np.arange(16) % 2, cores=1)
    gain, picks = found.findings
    assert re.fullmatch(r".* does not pay here: it takes 0\.\d+ s .* walksat alone\.", gain.text)
    assert re.search(r"always picked well, and answered 0\.\d+ s after", picks.text)
    assert "%" not in gain.evidence
    assert [row[-1] for row in found.tables["selector"].rows] == [None] * 3


def test_each_formula_is_charged_its_own_cutoff():
    records = records_of({"a": TIMEOUT}, {"a": ("TIMEOUT", 60.0)})
    records.runs["key0001", "a"] = records.runs["key0001", "a"]._replace(cutoff=60.0)
    runs = runs_of(records)
    assert (runs.par2.high[:, 0].tolist(), runs.cutoff_text) == ([20, 120], "10 to 60 s")


def test_winners_drawn_by_lot_yield_no_pattern():
    rng = random.Random(1)
    winners = iter(name for _ in range(40) for name in [rng.choice(["walksat", "lookahead"])] * 3)
    runs = runs_of(make_records(40, lambda features: next(winners)))
    assert "do not predict" in rules.analyse(runs).findings[0].text
    assert structure.analyse(runs).findings[0].text.startswith("None of")
    # A selector that had seen the formulas would pick every winner.
    picks = selection.analyse(runs, np.arange(40) % 2, cores=1).picks
    assert (picks == runs.winners).mean() < 0.75


def verdicts(records, study=None, transition=None):
    return [claim.verdict for claim in claims.analyse(runs_of(records), study, transition)]


@pytest.mark.parametrize(
    ("dlis_factor", "expected"),
    [
        (lambda features: 3 if features["threshold_ratio"] == 1 else 0.3, "supported"),
        (lambda features: 0.3 if features["threshold_ratio"] == 1 else 3, "not supported"),
        (lambda features: 3, "partly supported"),
        (lambda features: 1, "inconclusive"),
    ],
)
def test_the_claim_on_dlis_follows_the_study(dlis_factor, expected):
    records = add_branching_study(Records(), dlis_factor)
    assert verdicts(records, branching.analyse(runs_of(records)))[1] == expected


def test_the_study_finds_the_dependence_that_was_planted_and_no_other():
    records = add_branching_study(Records(), lambda features: features["variables"] / 100)
    study = branching.analyse(runs_of(records))
    density, _, size = claims.analyse(study.runs, study, None)[0].parts
    assert (density.outcome, size.outcome) == ("not shown", "holds")
    assert [finding.text for finding in study.findings[:3]] == [
        f"With {policy} restarts, VSIDS is faster than DLIS overall, and on circuits and random."
        for policy in ("no", "Luby", "Glucose")
    ]
    assert all("no difference" in finding.text for finding in study.findings[3:])


def test_the_study_names_a_restart_policy_that_slows_one_heuristic():
    records = add_branching_study(Records(), lambda features: 1)
    for key, run in records.runs.items():
        if records.members[key[1]].name == "dlis/glucose":
            records.runs[key] = run._replace(seconds=2 * run.seconds)
    vsids, dlis = branching.analyse(runs_of(records)).findings[3:]
    assert "no difference" in vsids.text
    assert dlis.text.endswith(
        "DLIS is slower with Glucose restarts than with Luby restarts or no restarts."
    )


@pytest.mark.parametrize(("on_random", "expected"), [(0.1, "supported"), (9.0, "not supported")])
def test_the_claim_on_local_search_follows_the_runs(on_random, expected):
    records = Records()
    for features, seconds in [(RANDOM_3_SAT, on_random), (APPLICATION, 9.1 - on_random)] * 9:
        add(records, "any", {"kissat": 1.0, "walksat": seconds, "sp": seconds}, features)
    assert verdicts(records) == ["not enough data", "not enough data", expected, "not enough data"]


@pytest.mark.parametrize(("peak", "expected"), [(4.25, "supported"), (5, "not supported")])
def test_the_peak_is_where_the_runs_put_it(peak, expected):
    records = add_phase_series(Records(), peak)
    transition = phase.analyse(runs_of(records))
    assert transition.peak.value == peak
    assert verdicts(records, None, transition)[3] == expected


def test_formulas_of_different_sizes_make_no_phase_transition():
    records = add_phase_series(Records(), 4.25)
    for measured in records.features.values():
        measured.features["variables"] = round(100 * measured.features["density"])
    with pytest.raises(NotEnoughDataError, match="one size"):
        phase.analyse(runs_of(records))


@pytest.mark.parametrize(
    ("seconds", "expected"), [(1.0, "mine is faster than"), (4.0, "mine is slower than")]
)
def test_tuned_settings_meet_their_defaults_where_both_ran(seconds, expected):
    records = records_of(*[{"walksat": 2.0, "mine": seconds}] * 8, {"walksat": 2.0})
    records.members["mine"] = Member("mine", "walksat", {"noise": 0.4})
    found = tuning.analyse(runs_of(records))
    assert expected in found.findings[0].text
    assert found.tables["tuning"].rows[0][2:5] == (8, (seconds, seconds), (2, 2))


def test_a_backend_keeps_its_colour_and_no_two_members_look_alike():
    few = palette_of(runs_of(records_of({"walksat": 1.0})))
    records = records_of({"other": 0.1, "walksat": 1.0, "variant": 2.0, "kissat": 3.0})
    records.members["variant"] = Member("variant", "walksat", {"rule": "ddfw"})
    many = palette_of(runs_of(records))
    assert few["walksat"] == many["walksat"]
    assert many["variant"].colour == many["walksat"].colour
    assert len(set(many.values())) == 4
    assert len({look.colour for look in many.values()}) == 3

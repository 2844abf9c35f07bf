"""The member to use, for each kind of structure, domain and family."""

import shlex

import numpy as np
import pytest

from portfolio.commands.main import main
from portfolio.learning.runs.members import DEFAULT_MEMBERS
from portfolio.learning.runs.records import Records
from portfolio.reporting.analysis import advice
from portfolio.reporting.analysis.picks import command_for, picks_for
from portfolio.reporting.runs import runs_of
from portfolio.reporting.sources import Source, load
from portfolio.solving.member import Member
from tests.reporting.made_up import add, records_of

CIRCUIT = {"circuit_gate_share": 0.95, "circuit_constraint_share": 0.01}
XORS = {"xor_clause_share": 1.0}


def picks(*rows):
    runs = runs_of(records_of(*rows))
    return picks_for(runs, np.ones(len(runs.data), bool))


def advice_on(records):
    runs = runs_of(records)
    return advice.analyse(Source("store", "mine", runs, None, runs, runs))


def test_each_kind_of_structure_gets_its_member_its_gain_and_its_command():
    records = Records()
    for _ in range(9):
        add(records, "a", {"kissat": 3.0, "cadical": 1.0, "parity": ("UNKNOWN", 0.1)}, CIRCUIT)
        stopped = {"kissat": ("TIMEOUT", 10.0), "cadical": ("TIMEOUT", 0.4)}
        add(records, "b", stopped | {"parity": 0.1}, XORS)
    found = advice_on(records)
    assert found.findings[0].text.startswith("No member is best everywhere")
    assert {(each.text, each.command) for each in found.findings if "kind" in each.text} == {
        (
            "For the kind “circuit”, use cadical: 3 times as fast as kissat.",
            "portfolio solve FILE --backend cadical",
        ),
        (
            "For the kind “XOR system”, use parity: at least 100 times as fast as kissat.",
            "portfolio solve FILE --backend parity",
        ),
    }
    assert found.suited == {"cadical": ["a"], "parity": ["b"]}


def test_one_stopped_run_does_not_hide_a_large_gain_on_the_rest():
    stopped = {"kissat": 0.1, "cadical": ("TIMEOUT", 0.4)}
    (pick,) = picks(*[{"kissat": 1.0, "cadical": 0.1}] * 14, stopped)
    assert pick.runs.names[pick.runs.data.single_best] == "kissat"
    assert (pick.name, pick.record) == ("cadical", "solves at least 14, and kissat 15")


def test_satisfiable_and_unsatisfiable_formulas_are_told_apart_where_it_pays():
    refuted = {"kissat": ("UNSAT", 1.0), "walker": ("SKIPPED", 0.0)}
    parts = picks(*[{"kissat": 5.0, "walker": 0.1}, refuted] * 8)
    assert [(pick.case, pick.name, pick.size) for pick in parts] == [
        ("if satisfiable", "walker", 8),
        ("if unsatisfiable", "kissat", 8),
    ]
    (whole,) = picks(*[{"kissat": 5.0, "walker": 4.5}, refuted] * 8)
    assert (whole.case, whole.name, whole.size) == ("", "kissat", 16)


def test_a_member_that_cannot_refute_comes_with_its_condition():
    (pick,) = picks(*[{"kissat": 5.0, "walksat": 0.1}] * 8)
    assert (pick.case, pick.name) == ("if satisfiable", "walksat")


def test_a_member_that_solved_nothing_is_never_the_pick():
    (pick,) = picks({"kissat": ("TIMEOUT", 10.0), "walksat": ("SOLVED", 1.0)})
    assert (pick.name, pick.gain) == ("walksat", "at least 10 times as fast as kissat")


@pytest.mark.parametrize(
    ("seconds", "count", "expected"),
    [
        (1.0, 2, "cadical leads, though that may be chance: 5 times"),
        (4.8, 2, "use kissat: no member is shown to be better"),
        (4.5, 12, "use cadical: 1.11 times"),
        (10.0, 12, "use kissat: 2 times as fast as cadical, the next best"),
    ],
)
def test_the_advice_is_as_sure_as_the_runs(seconds, count, expected):
    (headline,) = advice_on(records_of(*[{"kissat": 5.0, "cadical": seconds}] * count)).headlines
    assert expected in headline.text


def test_a_member_that_often_beats_the_pick_is_named():
    (pick,) = picks(*[{"kissat": 1.0, "cadical": 9.0}] * 9, *[{"kissat": 1.0, "cadical": 0.5}] * 4)
    assert (pick.name, pick.second) == ("kissat", "cadical is faster on 4 of them")


@pytest.mark.parametrize("name", ["walksat-novelty", "parity"])
def test_a_command_runs_as_it_is_printed(cnf_file, name):
    (member,) = (each for each in DEFAULT_MEMBERS if each.name == name)
    path = cnf_file([[1, 2, 3], [-1, 2], [-2, 4, 5]])
    assert (
        main([str(path) if w == "FILE" else w for w in shlex.split(command_for(member))[1:]]) == 10
    )


def test_a_solver_that_portfolio_cannot_name_has_no_command():
    assert command_for(Member("mine", "command", {})) is None


@pytest.mark.parametrize("maxsat", [False, True])
def test_every_shipped_family_is_described_in_families_csv(maxsat):
    source = load(None, None, maxsat)
    assert set(source.runs.data.families.tolist()) - source.catalogue.keys() == set()


def test_the_answer_for_hardware_rests_on_the_long_runs_too():
    found = advice.analyse(load(None, None))
    hardware = found.groupings["by-domains"].groups[0]
    assert hardware.name == "Hardware verification"
    assert {"bmc-ibm", "abc-miter-hwmcc"} <= set(hardware.families)
    assert hardware.picks[0].runs.data.cutoffs[hardware.picks[0].rows].max() > 10

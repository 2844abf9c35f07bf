"""The report on MaxSAT runs."""

import pytest
from plotly.graph_objects import Figure

import portfolio
from portfolio.commands.main import main
from portfolio.errors import InputError, UsageError
from portfolio.learning.runs.records import Improvement, Instance, Measured, Records, Run
from portfolio.reporting.analysis import scored_families
from portfolio.reporting.runs import NOBODY, runs_of
from portfolio.reporting.sources import load
from portfolio.solving.member import Member
from tests.learning.synthetic import make_store
from tests.reporting.made_up import CUTOFF, records_of
from tests.reporting.test_page import data_of


def run(cost, seconds=CUTOFF, status="TIMEOUT"):
    improvements = () if cost is None else (Improvement(0.01, cost),)
    return Run(status, seconds, CUTOFF, "test", {}, improvements)


def add(records, family, runs, hard_share=0.5):
    key = f"maxsat:{len(records.instances):04}"
    records.instances[key] = Instance(f"{key[-4:]}.wcnf", family)
    records.features[key, "basic"] = Measured(0.001, {"variables": 10 + len(records.instances)})
    records.features[key, "maxsat"] = Measured(0.001, {"hard_share": hard_share})
    for name, each in runs.items():
        records.members.setdefault(name, Member(name, name, {}))
        records.runs[key, name] = each
    return records


PROVED = {"core-guided": run(9, 0.5, "OPTIMUM"), "weighting": run(9, 0.6), "linear": run(19, 1.6)}
SEARCHED = {"core-guided": run(None), "weighting": run(9), "linear": run(99)}
DIFFICULT = {"core-guided": run(None), "weighting": run(11), "linear": run(9)}


def planted():
    records = Records()
    for _ in range(8):
        add(records, "proved", PROVED, 0.9)
        add(records, "searched", SEARCHED, 0.0)
        add(records, "difficult", DIFFICULT, 0.5)
    return records


def test_a_formula_goes_to_the_first_proof_or_else_to_the_best_solution():
    records = Records()
    for runs in (PROVED, SEARCHED, DIFFICULT, dict.fromkeys(PROVED, run(None))):
        add(records, "family", runs)
    assert runs_of(records).winners.tolist() == [0, 1, 2, NOBODY]


def test_an_early_stop_leaves_a_bound_but_no_proof_open_for_a_local_search():
    (family,) = scored_families.analyse(runs_of(add(Records(), "family", PROVED))).families
    assert family.scores == ((1, 1), (1, 1), (0.5, 1))
    assert family.solved == [(1, 1), (0, 0), (0, 1)]
    assert (family.winner, family.is_settled) == (0, True)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_page_tells_finders_from_provers_and_leaves_out_sat(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("portfolio.learning.evaluating.maxsat._FOLDS", 2)
    store, page = make_store(tmp_path / "s", planted()), tmp_path / "page.html"
    assert main(["report", "--data", str(store), "--out", str(page), "--jobs", "1"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for finding in (
        "weighting has the best mean score, 0.9444.",
        "weighting alone scores 0.9444 and proves 0.",
        "For the family difficult, to find good solutions, use linear: score 1, against 0 for core",
        "For the family proved, use core-guided",
        "share of hard clauses separates the winners best",
        "of the 8 optima that any member proves",
    ):
        assert finding in printed
    assert not any(
        word in page.read_text() for word in ("VSIDS", "phase transition", "the literature")
    )
    figures = data_of(page)["figures"]
    assert {"family-map", "along-hard_share", "scores", "cactus"} <= figures.keys()
    assert Figure(figures["scores"][0]).data


@pytest.mark.parametrize(
    ("runs", "count", "first_finding"),
    [
        ({"weighting": run(None)}, 1, "No member found a solution"),
        ({"weighting": run(3), "memetic": run(7)}, 10, "For these formulas, to find good"),
        (
            {"linear": run(None, 0.1, "UNSAT"), "weighting": run(None, 0, "SKIPPED")},
            1,
            "For these formulas, use linear",
        ),
    ],
    ids=["no solution", "no prover", "no model"],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_thin_data_gets_advice(tmp_path, runs, count, first_finding):
    records, page = Records(), tmp_path / "page.html"
    for _ in range(count):
        add(records, "family", runs)
    findings = portfolio.report(data=make_store(tmp_path / "s", records), out=page, jobs=1)
    assert findings[0].text.startswith(first_finding) and "Not enough data" in page.read_text()


def test_a_formula_without_any_solution_is_in_no_mean_score():
    records = add(add(Records(), "family", DIFFICULT), "family", dict.fromkeys(PROVED, run(None)))
    assert runs_of(records).mean_score(2) == (1, 1)


def test_the_option_picks_the_kind_of_problem(tmp_path):
    sat = make_store(tmp_path / "sat", records_of({"a": 1.0}))
    both = make_store(tmp_path / "both", add(records_of({"a": 1.0}), "weighted", PROVED))
    assert load(both, None).runs.labels == ["family/key0000.cnf"]
    assert load(both, None, maxsat=True).runs.labels == ["weighted/0001.wcnf"]
    shipped = load(None, None, maxsat=True)
    assert shipped.runs.is_maxsat and shipped.credits
    with pytest.raises(InputError, match="no MaxSAT runs"):
        load(sat, None, maxsat=True)
    with pytest.raises(UsageError, match="leave out --maxsat"):
        load(None, tmp_path, maxsat=True)

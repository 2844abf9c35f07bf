"""The command and the page, without a browser."""

import json
import re

import pytest
from plotly.graph_objects import Figure

import portfolio
from portfolio.commands.main import main
from portfolio.errors import InputError, UsageError
from portfolio.learning.collecting.studies import ARMS
from portfolio.learning.formats.transfer import shipped_for_training
from portfolio.learning.runs.records import Records
from portfolio.reporting.analysis import branching, phase
from portfolio.reporting.content import Finding
from portfolio.reporting.sources import load
from tests.learning.synthetic import make_records, make_store
from tests.reporting.made_up import add, records_of
from tests.support import pigeonhole, random_ksat

TIMEOUT = ("TIMEOUT", 10.0)


def data_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page.read_text())[1])


def with_features(features, count, runs):
    records = Records()
    for _ in range(count):
        add(records, "family", runs, features)
    return records


@pytest.mark.parametrize(
    ("records", "first_finding"),
    [
        (records_of({"a": 1.0}), "a is the only member"),
        (records_of({"a": 0.0, "b": ("FAILED", 0.0)}), "For these formulas, use a"),
        (make_records(12, winner=lambda features: None), "No member solved any formula"),
        (records_of(*[{"a": 1.0, "b": 2.0}, {"b": 1.0}] * 11), "For these formulas, use b"),
        (
            with_features({"density": None}, 12, {"a": 1.0, "b": TIMEOUT}),
            "For these formulas, use a",
        ),
        (
            with_features({"density": 0, "x": 1e300}, 3, {"a": 1.0, "b": 1.0}),
            "For these formulas, use a",
        ),
    ],
    ids=["one run", "no time", "nothing solved", "no features", "missing", "constant"],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_thin_data_gets_advice_and_no_verdict(tmp_path, records, first_finding):
    page = tmp_path / "page.html"
    findings = portfolio.report(data=make_store(tmp_path / "s", records), out=page, jobs=1)
    assert findings[0].text.startswith(first_finding)
    assert all(claim.text.startswith("Not enough data") for claim in findings[-4:])
    assert "--study branching" in re.sub("</?span.*?>", "", page.read_text())
    assert not {"picks", "phase-cost", "branching-effect"} & data_of(page)["figures"].keys()


def test_a_small_store_leads_with_its_answer_and_folds_what_is_untested(tmp_path, capsys):
    store = make_store(tmp_path / "s", records_of(*[{"kissat": 2.0, "cadical": 0.5}] * 8))
    page = tmp_path / "page.html"
    assert main(["report", "--data", str(store), "--out", str(page)]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("For these formulas, use cadical: 4 times as fast as kissat.")
    assert "\n    $ portfolio solve FILE --backend cadical\n" in printed
    assert "Not enough data" not in printed
    body = page.read_text().partition("<footer>")[0]
    sections = re.findall(r'<section id="(\w+)"', body)
    assert sections == re.findall(r'href="#(\w+)">[A-Z]', body)[: len(sections)]
    assert sections == ["advice", "findings", "families", "portfolio", "method"]
    assert re.search("PAR2.*", body)[0].startswith("PAR2, the mean time with")


@pytest.mark.parametrize(("is_terminal", "shown"), [(True, 5), (False, 40)])
def test_a_terminal_gets_the_first_findings_and_a_pipe_all(is_terminal, shown, monkeypatch, capsys):
    findings = [Finding(f"Finding {number}.", "Evidence.") for number in range(40)]
    monkeypatch.setattr("portfolio.reporting.page.report", lambda **options: findings)
    monkeypatch.setattr("sys.stdout.isatty", lambda: is_terminal)
    assert main(["report"]) == 0
    printed = capsys.readouterr().out
    assert re.findall(r"Finding \d+\.", printed) == [each.text for each in findings[:shown]]
    assert ("the first 5 of 40 findings" in printed) == is_terminal


def test_a_scenario_gets_figures_that_plotly_accepts(tmp_path):
    store, page = make_store(tmp_path / "s", make_records(10)), tmp_path / "page.html"
    portfolio.export_runs(tmp_path / "scenario", data=store, format="aslib")
    findings = portfolio.report(aslib=tmp_path / "scenario", out=page, jobs=1)
    assert any("Letting the selector choose pays" in finding.text for finding in findings)
    figures = data_of(page)["figures"]
    curves = {trace.name: trace for trace in Figure(figures["cactus"][0]).data}
    assert len(curves["virtual best"].y) == 10
    assert all(a >= b for a, b in zip(curves["selector"].y, curves["virtual best"].y, strict=False))
    del figures["family-map"]
    assert all(Figure(view).data for views in figures.values() for view in views)
    assert "portfolio solve FILE" not in page.read_text()


def test_one_command_repeats_the_study(cnf_file, tmp_path, capsys):
    cnf_file(pigeonhole(6, 5), "mine/holes/a.cnf")
    cnf_file(random_ksat(60, 4.3), "mine/random/b.cnf")
    store, page = str(tmp_path / "study.runs"), tmp_path / "page.html"
    assert main(["collect", str(tmp_path / "mine"), "--data", store, "--study", "branching"]) == 0
    assert main(["report", "--data", store, "--out", str(page)]) == 0
    assert "With Luby restarts, no difference shows" in capsys.readouterr().out
    runs = load(store, None).branching
    assert runs.names == [member.name for member in ARMS.values()]
    assert runs.data.solved.all()
    assert runs.counters["conflicts"][runs.data.families == "holes"].min() > 0


def test_the_shipped_studies_still_fit_their_members():
    source = load(None, None)
    assert set(source.runs.names) == {
        each.name for each in shipped_for_training(False).members.values()
    }
    assert source.branching.data.members == tuple(ARMS.values())
    assert not source.branching.unsettled.any()
    assert len(branching.analyse(source.branching).families) > 5
    shares = [step.satisfiable.mean() for step in phase.analyse(source.phase).steps]
    assert (shares[0], shares[-1]) == (1, 0)


def test_a_bad_request_costs_no_file(tmp_path):
    store, page = make_store(tmp_path / "s", records_of({"a": 1.0})), tmp_path / "page.html"
    page.write_text("earlier")
    with pytest.raises(UsageError, match="replace the run store"):
        portfolio.report(data=store, out=store)
    with pytest.raises(InputError, match="no runs"):
        portfolio.report(data=make_store(tmp_path / "empty", Records()), out=page)
    with pytest.raises(InputError, match="cannot write"):
        portfolio.report(data=store, out=tmp_path / "absent" / "page.html")
    assert page.read_text() == "earlier"
    assert load(store, None).runs.names == ["a"]


def test_a_name_cannot_steer_the_terminal(tmp_path, capsys):
    store = make_store(tmp_path / "s", records_of({"a\x1b[2J": 1.0}))
    assert main(["report", "--data", str(store), "--out", str(tmp_path / "page.html")]) == 0
    assert capsys.readouterr().out.startswith("a\\x1b[2J is the only member")

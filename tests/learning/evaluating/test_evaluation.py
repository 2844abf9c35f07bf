import json

import pytest

import portfolio
from portfolio.commands.main import main
from portfolio.learning.evaluating.policy_search import DEFAULT_POLICY
from portfolio.learning.formats.transfer import shipped_for_training
from portfolio.learning.runs.members import DEFAULT_MEMBERS
from portfolio.learning.runs.records import Run
from portfolio.solving.member import Member
from portfolio.solving.selector.model_file import load_model
from tests.learning.synthetic import CUTOFF, make_records, make_store


def test_a_learnable_rule_closes_the_gap_by_instance_and_by_family(tmp_path):
    records = make_records(18)
    del records.runs["key000", "lookahead"]
    scores = portfolio.evaluate(data=make_store(tmp_path / "store", records), jobs=1)
    assert (scores.instances, scores.unsolved_instances, scores.solved) == (17, 1, 17)
    assert 0.4 < scores.virtual_best_par10 < scores.par10 < 1.5
    assert 0.95 < scores.gap_closed_interval[0] <= scores.gap_closed < 1
    assert scores.by_family.gap_closed > 0.95


def test_one_constant_winner_leaves_no_gap(tmp_path, capsys):
    store = make_store(tmp_path / "store", make_records(5, lambda features: "kissat"))
    assert main(["evaluate", "--data", str(store), "--jobs", "1"]) == 0
    assert "no gap to close" in capsys.readouterr().out


def test_aslib_schedules_give_the_reported_score_when_scored_again(tmp_path, capsys):
    records = make_records(16)
    portfolio.export_runs(tmp_path / "s", data=make_store(tmp_path / "db", records), format="aslib")
    assert main(["evaluate", "--aslib", str(tmp_path / "s"), "--json"]) == 0
    scores = json.loads(capsys.readouterr().out)

    def score(key, steps):
        elapsed = 0
        for step in steps:
            if isinstance(step, str):
                elapsed += records.features[key, step].seconds
                continue
            run = records.runs[key, step[0]]
            if run.status == "SAT" and run.seconds <= step[1]:
                return elapsed + run.seconds
            elapsed += step[1]
        return 10 * CUTOFF

    again = [
        score(key, scores["schedules"][f"{instance.family}/{instance.name}"])
        for key, instance in records.instances.items()
    ]
    assert scores["par10"] == pytest.approx(sum(again) / len(again))
    assert scores["par10"] < scores["single_best_par10"]


@pytest.fixture
def made_up_shipped_runs(monkeypatch):
    """They include a winner of every formula that is no default member."""
    shipped = make_records(10)
    shipped.members["dpll"] = Member("dpll", "dpll", {})
    shipped.runs |= {(key, "dpll"): Run("SAT", 0.1, CUTOFF, "test") for key in shipped.instances}
    monkeypatch.setattr(
        "portfolio.learning.formats.transfer.shipped_records", lambda maxsat: shipped
    )
    return shipped


def test_the_shipped_runs_make_a_model_of_the_default_members(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "portfolio.learning.evaluating.policy_search.choose_policy", lambda _: DEFAULT_POLICY
    )
    training = portfolio.train(out=tmp_path / "model")
    model = load_model(tmp_path / "model")
    assert len(model.families) == training.instances == len(shipped_for_training(False).instances)
    assert sorted(model.members) == sorted(DEFAULT_MEMBERS)


def test_training_builds_on_the_shipped_runs_and_says_what_it_gains(tmp_path, made_up_shipped_runs):
    store = make_store(tmp_path / "store", make_records(8, first=10))
    training = portfolio.train(out=tmp_path / "model", data=store)
    model = load_model(tmp_path / "model")
    assert (training.own_instances, training.instances, len(model.families)) == (8, 18, 18)
    assert "dpll" not in [member.name for member in model.members]
    assert training.comparison.par10 < training.comparison.kissat_par10


def test_other_shipped_members_count_only_where_the_user_has_them(tmp_path, made_up_shipped_runs):
    assert portfolio.evaluate(jobs=1).single_best != "dpll"
    own = make_records(1, first=10)
    own.members["dpll"] = made_up_shipped_runs.members["dpll"]
    portfolio.train(out=tmp_path / "model", data=make_store(tmp_path / "store", own))
    assert own.members["dpll"] in load_model(tmp_path / "model").members


def test_from_scratch_takes_the_users_runs_alone(tmp_path, capsys):
    store = make_store(tmp_path / "store", make_records(5))
    assert (
        main(["train", "--data", str(store), "--out", str(tmp_path / "m"), "--from-scratch"]) == 0
    )
    printed = capsys.readouterr().out
    assert "trained on 5 formulas" in printed and "95% interval" in printed


def test_a_bad_output_is_found_before_collecting(tmp_path, cnf_file):
    with pytest.raises(portfolio.InputError, match="cannot write"):
        portfolio.train(cnf_file([[1]]), out=tmp_path / "no" / "m", data=tmp_path / "store")
    assert not (tmp_path / "store").exists()
    with pytest.raises(portfolio.UsageError, match="overwrite"):
        portfolio.train(out=tmp_path / "same", data=tmp_path / "same")
    (members := tmp_path / "members.toml").touch()
    for given in (cnf_file([[1]]), members):
        with pytest.raises(portfolio.UsageError, match="overwrite a formula or the members"):
            portfolio.train(tmp_path, out=given, members=members)

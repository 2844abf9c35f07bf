"""Collecting, storing, exchanging and learning from MaxSAT runs."""

import json
import random
import shutil
from pathlib import Path

import pytest

import portfolio
from portfolio.commands.main import main
from portfolio.errors import InputError, WrongAnswerError
from portfolio.learning.evaluating.maxsat_replay import Replayed, replay
from portfolio.learning.evaluating.policy_search import train_model
from portfolio.learning.formats.transfer import stored_records
from portfolio.learning.runs.dataset import dataset_of
from portfolio.learning.runs.members import MAXSAT_MEMBERS, Candidate
from portfolio.learning.runs.records import Improvement, Instance, Measured, Records, Run
from portfolio.learning.runs.store import Store
from portfolio.solving.planning.planner import Planner
from portfolio.solving.selector.model_file import load_model, save_model
from portfolio.solving.selector.selector import consult
from tests.support.maxsat import brute_force_optimum, random_instance, wcnf_text

SAMPLES = Path(__file__).with_name("samples")
HUGE = 2**63 - 1
SAMPLED = ("core-guided", "branch-and-bound", "linear", "weighting", "memetic")
"""The members that the stored samples know."""


def run(status, seconds, *steps):
    return Run(status, seconds, 10.0, "", {}, tuple(Improvement(*step) for step in steps))


def invented_records(count=30):
    """Small instances fall to branch and bound. Large ones are never proved: `linear` is best."""
    sampled = (Candidate.of(member) for member in MAXSAT_MEMBERS if member.name in SAMPLED)
    records = Records(members={each.key: each.member for each in sampled})
    for number in range(count):
        key, is_small = f"maxsat:{number}", number % 2 == 0
        records.instances[key] = Instance(f"{number}.wcnf", "small" if is_small else "large")
        size = 50 + number if is_small else 5000 + number
        records.features[key, "basic"] = Measured(0.001, {"variables": size, "literals": 9 * size})
        runs = dict.fromkeys(records.members, run("TIMEOUT", 10.0, (0.1, 199)))
        runs["weighting"] = run("TIMEOUT", 10.0, (0.01, 99 if is_small else 124))
        if is_small:
            runs["branch-and-bound"] = run("OPTIMUM", 1.0, (0.5, 99))
        else:
            runs["linear"] = run("TIMEOUT", 10.0, (0.1, 150), (2.0, 99))
        records.runs |= {(key, member): each for member, each in runs.items()}
    return records


@pytest.fixture(scope="module")
def model():
    return train_model(dataset_of(invented_records()))


def test_scores_follow_the_evaluation():
    data = dataset_of(invented_records(2))
    scores = dict(zip((member.name for member in data.members), data.scores[1], strict=True))
    assert scores["weighting"][-1] == 100 / 125
    assert sorted(set(scores["linear"])) == [0, 100 / 151, 1]


@pytest.mark.parametrize(("size", "lead"), [(60, "branch-and-bound"), (5010, "linear")])
def test_the_schedule_favours_the_winner_and_keeps_both_kinds(model, tmp_path, size, lead):
    save_model(model, tmp_path / "m")
    loaded = load_model(tmp_path / "m", "maxsat")
    chances = consult(loaded, lambda groups: {"variables": size, "literals": 9 * size}, 0.02)[0]
    shares = Planner(chances, 0.02, loaded.members[loaded.fallback]).shares_by(10)
    assert min(shares["weighting"], shares["core-guided"]) > 0.02
    assert shares[lead] > 0.2


def test_the_replay_beats_every_member(model):
    data = dataset_of(invented_records())
    score, optima, _ = Replayed.of(replay(model, data)).totals(data.cutoff)
    assert (score > 0.95, optima) == (True, 15)
    assert data.final_scores.mean(axis=0).max() == pytest.approx(0.9)


def test_train_and_evaluate_take_a_maxsat_store(tmp_path, capsys):
    store, out = str(tmp_path / "runs"), str(tmp_path / "m")
    records = invented_records(3)
    records.instances = {
        key: about._replace(family="f") for key, about in records.instances.items()
    }
    with Store(store, create=True) as opened:
        opened.add(records)
    assert main(["evaluate", "--data", store, "--json", "--jobs", "1"]) == 0
    evaluation = json.loads(capsys.readouterr().out)
    assert (evaluation["single_best"], evaluation["best_prover"]) == (
        "weighting",
        "branch-and-bound",
    )
    assert (evaluation["virtual_best_score"], evaluation["virtual_best_optima"]) == (1, 2)
    assert main(["train", "--data", store, "--out", out, "--from-scratch", "--jobs", "1"]) == 0
    assert "On the 3 with a solution" in capsys.readouterr().out
    assert len(load_model(out, "maxsat").families) == 3


def test_collect_finds_the_optima_and_repeats_nothing(tmp_path):
    instances = [random_instance(random.Random(seed), 8, "huge", hard_ratio=1) for seed in (1, 2)]
    for number, instance in enumerate(instances):
        (tmp_path / f"{number}.wcnf").write_text(wcnf_text(*instance) + "1 0\n")
    (tmp_path / "no-soft.wcnf").write_text("h 1 0\n")
    store = tmp_path / "runs"
    collected = portfolio.collect(tmp_path, data=store, jobs=1)
    assert (collected.instances, collected.skipped_files) == (2, 1)
    assert collected.new_runs == 2 * len(MAXSAT_MEMBERS)
    assert portfolio.collect(tmp_path, data=store, jobs=1).new_runs == 0
    records = stored_records(store)
    assert len(records.members) == len(MAXSAT_MEMBERS)
    for key, about in records.instances.items():
        proved = records.runs[key, "core-guided"]
        optimum = brute_force_optimum(*instances[int(about.name[0])])
        assert (proved.status, proved.cost) == ("OPTIMUM", optimum + 1)
        assert records.features[key, "maxsat"].features["hard_clauses"] == 8


def test_huge_costs_survive_a_store_of_sat_runs_and_csv(tmp_path):
    shutil.copy(SAMPLES / "format-1.runs", store := tmp_path / "runs")
    before, records = stored_records(store), invented_records(1)
    huge = run("TIMEOUT", 10.0, (0.25, HUGE), (1.5, HUGE - 1))
    records.runs["maxsat:0", "memetic"] = huge
    with Store(store) as opened:
        opened.add(records)
        opened.add_seeded_runs({("maxsat:0", "memetic", 3): huge})
        assert opened.seeded_runs()["maxsat:0", "memetic", 3].cost == HUGE - 1
    portfolio.export_runs(tmp_path / "csv", data=store)
    portfolio.import_runs(tmp_path / "csv", data=tmp_path / "again")
    assert stored_records(tmp_path / "again").only("maxsat").runs == records.runs
    mixed = stored_records(store)
    assert mixed.only("sat").runs == before.runs
    assert (len(dataset_of(mixed)), len(dataset_of(mixed, maxsat=True))) == (
        len(before.instances),
        1,
    )


@pytest.mark.parametrize(
    "claim", [run("UNSAT", 1), run("OPTIMUM", 1, (1, 100)), run("TIMEOUT", 1, (1, 98))]
)
def test_a_store_refuses_runs_that_disagree(claim):
    with Store(":memory:", create=True) as store:
        store.add(invented_records(1))
        with pytest.raises(WrongAnswerError, match="members disagree"):
            store.add(Records(runs={("maxsat:0", "linear"): claim}))


@pytest.mark.parametrize("cell", ["0.5=9.5", "0.5=-1", "nan=99", "0.1=5 0.5=99", ""])
def test_bad_improvements_are_refused(tmp_path, cell):
    folder = shutil.copytree(SAMPLES / "format-1-maxsat-csv", tmp_path / "csv")
    (folder / "runs.csv").write_text((folder / "runs.csv").read_text().replace("0.5=99", cell))
    with pytest.raises(InputError, match=r"runs\.csv: line"):
        portfolio.import_runs(folder, data=tmp_path / "runs")


def test_the_samples_still_open(tmp_path):
    portfolio.import_runs(SAMPLES / "format-1-maxsat-csv", data=tmp_path / "runs")
    shutil.copy(SAMPLES / "format-1-maxsat.runs", tmp_path / "kept")
    expected = invented_records(2).runs
    assert (
        stored_records(tmp_path / "runs").runs == stored_records(tmp_path / "kept").runs == expected
    )
    assert (
        portfolio.solve([[1], [-1]], maxsat=True, model=SAMPLES / "format-2-maxsat.model").cost == 1
    )
    result = portfolio.solve([[1], [-1]], maxsat=True, model=SAMPLES / "format-1-maxsat.model")
    assert (result.status, result.cost) == ("OPTIMUM", 1)

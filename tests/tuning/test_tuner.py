"""Tuning with real processes."""

import json
import math
import os
import signal
from types import SimpleNamespace

import pytest

import portfolio
from portfolio.backends.interface import SAT, UNSAT, Outcome
from portfolio.backends.parameters import Parameter
from portfolio.backends.registry import get_backend
from portfolio.commands.main import main
from portfolio.commands.summaries.tune import print_tuning
from portfolio.errors import InputError, UsageError, WrongAnswerError
from portfolio.formula.reader import read_instance
from portfolio.learning.collecting import timed_run
from portfolio.learning.runs import members
from portfolio.learning.runs.records import Instance, Records, Run, instance_key
from portfolio.learning.runs.store import Store
from portfolio.processes.host import host
from portfolio.solving.member import FALLBACK
from portfolio.solving.selector.model_file import load_model
from portfolio.solving.tuned_file import read_tuned
from portfolio.tuning import growth, tuner
from portfolio.tuning.bench import candidate_of
from portfolio.tuning.verdict import HeldOut, Tuned
from tests.learning.synthetic import make_store
from tests.support import random_ksat
from tests.support.processes import children_of
from tests.tuning.fakes import fake_backend

SLOW, QUICK = 5.0, 2.0


def habit_run(task):
    """It sets the clock of its own process, so that no race turns on the machine's speed."""
    habit = task.settings["habit"]
    timed_run.time = SimpleNamespace(process_time=lambda: QUICK if habit == "quick" else SLOW)
    if habit == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if habit == "hog":
        bytearray(1 << 42)
    if habit == "false-unsat":
        return Outcome(UNSAT)
    value = b"\0" if habit == "bad-model" else b"\1"
    return Outcome(SAT, b"\0" + value * task.formula.num_variables)


@pytest.fixture
def folder(cnf_file):
    files = [cnf_file([[n + 1], [1, n + 2]], f"mine/{n}.cnf") for n in range(9)]
    return files[0].parent


@pytest.fixture
def with_habits(monkeypatch):
    def install(*habits):
        table = (Parameter("habit", "slow", "", choices=("slow", *habits)),)
        backend = fake_backend(table=table, run=habit_run)
        monkeypatch.setattr(tuner, "get_backend", lambda name: backend)
        monkeypatch.setattr("portfolio.tuning.verdict._ENOUGH_PAIRS", 8)
        return backend

    return install


def test_the_command_survives_crashes_and_a_second_run_repeats_nothing(
    folder, tmp_path, with_habits, capsys
):
    with_habits("crash", "hog", "quick")
    out = tmp_path / "what? 100% #tuned"
    words = ["tune", "fake", str(folder), "--out", str(out), "--jobs", "2"]
    assert main(words) == 0
    text, warnings = capsys.readouterr()
    assert "habit=quick" in text and "95% interval" in text and "used up" in text
    assert "too few trials" not in text and "own flags" not in text
    assert "habit=crash failed" in warnings and "out of memory" in warnings
    assert 'set.habit = "quick"' in out.read_text()
    with Store(f"{out}.runs") as store:
        before = store.seeded_runs()
        assert main([*words, "--json"]) == 0
        assert store.seeded_runs() == before
    result = json.loads(capsys.readouterr().out)
    assert (result["held_out_instances"], result["backends"][0]["trials"]) == (3, 4)
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, ["too few trials to conclude anything", "about 60"]),
        ({"stable": 2, "sweep": False}, ["kissat --stable=2 --sweep=false", "to rule out better"]),
    ],
)
def test_the_summary_admits_few_trials_and_gives_kissats_own_flags(capsys, settings, words):
    held_out = HeldOut(9, 2.0, 1.0, 9, 9, 2.0, (1.5, 2.5))
    tuned = Tuned("kissat", bool(settings), settings, settings, {}, 7, False, held_out, 60)
    print_tuning(tuner.Tuning(9, 3, 1.0, "study", "runs", [tuned]), "tuned")
    printed = capsys.readouterr().out
    assert all(each in printed for each in words) and "Nothing beat" not in printed


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_ctrl_c_inside_a_finaliser_still_ends_the_search(folder, tmp_path, with_habits):
    class Doomed:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    with_habits("quick")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            portfolio.tune("fake", folder, out=tmp_path / "tuned", progress=lambda *_: Doomed())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert not (tmp_path / "tuned").exists()


@pytest.mark.parametrize(("habit", "cause"), [("bad-model", "fails"), ("false-unsat", "disagree")])
def test_a_wrong_answer_is_an_error_that_names_the_settings(
    folder, tmp_path, with_habits, habit, cause
):
    with_habits(habit)
    before = children_of(os.getpid())
    with pytest.raises(WrongAnswerError, match=f"habit={habit}") as raised:
        portfolio.tune("fake", folder, out=tmp_path / "tuned", jobs=2)
    assert cause in str(raised.value)
    assert not (tmp_path / "tuned").exists() and children_of(os.getpid()) <= before


def test_a_run_is_stopped_at_its_limit_and_otherwise_times_itself(intractable):
    kissat = candidate_of(get_backend("kissat"), {})

    def run(clauses, limit):
        return timed_run.TimedRun(kissat, portfolio.Formula(clauses), 0, limit).advance(
            limit, limit
        )

    stopped, ended = run(intractable, 0.05), run([[1]], math.inf)
    assert stopped.status == "TIMEOUT" and stopped.seconds >= 0.05
    assert ended.status == "SAT" and ended.seconds > 0 and "#seconds" not in ended.stats


def test_what_a_real_backend_writes_solves(cnf_file, tmp_path, monkeypatch):
    monkeypatch.setattr("portfolio.tuning.verdict._ENOUGH_PAIRS", 8)
    files = [cnf_file(random_ksat(20, 4.3, seed=seed), f"{seed}.cnf") for seed in range(3)]
    told = []
    tuning = portfolio.tune(
        "davis-putnam",
        files,
        out=tmp_path / "tuned",
        jobs=1,
        progress=lambda *pair: told.append(pair),
    )
    assert told == sorted(told) and {total for _, total in told} == {tuner.DEFAULT_BUDGET}
    assert tuning.backends[0].trials == 2
    assert read_tuned(tmp_path / "tuned").members[0].backend == "davis-putnam"
    assert portfolio.solve([[1], [-1]], model=tmp_path / "tuned").status == "UNSAT"


def test_bad_requests_are_refused_before_any_run(folder, tmp_path):
    out = tmp_path / "tuned"
    for options, cause in [
        ({"budget": 0}, "budget"),
        ({"cutoff": float("inf")}, "cutoff"),
        ({"seed": -1}, "seed"),
        ({"data": out}, "run store"),
        ({"out": folder / "0.cnf"}, "overwrite a formula"),
    ]:
        with pytest.raises(UsageError, match=cause):
            portfolio.tune("kissat", folder, **{"out": out, **options})
    with pytest.raises(UsageError, match="did you mean all"):
        portfolio.tune("al", folder, out=out)
    (tmp_path / "tuned.study").write_text("notes of the user's, " * 20)
    with pytest.raises(InputError, match="cannot use the study"):
        portfolio.tune("kissat", folder, out=out)


def test_train_grows_a_member_that_beats_the_rest(folder, tmp_path, with_habits, monkeypatch):
    backend = with_habits("quick")
    slow = members.Candidate("fake", FALLBACK._replace(name="fake", backend="fake"), backend)
    given = [slow, members.Candidate("kissat", FALLBACK, backend)]
    for module in (growth, portfolio.learning.collecting.collection):
        monkeypatch.setattr(module, "candidates", lambda *arguments: given)
    monkeypatch.setattr(growth, "get_backend", lambda name: backend)
    monkeypatch.setattr(
        "portfolio.learning.retraining.verdict.FoldModels.compare", lambda *arguments: None
    )
    known, out = Records(members={each.key: each.member for each in given}), tmp_path / "model"
    for path in folder.iterdir():
        known.instances[key := instance_key(read_instance(path))] = Instance(path.name, "mine")
        known.runs |= {(key, each.key): Run(SAT, SLOW, 10.0, host()) for each in given}
    make_store(f"{out}.runs", known)
    words = ["train", str(folder), "--out", str(out), "--from-scratch", "--grow", "2"]
    assert main(words) == 0
    grown = [member for member in load_model(out).members if member.settings]
    assert [member[:3] for member in grown] == [("fake-grown-1", "fake", {"habit": "quick"})]

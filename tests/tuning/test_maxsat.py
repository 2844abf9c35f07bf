"""Tuning for MaxSAT, and solving with what it writes."""

import json
import math
import signal
from pathlib import Path

import pytest

import portfolio
from portfolio.backends.interface import OPTIMUM, UNKNOWN, UNSAT, Outcome
from portfolio.backends.parameters import Parameter, resolve
from portfolio.backends.registry import MAXSAT_BACKEND_NAMES, get_backend
from portfolio.commands.main import main
from portfolio.errors import InputError, UsageError, WrongAnswerError
from portfolio.learning.collecting.timed_run import TimedRun
from portfolio.learning.runs.records import TIMEOUT, Improvement, Run
from portfolio.learning.runs.store import Store
from portfolio.solving.member import Member
from portfolio.solving.tuned_file import TunedSettings, read_tuned, write_tuned
from portfolio.tuning import tuner
from portfolio.tuning.bench import candidate_of
from portfolio.tuning.cases import Case, Problem, read_problems
from portfolio.tuning.objective import Shortfall
from portfolio.tuning.race import WON, Terms, race
from portfolio.tuning.space import Space
from portfolio.tuning.verdict import ScoredHeldOut, shows_a_gain
from tests.support import random_ksat
from tests.support.processes import eventually
from tests.tuning.fakes import fake_backend

CASE = Case(Problem("maxsat:0", Path("0.wcnf"), None), 1)
NEVER_REACHED = 60


def run_of(*improvements, status=TIMEOUT, seconds=10.0, cutoff=10.0):
    return Run(status, seconds, cutoff, "", {}, tuple(Improvement(*each) for each in improvements))


def write_wcnf(path, clauses):
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(f"{weight} {' '.join(map(str, c))} 0\n" for weight, c in clauses))
    return path


@pytest.fixture
def folder(tmp_path):
    """In each instance, true costs 1 and false more."""
    for n in range(9):
        write_wcnf(tmp_path / "mine" / f"{n}.wcnf", [(n + 2, [1]), (1, [-1]), ("h", [1, -2])])
    return tmp_path / "mine"


def habit_run(task):
    habit, board = task.settings["habit"], task.objective.board
    board.offer(b"\0\1\0" if habit == "thorough" else b"\0\0\0")
    if habit == "boastful":
        board.prove(board.upper())
        return Outcome(OPTIMUM)
    if habit == "stubborn":
        signal.pause()
    return Outcome(UNKNOWN)


@pytest.fixture
def with_habits(monkeypatch):
    def install(*habits):
        table = (Parameter("habit", "hasty", "", choices=("hasty", *habits)),)
        backend = fake_backend(table=table, run=habit_run)._replace(problem="maxsat")
        for module in ("tuning.tuner", "solving.tuned_file"):
            monkeypatch.setattr(f"portfolio.{module}.get_backend", lambda name: backend)
        monkeypatch.setattr("portfolio.tuning.verdict._ENOUGH_PAIRS", 8)
        return backend

    return install


def test_score_comes_first_and_an_earlier_proof_breaks_ties():
    objective = Shortfall(10, {CASE.problem.key: 9999})
    best_first = [
        run_of((1, 9999), status=OPTIMUM, seconds=1),
        run_of((1, 9999), status=OPTIMUM, seconds=2),
        run_of((10.01, 9999), seconds=10.01),
        run_of((0.1, 10_000)),
        run_of((1, 19_999), (30, 9999), status=OPTIMUM, seconds=30, cutoff=60),
        run_of(),
    ]
    costs = [objective.cost(CASE, run) for run in best_first]
    assert costs == sorted(set(costs)) and costs[0] > 0 and costs[-1] == objective.worst(CASE)
    assert objective.score(CASE, best_first[4]) == 0.5
    assert objective.score(CASE, run_of(status=UNSAT, seconds=1)) == 1
    assert objective.seconds(CASE, costs[1]) == pytest.approx(2)
    assert objective.seconds(CASE, costs[3]) == 10


def test_a_challenger_that_sets_every_new_best_wins():
    """Before its run, the incumbent had a full score each time, just as it has afterwards."""
    best_costs = {}
    cases = [Case(CASE.problem._replace(key=f"maxsat:{n}"), 1) for n in range(8)]
    old, new = (candidate_of(fake_backend(), settings) for settings in ({}, {"rule": "b"}))
    steps = race(new, old, cases, 8, Shortfall(10, best_costs), Terms())
    request = next(steps)
    with pytest.raises(StopIteration) as end:
        while True:
            cost, key = 90 if request.candidate == new else 100, request.case.problem.key
            best_costs[key] = min(cost, best_costs.get(key, cost))
            request = steps.send(run_of((1, cost)))
    assert end.value.value.result == WON


@pytest.mark.parametrize(
    ("score", "gain", "speedup", "is_kept"),
    [
        (0.95, (0.01, 0.09), (0.5, 0.6), True),
        (0.95, (-0.01, 0.09), (0.9, 1.2), False),
        (0.9, (0, 0), (1.5, 2.5), True),
        (0.89, (-0.03, 0.01), (1.5, 2.5), False),
    ],
)
def test_faster_proofs_count_only_where_no_score_is_lost(score, gain, speedup, is_kept):
    assert shows_a_gain(ScoredHeldOut(9, 1, 1, 5, 5, 1, speedup, 0.9, score, gain)) == is_kept


def test_the_command_finds_the_better_score_and_repeats_no_run(
    folder, tmp_path, with_habits, capsys
):
    with_habits("thorough")
    out = tmp_path / "tuned"
    words = ["tune", "fake", str(folder), "--out", str(out), "--jobs", "1"]
    words += ["--cutoff", str(NEVER_REACHED)]
    assert main(words) == 0
    assert "in score (95% interval +" in capsys.readouterr().out
    assert 'set.habit = "thorough"' in out.read_text()
    with Store(f"{out}.runs") as store:
        before = store.seeded_runs()
        assert main([*words, "--json"]) == 0
        assert store.seeded_runs() == before
    held_out = json.loads(capsys.readouterr().out)["backends"][0]["held_out"]
    assert held_out["best_score"] == 1 and 2 / 11 <= held_out["default_score"] <= 2 / 3


def test_a_run_that_is_stopped_keeps_its_solution(folder, with_habits):
    (problem,) = read_problems([folder / "0.wcnf"], print)
    stubborn = candidate_of(with_habits("stubborn"), {"habit": "stubborn"})
    timed = TimedRun(stubborn, problem.prepared(), seed=0, cutoff=NEVER_REACHED)

    def has_improved():
        timed.advance(timed.worker.cpu_seconds + 1e-3, math.inf)
        return timed.improvements

    assert eventually(has_improved)
    run = timed.advance(0, 0)
    assert (run.status, run.cost) == (TIMEOUT, 2)


def test_a_false_optimum_is_an_error_that_names_the_settings(folder, tmp_path, with_habits):
    # In this order: after a proof, a challenger would be stopped as soon as it was slower.
    with_habits("thorough", "boastful")
    with pytest.raises(WrongAnswerError, match=r"habit=boastful .* says that the optimum is"):
        portfolio.tune("fake", folder, out=tmp_path / "tuned", jobs=1, cutoff=NEVER_REACHED)
    assert not (tmp_path / "tuned").exists()


def test_all_takes_the_maxsat_backends_and_what_it_writes_solves(folder, tmp_path, monkeypatch):
    def giving_up(name):
        """A local search would go on to the cutoff."""
        backend = get_backend(name)
        return backend if backend.complete else backend._replace(run=lambda task: Outcome(UNKNOWN))

    monkeypatch.setattr(tuner, "get_backend", giving_up)
    monkeypatch.setattr("portfolio.tuning.proposals.Proposer.propose", lambda *arguments: None)
    monkeypatch.setattr("portfolio.tuning.cases._LITERALS_IN_MEMORY", 20)
    tuning = tuner.tune("all", folder, out=tmp_path / "tuned", jobs=1, cutoff=NEVER_REACHED)
    assert {each.backend for each in tuning.backends} == set(MAXSAT_BACKEND_NAMES)
    assert get_backend(tuning.backends[0].backend).complete
    result = portfolio.solve(folder / "0.wcnf", model=tmp_path / "tuned")
    assert (result.status, result.cost) == ("OPTIMUM", 1)


def test_a_backend_of_the_other_problem_is_refused(folder, tmp_path, cnf_file):
    with pytest.raises(UsageError, match="kissat cannot solve MaxSAT"):
        portfolio.tune("kissat", folder, out=tmp_path / "tuned")
    with pytest.raises(UsageError, match="add --maxsat"):
        portfolio.tune("weighting", cnf_file([[1]]), out=tmp_path / "tuned")


def test_the_portfolio_runs_tuned_settings_in_place_of_the_defaults(tmp_path, monkeypatch):
    from portfolio.solving.maxsat import runner

    started, start = {}, runner.start_member
    tuned = {"weighting": {"scheme": "anneal"}, "core-guided": {"exhaust": False}}

    def noting(member, *arguments, **options):
        started[member.backend] = member.settings
        if started.keys() >= tuned.keys():
            raise KeyboardInterrupt
        return start(member, *arguments, **options)

    monkeypatch.setattr(runner, "start_member", noting)
    members = [Member(f"{name}-tuned", name, settings) for name, settings in tuned.items()]
    write_tuned(TunedSettings(members), tmp_path / "tuned")
    clauses = [(1, clause) for clause in random_ksat(700, 4.8)]
    instance = write_wcnf(tmp_path / "x.wcnf", clauses)
    result = portfolio.solve(instance, model=tmp_path / "tuned", timeout=120, jobs=1)
    assert "stopped by Ctrl-C" in result.warnings
    assert {name: settings for name, settings in started.items() if settings} == tuned


def test_settings_of_the_other_problem_are_refused(folder, tmp_path):
    path, members = tmp_path / "tuned", [Member(name, name, {}) for name in ("linear", "kissat")]
    write_tuned(TunedSettings(members[:1]), path)
    with pytest.raises(UsageError, match="tuned for MaxSAT, and this instance is SAT"):
        portfolio.solve([[1]], model=path)
    write_tuned(TunedSettings(members[1:]), path)
    with pytest.raises(UsageError, match="tuned for SAT, and this instance is MaxSAT"):
        portfolio.solve(folder / "0.wcnf", model=path)
    write_tuned(TunedSettings(members), path)
    with pytest.raises(InputError, match="all for SAT or all for MaxSAT"):
        read_tuned(path)


@pytest.mark.parametrize("name", MAXSAT_BACKEND_NAMES)
def test_every_scale_has_valid_values_between_its_ends(name):
    space = Space(get_backend(name))
    for parameter in space.parameters:
        values = {space.at(parameter, step / 8) for step in range(9)}
        assert len(values) >= (len(space.options(parameter)) or 8)
        for value in values:
            assert resolve(space.backend.parameters, {parameter: value})[parameter] == value

"""Solvers of a user's own: how they are called, read, timed and ended."""

import json
import math
import os
import shutil
import signal
import sys
import tempfile

import pytest

import portfolio
from portfolio.backends.outside.command import command_backend
from portfolio.learning.collecting.timed_run import TimedRun
from portfolio.learning.runs.members import Candidate
from portfolio.processes.worker import owns_workers
from portfolio.solving.member import COMMAND, Member
from tests.support.processes import eventually, is_alive, is_stopped, start_command

FORMULA = portfolio.Formula([[1], [-2]])
SPIN = "while :; do :; done"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.chdir(tmp_path)
    yield folder
    assert eventually(lambda: not os.listdir(folder))


def started(*words, formula=FORMULA, complete=True):
    backend = command_backend("own", words, complete)
    return TimedRun(Candidate.of(Member("own", COMMAND, {}), backend), formula, 7, math.inf)


@owns_workers
def ended(*words, limit=math.inf, **options):
    timed = started(*words, **options)
    return timed.advance(limit, limit), timed.worker.failure


def process_in(path):
    return int(eventually(lambda: path.exists() and path.read_text().strip()))


@pytest.mark.parametrize(
    ("script", "status"),
    [
        ("echo s SATISFIABLE; echo v 1 -2 0; exit 10", "SAT"),
        ("echo s SATISFIABLE; echo 'v 1 -2 '", "SAT"),
        ('echo SATISFIABLE; printf "SAT\\n1 -2 0\\n" > "$1"; exit 10', "SAT"),
        ('echo UNSAT > "$1"; exit 20', "UNSAT"),
        ('echo INDET > "$1"', "UNKNOWN"),
        ('[ "$2" = 7 ] && echo s UNSATISFIABLE', "UNSAT"),
        ("true", "UNKNOWN"),
    ],
)
def test_answers_are_read_from_the_output_and_the_result_file(script, status):
    assert ended("sh", "-c", script, "{}", "{result}", "{seed}")[0].status == status


@pytest.mark.parametrize("words", [["minisat", "-verb=0"], ["z3", "-dimacs"]], ids=str)
def test_real_solvers(words):
    if not shutil.which(words[0]):
        pytest.skip(f"needs {words[0]}")
    assert ended(*words)[0].status == "SAT"
    assert ended(*words, formula=portfolio.Formula([[1], [-1]]))[0].status == "UNSAT"


def test_unsat_is_believed_only_of_a_complete_solver():
    assert ended("sh", "-c", "echo s UNSATISFIABLE", complete=False)[0].status == "UNKNOWN"


@pytest.mark.parametrize(
    ("script", "failure"),
    [
        ("echo noise; echo no licence >&2; exit 3", "exit 3, and no answer: no licence"),
        ("echo bad option; exit 1", "exit 1, and no answer: bad option"),
        ("echo std::bad_alloc >&2; kill -KILL $$", "out of memory"),
        ("echo SATISFIABLE", "name that as {result}"),
    ],
)
def test_a_failure_says_why(script, failure):
    run, cause = ended("sh", "-c", script)
    assert run.status == "FAILED" and failure in cause


def test_a_wrappers_child_can_open_the_formula():
    wrapper = "import subprocess, sys; subprocess.run(['cp', sys.argv[1], 'copy.cnf'])"
    ended(sys.executable, "-S", "-c", wrapper)
    assert portfolio.solve("copy.cnf", backend="dpll").model == [1, -2]


def test_waiting_is_not_charged():
    run, _ = ended("sh", "-c", "sleep 0.6; echo s UNSATISFIABLE", limit=0.5)
    assert run.status == "UNSAT"


@owns_workers
def test_a_grandchild_that_leaves_the_group_is_charged_paused_and_ended(tmp_path):
    timed = started("sh", "-c", f"(setsid sh -c 'echo $$ > pid; {SPIN}' &); sleep 600")
    grandchild = process_in(tmp_path / "pid")
    assert timed.advance(timed.worker.cpu_seconds + 0.1, math.inf) is None
    assert eventually(lambda: is_stopped(grandchild))
    assert timed.worker.cpu_seconds >= 0.1
    assert timed.advance(0, 0).status == "TIMEOUT" and not is_alive(grandchild)


def test_what_a_solver_leaves_running_is_ended(tmp_path):
    assert ended("sh", "-c", "sleep 600 & echo $! > pid; echo s UNSATISFIABLE")[0].status == "UNSAT"
    assert not is_alive(process_in(tmp_path / "pid"))


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
def test_a_wrappers_child_dies_with_a_killed_parent(tmp_path, cnf_file, intractable, kill):
    """It is paused by then, since the members take turns."""
    script = f"setsid sh -c 'echo $$ > pid; {SPIN}'; true"
    (tmp_path / "own.toml").write_text(
        f"[members.own]\ncommand = {json.dumps(['sh', '-c', script])}"
    )
    words = ["collect", cnf_file(intractable), "--data", "store", "--members", "own.toml"]
    with start_command(*words, "--cutoff", 600, process_group=0) as parent:
        try:
            solver = process_in(tmp_path / "pid")
            assert eventually(lambda: is_stopped(solver))
        finally:
            kill(parent.pid, signal.SIGKILL)
    assert eventually(lambda: not is_alive(solver))

"""Limits are kept, and nothing is left behind, whatever goes wrong."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import portfolio
from portfolio.backends.complete.bundled import kissat
from portfolio.backends.interface import Outcome
from portfolio.processes.worker import warn_parent
from portfolio.solving import runner
from portfolio.solving.member import Member
from portfolio.solving.planning.chances import Chances
from portfolio.solving.selector import selector
from tests.solving.misbehaviour import MEGABYTE, hang, hoard
from tests.support.processes import children_of, eventually, portfolio_command

TIME_IS_UP = ("UNKNOWN", "the time limit was reached")


@pytest.mark.parametrize("has_writer", [False, True])
def test_the_timeout_covers_a_silent_pipe(tmp_path, has_writer):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(pipe if has_writer else os.devnull, "r+b", buffering=0) as writer:
        writer.write(b"p cnf 2 2\n1 2 0\n")
        result = portfolio.solve(pipe, timeout=0.2)
    assert (result.status, result.reason) == TIME_IS_UP


def test_a_named_pipe_waits_for_its_writer(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        result = pool.submit(portfolio.solve, pipe)
        time.sleep(0.15)
        pipe.write_text("p cnf 1 1\n-1 0\n")
    assert result.result().model == [-1]


@pytest.mark.parametrize(("module", "phase"), [(selector, "extract"), (kissat, "solve")])
def test_the_timeout_covers_a_phase_that_hangs(monkeypatch, intractable, module, phase):
    monkeypatch.setattr(module, phase, hang)
    before = children_of(os.getpid())
    result = portfolio.solve(intractable, timeout=0.3, jobs=1)
    assert (result.status, result.reason) == TIME_IS_UP
    assert children_of(os.getpid()) <= before


def test_with_no_member_left_the_reason_names_the_cause(monkeypatch):
    monkeypatch.setattr(kissat, "solve", hoard)
    result = portfolio.solve([[1, 2]], backend="kissat", memory=100)
    assert result.status == "UNKNOWN"
    assert "kissat: out of memory" in result.reason


def test_the_others_go_on_when_every_fallback_is_dead(monkeypatch):
    start = runner.start_member

    def sabotaged(member, backend, *arguments, **options):
        if backend.name != "lookahead":
            backend = backend._replace(run=lambda task: os.kill(os.getpid(), signal.SIGKILL))
        return start(member, backend, *arguments, **options)

    monkeypatch.setattr(runner, "start_member", sabotaged)
    result = portfolio.solve(portfolio.generate("pigeonhole", holes=7), jobs=1, timeout=120)
    assert (result.status, result.backend) == ("UNSAT", "lookahead")


def test_a_successor_that_was_dropped_earlier_starts_afresh(monkeypatch, tmp_path):
    start, started, successor = runner.start_member, [], tmp_path / "successor"

    def die_first(task):
        successor.symlink_to(f"/proc/{os.getpid()}")
        os._exit(9)

    def die_once_that_is_noticed(task):
        eventually(lambda: successor.is_symlink() and not successor.exists())
        os._exit(9)

    def sabotaged(member, backend, *arguments, **options):
        started.append(member.name)
        if started.count(member.name) == 1:
            run = die_once_that_is_noticed if member.name == "kissat" else die_first
            backend = backend._replace(run=run)
        return start(member, backend, *arguments, **options)

    monkeypatch.setattr(runner, "start_member", sabotaged)
    cadical = Chances.of_one(Member("cadical", "cadical", {}))
    monkeypatch.setattr(selector.Selector, "chances", lambda *arguments: cadical)
    result = portfolio.solve(portfolio.generate("pigeonhole", holes=8), jobs=1)
    assert (started, result.status) == (["kissat", "cadical", "cadical"], "UNSAT")


def test_without_a_time_limit_the_run_ends_with_the_last_complete_member(monkeypatch):
    start = runner.start_member

    def sabotaged(member, backend, *arguments, **options):
        if backend.complete:
            backend = backend._replace(run=lambda task: os._exit(9))
        return start(member, backend, *arguments, **options)

    monkeypatch.setattr(runner, "start_member", sabotaged)
    result = portfolio.solve(portfolio.generate("uniform", variables=5000, ratio=4.5), jobs=1)
    assert (result.status, "kissat: exit 9" in result.reason) == ("UNKNOWN", True)


def test_a_members_warning_reaches_the_user(monkeypatch):
    monkeypatch.setattr(kissat, "solve", lambda *_: warn_parent("no worker") or Outcome("UNSAT"))
    assert portfolio.solve([[1], [-1]], backend="kissat").warnings == ["no worker"]


def test_a_formula_beyond_the_memory_is_unknown(tmp_path):
    (path := tmp_path / "large.cnf").write_bytes(b"p cnf 3 4000000\n" + b"1 2 3 0\n" * 4_000_000)
    finished = portfolio_command("solve", path, "--memory", 40)
    assert (finished.returncode, finished.stdout.splitlines()[-1]) == (0, "s UNKNOWN")
    assert "does not fit in the memory limit" in finished.stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"memory": 1e308}, "positive number of megabytes"),
        ({"memory": 0}, "positive number of megabytes"),
        ({"memory": float("nan")}, "positive number of megabytes"),
        ({"cluster": "127.0.0.1:1", "backend": "kissat"}, "cannot run on a cluster"),
        ({"cluster": "127.0.0.1:1", "model": "my.model"}, "leave out --model"),
    ],
)
def test_bad_limits_are_refused(options, message):
    with pytest.raises(portfolio.UsageError, match=message):
        portfolio.solve([[1]], **options)


def test_a_thousand_calls_from_threads_leak_nothing():
    """In a process of its own, since forking this large one a thousand times is slow."""
    command = [sys.executable, "-m", "tests.solving.many_calls"]
    # Otherwise glibc keeps freed blocks for each thread that happened to make a plan.
    frugal = os.environ | {"MALLOC_ARENA_MAX": "1", "MALLOC_MMAP_THRESHOLD_": "32768"}
    root = Path(__file__).parents[2]
    output = subprocess.check_output(command, cwd=root, env=frugal, timeout=500)
    before, after = map(json.loads, output.splitlines())
    assert after.pop("memory") - before.pop("memory") < 4 * MEGABYTE
    assert after == before

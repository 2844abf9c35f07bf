"""Whatever happens, a worker leaves nothing behind, and it waits for no other thread's lock."""

import json
import os
import re
import signal
import subprocess
import sys

import pytest

from portfolio.processes.worker import Worker, owns_workers, wait
from tests.manual.pages import ROOT
from tests.support.processes import PATIENCE, children_of, is_alive


def python(*words):
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=5 * PATIENCE)


def sleeper():
    return Worker(lambda report: signal.pause())


@pytest.mark.parametrize("work", ["timing_out", "collecting", "tuning", "pooling"])
def test_an_interrupt_at_any_line_leaves_nothing(work):
    finished = python("-m", "tests.processes.interrupting", work)
    assert finished.returncode == 0, finished.stderr
    found = json.loads(finished.stdout)
    assert found["left"] == {} and found["hits"] > 20


def test_an_owner_ends_its_own_workers_and_no_others():
    @owns_workers
    def inner():
        return sleeper()

    @owns_workers
    def outer():
        first, second = sleeper(), inner()
        first.pause()
        assert (first.finished, second.finished) == (False, True)
        return first

    assert not is_alive(outer().pid)


def test_a_job_that_ignores_the_request_to_end_is_killed():
    def stubborn(report):
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        yield "ready"
        signal.pause()

    wait([worker := Worker(stubborn)], PATIENCE)
    worker.kill()
    assert worker.notes == ["ready"] and worker.pid not in children_of(os.getpid())


def test_a_signal_amid_the_hooks_of_a_fork_is_not_lost():
    """Python drops what is raised in a hook, and another thread is there to take the signal."""
    script = """
import os, signal, threading, time
from portfolio.processes.worker import Worker, owns_workers
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=threading.Event().wait, daemon=True).start()
os.register_at_fork(before=lambda: (os.kill(os.getpid(), signal.SIGINT), time.sleep(0.02)))
try:
    owns_workers(lambda: (Worker(lambda report: 0), time.sleep(60)))()
except KeyboardInterrupt:
    print("interrupted")
"""
    finished = python("-c", script)
    assert (finished.stdout, finished.stderr) == ("interrupted\n", "")


@pytest.mark.parametrize("backend", ["kissat", "cadical"])
def test_an_abort_for_lack_of_memory_is_called_so(backend):
    script = f"""
import portfolio
from portfolio.backends.registry import get_backend
from portfolio.processes.memory import confine
formula = portfolio.generate("uniform", variables=200_000, ratio=1)
get_backend("{backend}"), portfolio.solve([[1]], backend="{backend}")
confine(12 << 20)
print(portfolio.solve(formula, backend="{backend}").reason)
"""
    assert f"{backend}: out of memory" in python("-c", script).stdout


def test_nothing_is_imported_in_the_forks_of_a_process_with_threads(tmp_path):
    finished = python("-m", "tests.processes.fork_imports", tmp_path)
    assert finished.returncode == 0, finished.stderr
    assert set((tmp_path / "imported").read_text().split()) == {"colorsys"}


def test_no_function_that_a_fork_may_run_holds_an_import():
    """Also those on paths that no test takes. A `slow_import` is called before the fork."""
    harmless = {
        "portfolio.formula.weighted": "loaded already if there is such a formula",
        "portfolio.backends.complete.dpll.tracer": "traces are not made in a fork",
        "portfolio.backends.parts.exchange.checking": "a connection is made in the parent",
        "portfolio.backends.outside": "the registry looks for plug-ins in the parent",
        "portfolio.backends.maxsat.rounding": "loaded with the reduction that needs it",
        "pysat.solvers": "loaded with the module if it will be needed",
    }
    late = set()
    for path in (*ROOT.glob("features/*.p[xy]*"), *ROOT.glob("portfolio/backends/**/*.p[xy]*")):
        for block in re.split(r"\n\n\n+", "" if path.suffix == ".pyc" else path.read_text()):
            if (function := re.search(r"def .*\(", block)) and "@slow_import" not in block:
                statement = r"(?m)^ +(?:from (\S+) import|import (\S+))"
                late |= set(map("".join, re.findall(statement, block[function.end() :])))
    assert late and late <= harmless.keys()

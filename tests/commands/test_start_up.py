"""What an easy solve loads, and how it ends. Start-up is most of its time."""

import os
import subprocess
import sys

import pytest

from tests.support import random_ksat, satisfies

STANDARD = (
    "argparse, array, codecs, collections.abc, contextlib, contextvars, functools, gc, importlib, "
    "io, itertools, keyword, math, mmap, operator, re, resource, select, signal, stat, time, types"
)
"""With what these import in turn."""
OWN = {
    "": "answering backends commands errors files formula hints native processes proofs solving",
    "answering": "call first_try solve",
    "backends": "complete execute interface parameters parts registry",
    "backends.complete": "cdcl",
    "backends.complete.cdcl": "engine parameters",
    "backends.parts": "exchange",
    "backends.parts.exchange": "connection",
    "commands": "answers arguments main parser solve terminal",
    "formula": "building cnf constraints dialect_parser dimacs_parser limits normalize objects "
    "occurrences reader scanner streams",
    "native": "cython_runtime forking memory",
    "processes": "cgroups imports machine memory tree worker",
    "proofs": "writer",
    "solving": "budget forecast member planning result runner sources strategy",
    "solving.planning": "chances planner posterior",
}
"""The modules of each package. Import any other one where it is needed."""


def solve_after(prelude, *words):
    script = f"{prelude}\nfrom portfolio.commands.main import run\nrun()"
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-c", script, "solve", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, env=buffered, timeout=300)


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="argparse imports more as it runs")
def test_an_easy_solve_imports_only_these_modules(cnf_file):
    prelude = f"""
import os, sys, {STANDARD}
before = set(sys.modules)
sys.exit = os._exit = lambda code: print(*set(sys.modules) - before, file=sys.stderr)
"""
    loaded = set(solve_after(prelude, cnf_file(random_ksat(50, 4))).stderr.split())
    allowed = {
        ".".join(filter(None, ("portfolio", package, name)))
        for package, names in OWN.items()
        for name in ["", *names.split()]
    }
    assert "portfolio.answering.first_try" in loaded
    assert {name for name in loaded - allowed if "cython" not in name} <= {"__future__"}


@pytest.mark.parametrize(
    "prelude",
    [
        "import atexit; atexit.register(print, 'last')",
        "import threading as t\n"
        "t.Thread(target=lambda: (t.main_thread().join(), print('last'))).start()",
    ],
)
def test_what_waits_for_the_end_still_runs(cnf_file, prelude):
    finished = solve_after(prelude, cnf_file([[1]]), "-q")
    assert (finished.returncode, finished.stdout) == (10, "s SATISFIABLE\nv 1 0\nlast\n")


@pytest.mark.parametrize("variables", [18, 19, 6000, 6001, 12_345])
def test_a_model_is_printed_whole_before_the_quick_exit(cnf_file, variables):
    units = [[variable * (-1) ** variable] for variable in range(1, variables + 1)]
    finished = solve_after("", cnf_file(units), "-q")
    status, *lines = finished.stdout.splitlines()
    *model, end = (int(word) for line in lines for word in line.removeprefix("v ").split(" "))
    assert (finished.returncode, status, len(model), end) == (10, "s SATISFIABLE", variables, 0)
    assert satisfies(model, units) and max(map(len, lines)) <= 78 and lines[-1] != "v 0"

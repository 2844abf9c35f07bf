"""Without what only Linux has, without fork, and without the compiled modules."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import pigeonhole, random_ksat
from tests.support.processes import eventually, is_alive

ROOT = Path(__file__).parents[2]
WITHOUT_LINUX = """
import os, sys, time

def hide(event, arguments):
    if event in ("open", "os.listdir") and str(arguments[0]).startswith(("/proc", "/sys")):
        raise FileNotFoundError(arguments[0])

sys.addaudithook(hide)
sys.platform = "freebsd14"
from portfolio.backends.complete.bundled import symbols
symbols.KISSAT.append(b"missing")
for name in ("sched_getaffinity", "O_TMPFILE", "memfd_create"):
    vars(os).pop(name, None)
del time.clock_gettime
from portfolio.answering import call
from portfolio.solving import forecast
call.first_try_seconds, call.is_small = lambda literals: 1e-4, lambda formula: False
forecast.CONSULTING_SECONDS = 0
from portfolio.commands.main import run
run()
"""


def python(script, *words, **options):
    command = [sys.executable, "-c", script, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


@pytest.mark.parametrize(
    ("clauses", "flags", "status"),
    [
        (random_ksat(50, 3), ["--backend", "kissat"], "SAT"),
        (pigeonhole(5, 4), ["--jobs", 1], "UNSAT"),
        (pigeonhole(5, 4), ["--backend", "vsids-glucose", "--proof", "proof"], "UNSAT"),
        (pigeonhole(4, 3), ["--maxsat"], "OPTIMUM"),
    ],
)
def test_solving_needs_no_linux(cnf_file, tmp_path, clauses, flags, status):
    finished = python(WITHOUT_LINUX, "solve", cnf_file(clauses), "--json", *flags, cwd=tmp_path)
    assert json.loads(finished.stdout)["status"] == status
    assert sorted(os.listdir(tmp_path)) == ["formula.cnf", *["proof"] * ("proof" in flags)]


@pytest.mark.parametrize(
    "flags", [["--memory", 500], ["--backend", "kissat", "--set", "stable=0"]], ids=str
)
def test_what_needs_linux_says_so(cnf_file, flags):
    finished = python(WITHOUT_LINUX, "solve", cnf_file([[1, 2]]), *flags)
    assert "Linux" in finished.stderr and "Traceback" not in finished.stderr


def test_without_a_death_signal_a_child_and_its_group_still_die_with_the_parent():
    script = """
import os, signal
from portfolio.native.forking import Child
def serve(pipe, errors):
    os.setpgid(0, 0)
    print(os.getpid(), os.posix_spawnp("sleep", ["sleep", "600"], os.environ), flush=True)
    signal.pause()
Child(serve, by_signal=False)
signal.pause()
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        child, program = map(int, parent.stdout.readline().split())
        were_alive = is_alive(child) and is_alive(program)
        parent.kill()
    assert were_alive and eventually(lambda: not is_alive(child) and not is_alive(program))


def test_without_fork_the_installation_says_so():
    script = """
import os, runpy, sys, unittest.mock
commands = ["setuptools.command.build_ext", "setuptools.command.editable_wheel"]
builder = unittest.mock.Mock(build_ext=object, editable_wheel=object)
sys.modules.update(dict.fromkeys(["setuptools", "Cython.Build", *commands], builder))
del os.fork
runpy.run_path("setup.py", run_name="__main__")
"""
    finished = python(script, cwd=ROOT)
    assert finished.returncode == 1 and finished.stderr.startswith("Portfolio needs fork")


def test_a_source_folder_that_is_not_compiled_says_so(tmp_path):
    built = shutil.ignore_patterns("*.so", "__pycache__")
    shutil.copytree(ROOT / "portfolio", tmp_path / "portfolio", ignore=built)
    # Without `site`, since an editable installation would supply the missing modules.
    script = [sys.executable, "-S", "-c", "import portfolio; portfolio.solve([[1]])"]
    finished = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True)
    assert "pip install -e ." in finished.stderr

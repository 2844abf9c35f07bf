"""`portfolio solve`, as a process."""

import gzip
import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import random_ksat, satisfies
from tests.support.processes import (
    PATIENCE,
    children_of,
    eventually,
    is_alive,
    is_stopped,
    keeps_working,
    portfolio_command,
    start_command,
)


def test_competition_output(cnf_file):
    clauses = random_ksat(120, 3)
    finished = portfolio_command("solve", cnf_file(clauses), "--explain")
    lines = finished.stdout.splitlines()
    *model, end = (int(word) for line in lines if line[0] == "v" for word in line.split()[1:])
    assert finished.returncode == 10
    assert [line for line in lines if line[:2] not in ("c ", "v ")] == ["s SATISFIABLE"]
    assert (list(map(abs, model)), end) == (list(range(1, 121)), 0)
    assert satisfies(model, clauses)


@pytest.mark.parametrize(
    ("text", "flags", "code", "output"),
    [
        ("p cnf 0 0\n", [], 10, "s SATISFIABLE\nv 0\n"),
        ("p cnf 3 1\n-1 0\n", ["--backend", "kissat"], 10, "s SATISFIABLE\nv -1 -2 -3 0\n"),
        ("p cnf 1 1\n1 0\n", ["-n"], 10, "s SATISFIABLE\n"),
        ("p cnf 1 2\n1 0 -1 0\n", [], 20, "s UNSATISFIABLE\n"),
        ("p cnf 1 1\n1 0\n", ["--assume=-1"], 20, "s UNSATISFIABLE\n"),
        ("p cnf 1 1\n0\n", ["--backend", "walksat"], 0, "s UNKNOWN\n"),
    ],
)
def test_answers_from_standard_input(text, flags, code, output):
    finished = portfolio_command("solve", "-", "-q", *flags, input=text)
    assert (finished.returncode, finished.stdout, finished.stderr) == (code, output, "")


def test_json_and_warnings_keep_to_their_streams(tmp_path):
    (path := tmp_path / "packed").write_bytes(gzip.compress(b"1 2 0 -1 0"))
    with path.open() as file:
        finished = portfolio_command("solve", "-", "--json", stdin=file)
    answer = json.loads(finished.stdout)
    assert (finished.returncode, answer["status"], answer["model"]) == (10, "SAT", [-1, 2])
    assert answer.keys() >= {"cost", "backend", "seconds", "stats", "schedule"}
    (warning,) = finished.stderr.splitlines()
    assert warning.startswith("portfolio: warning: <stdin>: line 1: no 'p cnf' header")


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["solve", "-"], 1, "<stdin>: line 2: expected a literal"),
        (["solve", "-", "--model", __file__], 1, "not a Portfolio model"),
        (["solve", "-", "--proof", "/no/such/folder/p"], 1, "cannot write"),
        (["solve", "-", "--backend", "walksta"], 2, "did you mean walksat?"),
        (["solve", "-", "--backend", "kissat", "--set", "stable=7"], 2, "from 0 to 2"),
        (["solve", "-", "--timeout", "soon"], 2, "usage:"),
        (["slove"], 2, "did you mean solve?"),
        ([], 1, "<stdin>: line 2: expected a literal"),
    ],
)
def test_faults_get_a_message_and_no_traceback(words, code, message):
    finished = portfolio_command(*words, input="p cnf 1 1\nx?\n")
    assert (finished.returncode, finished.stdout) == (code, "")
    assert message in finished.stderr
    assert "Traceback" not in finished.stderr


def test_the_timeout_covers_a_stalled_pipe():
    with start_command("solve", "-", "-q", "--timeout", 0.3, stdin=subprocess.PIPE) as process:
        assert process.wait(PATIENCE) == 0
        assert process.stdout.read() == "s UNKNOWN\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_no_process_and_no_file(tmp_path, cnf_file, intractable, number):
    words = ["solve", cnf_file(intractable), "-q", "--jobs", 2, "--proof", tmp_path / "proof"]
    with start_command(*words) as process:
        workers = eventually(lambda: len(pids := children_of(process.pid)) > 1 and pids)
        process.send_signal(number)
        output = process.communicate(timeout=PATIENCE)
    if number != signal.SIGKILL:
        assert (process.returncode, output) == (0, ("s UNKNOWN\n", ""))
    assert eventually(lambda: not any(map(is_alive, workers)))
    assert os.listdir(tmp_path) == ["formula.cnf"]


def test_a_terminal_gets_a_progress_line(cnf_file, intractable):
    screen, terminal = pty.openpty()
    words = ["solve", cnf_file(intractable), "--backend", "walksat", "--timeout", PATIENCE]
    with start_command(*words, stderr=terminal, env={**os.environ, "TERM": "xterm"}) as process:
        os.close(terminal)
        shown = b""
        while b" s: walksat " not in shown:
            shown += os.read(screen, 4096)  # fails once the command has ended
        process.terminate()
        assert process.communicate(timeout=PATIENCE)[0].endswith("s UNKNOWN\n")
    os.close(screen)


def test_a_closed_pipe_ends_the_run_quietly(cnf_file):
    with start_command("solve", cnf_file([[50_000]])) as process:
        process.stdout.close()
        assert process.stderr.read() == ""


def test_cli_py_is_the_same_command():
    script = Path(__file__).parents[2] / "cli.py"
    finished = subprocess.run([sys.executable, script, "backends", "--json"], capture_output=True)
    listed = {backend["name"]: backend for backend in json.loads(finished.stdout)}
    assert listed.keys() >= {"vsids-glucose", "dlis-luby", "walksat", "sp", "lookahead", "kissat"}
    assert [listed[name]["complete"] for name in ("walksat", "lookahead")] == [False, True]
    assert "restarts=luby" in portfolio_command("backends", "dlis-luby").stdout


def test_under_nohup_a_hang_up_drops_no_member(cnf_file, intractable):
    def as_nohup():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    words = ["solve", cnf_file(intractable), "-q", "--backend", "walksat", "--timeout", PATIENCE]
    with start_command(*words, process_group=0, preexec_fn=as_nohup) as process:
        (member,) = eventually(lambda: children_of(process.pid))
        assert keeps_working(member)
        os.killpg(process.pid, signal.SIGHUP)
        assert keeps_working(member)
        process.terminate()
        assert process.communicate() == ("s UNKNOWN\n", "")


def test_ctrl_z_reaches_members_in_groups_of_their_own(cnf_file, intractable):
    def cube_solvers():
        return [pid for member in children_of(process.pid) for pid in children_of(member)]

    def as_in_a_shell():
        signal.signal(signal.SIGTSTP, signal.SIG_DFL)

    words = ["solve", cnf_file(intractable), "--backend", "cube-and-conquer", "--jobs", 2]
    words += ["--set", "conqueror=kissat", "--set", "cube_depth=1", "--set", "cube_seconds=1e6"]
    words += ["--set", "probe_conflicts=0"]
    with start_command(*words, process_group=0, preexec_fn=as_in_a_shell) as process:
        try:
            solvers = eventually(lambda: len(pids := cube_solvers()) == 2 and pids)
            for _ in range(2):
                os.killpg(process.pid, signal.SIGTSTP)
                assert eventually(lambda: all(map(is_stopped, [process.pid, *solvers])))
                os.killpg(process.pid, signal.SIGCONT)
                assert all(map(keeps_working, solvers))
            os.killpg(process.pid, signal.SIGTSTP)
            assert eventually(lambda: all(map(is_stopped, [process.pid, *solvers])))
        finally:
            process.kill()
    assert eventually(lambda: not any(map(is_alive, solvers)))


def test_a_signal_inside_a_finaliser_still_ends_the_command():
    script = """
import signal, time
from portfolio.commands import main
class Doomed:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)
main.main = lambda words: Doomed() and time.sleep(120)
main.run()
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 128 + signal.SIGTERM

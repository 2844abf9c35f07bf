"""Called as other programs call Kissat and MiniSat."""

import os
import subprocess
import sys

import pytest

from portfolio.commands import minisat
from portfolio.commands.main import main
from tests.support import pigeonhole

MODULES = {"portfolio": "main", "portfolio-minisat": "minisat"}


def call(program, *words, **options):
    script = f"from portfolio.commands.{MODULES[program]} import run; run()"
    command = [sys.executable, "-c", script, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


@pytest.fixture
def files(cnf_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cnf_file([[1], [-2]], "sat.cnf")
    cnf_file(pigeonhole(3, 2), "unsat.cnf")
    return tmp_path


@pytest.mark.parametrize(
    ("program", "output"),
    [("portfolio", "s SATISFIABLE\nv 1 -2 0\n"), ("portfolio-minisat", "SATISFIABLE\n")],
)
def test_without_a_file_it_reads_a_pipe(program, output):
    finished = call(program, input="p cnf 2 2\n1 0\n-2 0\n")
    assert finished.returncode == 10 and finished.stdout.endswith(output)


@pytest.mark.parametrize(
    "words",
    ["-q sat.cnf", "sat.cnf --time=500 --seed=3 --relaxed -q", "-t 500 -q --sat -- sat.cnf"],
)
def test_kissats_flags_stand_anywhere(files, words, capsys):
    assert main(words.split()) == 10
    assert capsys.readouterr().out == "s SATISFIABLE\nv 1 -2 0\n"


def test_the_second_file_is_the_proof(files):
    assert main(["unsat.cnf", "--no-binary", "-n", "proof"]) == 20
    assert (files / "proof").read_text().endswith("\n0\n")
    assert main(["verify", "unsat.cnf", "--proof", "proof"]) == 0


def test_a_flag_with_an_optional_number_leaves_the_file_alone(files, capsys):
    assert main(["-q", "--all", "sat.cnf"]) == main(["solve", "-q", "--all", "sat.cnf"]) == 10
    assert capsys.readouterr().out.count("v 1 -2 0") == 2


def test_a_commands_name_wins_over_a_file(files, capsys):
    (files / "backends").write_text("p cnf 0 0\n")
    assert (main(["backends"]), main(["./backends"])) == (0, 10)


@pytest.mark.parametrize(
    ("start", "words", "message"),
    [
        (main, "unsat.cnf sat.cnf", "will not overwrite a formula"),
        (main, "unsat.cnf a b", "at most one proof"),
        (main, "unsat.cnf a --proof b", "at most one proof"),
        (main, "-q solve sat.cnf", "the command comes before its flags"),
        (minisat.main, "unsat.cnf sat.cnf", "will not overwrite a formula"),
        (minisat.main, "sat.cnf sat.cnf", "would overwrite the formula"),
        (minisat.main, "-cpu-limit=3 sat.cnf", "did you mean -cpu-lim"),
    ],
)
def test_bad_usage(files, start, words, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        start(words.split())
    assert message in capsys.readouterr().err
    assert (files / "sat.cnf").read_text().startswith("p cnf")


@pytest.mark.parametrize(
    ("words", "code", "text"),
    [
        ("-verb=0 -no-luby -rnd-seed=9.5e7 sat.cnf", 10, "SAT\n1 -2 0\n"),
        ("unsat.cnf -cpu-lim=0", 20, "UNSAT\n"),
        ("gone.cnf", 1, ""),
    ],
)
def test_minisats_result_file_is_written_in_place(files, words, code, text):
    (files / "result").write_text("SAT\nan earlier answer\n")
    with open("result") as opened_before:
        assert minisat.main([*words.split(), "result"]) == code
        assert opened_before.read() == text


def test_minisat_at_its_limit(files):
    os.mkfifo("silent")
    finished = call("portfolio-minisat", "-cpu-lim=0.01", "silent", "/dev/stdout")
    assert (finished.returncode, finished.stdout) == (0, "INDETERMINATE\nINDET\n")

"""`solve`, `verify` and `features` on WCNF."""

import json
import signal

import pytest

from portfolio.commands.main import main
from tests.support.maxsat import wcnf_text
from tests.support.processes import portfolio_command, start_command

SMALL = "h 1 2 0\n1 -1 0\n2 -2 0\n4 0\n0 3 0\n"


@pytest.fixture
def small(tmp_path):
    (path := tmp_path / "small.wcnf").write_text(SMALL)
    return path


@pytest.mark.parametrize(
    ("text", "code", "ending"),
    [
        ("", 30, "o 0\ns OPTIMUM FOUND\nv \n"),
        ("h -2 0\nh 1 0\n", 30, "o 0\ns OPTIMUM FOUND\nv 10\n"),
        ("1 0\n2 0\n", 30, "o 3\ns OPTIMUM FOUND\nv \n"),
        ("h 0\n1 1 0\n", 20, "s UNSATISFIABLE\n"),
        ("h 1 0\nh -1 0\n2 0\n", 20, "s UNSATISFIABLE\n"),
        (SMALL + "h -3 0\n", 30, "o 5\ns OPTIMUM FOUND\nv 100\n"),
        (
            f"p wcnf 1 2\n{2**62} 1 0\n{2**62 - 1} -1 0\n",
            30,
            f"o {2**62 - 1}\ns OPTIMUM FOUND\nv 1\n",
        ),
    ],
)
def test_evaluation_output(text, code, ending):
    finished = portfolio_command("solve", "-", "-q", "--maxsat", input=text)
    assert (finished.returncode, finished.stderr) == (code, "")
    assert finished.stdout.endswith(ending)
    assert all(line.startswith("o ") for line in finished.stdout.removesuffix(ending).splitlines())


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_costs_come_at_once_and_a_signal_gets_the_best(tmp_path, intractable, number):
    path, answer = tmp_path / "hard.wcnf", tmp_path / "answer"
    path.write_text(wcnf_text(intractable[:4000], intractable, [3] * len(intractable)))
    with start_command("solve", path, "--jobs", "1") as process:
        first = process.stdout.readline()
        process.send_signal(number)
        answer.write_text(first + process.stdout.read())
    costs = [int(line[2:]) for line in answer.read_text().splitlines() if line[0] == "o"]
    assert (first[:2], process.returncode) == ("o ", 10)
    assert costs == sorted(set(costs), reverse=True)
    assert main(["verify", str(path), "--answer", str(answer)]) == 0


def test_the_lower_bound_is_printed_as_it_rises(tmp_path, intractable):
    soft = [[1], [-1], *intractable]
    (path := tmp_path / "hard.wcnf").write_text(wcnf_text([], soft, [7] * len(soft)))
    with start_command("solve", path, "--backend", "core-guided") as process:
        line = next(line for line in process.stdout if not line.startswith("o "))
        process.terminate()
        assert (line, "s SATISFIABLE" in process.stdout.read()) == ("c lower bound 7\n", True)


def test_json_is_one_object_that_verifies(small):
    finished = portfolio_command("solve", small, "--json", "--backend", "core-guided")
    answer = json.loads(finished.stdout)
    assert (answer["status"], answer["cost"], answer["model"]) == ("OPTIMUM", 5, [1, -2, -3])
    assert (
        portfolio_command("verify", small, "--answer", "-", input=finished.stdout).returncode == 0
    )


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("o 9\no 5\ns OPTIMUM FOUND\nv 101\n", None),
        ("s SATISFIABLE\r\no 6\r\nv 01\r\nv 0\r\n", None),
        ("o 6\ns SATISFIABLE\nv 0 1 0\n", None),
        ("o 5\ns OPTIMUM FOUND\nv 1 -2 3\n", None),
        ("o 5\ns OPTIMUM FOUND\nv 1 -2 0\n", None),
        ("o 5\ns OPTIMUM FOUND\nv 010\n", "costs 6, not 5"),
        ("o 4\ns OPTIMUM FOUND\nv 000\n", "does not satisfy hard clause 1: 1 2 0"),
        ("o 5\ns SATISFIABLE\nv 10\n", "2 values for 3 variables"),
        ("o 5\ns SATISFIABLE\nv 1 -1\n", "both true and false"),
        ("s SATISFIABLE\nv 100\n", "no `o` line"),
        ("o 5.0\ns SATISFIABLE\nv 100\n", None),
        ("o five\ns SATISFIABLE\nv 100\n", "a number from 0"),
        ("o 5\ns SATISFIABLE\n", "no `v` line"),
        ("s UNSATISFIABLE\n", "UNSATISFIABLE"),
        ('{"status": "SAT", "cost": NaN, "model": [1]}', "`cost` is not a number"),
    ],
)
def test_verify(small, tmp_path, capsys, output, cause):
    (answer := tmp_path / "answer").write_bytes(output.encode())
    code = main(["verify", str(small), "--answer", str(answer)])
    printed = capsys.readouterr()
    assert (code, printed.out.endswith("s VERIFIED\n")) == ((1, False) if cause else (0, True))
    assert (cause or "") in printed.err


def test_features(tmp_path, capsys):
    (tmp_path / "a.wcnf").write_text("h 1 2 3 0\n1 -1 0\n1 -2 0\n4 -3 -1 0\n7 0\n")
    (tmp_path / "b.cnf").write_text("p cnf 1 1\n1 0\n")
    assert main(["features", str(tmp_path), "--json"]) == 0
    weighted, plain = (
        json.loads(line)["features"] for line in capsys.readouterr().out.splitlines()
    )
    expected = {
        "clauses": 4,
        "hard_share": 0.25,
        "soft_unit_share": 2 / 3,
        "hard_clause_length_mean": 3,
        "weight_count": 2,
        "weight_levels": 2,
        "weight_range_bits": 2,
        "weight_cv": 2**-0.5,
    }
    assert {name: weighted[name] for name in expected} == pytest.approx(expected)
    assert "hard_share" not in plain
    assert main(["features", str(tmp_path), "--csv"]) == 0
    header, *rows = (line.split(",") for line in capsys.readouterr().out.splitlines())
    assert [row[header.index("hard_share")] for row in rows] == ["0.25", ""]

"""`portfolio batch`, and the function."""

import csv
import json
import re

import pytest

import portfolio
from portfolio.answering import batch as batching
from portfolio.commands.main import main
from tests.support import pigeonhole


@pytest.fixture
def folder(cnf_file, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "caches"))
    monkeypatch.chdir(tmp_path)
    cnf_file([[1], [-2]], "=mine/a.cnf")
    cnf_file(pigeonhole(3, 2), "=mine/b.cnf")
    cnf_file([[-1]], "=mine/c.cnf")
    return tmp_path / "=mine"


@pytest.fixture
def runs(monkeypatch):
    """The last letter of the name of each file that is solved."""
    names, solve_into = [], batching.solve_into

    def noted(result, file, *rest):
        names.append(file[-5])
        solve_into(result, file, *rest)

    monkeypatch.setattr(batching, "solve_into", noted)
    return names


def test_the_table_and_the_csv_file(folder, capsys):
    assert main(["batch", "=mine", "--against", "kissat", "--csv", "out.csv"]) == 0
    heading, *rows, _, ours, theirs = capsys.readouterr().out.splitlines()
    assert heading.split() == ["file", "answer", "seconds", "backend", "kissat", "seconds"]
    assert [row.split()[1::3] for row in rows] == [["SAT"] * 2, ["UNSAT"] * 2, ["SAT"] * 2]
    assert ours.startswith("portfolio: solved 3 of 3, PAR2 ") and theirs.startswith(
        "kissat: solved 3"
    )
    with open("out.csv", newline="") as file:
        second = list(csv.DictReader(file))[1]
    cells = [second[name] for name in ("file", "status", "against_status", "against_backend")]
    assert cells == ["'=mine/b.cnf", "UNSAT", "UNSAT", "kissat"]
    assert sorted(path.name for path in folder.parent.iterdir()) == ["=mine", "out.csv"]


def test_a_long_cost_widens_its_column_under_a_new_heading(tmp_path, capsys):
    for name, weight in zip("abc", (3, 10**19, 5), strict=True):
        (tmp_path / f"{name}.wcnf").write_text(f"h 1 0\n{weight} -1 0\n")
    assert main(["batch", str(tmp_path), "--against", "core-guided"]) == 0
    table = capsys.readouterr().out.splitlines()[:5]
    assert [line.startswith("file") for line in table] == [True, False, True, False, False]
    assert table[3].count(f"OPTIMUM {10**19} ") == 2
    ends = [[each.end() for each in re.finditer(r"seconds| \d+\.\d\d\b", line)] for line in table]
    assert ends[0] == ends[1] != ends[2] == ends[3] == ends[4]


def test_csv_on_standard_output_stands_alone(folder, capfd):
    assert main(["batch", "=mine", "--csv", "-"]) == 0
    rows = csv.DictReader(capfd.readouterr().out.splitlines())
    assert [row["status"] for row in rows] == ["SAT", "UNSAT", "SAT"]


def test_json_goes_on_past_unreadable_files(folder, capsys):
    (folder / "b.cnf").write_text("<html>")
    assert main(["batch", "=mine", "gone", "--json"]) == 1
    output, errors = capsys.readouterr()
    rows = [(row["file"], row["model"]) for row in map(json.loads, output.splitlines())]
    assert rows == [("=mine/a.cnf", [1, -2]), ("=mine/c.cnf", [-1])]
    assert "b.cnf: line 1" in errors and "gone: no such file" in errors


def test_par2_charges_twice_the_timeout_and_needs_one(folder):
    giving_up = {"backend": "parity", "set": {"fallback": False}, "against": "kissat"}
    batch = portfolio.batch(folder / "b.cnf", timeout=500, **giving_up)
    assert (batch.solved, batch.par2, batch.against_solved) == (0, 1000, 1)
    assert batch.against_par2 == batch[0].against.seconds
    assert portfolio.batch(folder / "b.cnf", **giving_up).par2 is None


@pytest.mark.parametrize("table", [None, "out.csv"])
def test_it_goes_on_where_it_was_stopped(folder, runs, table):
    def stop(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        portfolio.batch(folder, csv=table, progress=stop)
    (journal,) = folder.parent.rglob("*batch-*")
    journal.write_text(journal.read_text() + '\n["cut sho')
    portfolio.batch(folder / "a.cnf", csv=table, seed=1)
    (folder / "b.cnf").write_text("p cnf 1 1\n1 0\n")
    batch = portfolio.batch(folder, csv=table)
    assert [result.model for result in batch] == [[1, -2], [1], [-1]]
    assert runs == ["a", "b", "a", "b", "c"] and not journal.exists()


def test_answers_that_disagree_are_named(folder, capsys, monkeypatch):
    def always_unsat(result, file, options, *rest):
        result.status = "UNSAT" if options.backend or file.endswith("b.cnf") else "SAT"

    monkeypatch.setattr(batching, "solve_into", always_unsat)
    assert main(["batch", "=mine", "--against", "kissat"]) == 1
    assert capsys.readouterr().out.count("answers disagree: ") == 2


def test_maxsat_counts_as_solved_with_its_optimum(folder):
    (path := folder / "d.wcnf").write_text("h 1 0\n3 -1 0\n")
    warnings = []
    batch = portfolio.batch(path, against="kissat", warn=warnings.append)
    assert (batch[0].cost, batch.solved, batch.against_solved) == (3, 1, 0)
    assert "kissat cannot solve MaxSAT" in warnings[0]


@pytest.mark.parametrize("flags", ["--against kisat", "--timeout 1 --seed -1", "--csv =mine/c.cnf"])
def test_bad_usage_is_refused_before_any_run(folder, runs, flags):
    with pytest.raises(SystemExit, match="2"):
        main(["batch", "=mine", *flags.split()])
    assert not runs and (folder / "c.cnf").read_text().startswith("p cnf")

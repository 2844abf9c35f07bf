"""`solve --all`, `solve --mus`, and iCNF."""

import json
import signal

import pytest

import portfolio
from portfolio.commands.main import main
from tests.support import brute_force_models, dimacs_text, pigeonhole, random_ksat, satisfies
from tests.support.processes import start_command

QUERIES = "p inccnf\n1 2 0\na -1 0\n-2 0\na 3 -1 0\na 0\n"


@pytest.fixture
def solve(tmp_path, capsys):
    def run(text, *flags):
        (path := tmp_path / "input").write_text(text)
        return main(["solve", str(path), *flags]), capsys.readouterr().out.splitlines()

    return run


def models_in(lines):
    words = " ".join(line[2:] for line in lines if line.startswith("v "))
    return [list(map(int, model.split())) for model in f" {words}".split(" 0")[:-1]]


def test_all_prints_every_model_once_and_counts_them(solve):
    clauses = random_ksat(9, 2) + [[variable] for variable in range(10, 40)]
    code, lines = solve(dimacs_text(clauses), "--all")
    models, count = models_in(lines), brute_force_models(random_ksat(9, 2))
    assert (code, [line for line in lines if line[0] == "s"]) == (10, ["s SATISFIABLE"])
    assert len(set(map(tuple, models))) == len(models) == count
    assert all(len(model) == 39 and satisfies(model, clauses) for model in models)
    assert lines[-1] == f"c {count} models: complete"
    _, lines = solve(dimacs_text(clauses), "--all", "3")
    assert (len(models_in(lines)), lines[-1][:22]) == (3, "c 3 models: incomplete")


@pytest.mark.parametrize(
    ("text", "flags", "models"),
    [
        ("p cnf 3 1\nc p show 3 1 0\n-1 -3 0\n", [], [[-1, -3], [-1, 3], [1, -3]]),
        ("c ind 5 0\np cnf 2 1\n1 2 0\n", [], [[-5], [5]]),
        ("p cnf 2 1\nc p show 0\n1 2 0\n", [], [[]]),
        ("p cnf 0 0\n", [], [[]]),
        ("p cnf 2 1\n1 0\n", ["--assume=-3"], [[1, -2, -3], [1, 2, -3]]),
        ("p cnf 1 2\n1 0\n-1 0\n", [], []),
        ("p cnf 2 1\nx1 2 0\n", [], [[-1, 2], [1, -2]]),
    ],
)
def test_all_projects_as_the_file_says(solve, text, flags, models):
    code, lines = solve(text, "--all", "-q", *flags)
    assert (code, sorted(models_in(lines))) == (10 if models else 20, models)
    answer = json.loads(solve(text, "--all", "--json", *flags)[1][0])
    assert (sorted(answer["models"]), answer["count"]) == (models, len(models))
    assert answer["complete"] is True


def test_the_variables_of_an_encoding_add_no_models(solve):
    text = f"p cnf+ 12 1\n{' '.join(map(str, range(1, 13)))} <= 4\n"
    assert solve(text, "--all", "-q", "-n")[1] == ["s SATISFIABLE", "c 794 models: complete"]


def test_a_signal_ends_the_enumeration_between_two_models(cnf_file):
    process = start_command("solve", cnf_file([[1, 200]]), "--all", "-q")
    lines = [process.stdout.readline()]
    process.send_signal(signal.SIGINT)
    lines += process.stdout.read().splitlines()
    assert process.wait() == 10
    assert {len(model) for model in models_in(lines)} == {200}
    assert lines[-1].startswith(f"c {len(models_in(lines))} model")
    assert lines[-1].endswith(": incomplete (stopped by SIGINT)")
    process.communicate()


def test_mus_prints_the_numbers_of_a_minimal_conflict(solve):
    text = dimacs_text([[7, 8], *pigeonhole(3, 2), [-7, 1]])
    assert solve(text, "--mus", "-q") == (20, ["s UNSATISFIABLE", "v 2 3 4 5 6 7 8 9 10 0"])
    answer = json.loads(solve(text, "--mus", "--json")[1][0])
    assert (answer["mus"], answer["complete"]) == (list(range(2, 11)), True)
    assert solve("p cnf 3 1\n2 0\n", "--mus", "-q") == (10, ["s SATISFIABLE", "v -1 2 -3 0"])


def test_a_conflict_that_may_not_be_minimal_says_so(solve, monkeypatch):
    def interrupted(search, check):
        signal.raise_signal(signal.SIGTERM)
        check()

    monkeypatch.setattr("portfolio.answering.mus.SubsetSearch.minimise", interrupted)
    code, lines = solve("p cnf 2 3\n1 0\n2 0\n-1 0\n", "--mus", "-q")
    assert (code, lines[1]) == (20, "v 1 2 3 0")
    assert lines[2] == "c these 3 clauses may not be minimal (stopped by SIGTERM)"


@pytest.mark.parametrize("flag", ["--all", "--mus"])
def test_without_time_there_is_no_answer(solve, flag):
    code, lines = solve("p cnf 1 1\n1 0\n", flag, "--timeout", "1e-9", "--json")
    answer = json.loads(lines[0])
    assert (code, answer["status"], answer["complete"]) == (0, "UNKNOWN", False)


def test_icnf_gets_an_answer_for_each_question(solve, tmp_path):
    code, lines = solve(QUERIES, "--json")
    answers = [json.loads(line) for line in lines]
    assert [each["status"] for each in answers] == ["SAT", "UNSAT", "SAT"]
    assert (code, answers[0]["model"][:2], answers[1]["core"]) == (10, [-1, 2], [-1])
    assert not answers[0]["explanation"] and "picked" in solve(QUERIES, "--explain")[1][0]
    assert solve(QUERIES + "a 2 0\n", "-q", "-n")[0] == 20
    result = portfolio.solve(tmp_path / "input", backend="cadical")
    assert (result.status, result.core) == ("UNSAT", [2])


def test_questions_that_time_leaves_open_are_unknown(solve, intractable, monkeypatch):
    clauses = dimacs_text(intractable).partition("\n")[2]
    monkeypatch.setattr(
        "portfolio.answering.staged.StagedSolver._race",
        lambda solver, *rest: signal.raise_signal(signal.SIGALRM) or solver._check(),
    )
    code, lines = solve(f"p inccnf\na 0\n{clauses}a 0\na 1 -1 0\n", "-q", "-n")
    assert (code, lines) == (0, ["s SATISFIABLE", "s UNKNOWN", "s UNKNOWN"])


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("1 0\n", ["--all", "--mus"], "not allowed with"),
        ("1 0\n", ["--all", "0"], "no number of models"),
        ("1 0\n", ["--all", "--backend", "dpll"], "--all does not go with --backend"),
        ("1 0\n", ["--mus", "--assume=1"], "--mus does not go with --assume"),
        ("p wcnf 1 1\n2 1 0\n", ["--all"], "--all does not go with MaxSAT"),
        ("p cnf 2 1\nx1 2 0\n", ["--mus"], "--mus takes clauses only"),
        (QUERIES, ["--all"], "--all does not go with iCNF"),
        (QUERIES, ["--backend", "dpll"], "iCNF does not go with --backend"),
    ],
)
def test_what_cannot_be_done_is_refused(solve, capsys, text, flags, message):
    with pytest.raises(SystemExit, match="2"):
        solve(text, *flags)
    assert message in capsys.readouterr().err

"""Backends from other packages, and the conformance suite that they can run."""

import json
import os
import subprocess
import sys

import pytest

import portfolio
from portfolio import Backend, Outcome, Parameter, check_backend
from portfolio.backends.outside import conformance, plugins
from portfolio.commands.main import main
from portfolio.learning.runs.members import candidates
from portfolio.solving.selector.model_file import load_model
from tests.support import brute_force_models

SOURCE = """
from itertools import product
from portfolio import Backend, Outcome, Parameter

def run(task):
    signs = (1, -1) if task.settings["first"] else (-1, 1)
    for values in product(signs, repeat=task.formula.num_variables):
        model = {sign * variable for variable, sign in enumerate(values, 1)}
        if all(model.intersection(clause) for clause in task.formula):
            return Outcome("SAT", model)
    return Outcome("UNSAT")

BRUTE = Backend("brute", "Tries all", run, (Parameter("first", True, "the first sign"),), True)
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(package, name, target, source=SOURCE):
        (site / f"{package}.py").write_text(source)
        (info := site / f"{package}-1.dist-info").mkdir()
        (info / "METADATA").write_text(f"Name: {package}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[portfolio.backends]\n{name} = {package}:{target}")
        monkeypatch.syspath_prepend(site)
        forget()

    def forget():
        plugins.offered.cache_clear()
        plugins.load.cache_clear()
        for path in site.glob("*.py"):
            sys.modules.pop(path.stem, None)

    (site := tmp_path / "site").mkdir()
    install("good", "brute", "BRUTE")
    yield install
    forget()


def test_it_solves_with_settings_and_is_listed(install, capsys):
    assert portfolio.solve([[1, 2]], backend="brute").model == [1, 2]
    assert portfolio.solve([[1, 2]], backend="brute", set={"first": False}).model == [-1, 2]
    with pytest.raises(portfolio.UsageError, match="did you mean brute"):
        portfolio.solve([[1]], backend="bruto")
    assert main(["backends", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[-1]["name"] == "brute"


def test_it_is_tuned_and_trained_on(install, tmp_path, cnf_file, monkeypatch):
    monkeypatch.setattr("portfolio.tuning.verdict._ENOUGH_PAIRS", 2)
    formula, tuned, model = cnf_file([[1, 2]]), tmp_path / "tuned", tmp_path / "model"
    assert portfolio.tune("brute", formula, out=tuned).backends[0].trials == 2
    assert portfolio.solve(formula, model=tuned).status == "SAT"
    portfolio.train(formula, out=model, from_scratch=True)
    assert "brute" in [member.backend for member in load_model(model).members]
    assert portfolio.solve(formula, model=model).status == "SAT"


@pytest.mark.parametrize("backend", ["brute", "cadical"])
def test_a_members_file_may_name_it_again(install, tmp_path, backend):
    (path := tmp_path / "members.toml").write_text(f"[members.mine]\nbackend = '{backend}'")
    assert [each.member.name for each in candidates(path) if each.key == backend] == ["mine"]


@pytest.mark.parametrize(
    ("name", "target", "source", "cause"),
    [
        ("odd", "BRUTE", "import no_such_module", "No module named"),
        ("odd", "BRUTE", "raise SystemExit(3)", "SystemExit"),
        ("odd", "MISSING", SOURCE, "AttributeError"),
        ("odd", "run", SOURCE, "not a Backend"),
        ("odd", "BRUTE", SOURCE, "calls itself brute"),
        ("brute", "BRUTE", SOURCE, "bad and good cannot be used: they clash"),
        ("dpll", "BRUTE", SOURCE, "Portfolio uses that name itself"),
    ],
    ids=range(7),
)
def test_a_broken_one_says_why_and_breaks_nothing(install, capsys, name, target, source, cause):
    install("bad", name, target, source)
    assert main(["backends"]) == 0
    listing, warnings = capsys.readouterr()
    assert cause in warnings and ("\nbrute (" in listing) == (name != "brute")
    assert portfolio.solve([[1]], backend="dpll").status == "SAT"
    candidates(warn=(said := []).append)
    assert cause in said[0]
    if name != "dpll":
        with pytest.raises(portfolio.InputError, match=cause):
            portfolio.solve([[1]], backend=name)


def test_an_ordinary_solve_does_not_look_for_any():
    script = "import portfolio, sys; portfolio.solve([[1]]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "portfolio.backends.registry" in loaded and "importlib.metadata" not in loaded


def honest(task):
    units = [[literal] for literal in task.assumptions]
    result = portfolio.solve([*task.formula, *units], backend="dpll")
    return Outcome(result.status, result.model, task.assumptions)


def faulty(run, complete=True, parameters=()):
    return Backend("faulty", "", run, parameters, complete, takes_assumptions=True)


@pytest.mark.parametrize(
    ("backend", "fault"),
    [
        (faulty(lambda task: Outcome("UNSAT")), "there is a model"),
        (faulty(lambda task: Outcome("SAT", [])), r"fails clause 1, with seed 1, on \[\[1\]\]"),
        (faulty(lambda task: Outcome("UNKNOWN")), "gave no answer"),
        (faulty(honest, complete=False), "is incomplete"),
        (faulty(lambda task: honest(task)._replace(core=())), "core that is no conflict"),
        (faulty(lambda task: os._exit(3)), "failed: exit 3"),
        (faulty(lambda task: True), "expected an Outcome"),
        (faulty(honest, parameters=[Parameter("depth", 3, "")]), "needs a range"),
        (faulty(honest, parameters=[Parameter("depth", 3, "", (0, 2))]), "from 0 to 2"),
        (faulty(honest)._replace(problem="maxsat"), "must be for SAT"),
    ],
)
def test_the_suite_finds_each_kind_of_fault(backend, fault, monkeypatch):
    monkeypatch.setattr(conformance, "_SECONDS_IF_INCOMPLETE", 30)
    portfolio.solve([[1]], backend="dpll")
    with pytest.raises(portfolio.PortfolioError, match=fault):
        check_backend(backend)


def test_the_suite_finds_a_run_that_ignores_its_seed(tmp_path):
    def alternating(task):
        with open(tmp_path / "runs", "ab") as runs:
            runs.write(b".")
            model = [1] * (runs.tell() % 2)
        return Outcome("SAT", model)

    with pytest.raises(portfolio.PortfolioError, match="two models for one seed"):
        check_backend(faulty(alternating))


@pytest.mark.parametrize("name", ["brute", "cadical"])
def test_the_command_runs_the_suite(install, capsys, monkeypatch, name):
    monkeypatch.setattr(conformance, "_RANDOM_FORMULAS", 4)
    monkeypatch.setattr(conformance, "_MOST_VARIABLES", 8)
    assert main(["backends", name, "--check"]) == 0
    assert capsys.readouterr().out.startswith(f"{name} passed")


def test_the_suites_truth_tables_agree_with_brute_force():
    cases = [clauses for clauses, _ in conformance._cases(False)][:40]
    answers = [brute_force_models(clauses) > 0 for clauses in cases]
    assert list(map(conformance._is_satisfiable, cases)) == answers
    assert 8 < sum(answers) < 32

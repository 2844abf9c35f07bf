"""`portfolio.solve`, with the shipped model."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from pysat.formula import CNF

import portfolio
from portfolio.backends.complete.bundled import kissat
from portfolio.backends.registry import get_backend
from tests.support import pigeonhole, random_ksat, satisfies, scrambled
from tests.support.processes import PATIENCE, held_resources, portfolio_command

SMALL = [[1, 2], [-1]]


@pytest.fixture
def endless_first_try(monkeypatch):
    """On a busy machine the first try may end before even a trivial formula is solved."""
    monkeypatch.setattr("portfolio.answering.call.first_try_seconds", lambda literals: 1000)
    monkeypatch.setattr("portfolio.answering.call.is_small", lambda formula: False)


def test_takes_each_kind_of_source(cnf_file, endless_first_try):
    path = cnf_file(SMALL)
    for source in (
        SMALL,
        iter(SMALL),
        path,
        str(path),
        CNF(from_clauses=SMALL),
        portfolio.Formula(SMALL),
    ):
        result = portfolio.solve(source)
        assert (result.status, result.model, result.backend) == ("SAT", [-1, 2], "kissat")


@pytest.mark.parametrize("source", [7, b"p cnf 0 0", [[1, 0]], [1, 2], "missing.cnf"])
def test_refuses_what_is_no_cnf(source):
    with pytest.raises(portfolio.InputError):
        portfolio.solve(source)


@pytest.mark.parametrize(
    "options",
    [
        {"timeout": -1},
        {"jobs": 0},
        {"seed": -1},
        {"backend": "kisat"},
        {"set": {"phase": False}},
        {"assume": [0]},
        {"backend": "kissat", "assume": [1]},
        {"backend": "walksat", "proof": os.devnull},
        {"assume": [1], "proof": os.devnull},
    ],
)
def test_refuses_bad_usage(options):
    with pytest.raises(portfolio.UsageError):
        portfolio.solve(SMALL, **options)


@pytest.mark.parametrize(
    ("family", "options", "status", "backends"),
    [
        ("uniform", {"variables": 5000, "ratio": 4.1}, "SAT", {"walksat", "sp"}),
        ("uniform", {"variables": 280, "ratio": 4.6}, "UNSAT", {"lookahead"}),
        ("pigeonhole", {"holes": 23}, "UNSAT", {"counting", "symmetry"}),
        ("tseitin", {"vertices": 500}, "UNSAT", {"parity"}),
    ],
)
def test_the_shipped_model_reaches_the_right_tool(family, options, status, backends):
    formula = portfolio.generate(family, seed=987_654, shuffle=True, **options)
    result = portfolio.solve(formula, jobs=1, timeout=PATIENCE, explain=True)
    assert result.status == status
    # Another member may be first by luck, so it is the pick that counts.
    assert any(f"picked {name}" in result.explanation[0] for name in backends)


def test_another_complete_member_takes_over_from_a_dead_fallback(monkeypatch, endless_first_try):
    monkeypatch.setattr(kissat, "solve", lambda task, options: os._exit(9))
    result = portfolio.solve(random_ksat(60, 8), timeout=PATIENCE, jobs=1)
    assert (result.status, result.warnings[0]) == ("UNSAT", "kissat was dropped: exit 9")


def test_a_proof_never_overwrites_its_formula(cnf_file):
    path = cnf_file([[1], [-1]])
    with pytest.raises(portfolio.UsageError, match="overwrite"):
        portfolio.solve(path, proof=path)


def test_a_timeout_is_unknown_with_the_counters_so_far(intractable):
    """A busy machine may need long to reach the first conflict."""
    for timeout in (0.3, 3, PATIENCE):
        result = portfolio.solve(intractable, backend="vsids-glucose", timeout=timeout)
        assert (result.status, result.model, result.backend) == ("UNKNOWN", None, None)
        assert "time limit" in result.reason
        if result.stats.get("conflicts"):
            break
    assert result.stats["conflicts"] > 0


def test_a_vast_variable_number_costs_no_vast_arrays():
    result = portfolio.solve([[5, 90_000_000], [-5, 7]], assume=[-7, 3, -90_000_000])
    assert (result.status, set(result.core)) == ("UNSAT", {-7, -90_000_000})
    model = portfolio.solve([[-5], [5, 300_000]]).model
    assert (len(model), model[4], model[-1]) == (300_000, -5, 300_000)


def test_assumptions_reach_only_members_that_take_them(monkeypatch):
    monkeypatch.setattr("portfolio.answering.call._SHRINKING_SECONDS", 1000)
    clauses = random_ksat(220, 4.8, seed=1)
    result = portfolio.solve(clauses, assume=[251], jobs=2)
    assert (result.status, result.core) == ("UNSAT", [])
    assert all(get_backend(step["backend"]).takes_assumptions for step in result.schedule)


@pytest.mark.parametrize("backend", [None, "kissat", "cadical"])
def test_a_proof_verifies_and_only_it_is_left(tmp_path, cnf_file, backend):
    formula = cnf_file(scrambled(pigeonhole(8, 7)))
    result = portfolio.solve(formula, proof=tmp_path / "proof", jobs=2, backend=backend)
    assert result.status == "UNSAT"
    assert all(get_backend(step["backend"]).writes_proofs for step in result.schedule)
    assert portfolio_command("verify", formula, "--proof", tmp_path / "proof").returncode == 0
    assert sorted(os.listdir(tmp_path)) == ["formula.cnf", "proof"]


def test_threads_get_their_own_answers_and_nothing_is_left(capfd):
    def handlers():
        return [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]

    formulas = [random_ksat(400, 3.9, seed=seed) for seed in range(12)]
    held, handled = held_resources(), handlers()
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(portfolio.solve, formulas))
    assert all(map(satisfies, (result.model for result in results), formulas))
    assert held_resources() <= held and handlers() == handled
    assert capfd.readouterr() == ("", "")


def test_a_script_needs_no_guard_and_solving_imports_no_heavy_library(tmp_path, cnf_file):
    (tmp_path / "features.py").write_text("raise SystemExit('the user has a features.py')")
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, portfolio\n"
        "print('once', end=' ')\n"
        f"result = portfolio.solve({str(cnf_file(pigeonhole(15, 14)))!r})\n"
        "heavy = {'numpy', 'sklearn', 'optuna', 'portfolio.learning'} & set(sys.modules)\n"
        "print(result.status, sorted(heavy))"
    )
    finished = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (finished.stdout, finished.stderr) == ("once UNSAT []\n", "")

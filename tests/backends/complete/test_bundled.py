"""Pins what Portfolio relies on in python-sat, on both ways into it."""

import random
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest

import portfolio
from portfolio.backends.complete.bundled import library, symbols
from portfolio.backends.complete.bundled.direct import run_cadical, run_kissat
from portfolio.backends.execute import requested_settings
from portfolio.backends.parameters import resolve
from portfolio.backends.registry import get_backend
from portfolio.errors import UsageError
from portfolio.formula import cnf
from portfolio.formula.cnf import Formula
from portfolio.proofs.verification import verify_proof
from tests.manual.pages import ROOT
from tests.support import minisat_satisfiable, mixed_formula, pigeonhole, random_ksat, run_backend

both = pytest.mark.parametrize("name", ["kissat", "cadical"])
direct = pytest.mark.skipif(library.DIRECT_LIBRARY is None, reason="no direct route here")


@both
def test_the_documented_wrapper_is_a_working_fallback(name, monkeypatch):
    monkeypatch.setattr(library, "DIRECT_LIBRARY", None)
    for seed in range(20):
        clauses = mixed_formula(random.Random(seed), 15)
        assert (run_backend(name, clauses).status == "SAT") == minisat_satisfiable(clauses)
    assert run_backend(name, []).status == "SAT"
    with pytest.raises(UsageError, match="need python-sat"):
        run_backend(name, [[1]], {"phase": False})


@pytest.mark.skipif(sys.platform != "linux", reason="the direct route needs Linux")
def test_the_direct_route_is_taken_only_where_the_symbols_are(monkeypatch, capfd):
    assert library._direct_library() is not None
    assert capfd.readouterr() == ("", "")
    without_kissat = SimpleNamespace(find_spec=lambda name: cnf.__spec__)
    monkeypatch.setattr(library, "PathFinder", without_kissat)
    assert library._direct_library() is None


@direct
@pytest.mark.parametrize(
    ("name", "needed"), [("KISSAT", [b"gone"]), ("CADICAL", [b"4goneEv"]), ("KISSAT_OPTIONS", 3)]
)
def test_another_release_of_a_solver_is_not_called_directly(name, needed, monkeypatch):
    monkeypatch.setattr(symbols, name, needed)
    assert library._direct_library() is None


@direct
def test_the_name_of_the_system_does_not_decide(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert library._direct_library() == library.DIRECT_LIBRARY


def test_every_symbol_in_use_is_checked_for():
    sources = [path for kind in ("pyx", "pxi") for path in ROOT.glob(f"portfolio/**/*.{kind}")]
    text = "".join(path.read_text() for path in sources)
    used = re.findall(r'(?:\.find\(|redirect\(\s*kissat,|listen\(\s*\S+,)\s*b"(\w+)"', text)
    assert len(used) > 30
    assert {name.encode() for name in used} <= {*symbols.KISSAT, *symbols.CADICAL}


def test_the_fallback_gives_a_core(monkeypatch):
    monkeypatch.setattr(library, "DIRECT_LIBRARY", None)
    outcome = run_backend("cadical", [[1, 2]], assumptions=(3, -1, -2))
    assert (outcome.status, set(outcome.core)) == ("UNSAT", {-1, -2})


@direct
@both
def test_the_solver_accepts_both_ends_of_every_range(name):
    for parameter in get_backend(name).parameters:
        for value in parameter.range or (False, True):
            assert run_backend(name, [[1, 2], [-1]], {parameter.name: value}).status == "SAT"


@direct
def test_a_misspelt_option_is_not_ignored():
    with pytest.raises(ValueError, match="refuses"):
        run_kissat(library.DIRECT_LIBRARY, Formula([[1]]), {"stabel": 1}, -1)
    with pytest.raises(ValueError, match="refuses"):
        run_cadical(library.DIRECT_LIBRARY, Formula([[1]]), {"stabel": 1}, -1, ())


@direct
def test_a_value_that_the_solver_would_clamp_is_refused():
    with pytest.raises(ValueError, match="refuses restartmargin=26"):
        run_kissat(library.DIRECT_LIBRARY, Formula([[1]]), {"restartmargin": 26}, -1)
    with pytest.raises(ValueError, match="refuses restartmarginfocused=26"):
        run_cadical(library.DIRECT_LIBRARY, Formula([[1]]), {"restartmarginfocused": 26}, -1, ())


def test_a_value_from_a_former_range_is_refused_from_a_user_but_read_from_a_file():
    cadical, given = get_backend("cadical"), {"restartmarginfocused": 60}
    with pytest.raises(UsageError, match="from 0 to 25, not 60"):
        requested_settings(cadical, given, assumptions=False, proof=False)
    assert resolve(cadical.parameters, given)["restartmarginfocused"] == 25


@both
@pytest.mark.parametrize(("given", "proof"), [({}, True), ({"phase": False}, False)])
def test_what_the_wrapper_cannot_do_is_a_usage_error(name, given, proof, monkeypatch):
    monkeypatch.setattr(library, "DIRECT_LIBRARY", None)
    assert requested_settings(get_backend(name), {"phase": True}, assumptions=False, proof=False)
    with pytest.raises(UsageError, match="need python-sat"):
        requested_settings(get_backend(name), given, assumptions=False, proof=proof)


@direct
def test_cadical_takes_no_options_from_the_environment(tmp_path, monkeypatch):
    formula, trace = Formula(pigeonhole(5, 4)), tmp_path / "trace"
    for name, value in {"BINARY": "0", "LRAT": "1", "API_TRACE": str(trace)}.items():
        monkeypatch.setenv(f"CADICAL_{name}", value)
    with open(tmp_path / "proof", "wb") as proof:
        run_cadical(library.DIRECT_LIBRARY, formula, {}, proof.fileno(), ())
        proof.write(b"a\0")
    verify_proof(formula, proof.name)
    assert not trace.exists()
    assert subprocess.check_output(["printenv", "CADICAL_LRAT"]) == b"1\n"


@direct
@both
def test_an_option_changes_the_search(name):
    clauses = random_ksat(200, 4.0, seed=2)
    models = [
        portfolio.solve(clauses, backend=name, set={"phase": p}, jobs=1).model for p in (0, 1)
    ]
    assert models[0] != models[1]

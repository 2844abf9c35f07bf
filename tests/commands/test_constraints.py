"""Formulas with XOR and cardinality constraints, through `solve` and `verify`."""

import pytest
from pysat.formula import CNFPlus

import portfolio
from portfolio.commands.main import main

TEXT = "p cnf 7 4\nx1 2 3 4 5 6 7 0\n1 2 3 4 5 6 7 <= 2\nk 1 3 0\n-1 0\n"
MODEL = [-1, -2, 3, -4, -5, -6, -7]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "f.cnf").write_text(TEXT)
    return str(tmp_path / "f.cnf")


def test_the_model_has_the_users_variables_only(path):
    assert portfolio.solve(path).model == MODEL
    assert portfolio.solve(path, assume=[8, -9]).model == [*MODEL, 8, -9]
    assert portfolio.solve(path, assume=[8, 2]).core == [2]


def test_a_cnf_plus_object():
    formula = CNFPlus(from_string="p cnf+ 3 3\nw 2*1 3*2 4*3 >= 6\n1 2 3 <= 2\n-2 0\n")
    assert portfolio.solve(formula).model == [1, -2, 3]


@pytest.mark.parametrize(
    ("literals", "cause"),
    [
        (MODEL, None),
        ([-1, 2, 3, -4, -5, -6, -7], "XOR constraint 1"),
        ([-1, 2, 3, 4, -5, -6, -7], "cardinality constraint 1"),
        ([-1, 2, -3, -4, -5, -6, -7], "cardinality constraint 2"),
        (MODEL[:-1], "XOR constraint 1"),
        ([*MODEL, 8], "has 7 variables"),
    ],
)
def test_verify_checks_what_was_written(path, tmp_path, capsys, literals, cause):
    (answer := tmp_path / "answer").write_text(f"SAT\n{' '.join(map(str, literals))} 0\n")
    assert main(["verify", path, "--answer", str(answer)]) == (cause is not None)
    assert (cause or "") in capsys.readouterr().err


def test_proofs_and_maxsat_are_refused(path, tmp_path, capsys):
    with pytest.raises(portfolio.UsageError, match="a proof refers to clauses"):
        portfolio.solve(path, proof=tmp_path / "proof")
    with pytest.raises(portfolio.InputError, match="an XOR constraint"):
        portfolio.solve(path, maxsat=True)
    with pytest.raises(SystemExit, match="2"):
        main(["verify", path, "--proof", path])
    assert "a proof refers to clauses" in capsys.readouterr().err

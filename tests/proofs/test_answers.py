"""Answers as other solvers really write them."""

import pytest

from portfolio.errors import InputError
from portfolio.proofs.answers import parse_model, parse_status

WHOLE = {
    "competition": "s SATISFIABLE\nv -1 2\nv 30 0\n",
    "z3": "s SATISFIABLE\nv -1 2 30 \n",
    "z3 on windows": "s SATISFIABLE\r\nv -1 2 30 \r\n",
    "older z3": "sat\n-1 2 30 \n",
    "minisat's result file": "SAT\n-1 2 30 0\n",
    "that file among its output": "WARNING: FPU\n12 restarts\nSATISFIABLE\nSAT\n-1 2 30 0\n",
    "its output after that file": "SAT\n-1 2 30 0\nCPU time : 0 s\n7 restarts\n\nSATISFIABLE\n",
}


@pytest.mark.parametrize("output", WHOLE.values(), ids=WHOLE)
def test_reads_each_form(output):
    assert (parse_status(output), parse_model(output)) == ("SAT", [-1, 2, 30])


@pytest.mark.parametrize("form", ["competition", "z3", "older z3", "minisat's result file"])
def test_an_answer_that_is_cut_short_fails(form):
    output = WHOLE[form]
    for end in range(len(output) - output.endswith("0\n")):
        with pytest.raises(InputError):
            parse_model(output[:end])


@pytest.mark.parametrize("output", ["s SATISFIABLE\nv \n", "SAT\n 0\n"])
def test_a_formula_without_variables_has_an_empty_model(output):
    assert parse_model(output) == []


@pytest.mark.parametrize(
    ("output", "status"),
    [
        ("s UNSATISFIABLE\n", "UNSAT"),
        ("UNSAT\n", "UNSAT"),
        ("unsat\n", "UNSAT"),
        ("UNSATISFIABLE\nUNSAT\n", "UNSAT"),
        ("INDETERMINATE\nINDET\n", "UNKNOWN"),
        ("unsat\ns UNKNOWN\n", "UNKNOWN"),
        ("c UNSAT\nUNSAT cores: 3\n", None),
        ("", None),
    ],
)
def test_status(output, status):
    assert parse_status(output) == status


def test_statuses_must_agree():
    with pytest.raises(InputError, match="contradict"):
        parse_status("SAT\n1 0\nUNSATISFIABLE\n")

"""The backend, with the shipped weights and with a user's."""

import shutil
import subprocess
import sys

import pytest

import portfolio
from portfolio.generators.sr import sr_pair
from tests.backends.incomplete.neurosat.reference import SAMPLE
from tests.support import random_ksat, run_backend

CONFLICT = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


def test_the_shipped_network_solves_and_classifies_sr_formulas():
    outcomes = [
        (run_backend("neurosat", first, {"tries": 2}), run_backend("neurosat", twin, {"tries": 40}))
        for first, twin in (sr_pair(40, seed) for seed in range(30))
    ]
    assert sum(twin.status == "SAT" for _, twin in outcomes) >= 27
    assert sum(0 < first.stats["sat_probability"] < 0.5 for first, _ in outcomes) >= 27
    assert all(twin.stats["sat_probability"] == 1 for _, twin in outcomes if twin.status == "SAT")


def test_the_probability_falls_as_clauses_are_added():
    near, far = (
        run_backend("neurosat", random_ksat(60, ratio), {"tries": 2}).stats["sat_probability"]
        for ratio in (5, 10)
    )
    assert 0 <= far < near < 0.5


@pytest.mark.parametrize(("k", "ratio"), [(2, 4), (4, 15), (5, 25)])
def test_overconstrained_formulas_are_predicted_unsatisfiable(k, ratio):
    outcome = run_backend("neurosat", random_ksat(25, ratio, k), {"tries": 3})
    assert outcome.stats["sat_probability"] < 0.5


def test_tries_grow_and_end():
    outcome = run_backend("neurosat", CONFLICT, {"rounds": 50, "growth": 1.5, "tries": 3})
    assert outcome.status == "UNKNOWN"
    counts = [outcome.stats[key] for key in ("tries", "rounds", "fewest_unsatisfied")]
    assert counts == [3, 50 + 75 + 112, 1]


def test_a_large_formula_has_a_probability_before_its_first_round():
    reports = []
    run_backend("neurosat", CONFLICT * 20_000, {"rounds": 1, "tries": 1}, report=reports.append)
    assert [(each["rounds"], each["sat_probability"] == 0.5) for each in reports] == [
        (0, True),
        (1, False),
    ]


def test_a_user_gives_weights_by_their_path(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    path = shutil.copyfile(SAMPLE, tmp_path / "My Own.weights")
    shipped, own, from_home = (
        portfolio.solve(CONFLICT, backend="neurosat", set={"tries": 1, "weights": each}).stats
        for each in ("", path, "~/My Own.weights")
    )
    assert shipped != own == from_home


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ("absent.weights", portfolio.InputError, "cannot read the weights: No such file"),
        (__file__, portfolio.InputError, "not NeuroSAT weights"),
        (3, portfolio.UsageError, "weights must be the path of a file"),
        ("a\0b", portfolio.UsageError, "weights must be the path of a file"),
    ],
)
def test_bad_weights_are_refused_before_the_run(given, error, message):
    with pytest.raises(error, match=message):
        portfolio.solve([[1]], backend="neurosat", set={"weights": given})


def test_running_it_loads_neither_pytorch_nor_numpy():
    script = """
import sys
from portfolio.backends.execute import execute
from portfolio.backends.interface import Task
from portfolio.backends.incomplete.neurosat.backend import NEUROSAT, PARAMETERS
from portfolio.formula.cnf import Formula
task = Task(Formula([[1, 2]]), {each.name: each.default for each in PARAMETERS})
print(execute(NEUROSAT, task).status, {"torch", "numpy"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "SAT set()\n"

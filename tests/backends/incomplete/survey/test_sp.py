import random
from functools import partial

import pytest

from portfolio.backends.incomplete.survey import attempt
from portfolio.backends.incomplete.survey.messages import Surveys
from portfolio.backends.incomplete.survey.parameters import PARAMETERS
from portfolio.formula.cnf import Formula
from portfolio.generators.random_formulas import uniform_ksat
from tests.support import brute_force_models, mixed_formula, pigeonhole, run_backend

HARD = uniform_ksat(5000, 4.2, seed=2)


@pytest.fixture(autouse=True)
def same_rounding_with_and_without_avx512(monkeypatch):
    """Near the threshold, one bit can turn a decimation. `test_messages` covers every width."""
    monkeypatch.setattr(attempt, "Surveys", partial(Surveys, vector_bits=256))


@pytest.mark.parametrize(
    ("variables", "ratio", "k"), [(20_000, 4.2, 3), (4000, 9.5, 4), (2000, 19.5, 5)]
)
def test_decimation_solves_hard_random_formulas(variables, ratio, k):
    outcome = run_backend("sp", uniform_ksat(variables, ratio, k, seed=1))
    assert outcome.status == "SAT"
    assert outcome.stats["fixed"] > variables / 3


def test_pure_surveys_hand_over_at_the_trivial_fixed_point():
    outcome = run_backend("sp", HARD, {"rho": 1})
    assert outcome.status == "SAT"
    assert 0 < outcome.stats["fixed"] < 0.9 * HARD.num_variables
    assert outcome.stats["flips"] > 0


def test_beliefs_guide_decimation_too():
    outcome = run_backend("sp", uniform_ksat(2000, 3.6), {"rho": 0, "damping": 0.3})
    assert outcome.status == "SAT"
    assert outcome.stats["fixed"] > 1000


def test_an_easy_formula_goes_straight_to_local_search():
    outcome = run_backend("sp", uniform_ksat(5000, 3.0))
    assert (outcome.status, outcome.stats["fixed"]) == ("SAT", 0)


def test_retries_backtrack_and_solve_what_one_attempt_cannot():
    formula = uniform_ksat(15_000, 4.23, seed=1)
    assert run_backend("sp", formula, {"attempts": 1, "fraction": 0.02}).status == "UNKNOWN"
    outcome = run_backend("sp", formula, {"fraction": 0.02})
    assert outcome.status == "SAT"
    assert outcome.stats["attempts"] > 1
    assert outcome.stats["released"] > 0


@pytest.mark.parametrize(
    "formula", [uniform_ksat(5000, 4.35), uniform_ksat(5000, 6), Formula(pigeonhole(9, 8))]
)
def test_gives_up_quickly_on_unsatisfiable_formulas(formula):
    outcome = run_backend("sp", formula)
    assert (outcome.status, outcome.stats["attempts"]) == ("UNKNOWN", 1)
    assert outcome.stats["sweeps"] <= 100


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    clauses = mixed_formula(rng, 12)
    settings = {"rho": rng.choice((0, 0.5, 1)), "backtracking": rng.choice((0, 0.95))}
    expected = "SAT" if brute_force_models(clauses) else "UNKNOWN"
    assert run_backend("sp", clauses, settings, seed=seed).status == expected


def test_unused_variables_do_not_dilute_the_surveys():
    outcome = run_backend("sp", [[10 * literal for literal in clause] for clause in HARD])
    assert outcome.status == "SAT"
    assert 2000 < outcome.stats["fixed"] <= HARD.num_variables


CHANGES = {
    "rho": 0.97,
    "damping": 0.3,
    "tolerance": 0.01,
    "sweeps": 5,
    "fraction": 0.02,
    "backtracking": 0.5,
    "attempts": 2,
    "flips_per_variable": 900,
}


@pytest.mark.parametrize("name", [parameter.name for parameter in PARAMETERS])
def test_every_parameter_changes_the_run(name):
    too_hasty = {"fraction": 0.1, "attempts": 1, "flips_per_variable": 1}
    usual = run_backend("sp", HARD, too_hasty)
    assert run_backend("sp", HARD, {**too_hasty, name: CHANGES[name]}).stats != usual.stats


def test_the_seed_decides_the_run():
    first, again, other = (run_backend("sp", HARD, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.model != other.model


def test_progress_is_reported():
    reports = []
    outcome = run_backend("sp", uniform_ksat(20_000, 4.15), report=reports.append)
    sweeps = [report["sweeps"] for report in reports]
    assert sweeps == sorted(sweeps)
    assert 0 < sweeps[0] < outcome.stats["sweeps"]

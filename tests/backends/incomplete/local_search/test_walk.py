import random

import pytest

from portfolio.backends.incomplete.local_search.backend import walk
from portfolio.backends.incomplete.local_search.parameters import PARAMETERS, RULES
from portfolio.errors import UsageError
from portfolio.formula.cnf import Formula
from portfolio.generators.random_formulas import uniform_ksat
from tests.support import (
    brute_force_models,
    mixed_formula,
    parse_clauses,
    pigeonhole,
    random_ksat,
    run_backend,
    satisfies,
    signed,
)


def count_false(formula, values):
    true = set(signed(values))
    return sum(true.isdisjoint(clause) for clause in formula)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("simplify", [False, True])
def test_finds_a_model_exactly_when_there_is_one(rule, simplify):
    rng = random.Random(rule)
    settings = {"rule": rule, "tries": 40, "flips": 100, "simplify": simplify}
    for seed in range(40):
        clauses = mixed_formula(rng, rng.randint(2, 12))
        outcome = run_backend("walksat", clauses, settings, seed=seed)
        assert outcome.status == ("SAT" if brute_force_models(clauses) else "UNKNOWN")
        assert outcome.model is None or satisfies(signed(outcome.model), clauses)


@pytest.mark.parametrize("rule", RULES)
def test_reports_its_best_assignment_and_when_it_came(rule):
    formula = Formula([*random_ksat(500, 6), [1], [-1, -2]])
    found = walk(formula, {"rule": rule, "tries": 3, "flips": 700})
    assert (found.model, found.flips) == (None, 2100)
    assert found.fewest_unsatisfied == count_false(formula, found.best) > 0
    assert 0 < found.flips_to_best <= found.flips


def test_flips_to_best_is_the_first_flip_that_reaches_it():
    formula = Formula(random_ksat(100, 6))
    found = walk(formula, {"rule": "walksat", "flips": 5000})
    assert walk(formula, {"rule": "walksat", "flips": found.flips_to_best}).best == found.best
    earlier = walk(formula, {"rule": "walksat", "flips": found.flips_to_best - 1})
    assert earlier.fewest_unsatisfied > found.fewest_unsatisfied


@pytest.mark.parametrize("rule", RULES)
def test_starts_where_it_is_told(rule):
    formula = uniform_ksat(200, 3.5, 3, 0)
    model = walk(formula).model
    assert walk(formula, {"rule": rule}, seed=5, start=model) == (model, 0, 0, 0)


@pytest.mark.parametrize("rule", RULES)
def test_degenerate_formulas(rule):
    settings = {"rule": rule, "flips": 500}
    assert walk(Formula([]), settings).model == b"\0"
    assert len(walk(Formula([], 5), settings).model) == 6
    assert walk(Formula([[7, 900]] * 3, 1000), settings).model is not None
    assert walk(Formula(parse_clauses("1 2 / 1 -2 / -1 2 / -1 -2")), settings)[1:3] == (1, 500)


def test_unit_clauses_cost_no_flips():
    chain = [[-variable, variable + 1] for variable in range(1, 500)]
    assert walk(Formula([*chain, [1]]), start=bytes(501)) == (b"\0" + b"\1" * 500, 0, 0, 0)


@pytest.mark.parametrize("text", ["1 / -1 / 2 3", "1 / -1 2 / -1 -2 / 3 4 / -3 4", "1 2 / "])
def test_a_contradiction_among_units_ends_an_endless_walk(text):
    formula = Formula(parse_clauses(text))
    found = walk(formula)
    assert (found.model, found.flips) == (None, 0)
    assert found.fewest_unsatisfied == count_false(formula, found.best)


def test_bad_arguments():
    with pytest.raises(ValueError, match="every variable"):
        walk(Formula([[1, 2]]), start=b"\0\1")
    with pytest.raises(UsageError, match="flips"):
        walk(Formula([[1, 2]]), {"flips": 0})


def test_reports_progress_across_short_tries():
    reports = []
    found = walk(Formula(pigeonhole(6, 5)), {"tries": 120, "flips": 5000}, report=reports.append)
    flips = [stats["flips"] for stats in reports]
    assert len(flips) >= 2
    assert flips == sorted(set(flips))
    assert reports[-1]["fewest_unsatisfied"] == found.fewest_unsatisfied == 1


def test_the_seed_decides_the_walk():
    formula = uniform_ksat(1000, 3.9, 3, 0)
    assert walk(formula, seed=1) == walk(formula, seed=1) != walk(formula, seed=2)


def test_auto_goes_by_clause_lengths():
    for clauses, rule in ((random_ksat(200, 5), "guided"), (pigeonhole(9, 8), "ddfw")):
        formula = Formula(clauses)
        assert walk(formula, {"flips": 999}) == walk(formula, {"flips": 999, "rule": rule})


def test_guidance_saves_flips():
    formula = uniform_ksat(10_000, 4.0, 3, 0)
    assert 2 * walk(formula).flips < walk(formula, {"guidance": 0}).flips


CHANGES = {
    "rule": "gsat",
    "tries": 2,
    "flips": 100,
    "noise": 0.9,
    "adaptive_noise": True,
    "random_walk": 0.5,
    "tabu_tenure": 3,
    "greed": 2,
    "guidance": 0,
    "transfer_share": 0.3,
    "transfer_base": 0.4,
    "random_donor": 0.9,
}


@pytest.mark.parametrize("parameter", PARAMETERS, ids=lambda parameter: parameter.name)
def test_every_parameter_reaches_the_engine(parameter):
    formula = uniform_ksat(500, 5, 3, 0)
    for rule in set(parameter.condition[1]) - {"auto"} if parameter.condition else ["auto"]:
        settings = {"rule": rule, "flips": 20_000}
        changed = settings | {parameter.name: CHANGES[parameter.name]}
        assert walk(formula, changed) != walk(formula, settings)


def test_simplification_reaches_the_engine():
    clauses = parse_clauses("1 2 / 1 -2 / -1 2 / -1 -2")
    for simplify, flips in ((False, 50), (True, 0)):
        outcome = run_backend("walksat", clauses, {"simplify": simplify, "flips": 50})
        assert (outcome.status, outcome.stats["flips"]) == ("UNKNOWN", flips)

"""Bounded variable addition."""

import itertools
import random

from portfolio.backends.complete.cdcl import rounds
from portfolio.backends.parts.simplify.addition import add_variables
from portfolio.formula.cnf import Formula
from tests.backends.complete.test_cdcl import solve, solve_and_check_proof
from tests.support import (
    SCALE,
    minisat_satisfiable,
    pigeonhole,
    random_clause,
    run_backend,
    satisfies,
)


def test_at_most_one_becomes_linear():
    pairs = Formula([-a, -b] for a, b in itertools.combinations(range(1, 101), 2))
    assert add_variables(pairs, 1, None).num_clauses < 500


def test_keeps_the_models_over_the_old_variables():
    rng = random.Random(1)
    added = 0
    for _ in range(15 * SCALE):
        clauses = []
        for _ in range(2):
            rests = [random_clause(rng, 7, rng.randint(1, 4)) for _ in range(4)]
            product = itertools.product(random_clause(rng, 7, 4), rests)
            clauses += [[first, *rest] for first, rest in product if not {first, -first} & {*rest}]
        clauses += rng.sample(clauses, 2)
        result = add_variables(Formula(clauses, 7), 1, None)
        added += result.num_variables - 7
        for model in itertools.product(*((variable, -variable) for variable in range(1, 8))):
            units = [[literal] for literal in model]
            assert minisat_satisfiable([*result, *units]) == satisfies(model, clauses)
    assert added > 10


def test_shortens_the_proof_of_the_pigeonhole_principle():
    outcome = solve_and_check_proof(pigeonhole(10, 9), {"max_conflicts": 20_000})
    assert outcome.status == "UNSAT"
    assert outcome.stats["added_variables"] > 0
    without = solve(pigeonhole(10, 9), {"max_conflicts": 20_000, "add_variables": False})
    assert without.status == "UNKNOWN"


def test_a_model_has_only_the_variables_of_the_input():
    outcome = solve(pigeonhole(10, 10), {"lucky": False})
    assert outcome.stats["added_variables"] > 0
    assert len(outcome.model) == 101


def test_an_assumed_variable_that_is_in_no_clause_keeps_its_number():
    pairs = [[-a, -b] for a, b in itertools.combinations(range(1, 21), 2)]
    for assumptions in itertools.product((1, 20, -7), (21, -21), (23, -23)):
        outcome = run_backend("vsids-glucose", pairs, assumptions=assumptions)
        assert (outcome.status, outcome.stats["added_variables"] > 0) == ("SAT", True)


def test_so_does_one_that_simplification_has_removed(monkeypatch):
    """Other members may still send clauses about it."""
    first_new = []

    def noting(formula, *arguments):
        first_new.append(formula.num_variables + 1)
        return add_variables(formula, *arguments)

    monkeypatch.setattr(rounds, "add_variables", noting)
    monkeypatch.setattr(rounds, "_LARGE_FORMULA", 0)
    clauses = [*pigeonhole(11, 10), *([variable] for variable in range(111, 200))]
    solve(clauses, {"max_conflicts": 20_000, "simplify_interval": 100})
    assert first_new == [200]

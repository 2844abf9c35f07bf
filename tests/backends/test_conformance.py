"""What every backend must do, against brute force and MiniSat."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portfolio.backends.parameters import resolve
from portfolio.backends.registry import BACKEND_NAMES, get_backend
from portfolio.errors import UsageError
from portfolio.formula.cnf import Formula
from tests.support import (
    brute_force_models,
    minisat_satisfiable,
    mixed_formula,
    pigeonhole,
    random_ksat,
    run_backend,
    satisfies,
    scrambled,
    signed,
)

pytestmark = pytest.mark.parametrize("name", BACKEND_NAMES)
seeded = settings(max_examples=60)

literals = st.integers(-8, 8).filter(bool)
untidy_formulas = st.lists(st.lists(literals, min_size=1, max_size=5), max_size=40)

# Local search would go on for ever on an unsatisfiable formula.
EFFORT_LIMITS = {"walksat": {"tries": 2, "flips": 20_000}, "neurosat": {"tries": 5}}


def check(name, clauses, satisfiable, assumptions=()):
    outcome = run_backend(name, clauses, EFFORT_LIMITS.get(name), assumptions=tuple(assumptions))
    allowed = {"SAT" if satisfiable else "UNSAT"}
    assert outcome.status in (allowed if get_backend(name).complete else {"SAT", "UNKNOWN"})
    if outcome.status == "SAT":
        assert satisfies(signed(outcome.model), clauses + [[literal] for literal in assumptions])
    return outcome


@seeded
@given(clauses=untidy_formulas)
def test_agrees_with_brute_force(name, clauses):
    check(name, clauses, brute_force_models(clauses) > 0)


def test_agrees_with_minisat(name):
    formulas = [mixed_formula(random.Random(seed), 10 + seed % 12) for seed in range(40)]
    answers = [minisat_satisfiable(clauses) for clauses in formulas]
    assert set(answers) == {True, False}
    for clauses, satisfiable in zip(formulas, answers, strict=True):
        check(name, clauses, satisfiable)


@pytest.mark.parametrize(
    "clauses",
    [
        [],
        [[1]],
        [[-7]],
        [[1, 1, -2], [2, -2], [2]],
        [[1, 2], [1, 2], [-1, 2]],
        [list(range(1, 3000)), [-1], [-2, -3]],
        random_ksat(24, 2.5),
    ],
)
def test_solves_easy_formulas(name, clauses):
    assert check(name, clauses, satisfiable=True).status == "SAT"


@pytest.mark.parametrize(
    "clauses", [[[]], [[1], [2], []], [[1], [-1]], scrambled(pigeonhole(5, 4))]
)
def test_only_a_complete_backend_refutes(name, clauses):
    outcome = check(name, clauses, satisfiable=False)
    assert outcome.status == ("UNSAT" if get_backend(name).complete else "UNKNOWN")


def test_model_gives_unused_variables(name):
    assert len(run_backend(name, Formula([[-2]], num_variables=6)).model) == 7


def test_a_seed_repeats_a_run(name):
    clauses = random_ksat(24, 2.5, seed=3)
    assert run_backend(name, clauses, seed=5).model == run_backend(name, clauses, seed=5).model


@seeded
@given(clauses=untidy_formulas, assumptions=st.lists(literals, min_size=1, max_size=4))
def test_assumptions_are_honoured_or_refused(name, clauses, assumptions):
    if not get_backend(name).takes_assumptions:
        with pytest.raises(UsageError, match="assumptions"):
            run_backend(name, clauses, assumptions=tuple(assumptions))
        return
    satisfiable = brute_force_models(clauses + [[literal] for literal in assumptions]) > 0
    outcome = check(name, clauses, satisfiable, assumptions)
    if not satisfiable:
        assert brute_force_models(clauses + [[literal] for literal in outcome.core]) == 0


def test_parameter_table_is_consistent(name):
    backend = get_backend(name)
    defaults = resolve(backend.parameters, {})
    assert backend.name == name
    assert len(defaults) == len(backend.parameters)
    assert resolve(backend.parameters, defaults) == defaults
    for parameter in backend.parameters:
        if parameter.condition:
            other, values = parameter.condition
            for value in values:
                assert resolve(backend.parameters, {other: value})[other] == value

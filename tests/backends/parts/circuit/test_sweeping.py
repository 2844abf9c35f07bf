"""SAT sweeping, on miters of circuits that compute the same signals by different gates."""

import functools
import random

import pytest

from portfolio.backends.complete.cdcl import rounds
from portfolio.backends.interface import Task
from portfolio.backends.parts.circuit import reasoning
from portfolio.backends.parts.circuit.netlist import Netlist
from portfolio.backends.parts.circuit.sweeping import Sweeper
from portfolio.formula.cnf import Formula
from tests.backends.complete.test_cdcl import random_settings, solve, solve_and_check_proof
from tests.support import SCALE, minisat_satisfiable, scrambled
from tests.support.circuits import Circuit, miter, multiplier_miter, rewritten_miter


def swept(clauses):
    formula = Formula(clauses)
    sweeper = Sweeper(Netlist(formula), Task(formula, {}))
    sweeper.run(10**9, lambda: None)
    assert sweeper.finished
    return sweeper


def implies(premises, conclusions):
    return not any(
        minisat_satisfiable([*premises, *([-literal] for literal in clause)])
        for clause in conclusions
        if clause not in premises
    )


def test_refutes_a_miter_that_search_cannot():
    clauses = scrambled(multiplier_miter(16))
    outcome = solve_and_check_proof(clauses, {"max_conflicts": 3000})
    assert outcome.status == "UNSAT"
    assert outcome.stats["swept_equivalences"] > 100
    assert solve(clauses, {"max_conflicts": 3000, "sweep": False}).status == "UNKNOWN"


def test_counterexamples_tell_apart_signals_that_are_seldom_true():
    circuit = Circuit(60)
    wanted = [variable if variable % 3 else -variable for variable in range(1, 61)]
    chain, wide = functools.reduce(circuit.both, wanted), circuit.gate("and", *wanted)
    sweeper = swept(circuit.clauses)
    assert sweeper.counterexamples > 0
    assert sweeper.merged == 1
    assert {chain, -wide} in map(set, sweeper.formula())


def test_the_swept_formula_has_the_same_models():
    rng = random.Random(1)
    merged = 0
    for _ in range(15 * SCALE):
        clauses = rewritten_miter(rng)
        sweeper = swept(clauses)
        merged += sweeper.merged
        result = list(sweeper.formula())
        assert implies(clauses, result)
        assert implies(result, clauses)
    assert merged > 100


def test_a_glance_after_merging_two_copies_keeps_the_answer(monkeypatch):
    monkeypatch.setattr(rounds, "_LARGE_FORMULA", 0)
    monkeypatch.setattr(rounds._Run, "first_try", lambda run: None)
    monkeypatch.setattr(reasoning, "_TWINS_OF_A_COPY", 0.01)
    rng = random.Random(2)
    settled = []
    for _ in range(40 * SCALE):
        clauses = miter(rng, 12, 150, faults=rng.randrange(2))
        outcome = solve_and_check_proof(clauses, {"restarts": "fixed", "restart_interval": 5})
        assert outcome.status == ("SAT" if minisat_satisfiable(clauses) else "UNSAT")
        if outcome.stats.get("swept_equivalences") and not outcome.stats["simplifications"]:
            settled.append(outcome.status)
    assert set(settled) == {"SAT", "UNSAT"}


@pytest.mark.parametrize("first_ticks", [0, 10**6])
def test_damaged_miters_keep_their_answers(first_ticks, monkeypatch):
    """Without ticks for its first turn, sweeping makes the search start again later."""
    monkeypatch.setattr(reasoning, "_FIRST_SWEEP_TICKS", first_ticks)
    monkeypatch.setattr(reasoning, "_FIRST_SWEEP_TICKS_PER_LITERAL", 0)
    rng = random.Random(first_ticks)
    merged = 0
    for _ in range(20 * SCALE):
        clauses = scrambled(multiplier_miter(6), rng.random())
        rng.choice(clauses)[0] *= -1
        settings = random_settings(rng) | {"simplify": True, "equivalences": True, "sweep": True}
        outcome = solve_and_check_proof(clauses, settings | {"lucky": False})
        assert outcome.status == ("SAT" if minisat_satisfiable(clauses) else "UNSAT")
        merged += outcome.stats["swept_equivalences"]
    assert merged > 100

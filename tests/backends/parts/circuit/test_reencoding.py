"""Encoding a circuit anew, with larger gates."""

import random

from portfolio.backends.interface import Task
from portfolio.backends.parts.circuit.netlist import Netlist
from portfolio.backends.parts.circuit.sweeping import Sweeper
from portfolio.backends.parts.simplify.engine import extend_model
from portfolio.formula.cnf import Formula
from tests.backends.complete.test_cdcl import solve, solve_and_check_proof
from tests.backends.parts.circuit.test_sweeping import implies
from tests.support import SCALE, minisat_satisfiable, random_clause, run_backend, satisfies, signed
from tests.support.circuits import Circuit, layered_circuit, multiplier_miter


def reencoded(clauses, assumptions=(), ticks=0):
    formula = Formula(clauses)
    sweeper = Sweeper(Netlist(formula), Task(formula, {}, assumptions=assumptions))
    sweeper.run(ticks, lambda: None)
    return sweeper.reencoded(2.0)


def test_an_xor_of_three_and_gates_becomes_four_clauses():
    circuit = Circuit(2)
    xor = circuit.both(circuit.either(1, 2), -circuit.both(1, 2))
    formula, _ = reencoded([*circuit.clauses, [xor]])
    expected = [[xor], [xor, 1, -2], [xor, -1, 2], [-xor, 1, 2], [-xor, -1, -2]]
    assert sorted(map(sorted, formula)) == sorted(map(sorted, expected))


def test_the_input_implies_the_new_clauses_and_their_models_extend_to_it():
    rng = random.Random(1)
    before = after = models = 0
    for _ in range(40 * SCALE):
        clauses = layered_circuit(rng, rng.randint(4, 10), rng.randint(10, 50))
        assumptions = tuple(random_clause(rng, Formula(clauses).num_variables, 2))
        formula, steps = reencoded(clauses, assumptions, ticks=rng.choice((0, 10**7)))
        before, after = before + len(clauses), after + formula.num_clauses
        assert implies(clauses, list(formula))
        outcome = run_backend("dpll", formula, assumptions=assumptions)
        assumed = [*clauses, *([literal] for literal in assumptions)]
        assert minisat_satisfiable(assumed) == (outcome.status == "SAT")
        if outcome.status == "SAT":
            models += 1
            assert satisfies(signed(extend_model(steps, outcome.model)), assumed)
    assert models > 5
    assert after < 0.75 * before


def test_a_refutation_of_the_new_clauses_has_a_proof():
    clauses = multiplier_miter(6, commuted=True)
    outcome = solve_and_check_proof(clauses, {})
    assert outcome.status == "UNSAT"
    assert outcome.stats["reencoded_clauses"] < 0.85 * len(clauses)
    assert "reencoded_clauses" not in solve(clauses, {"reencode": False}).stats

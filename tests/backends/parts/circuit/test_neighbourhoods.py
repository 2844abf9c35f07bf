"""Sweeping without gates."""

import random

from portfolio.backends.interface import Task
from portfolio.backends.parts.circuit.sweeping import NeighbourhoodSweeper
from portfolio.formula.cnf import Formula
from portfolio.formula.normalize import normalized
from tests.backends.complete.test_cdcl import solve, solve_and_check_proof
from tests.backends.parts.circuit.test_sweeping import implies
from tests.support import SCALE, minisat_satisfiable, mixed_formula
from tests.support.circuits import gate_clauses, layered_circuit, multiplier_miter


def swept(clauses, most_variables):
    formula = normalized(Formula(clauses))
    sweeper = NeighbourhoodSweeper(formula, Task(formula, {}), most_variables)
    covered = bytearray(formula.num_variables + 1)
    while not sweeper.refuted and sweeper.sweep_next(covered):
        pass
    return sweeper


def test_finds_signals_that_only_a_constraint_makes_equal():
    gates = gate_clauses("xor", 3, [1, 2]) + gate_clauses("and", 4, [-1, -2])
    assert swept(gates, 100).merged == 0
    found = swept([*gates, [-1, -2]], 100).found()
    assert sorted(map(sorted, found)) == [[-4, -3], [3, 4]]


def test_what_the_formula_states_already_earns_nothing():
    sweeper = swept([[1, -2], [-1, 2], [3], [1, 4, 5], [-4, -5]], 100)
    assert (sweeper.merged, list(sweeper.found())) == (0, [])


def test_all_that_it_finds_follows_from_the_formula():
    rng = random.Random(1)
    merged = refuted = 0
    for turn in range(100 * SCALE):
        clauses = layered_circuit(rng, 6, 30) if turn % 2 else mixed_formula(rng, 15)
        sweeper = swept(clauses, rng.choice((3, 10, 100)))
        if sweeper.refuted:
            refuted += 1
            assert not minisat_satisfiable(clauses)
        else:
            merged += sweeper.merged
            assert implies(clauses, list(sweeper.found()))
    assert merged > 100
    assert refuted > 0


def test_refutes_a_simplified_miter_with_a_proof():
    clauses = multiplier_miter(10)
    settings = {"sweep": False, "enumerate": False, "simplify_effort": 100.0}
    settings |= {"eliminate": False, "simplify_interval": 300, "max_conflicts": 8000}
    outcome = solve_and_check_proof(clauses, settings)
    assert outcome.status == "UNSAT"
    assert outcome.stats["neighbourhood_equivalences"] > 10
    assert solve(clauses, settings | {"sweep_neighbourhoods": False}).status == "UNKNOWN"

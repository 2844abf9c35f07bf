import random
from itertools import combinations

import pytest
from pysat.solvers import Minisat22

from portfolio.backends.specialists.symmetry import backend
from portfolio.backends.specialists.symmetry.certificate import with_breaking_clauses
from portfolio.backends.specialists.symmetry.checker import check
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula
from tests.backends.specialists.symmetry import families
from tests.support import (
    brute_force_models,
    pigeonhole,
    random_ksat,
    run_backend,
    scrambled,
)
from tests.support.principles import partition, seating


def complete_graph(vertices):
    return list(combinations(range(vertices), 2))


# Each takes the slack by which it is satisfiable: 0 for a contradiction, 1 for a near miss.
PRINCIPLES = {
    "pigeonhole": lambda slack: pigeonhole(21, 20 + slack),
    "functional": lambda slack: seating(16, 15 + slack, functional=True),
    "relativised": lambda slack: families.relativised_pigeonhole(12, 16, 11 + slack),
    "clique-colouring": lambda slack: families.clique_colouring(11, 8, 7 + slack),
    "complete graph": lambda slack: families.colouring(complete_graph(16), 15 + slack),
    "parity": lambda slack: partition(21 + slack, 2),
    "counting": lambda slack: partition(11 + slack, 3),
    "shared holes": lambda slack: seating(15 - slack, 7, capacity=2),
    "ramsey": lambda slack: families.ramsey(3, 5, 14 - slack),
}


def solve(clauses, **fields):
    return run_backend("symmetry", clauses, {"fallback": False}, **fields)


def with_unrelated_clauses(clauses):
    shift = max(abs(literal) for clause in clauses for literal in clause)
    noise = random_ksat(60, 3)
    return clauses + [[lit + shift if lit > 0 else lit - shift for lit in c] for c in noise]


@pytest.mark.parametrize("name", PRINCIPLES)
@pytest.mark.parametrize("disguise", [list, with_unrelated_clauses])
def test_refutes_scrambled_principles_with_few_conflicts(name, disguise):
    formula = Formula(scrambled(disguise(PRINCIPLES[name](0)), seed=len(name)))
    broken = with_breaking_clauses(formula, backend.find_certificate(formula))
    with Minisat22(list(broken)) as solver:
        solver.conf_budget(20_000)
        assert solver.solve_limited() is False
    assert solve(formula).status == "UNSAT"


@pytest.mark.parametrize("name", PRINCIPLES)
def test_near_misses_stay_satisfiable(name):
    outcome = solve(scrambled(PRINCIPLES[name](1)))
    assert outcome.status == "SAT"
    assert outcome.stats["breaking_clauses"] > 0


def test_removing_any_clause_of_a_pigeonhole_formula_leaves_a_model():
    clauses = scrambled(pigeonhole(5, 4))
    for index in range(len(clauses)):
        assert solve(clauses[:index] + clauses[index + 1 :]).status == "SAT"


def test_repeated_clauses_and_unused_variables_hide_nothing():
    clauses = [[3 * literal for literal in clause] for clause in pigeonhole(15, 14)]
    assert solve(scrambled(clauses + clauses[::7])).status == "UNSAT"


def test_breaking_keeps_random_symmetric_formulas_satisfiable():
    rng = random.Random(1)
    broken = {True: 0, False: 0}
    for seed in range(800):
        clauses = scrambled(families.planted_symmetry(rng, rng.randint(2, 12)), seed)
        formula = Formula(clauses)
        certificate = backend.find_certificate(formula, seed)
        if certificate is not None:
            check(formula, certificate)
            satisfiable = brute_force_models(clauses) > 0
            assert families.leader_survives(formula, certificate) == satisfiable
            broken[satisfiable] += 1
    assert broken[True] > 200 and broken[False] > 50


def test_fallback_decides_whether_an_asymmetric_formula_is_solved():
    clauses = random_ksat(40, 3.5)
    assert solve(clauses).status == "UNKNOWN"
    outcome = run_backend("symmetry", clauses)
    assert outcome.status == "SAT"
    assert outcome.stats["symmetries"] == 0


def test_interchangeable_pure_literals_are_not_worth_breaking():
    assert solve([[1, 2, 3], [4, 5, 6]]).status == "UNKNOWN"


def test_a_certificate_that_fails_its_check_never_reaches_the_solver(monkeypatch):
    foreign = backend.find_certificate(Formula(pigeonhole(4, 3)))
    monkeypatch.setattr(backend, "find_certificate", lambda formula, seed: foreign)
    with pytest.raises(WrongAnswerError):
        solve(pigeonhole(4, 4))

"""What holds for the incremental solver, by either way into python-sat."""

import random
import threading

import pytest

from portfolio.backends.parts.incremental.interface import new_solver
from portfolio.formula.cnf import Formula
from tests.support import minisat_satisfiable, mixed_formula, random_clause, satisfies, signed

pytestmark = pytest.mark.usefixtures("either_route")


def loaded(clauses):
    formula = Formula(clauses)
    solver = new_solver(formula.num_variables)
    solver.add_formula(formula)
    return solver


def test_a_temporary_clause_holds_for_one_call():
    rng = random.Random(0)
    for _ in range(30):
        clauses = [*mixed_formula(rng, 10)[:25], [10, -10]]
        solver = loaded(clauses)
        for _ in range(6):
            assumed, clause = random_clause(rng, 10, 2), random_clause(rng, 10, rng.randrange(4))
            whole = clauses + [[literal] for literal in assumed] + [clause] * bool(clause)
            answer = solver.solve(assumed, clause=clause)
            assert answer is minisat_satisfiable(whole)
            assert not answer or satisfies(signed(solver.model()), whole)


@pytest.mark.parametrize("name", ["conflicts", "decisions", "propagations"])
def test_a_budget_ends_one_call_without_an_answer(intractable, name):
    solver = loaded(intractable)
    assert solver.solve([], {name: 200}) is None
    assert 200 <= solver.counter(name) < 200_000
    assert solver.solve(list(range(1, 300))) is False


def test_a_watch_ends_the_search_by_its_value_or_its_exception(intractable):
    solver = loaded(intractable)
    verdicts = [True, False, False]
    assert solver.solve([], watch=verdicts.pop) is None
    with pytest.raises(IndexError):
        solver.solve([], watch=verdicts.pop)
    assert solver.solve(list(range(1, 300))) is False


def test_other_threads_run_during_a_watched_search(intractable):
    over = threading.Event()
    threading.Timer(0.03, over.set).start()
    assert loaded(intractable).solve([], watch=over.is_set) is None

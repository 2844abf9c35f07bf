"""`Solver` in its first stage, against python-sat and brute force."""

import inspect
import random
import threading
import weakref
from itertools import product

import numpy as np
import pytest
from pysat import solvers
from pysat.formula import CNF, And, Atom, CNFPlus, Neg, Or

from portfolio import Formula, InputError, Solver, UsageError, WrongAnswerError
from portfolio.answering.store import ClauseStore
from tests.support import (
    SCALE,
    brute_force_models,
    pigeonhole,
    random_clause,
    random_ksat,
    satisfies,
)


@pytest.mark.parametrize("seed", range(20 * SCALE))
def test_random_calls_agree_with_python_sat(either_route, seed):
    rng = random.Random(seed)
    ours, theirs, clauses, variables = Solver(), solvers.Minisat22(), [], 4
    for _ in range(150):
        variables += rng.random() < 0.1
        literals = random_clause(rng, variables, rng.choice((2, 3, 3, 3, 4)))
        call = rng.choice(("add", "add", "solve", "solve_limited", "set_phases"))
        if call == "add":
            clauses.append(literals)
            ours.add_clause(iter(literals))
            theirs.add_clause(literals)
        elif call == "set_phases":
            ours.set_phases(literals)
            theirs.set_phases(literals)
        elif getattr(ours, call)(literals + literals[:1]):
            assert theirs.solve(literals)
            assert satisfies(ours.get_model(), clauses + [[each] for each in literals])
            assert list(map(abs, ours.get_model())) == list(range(1, theirs.nof_vars() + 1))
            assert (ours.get_status(), ours.get_core()) == (True, None)
        else:
            core = ours.get_core() or []
            assert not theirs.solve(literals)
            assert sorted(core) == sorted(set(core) & set(literals))
            assert not theirs.solve(core)
            assert (ours.get_status(), ours.get_model()) == (False, None)
    assert (ours.nof_vars(), ours.nof_clauses()) == (theirs.nof_vars(), len(clauses))


@pytest.mark.parametrize("seed", range(30 * SCALE))
def test_constraints_and_later_variables_do_not_get_in_each_others_way(seed):
    rng = random.Random(seed)
    solver, tests = Solver(), []
    for variables in range(4, 10):
        literals = [rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(6)]
        weights, odd = [rng.randint(1, 4) for _ in literals], rng.random() < 0.5
        bound, kind = rng.randint(1, 5), rng.choice(("count", "weigh", "xor"))
        if kind == "xor":
            solver.add_xor_clause(literals, odd)
            tests.append((literals, [1] * 6, range(odd, 7, 2)))
        elif kind == "count":
            solver.add_atmost(literals, bound)
            tests.append((literals, [1] * 6, range(bound + 1)))
        else:
            solver.add_atmost(literals, 3 * bound, weights)
            tests.append((literals, weights, range(3 * bound + 1)))
        solver.solve([variables])
    expected = [
        list(model)
        for model in product(*((-variable, variable) for variable in range(1, 10)))
        if all(
            sum(weight for each, weight in zip(literals, weights, strict=True) if each in model)
            in allowed
            for literals, weights, allowed in tests
        )
    ]
    assert sorted(solver.enum_models()) == expected


def test_every_method_takes_python_sats_arguments():
    ours = {name for name in dir(Solver) if not name.startswith("_")} - {"new"}
    for name in ours:
        theirs = list(inspect.signature(getattr(solvers.Solver, name)).parameters)
        assert list(inspect.signature(getattr(Solver, name)).parameters)[: len(theirs)] == theirs


def test_takes_python_sats_keywords_and_keeps_time():
    keywords = {"incr": True, "warm_start": False, "native_card": True}
    with Solver("G4", pigeonhole(6, 5), True, **keywords) as solver:
        assert solver.solve() is False
        first = solver.time()
        solver.solve()
        assert solver.time_accum() == pytest.approx(first + solver.time())
        assert first > 0
        assert solver.accum_stats().keys() == solvers.Minisat22().accum_stats().keys()
        assert solver.accum_stats()["conflicts"] > 0
    names = ("g3", "mc", None)
    assert [Solver(name).supports_atmost() for name in names] == [False, True, True]


def test_takes_every_kind_of_formula():
    plus = CNFPlus()
    plus.extend([[1, 2], [2, 3]])
    plus.append([[1, 2, 3], 1], is_atmost=True)
    clauses = [[-1, -1], [2, 2], [-3, -3]]
    for formula in (plus, CNF(from_clauses=clauses), Formula(clauses), np.array(clauses)):
        assert list(Solver(bootstrap_with=formula).enum_models()) == [[-1, 2, -3]]
    a, b = Atom("a"), Atom("b")
    assert Solver(bootstrap_with=And(Or(a, b), Neg(a), Neg(b))).solve() is False
    solver = Solver(bootstrap_with=Formula([[1]], 3))
    assert solver.solve(np.array([2]))
    assert solver.get_model() == [1, 2, -3]


def test_a_vast_variable_costs_no_memory_for_the_gap():
    solver = Solver(bootstrap_with=[[2, 200_000_000], [-200_000_000, 1]])
    assert solver.solve([-1, 7, -2]) is False
    assert solver.get_core() == [-1, -2]


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda solver: solver.add_clause([-1, 0]), InputError),
        (lambda solver: solver.add_clause([-1, "2"]), InputError),
        (lambda solver: solver.append_formula("f.cnf"), InputError),
        (lambda solver: solver.append_formula(3), InputError),
        (lambda solver: solver.add_atmost([1], 0.5), InputError),
        (lambda solver: solver.add_atmost([1], 0, [1, 2]), InputError),
        (lambda solver: solver.solve([-1, 0]), UsageError),
        (lambda solver: solver.solve([2**70]), UsageError),
        (lambda solver: solver.solve([True]), UsageError),
        (lambda solver: solver.set_phases([1.0]), UsageError),
        (lambda solver: solver.solve_limited(timeout=-1), UsageError),
        (lambda solver: next(solver.enum_models(projection=[1, 1])), UsageError),
        (lambda solver: next(solver.enum_models(projection=[2])), UsageError),
        (lambda solver: Solver([[1]]), UsageError),
        (lambda solver: Solver("f.cnf"), solvers.NoSuchSolverError),
        (lambda solver: Solver(jobs=0), UsageError),
        (lambda solver: Solver(seed=-1), UsageError),
        (lambda solver: Solver(model="no such file"), InputError),
        (lambda solver: Solver(with_proof=True).add_atmost([1], 0), UsageError),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(call, error):
    solver = Solver(bootstrap_with=[[1]])
    with pytest.raises(error):
        call(solver)
    assert list(solver.enum_models()) == [[1]]


def test_the_last_answer_outlives_additions():
    solver = Solver(bootstrap_with=[[1, 2]])
    assert solver.solve([-1])
    solver.add_clause([-2])
    solver.add_atmost([1, 2], 0)
    assert solver.get_model() == [-1, 2]


def test_a_deleted_solver_answers_nothing_until_it_is_renewed():
    with Solver(bootstrap_with=[[1]]) as solver:
        solver.solve()
    solver.delete()
    solver.interrupt()
    assert [solver.get_model(), solver.get_status(), solver.nof_vars()] == [None] * 3
    with pytest.raises(UsageError, match="deleted"):
        solver.solve()
    solver.new(bootstrap_with=[[-1]])
    assert solver.solve_limited()


def test_a_forgotten_solver_is_freed_without_the_garbage_collector():
    solver = Solver(bootstrap_with=[[1]])
    solver.solve_limited()
    staged = weakref.ref(solver._staged)
    del solver
    assert staged() is None


@pytest.mark.parametrize("setter", ["conf_budget", "prop_budget", "dec_budget"])
def test_a_budget_that_runs_out_never_reads_as_unsatisfiable(either_route, setter):
    # Switching off the last pigeon makes it satisfiable, but the phases lead away from that.
    clauses = pigeonhole(8, 7)
    clauses[7] = [*clauses[7], 57]
    solver = Solver(bootstrap_with=clauses)
    getattr(solver, setter)(5)
    assert solver.solve_limited([-57]) is None
    assert (solver.get_status(), solver.get_model(), solver.get_core()) == (None, None, None)
    getattr(solver, setter)(1)
    assert solver.solve() is True
    assert solver.solve_limited([-57]) is False


def test_an_interrupt_stays_for_limited_calls_until_it_is_cleared():
    solver = Solver(bootstrap_with=[[1]])
    solver.interrupt()
    assert [solver.solve_limited(), solver.solve(), solver.solve_limited()] == [None, True, None]
    solver.clear_interrupt()
    assert solver.solve_limited(expect_interrupt=True) is True


def test_a_second_thread_cannot_disturb_a_search(intractable):
    solver = Solver(bootstrap_with=intractable)
    solver.conf_budget(10**9)
    thread = threading.Thread(target=solver.solve_limited)
    thread.start()
    try:
        with pytest.raises(UsageError, match="middle of a call"):
            while thread.is_alive():
                solver.accum_stats()
    finally:
        solver.delete()
        thread.join()


def test_a_model_as_phases_is_found_again_without_a_conflict(either_route):
    clauses = random_ksat(150, 4.0, seed=3)
    with solvers.Minisat22(bootstrap_with=clauses) as theirs:
        assert theirs.solve()
        model = theirs.get_model()
    solver = Solver(bootstrap_with=clauses)
    solver.set_phases(model)
    assert solver.solve()
    assert (solver.get_model(), solver.accum_stats()["conflicts"]) == (model, 0)


def test_propagation_sees_clauses_and_constraints_after_any_search():
    solver = Solver(bootstrap_with=[[-1, 2], [-2, 3], [9]])
    solver.solve()
    assert solver.propagate([1, 9]) == (True, [1, 2, 3])
    solver.add_atmost([3, 4, 5, 6, 7, 8], 1)
    is_consistent, implied = solver.propagate([2])
    assert (is_consistent, set(implied)) == (True, {2, 3, -4, -5, -6, -7, -8})
    assert solver.propagate([1, 4])[0] is False
    assert solver.add_clause([1], no_return=False) is True
    assert solver.append_formula([[-3]], no_return=False) is False


@pytest.mark.parametrize("seed", range(5))
def test_enumeration_gives_each_projection_once(either_route, seed):
    clauses = [*random_ksat(8, 2, seed=seed), [8, -8]]
    models = list(Solver(bootstrap_with=clauses).enum_models())
    assert len(set(map(tuple, models))) == len(models) == brute_force_models(clauses)
    solver = Solver(bootstrap_with=clauses)
    projected = list(solver.enum_models([1], projection=[5, 2, 3]))
    expected = {(model[4], model[1], model[2]) for model in models if 1 in model}
    assert sorted(map(tuple, projected)) == sorted(expected)
    assert solver.get_status() is False


def test_a_proof_refutes_the_clauses_as_they_were_given(either_route):
    clauses = pigeonhole(5, 4)
    solver = Solver(bootstrap_with=clauses, with_proof=True)
    solver.get_proof()
    assert solver.solve() is False
    lemmas = [list(map(int, line.split()[:-1])) for line in solver.get_proof() if line[0] != "d"]
    assert len(lemmas) > 10
    for lemma in lemmas:
        with solvers.Minisat22(bootstrap_with=clauses) as checker:
            assert not checker.propagate([-literal for literal in lemma])[0]
        clauses.append(lemma)
    assert Solver().get_proof() is None


def test_a_false_model_does_not_leave():
    store = ClauseStore()
    store.given.add([1, -2])
    assert store.checked_model(b"\0\1\1", 1, [2]) == b"\0\1\1"
    with pytest.raises(WrongAnswerError, match="clause 1"):
        store.checked_model(b"\0\0\1", 1, [])
    with pytest.raises(WrongAnswerError, match="assumption"):
        store.checked_model(b"\0\1\1", 1, [-2])

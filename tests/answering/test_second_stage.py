"""Calls that outlast the incremental solver's patience."""

import os
import random
import signal
import threading
import time

import pytest

from portfolio import Formula, Solver
from portfolio.answering import handover, staged
from portfolio.answering.call import Options
from portfolio.answering.cores import WeakCore
from portfolio.answering.enumeration import all_models
from portfolio.answering.growing import Extent, GrowingFormula
from portfolio.answering.race import History, Race
from portfolio.backends.parts.incremental.interface import new_solver
from portfolio.solving.runner import Observer
from tests.support import (
    minisat_satisfiable,
    mixed_formula,
    pigeonhole,
    random_clause,
    random_ksat,
    satisfies,
    scrambled,
    signed,
)
from tests.support.principles import tseitin, xor
from tests.support.processes import PATIENCE, children_of, eventually, held_resources

pytestmark = pytest.mark.usefixtures("impatient")


@pytest.fixture(autouse=True)
def nothing_is_left_behind():
    before = held_resources()
    yield
    assert held_resources() <= before


@pytest.mark.parametrize("jobs", [1, 2])
def test_pigeons_behind_selectors_are_refuted_and_the_solver_goes_on(either_route, jobs):
    clauses = pigeonhole(21, 20)
    selectors = list(range(1001, 1022))
    clauses[:21] = [[*row, -each] for row, each in zip(clauses[:21], selectors, strict=True)]
    solver = Solver(bootstrap_with=clauses, jobs=jobs)
    assert solver.solve(selectors) is False
    solver.conf_budget(10)
    assert solver.solve_limited(selectors) is False
    assert solver.solve(selectors[1:])
    assert satisfies(solver.get_model(), clauses)


def test_a_model_from_the_portfolio_satisfies_clauses_and_assumptions():
    rng = random.Random(0)
    planted = random_clause(rng, 400, 400)
    # Every XOR of true literals, with an odd number of them, is true.
    clauses = [clause for _ in range(395) for clause in xor(rng.sample(planted, 5), 1)]
    solver = Solver(bootstrap_with=[*([*clause, -401] for clause in clauses), [402, -403]])
    assert solver.solve([401, 403, planted[0]])
    assert satisfies(solver.get_model(), [*clauses, [401], [402], planted[:1]])
    assert solver._staged.backend == "parity"


@pytest.mark.parametrize(("assumed", "has_model"), [([1], False), ([-1], True)])
def test_bounds_reach_the_portfolio_whole(assumed, has_model):
    """Sixty pigeons fill three holes, and the first assumption puts one more into a hole."""
    rows = [list(range(3 * pigeon + 1, 3 * pigeon + 4)) for pigeon in range(61)]
    growing = GrowingFormula()
    growing.add_formula(Formula(rows[1:]))
    for hole in zip(*rows, strict=True):
        growing.add_at_most(hole, 20)
    extent = Extent(60, 3)
    handed = handover.Handover(growing.up_to(extent), growing.bounds_up_to(extent), assumed)
    has_answer = handed.solve(Options(backend="counting"), Observer(), None)
    assert (has_answer and handed.model is None) is not has_model


def test_the_portfolio_enumerates_too():
    """These XORs have rank 198, and so four models."""
    rng = random.Random(1)
    planted = random_clause(rng, 200, 200)
    clauses = [clause for _ in range(201) for clause in xor(rng.sample(planted, 5), 1)]
    solver = staged.StagedSolver(Options(jobs=1))
    solver.formula.add_formula(Formula(clauses))
    models = list(all_models(solver, range(1, 201), [], lambda: None))
    assert len(set(models)) == len(models) == 4


def test_a_core_from_the_portfolio_loses_what_is_not_needed(monkeypatch):
    monkeypatch.setattr(staged, "_LEAST_SHRINKING_SECONDS", PATIENCE)
    monkeypatch.setattr(WeakCore, "refute_again", lambda *arguments: False)
    solver = Solver(bootstrap_with=[[*clause, -1000] for clause in scrambled(tseitin(150, 1))])
    solver.append_formula([[-1001, 1002, 1003], [-1002, -1003]])
    assert solver.solve([1001, 7, 1000, -1004]) is False
    solver.add_clause([-7])
    assert solver.get_core() == [1000]


@pytest.mark.parametrize("seed", range(40))
def test_each_step_of_shrinking_leaves_a_core(seed):
    rng = random.Random(seed)
    clauses, assumed = mixed_formula(rng, 12)[:30], random_clause(rng, 16, 10)
    assumed += [-assumed[0]] * (seed % 10 == 0)

    def refutes(literals):
        return not minisat_satisfiable(clauses + [[literal] for literal in literals])

    if refutes(assumed):
        solver = new_solver(16)
        solver.add_formula(Formula(clauses))
        core = WeakCore(Formula(clauses), assumed, lambda: None)
        core.drop_autarkic(PATIENCE)
        assert refutes(core.literals)
        assert max(map(abs, core.literals), default=0) <= 12 or seed % 10 == 0
        core.guess(solver, PATIENCE, refutes)
        assert refutes(core.literals)
        assert core.refute_again(solver, PATIENCE)
        assert refutes(core.literals)


def test_a_guess_that_is_not_refuted_is_dropped():
    formula, solver = Formula(random_ksat(400, 4.1)), new_solver(400)
    solver.add_formula(formula)
    core, asked = WeakCore(formula, [1, 2], lambda: None), []
    core.guess(solver, PATIENCE, asked.append)
    assert (asked, core.literals) == ([[]], [1, 2])


@pytest.mark.parametrize("seed", range(40))
def test_handing_over_keeps_the_answer(seed):
    rng = random.Random(seed)
    clauses, assumed = mixed_formula(rng, 12)[:35], random_clause(rng, 14, 3)
    whole = clauses + [[literal] for literal in assumed]
    handed = handover.Handover(Formula(clauses), [], assumed)
    assert handed.solve(Options(), Observer(), None)
    assert (handed.model is not None) == minisat_satisfiable(whole)
    assert handed.model is None or satisfies(signed(handed.model), whole)


def when_members_run(action):
    before = children_of(os.getpid())
    thread = threading.Thread(
        target=lambda: eventually(lambda: children_of(os.getpid()) - before) and action()
    )
    thread.start()
    return thread


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("stop", ["interrupt", "timeout", "Ctrl-C"])
def test_a_race_can_be_stopped_and_the_solver_used_afterwards(intractable, stop, jobs):
    solver = Solver(bootstrap_with=[[*clause, -5000] for clause in intractable], jobs=jobs)
    if stop == "timeout":
        assert solver.solve_limited([5000], timeout=0.15) is None
    elif stop == "interrupt":
        thread = when_members_run(solver.interrupt)
        assert solver.solve([5000]) is None
        thread.join()
    else:
        thread = when_members_run(lambda: os.kill(os.getpid(), signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            solver.solve([5000])
        thread.join()
    assert solver.get_status() is None
    assert solver.solve([-5000])


def test_ctrl_c_reaches_the_first_stage(either_route, intractable):
    solver = Solver(bootstrap_with=[[*clause, -5000] for clause in intractable])
    solver.conf_budget(10**9)
    searching = time.process_time() + 0.05

    def interrupt():
        eventually(lambda: time.process_time() > searching)
        os.kill(os.getpid(), signal.SIGINT)

    thread = threading.Thread(target=interrupt)
    with pytest.raises(KeyboardInterrupt):
        thread.start()
        solver.solve_limited([5000])
    thread.join()
    assert solver.solve([-5000])


def test_the_search_goes_on_alone_when_the_portfolio_gives_up(monkeypatch):
    monkeypatch.setattr(handover.Handover, "solve", lambda *arguments: False)
    assert Solver(bootstrap_with=pigeonhole(8, 7), jobs=1).solve() is False


def test_on_one_core_the_search_waits_for_its_turn():
    def search(watch):
        while not watch():
            portfolio_was_paused.append(race.wants_pause())
        return None

    def portfolio(observer):
        eventually(observer.wants_pause)
        observer.pause()
        return True

    portfolio_was_paused = []
    race = Race(search, lambda: None, Observer(), 0.5, cores=1)
    assert race.run(portfolio)
    assert set(portfolio_was_paused) == {True}


def test_a_portfolio_that_never_wins_is_seldom_asked(monkeypatch):
    history, rng, shares = History(), random.Random(0), []
    for _ in range(10_000):
        if (seconds := rng.uniform(0.1, 3)) > history.patience(1000):
            shares.append(history.enter())
            history.lost(seconds)
    assert len(shares) <= 5
    assert shares == sorted(shares, reverse=True)
    for _ in range(6):
        history.enter()
        history.won()
    assert history.patience(1000) < 0.2
    assert history.enter() > 0.5

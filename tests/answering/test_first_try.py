"""What `solve` promises holds where it answers in the calling process, and for weak cores."""

import random
import signal
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import numpy as np
import pytest

import portfolio
from portfolio.answering import call
from portfolio.answering.first_try import first_try, first_try_bytes
from tests.support import (
    SCALE,
    minisat_satisfiable,
    mixed_formula,
    pigeonhole,
    random_clause,
    random_ksat,
    satisfies,
)


@pytest.fixture
def no_members(monkeypatch):
    monkeypatch.delattr(call, "Runner")


def is_right(seed):
    rng = random.Random(seed)
    clauses, assumed = mixed_formula(rng, 14), random_clause(rng, 16, seed % 4)
    result = portfolio.solve(clauses, assume=assumed, seed=seed)
    if result.status == "SAT":
        return satisfies(result.model, clauses + [[literal] for literal in assumed])
    core = result.core if assumed else []
    units = [[literal] for literal in core]
    return set(core) <= set(assumed) and not minisat_satisfiable(clauses + units)


def test_small_formulas_are_answered_rightly_from_threads(no_members, capfd):
    handler = signal.getsignal(signal.SIGINT)
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(is_right, range(100 * SCALE)))
    assert (signal.getsignal(signal.SIGINT), capfd.readouterr()) == (handler, ("", ""))


def test_the_result_tells_who_answered(no_members):
    result = portfolio.solve(np.array([[1, 2], [-1, -1]]), explain=True, memory=100, jobs=1)
    assert (result.model, result.core, result.reason) == ([-1, 2], None, None)
    ran = [(each["member"], each["backend"]) for each in result.schedule]
    assert ran == [("vsids-glucose", "vsids-glucose")]
    assert f"picked {result.backend} " in result.explanation[0]
    assert result.stats["conflicts"] == 0 < result.seconds


def test_limits_that_are_spent_give_no_answer():
    assert portfolio.solve([[1]], timeout=0).reason == "the time limit was reached"
    assert not call.MemoryBudget(30).has_room_for(first_try_bytes(portfolio.Formula([[1]])))


@pytest.mark.parametrize(
    ("clauses", "status"),
    [([], "SAT"), ([[]], "UNSAT"), ([[1, 2], []], "UNSAT"), ([[1, -1], [2, 2]], "SAT")],
)
def test_degenerate_formulas_are_answered(no_members, clauses, status):
    assert portfolio.solve(clauses).status == status


def test_a_hard_formula_gets_the_same_bounded_work_each_time():
    formula = portfolio.Formula(pigeonhole(13, 12))
    first, second = (first_try(formula, (), 0, lambda: None) for _ in range(2))
    assert first == second and first.status == "UNKNOWN" and first.stats["ticks"] < 2_000_000


def test_the_check_can_end_the_search():
    check = Mock(side_effect=[None, KeyboardInterrupt])
    with pytest.raises(KeyboardInterrupt):
        first_try(portfolio.Formula(pigeonhole(13, 12)), (), 0, check)


def test_a_false_model_does_not_leave(monkeypatch):
    monkeypatch.setattr(call, "first_try", lambda *arguments: call.Outcome("SAT", b"\0\0"))
    with pytest.raises(portfolio.WrongAnswerError):
        portfolio.solve([[1]])


@pytest.mark.parametrize("backend", ["lookahead", "dpll"])
def test_a_core_of_all_assumptions_is_shrunk(monkeypatch, backend):
    monkeypatch.setattr(call, "_SHRINKING_SECONDS", 1000)
    clauses = dict(enumerate(random_ksat(30, 11), 31))
    guarded = [[*clause, -selector] for selector, clause in clauses.items()]
    core = portfolio.solve(guarded, assume=clauses, backend=backend).core
    assert len(core) < 220
    assert not minisat_satisfiable([clauses[selector] for selector in core])

"""MaxSAT from Python, and the runner with members that misbehave."""

import math
import random
import signal
from array import array
from functools import partial
from itertools import pairwise

import pytest
from pysat.formula import WCNF, WCNFPlus

import portfolio
from portfolio.backends.interface import Backend, Outcome
from portfolio.errors import InputError, UsageError
from portfolio.formula.cnf import Formula
from portfolio.formula.weighted import weighted_formula
from portfolio.solving.maxsat.optimise import optimise
from portfolio.solving.maxsat.reduction import Reduction
from portfolio.solving.member import Member
from portfolio.solving.result import Result
from portfolio.solving.runner import Observer, Request
from portfolio.solving.selector.model_file import shipped_model_path
from tests.solving.misbehaviour import InOrder
from tests.support import pigeonhole
from tests.support.maxsat import brute_force_optimum, cost_of, random_instance


def wcnf_of(hard, soft, weights):
    wcnf = WCNF()
    wcnf.extend(hard)
    wcnf.extend(soft, weights)
    return wcnf


@pytest.mark.parametrize("seed", range(12))
def test_the_portfolio_agrees_with_brute_force(seed):
    instance = random_instance(random.Random(seed), 10)
    result = portfolio.solve(wcnf_of(*instance), jobs=1 + seed % 2, seed=seed)
    optimum = brute_force_optimum(*instance)
    assert (result.status, result.warnings) == ("UNSAT" if optimum is None else "OPTIMUM", [])
    assert result.cost == result.lower_bound == optimum
    if optimum is not None:
        assert cost_of([0, *(literal > 0 for literal in result.model)], *instance) == optimum


def test_clauses_as_maxsat_with_an_explanation():
    result = portfolio.solve(pigeonhole(5, 3), maxsat=True, explain=True)
    assert (result.status, result.cost) == ("OPTIMUM", 2)
    assert result.explanation[0].startswith("For solutions, the model picked")


def test_vast_gaps_between_variables():
    result = portfolio.solve(wcnf_of([[900_000, 5]], [[-900_000], [-5]], [2, 3]))
    assert (result.cost, [literal for literal in result.model if literal > 0]) == (2, [900_000])


def test_a_search_that_gives_up_leaves_its_solution():
    result = portfolio.solve([[1], [-1]], maxsat=True, backend="weighting", set={"flips": 50})
    assert (result.status, result.cost, result.lower_bound) == ("SAT", 1, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"on_improvement": 1}, "must be a function"),
        ({"proof": "p.drat"}, "cannot show a MaxSAT optimum"),
        ({"backend": "kissat"}, "kissat cannot solve MaxSAT"),
        ({"backend": "linear", "maxsat": False}, "add --maxsat"),
        ({"model": shipped_model_path()}, "the model is for SAT"),
        ({"model": shipped_model_path("maxsat"), "maxsat": False}, "the model is for MaxSAT"),
    ],
)
def test_refusals(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises((UsageError, InputError), match=message):
        portfolio.solve([[1]], **{"maxsat": True, **options})


@pytest.mark.parametrize("backend", [None, "branch-and-bound"])
def test_assumptions_hold_in_the_solution_or_give_a_core(backend):
    wcnf = wcnf_of([[1, 2], [-3, -4]], [[-1], [-2], [], [3]], [3, 5, 1, 1])
    result = portfolio.solve(wcnf, assume=[-1, 4, 6], backend=backend)
    assert (result.cost, result.model[:4], result.model[5]) == (7, [-1, 2, -3, 4], 6)
    assert (result.falsified, result.core) == ([1, 2, 3], None)
    result = portfolio.solve(wcnf, assume=[1, 3, 7, 4], backend=backend)
    assert (result.status, sorted(result.core), result.falsified) == ("UNSAT", [3, 4], None)


def test_on_improvement_hears_of_both_bounds_up_to_the_result():
    instance, calls = random_instance(random.Random(3), 12, "small", 1), []
    result = portfolio.solve(wcnf_of(*instance), on_improvement=lambda *call: calls.append(call))
    assert calls[-1] == (result.cost, result.cost, result.model)
    for before, after in pairwise(calls):
        assert before[0] >= after[0] and before[1] <= after[1] and before[:2] != after[:2]
    for cost, _, model in calls:
        assert cost_of([0, *(literal > 0 for literal in model)], *instance) == cost


@pytest.mark.parametrize("ending", ["return", "interrupt", "raise"])
def test_a_search_ends_from_its_callback_and_keeps_its_solution(intractable, ending):
    costs = []

    def end(cost, lower_bound, model):
        costs.append(cost)
        if ending == "interrupt":
            signal.default_int_handler(signal.SIGINT, None)
        return 1 / (ending == "return")

    solve = partial(portfolio.solve, [*intractable, [1], [-1]], maxsat=True, on_improvement=end)
    if ending == "raise":
        with pytest.raises(ZeroDivisionError):
            solve()
    else:
        result = solve()
        assert (result.status, len(result.falsified)) == ("SAT", result.cost)
        assert result.cost <= costs[0]
        assert result.warnings == ["stopped by Ctrl-C"] * (ending == "interrupt")
    assert len(costs) == 1


def test_cardinality_constraints_are_not_dropped():
    wcnf = WCNFPlus()
    wcnf.append([[1, 2], 1], is_atmost=True)
    with pytest.raises(InputError, match="more than clauses"):
        portfolio.solve(wcnf)


def race(**scripts):
    """The scripts run as members on an instance where x1 costs 3, and its negation 5."""

    class Everyone:
        is_named = True

        def drive(self, runner, instance, unit):
            runner.follow(InOrder(*((member(name), math.inf) for name in scripts)))

    def member(name):
        backend = Backend(name, "", lambda task: scripts[name](task.objective.board), (), True)
        return Member(name, name, {}, backend._replace(problem="maxsat"))

    result, observer = Result(), Observer()
    observer.warn = result.warnings.append
    reduction = Reduction(weighted_formula(Formula([]), Formula([[-1], [1]]), array("q", [3, 5])))
    request = Request(reduction.instance.hard, 0, (), None, 2, 4, math.inf)
    optimise(result, reduction, Everyone(), request, observer)
    return result


def test_the_optimum_is_claimed_when_the_bounds_of_two_members_meet():
    result = race(
        finder=lambda board: board.offer(b"\0\1") or signal.pause(),
        prover=lambda board: board.prove(3) or signal.pause(),
    )
    assert (result.status, result.cost, result.backend) == ("OPTIMUM", 3, "prover")


@pytest.mark.parametrize("claim", ["OPTIMUM", "UNSAT", "SAT"])
def test_an_unfounded_claim_is_dropped_and_the_solution_kept(claim):
    result = race(liar=lambda board: board.offer(b"\0\0") or Outcome(claim))
    assert (result.status, result.cost) == ("SAT", 5)
    assert "liar was dropped" in result.warnings[0]


def test_a_solution_outlives_its_finder():
    result = race(finder=lambda board: board.offer(b"\0\1") or signal.raise_signal(signal.SIGKILL))
    assert (result.status, result.cost, result.model) == ("SAT", 3, [1])

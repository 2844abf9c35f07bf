import random

import pytest

from portfolio.backends.interface import SAT, UNSAT
from tests.support import (
    brute_force_models,
    mixed_formula,
    parse_clauses,
    random_clause,
    run_backend,
    satisfies,
    signed,
)

A = parse_clauses("4 3 / 1 -3 / -1 -2 -3 -4 / 3 4 -2 / 4 -3 / 1 3 2 -4 / 4 1 -2 / -1 4 2 -3")
B = parse_clauses("1 2 3 / -1 -2 -3 / -1 2 3 / -2 3 / 2 -3 / 1 -2")
C = parse_clauses("1 2 / 2 3 / -1 -4 5 / -1 4 6 / -1 -5 6 / -1 4 -6 / -1 -5 -6")


def traced(clauses, decisions=(), **settings):
    events = []
    outcome = run_backend("dpll", clauses, settings, trace=events.append, decisions=decisions)
    return outcome, events


def named(events, name):
    return [event for event in events if event["event"] == name]


def decided(events):
    return [event["literal"] for event in named(events, "decide")]


def final_trail(events):
    trail = []
    for event in events:
        if event["event"] == "backtrack":
            trail = [step for step in trail if step["level"] <= event["level"]]
        elif "literal" in event:
            trail.append(event)
    return sorted((step["literal"] for step in trail), key=abs)


def test_example_a_ordered():
    outcome, events = traced(A, branching="ordered")
    assert decided(events) == [1, 2, 3]
    (conflict,) = named(events, "conflict")
    assert events[events.index(conflict) + 1 :][:2] == [
        {"event": "backtrack", "level": 2},
        {"event": "propagate", "level": 2, "literal": -3, "reason": None, "why": "second branch"},
    ]
    assert signed(outcome.model) == final_trail(events) == [1, 2, -3, 4]


def test_example_a_dlis():
    _, events = traced(A, branching="dlis")
    assert decided(events) == [4, 1, -2]
    assert not named(events, "conflict")
    assert final_trail(events) == [1, -2, 4]


def test_example_a_moms():
    outcome, events = traced(A, branching="moms")
    (decision,) = named(events, "decide")
    assert (decision["literal"], decision["score"]) == (3, 5)
    assert decision["scores"] == {3: 5, 4: 2, 1: 1, 2: 0}
    assert signed(outcome.model) == final_trail(events) == [1, -2, 3, 4]


def test_example_b():
    outcome, events = traced(B, branching="ordered")
    assert outcome.status == UNSAT
    assert len(named(events, "conflict")) == outcome.stats["conflicts"] == 3


def test_example_c():
    _, events = traced(C, branching="ordered")
    assert len(named(events, "conflict")) == 4
    assert final_trail(events) == [-1, 2]


def test_pure_literals_solve_example_c_without_a_decision():
    _, events = traced(C, pure_literals=True)
    assert {event["why"] for event in events} == {"pure"}
    assert satisfies(final_trail(events), C)


def test_forced_decisions_come_first_and_skip_assigned_variables():
    _, events = traced(C, decisions=(-3, 2, -4), branching="ordered")
    assert decided(events)[:3] == [-3, -4, 1]


@pytest.mark.parametrize("pure_literals", [False, True])
@pytest.mark.parametrize("branching", ["ordered", "dlis", "moms"])
def test_answers_and_cores_agree_with_brute_force(branching, pure_literals):
    rng = random.Random(1)
    settings = {"branching": branching, "pure_literals": pure_literals}
    for _ in range(100):
        clauses = mixed_formula(rng, 12)
        assumptions = tuple(random_clause(rng, 12, rng.randrange(4)))
        outcome = run_backend("dpll", clauses, settings, assumptions=assumptions)
        units = [[literal] for literal in assumptions]
        assert (outcome.status == SAT) == bool(brute_force_models(clauses + units))
        if outcome.core is not None:
            assert not brute_force_models(clauses + [[literal] for literal in outcome.core])


@pytest.mark.parametrize(
    "conflict", [[[-7, -9]], [[-7, 8], [-8, -9]], [[-7, -9, *clause] for clause in B]]
)
def test_a_core_leaves_out_unrelated_assumptions(conflict):
    outcome = run_backend("dpll", [[10, 11], [-10, 12], *conflict], assumptions=(10, 7, 9))
    assert set(outcome.core) == {7, 9}

"""`lns`: every move ends in a solution, and the moves get where single flips do not."""

import random
from array import array

import pytest

from portfolio.backends.maxsat.lns.backend import LNS
from portfolio.backends.maxsat.lns.engine import Engine
from portfolio.backends.maxsat.lns.tactics import TACTICS, Bandit
from portfolio.formula.cnf import Formula
from portfolio.training_data.maxsat import families, timetables
from tests.support.maxsat import (
    WEIGHT_KINDS,
    brute_force_optimum,
    cost_of,
    member_task,
    random_instance,
    run_member,
)


def split(rows):
    rows = list(rows)
    soft = [(clause, weight) for weight, clause in rows if weight != "h"]
    return [clause for weight, clause in rows if weight == "h"], *map(list, zip(*soft, strict=True))


def started_engine(instance, seed=0):
    """None if the hard clauses have no model."""
    task = member_task(LNS, *instance)
    best = run_member(LNS, *instance, {"moves": 1})[1].best()
    if best is None:
        return None
    engine = Engine(task.formula, task.objective.soft, task.objective.weights, seed)
    engine.start(best[1])
    return engine


def advance(engine, tactic, moves, temperature=0.0, conflicts=30):
    engine.advance(tactic._asdict() | {"conflicts": conflicts}, temperature, 10**12, moves)


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_any_mix_of_tactics_keeps_a_solution_and_its_exact_cost(kind):
    rng, checked = random.Random(kind), 0
    for seed in range(12):
        instance = random_instance(rng, rng.randint(5, 60), kind, rng.choice((1, 2, 2.5)))
        if (engine := started_engine(instance, seed)) is None:
            continue
        for _ in range(20):
            heat = rng.choice((0, 1, 10)) * rng.choice(instance[2])
            advance(engine, rng.choice(TACTICS), 20, heat, rng.choice((0, 3, 100)))
            assert cost_of(engine.best_assignment().ljust(61, b"\0"), *instance) == engine.best_cost
            assert engine.best_cost <= engine.cost
            checked += 1
    assert checked > 100


@pytest.mark.parametrize("tactic", TACTICS[1:], ids=lambda each: each.name)
def test_each_tactic_that_aims_reaches_the_optimum_of_small_instances(tactic):
    for seed in range(10):
        instance = random_instance(random.Random(seed), 11, "small", 1.5)
        engine = started_engine(instance, seed)
        advance(engine, tactic, 2000, temperature=15)
        assert engine.best_cost == brute_force_optimum(*instance)


def test_a_circuit_is_repaired_without_conflicts_however_it_is_numbered():
    rng = random.Random(0)
    rows = list(families.circuit(rng, 40, 600, 1000, 5))
    names = [0, *rng.sample(range(1, 641), 640)]
    renamed = [(w, [names[abs(x)] * (1 if x > 0 else -1) for x in clause]) for w, clause in rows]
    engine = started_engine(split(rng.sample(renamed, len(rows))))
    before = engine.cost
    advance(engine, TACTICS[0], 500)
    assert engine.cost < 0.95 * before
    assert engine.conflicts < 10


def test_it_more_than_halves_the_cost_of_a_school_timetable():
    instance = split(timetables.school(random.Random(0), 2, 8))
    first = run_member(LNS, *instance, {"moves": 1})[1].upper()
    outcome, board = run_member(LNS, *instance, {"moves": 1500})
    assert board.upper() < first / 2
    assert cost_of(board.best()[1], *instance) == board.upper()
    assert outcome.stats["moves"] >= 1500 or board.upper() == 0


def test_learned_clauses_are_collected_in_a_long_run():
    instance = split(timetables.golfers(random.Random(0), 3, 3, 6))
    engine = started_engine(instance)
    while engine.conflicts < 30_000:
        advance(engine, TACTICS[2 + engine.moves % 3], 50, temperature=1, conflicts=200)
    assert cost_of(engine.best_assignment(), *instance) == engine.best_cost


def test_the_bandit_favours_gains_and_starves_no_tactic():
    bandit, turns = Bandit(list(TACTICS)), dict.fromkeys(TACTICS, 0)
    for _ in range(1000):
        turns[tactic := bandit.choose()] += 1
        bandit.record(tactic, 100, 0, 5 * (tactic == TACTICS[2]))
    assert turns[TACTICS[2]] > 700
    assert min(turns.values()) > 25


def test_the_engine_refuses_what_does_not_fit():
    hard = Formula([[1, 2]])
    with pytest.raises(ValueError, match="do not match"):
        Engine(hard, Formula([[3]]), array("q", [1]), 0)
    with pytest.raises(ValueError, match="wrong length"):
        Engine(hard, Formula([[1]]), array("q", [1]), 0).start(b"\0\1")

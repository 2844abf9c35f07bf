"""`weighting` and `memetic`, as the runner sees them."""

import random
from array import array

import pytest

from portfolio.backends.execute import execute
from portfolio.backends.interface import OPTIMUM, UNKNOWN
from portfolio.backends.maxsat.memetic import backend as memetic
from portfolio.backends.maxsat.memetic.backend import MEMETIC
from portfolio.backends.maxsat.memetic.population import Population
from portfolio.backends.maxsat.seeding import model_near
from portfolio.backends.maxsat.weighting.backend import WEIGHTING
from portfolio.backends.parameters import resolve
from portfolio.formula.cnf import Formula
from tests.support import random_clause, satisfies, signed
from tests.support.maxsat import (
    WEIGHT_KINDS,
    brute_force_optimum,
    cost_of,
    member_task,
    random_instance,
    run_member,
)

BRIEF = {"weighting": {"flips": 30_000, "patience": 2}, "memetic": {"generations": 20}}
each_member = pytest.mark.parametrize("backend", [WEIGHTING, MEMETIC], ids=lambda each: each.name)


def larger_instance(hard_ratio, variables=200):
    rng = random.Random(1)
    hard = [random_clause(rng, variables, 3) for _ in range(round(hard_ratio * variables))]
    soft = [random_clause(rng, variables, 2) for _ in range(5 * variables)]
    return hard, soft, [rng.randint(1, 1000) for _ in soft]


@each_member
@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_reaches_the_optimum_of_small_instances(backend, kind):
    rng = random.Random(kind)
    for seed in range(15):
        instance = random_instance(rng, rng.randint(2, 10), kind)
        optimum = brute_force_optimum(*instance)
        outcome, board = run_member(backend, *instance, BRIEF[backend.name], seed)
        assert board.upper() == optimum
        assert outcome.status == (OPTIMUM if optimum == 0 else UNKNOWN)
        if optimum is not None:
            assert cost_of(board.best()[1], *instance) == optimum


@each_member
def test_tells_apart_costs_that_a_float_would_not(backend):
    weights = [2**61 + 1, 2**61, 2**60, 2**60 + 1]
    _, board = run_member(backend, [], [[1], [-1], [2], [-2]], weights, BRIEF[backend.name])
    assert board.best() == (2**61 + 2**60, b"\0\1\0")


@each_member
def test_stops_once_the_bounds_meet(backend):
    instance = random_instance(random.Random(3), 10, "small", 1)
    task = member_task(backend, *instance)
    task.objective.board.prove(brute_force_optimum(*instance))
    assert execute(backend, task).status == OPTIMUM


@each_member
def test_gives_up_on_hard_clauses_without_a_model(backend):
    rng = random.Random(0)
    hard = [random_clause(rng, 40, 3) for _ in range(400)]
    settings = {"simplify": False} if backend is WEIGHTING else {}
    outcome, board = run_member(backend, hard, [[1]], [1], settings)
    assert (outcome.status, board.upper()) == (UNKNOWN, None)


def test_weighting_starts_from_the_best_solution_on_the_board():
    instance = larger_instance(3)
    _, good = run_member(WEIGHTING, *instance, {"flips": 100_000})
    worse = bytearray(good.best()[1])
    for variable in range(1, len(worse)):
        worse[variable] ^= 1
        if (cost_of(worse, *instance) or 0) > good.upper():
            break
        worse[variable] ^= 1
    settings = {"start": "best", "flips": 1, "simplify": False, "random_gain": 0}
    task = member_task(WEIGHTING, *instance, settings)
    task.objective.board.offer(worse)
    execute(WEIGHTING, task)
    assert task.objective.board.upper() < cost_of(worse, *instance)


def course_of(backend, instance, settings):
    reports = []
    outcome, board = run_member(backend, *instance, settings, report=reports.append)
    return board.best(), outcome.stats, reports


@pytest.mark.parametrize(
    ("backend", "parameter"),
    [(backend, parameter) for backend in (WEIGHTING, MEMETIC) for parameter in backend.parameters],
    ids=lambda each: each.name,
)
def test_each_parameter_changes_the_search(backend, parameter):
    if backend is WEIGHTING:
        instance = larger_instance(0 if parameter.name in ("temperature", "cooling") else 2)
        settings = {"flips": 20_000, "patience": 2}
    else:
        instance = larger_instance(4 if parameter.name == "seed_conflicts" else 0, 120)
        settings = {"generations": 150, "population": 6, "step_share": 0.03, "start": "random"}
        if parameter.name == "stagnation":
            settings |= {"local_search": "none", "population": 4, "stagnation": 5}
    if parameter.condition:
        other, values = parameter.condition
        settings[other] = values[-1] if backend is WEIGHTING else values[0]
    current = settings.get(parameter.name, parameter.default)
    if parameter.range:
        changed = next(value for value in parameter.range if value != current)
    else:
        changed = next(value for value in parameter.choices or (False,) if value != current)
    usual = course_of(backend, instance, settings)
    assert course_of(backend, instance, settings) == usual
    assert course_of(backend, instance, {**settings, parameter.name: changed}) != usual


def test_gsat_steps_improve_on_the_evolution_alone():
    instance = larger_instance(0, 400)
    settings = {"generations": 20, "start": "random"}
    costs = {
        steps: run_member(MEMETIC, *instance, {**settings, "local_search": steps})[1].upper()
        for steps in ("none", "gsat", "gwsat")
    }
    assert max(costs["gsat"], costs["gwsat"]) < 0.8 * costs["none"]


def four_individuals(rows, settings):
    """Every assignment costs the same, so each candidate is accepted."""
    count = len(rows[0])
    soft = [[sign * variable] for variable in range(1, count + 1) for sign in (1, -1)]
    population = Population(Formula(soft), array("q", [1] * len(soft)), 0)
    population.configure(
        resolve(MEMETIC.parameters, {"population": 4, "local_search": "none", **settings})
    )
    for index, row in enumerate(rows):
        population.place(index, bytes([0, *row]))
    population.evolve(0, sum(population.ranks))
    return population.individual(0)[1:]


def test_full_mutation_and_crossover_give_the_xor_of_the_three_others():
    rows = [[random.Random(f"{row} {bit}").getrandbits(1) for bit in range(64)] for row in range(4)]
    expected = bytes(a ^ b ^ c for a, b, c in zip(*rows[1:], strict=True))
    assert four_individuals(rows, {"mutation": 1, "crossover": 1}) == expected
    assert four_individuals(rows, {"mutation": 0, "crossover": 1}) in map(bytes, rows[1:])


def test_crossover_is_the_share_of_bits_from_the_donor():
    rows = [[0] * 2000, *[[1] * 2000] * 3]
    assert 500 < sum(four_individuals(rows, {"crossover": 0.3})) < 700


def test_the_population_starts_as_distinct_models_and_stays_feasible():
    hard, soft, weights = larger_instance(3.5, 80)
    task = member_task(MEMETIC, hard, soft, weights, {"population": 20, "generations": 30})
    run = memetic._Run(task, task.objective)
    assert run.seed()
    assert len({run.population.individual(index) for index in range(20)}) == 20
    first_total = sum(run.population.ranks)
    run.evolve()
    assert all(satisfies(signed(run.population.individual(index)), hard) for index in range(20))
    assert sum(run.population.ranks) < first_total


def test_a_seed_keeps_the_hint_where_the_clauses_allow():
    hint = bytes([0, 0, 0, *[1, 0] * 10])
    seed = model_near(Formula([[1, 2]], 22), hint, 10, random.Random(0), lambda: None)
    assert seed.model[1] + seed.model[2] == 1
    assert seed.model[3:] == hint[3:]

"""What every MaxSAT backend must do, against brute force."""

import random

import pytest

from portfolio.backends.execute import execute
from portfolio.backends.parameters import resolve
from portfolio.backends.registry import MAXSAT_BACKEND_NAMES, get_backend
from portfolio.errors import UsageError
from tests.support import run_backend
from tests.support.maxsat import (
    WEIGHT_KINDS,
    brute_force_optimum,
    cost_of,
    member_task,
    random_instance,
    run_member,
)

pytestmark = pytest.mark.parametrize("name", MAXSAT_BACKEND_NAMES)

# Without a bound to meet, these would go on for ever.
EFFORT_LIMITS = {
    "weighting": {"flips": 3000},
    "lns": {"moves": 4000},
    "memetic": {"generations": 10, "population": 30},
    # These two end anyway, but their local search would leave them no solution to find.
    "integer-programming": {"flips": 0},
    "hitting-set": {"flips": 0},
}


def check(name, instance, seed=0):
    backend, optimum = get_backend(name), brute_force_optimum(*instance)
    outcome, board = run_member(backend, *instance, EFFORT_LIMITS.get(name), seed)
    if optimum is None:
        assert (outcome.status, board.best()) == ("UNSAT" if backend.complete else "UNKNOWN", None)
        return True
    cost, model = board.best()
    assert board.lower() <= optimum <= cost
    assert cost_of(model.ljust(20, b"\0"), *instance) == cost
    assert outcome.status == ("OPTIMUM" if backend.complete or cost == 0 else "UNKNOWN")
    return cost == optimum


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_agrees_with_brute_force(name, kind):
    rngs = map(random.Random, range(25))
    hits = [check(name, random_instance(rng, rng.randint(1, 10), kind)) for rng in rngs]
    assert sum(hits) >= (25 if get_backend(name).complete else 22)


@pytest.mark.parametrize(
    "instance",
    [
        ([], [[1]], [2**63 - 1]),
        ([[-1]], [[1]], [2**63 - 1]),
        ([], [[1], [-1]], [2**62, 2**62 - 1]),
        ([[1], [-1]], [[2]], [1]),
        ([[]], [[2]], [1]),
        ([[9]], [[-9], [-9], [3, 3], [4, -4]], [1, 2, 3, 4]),
        ([[1, 2], [-1, -2]], [[1, 2], [-1, -2]], [1, 1]),
    ],
    ids=lambda value: "",
)
def test_corner_cases(name, instance):
    assert check(name, instance)


@pytest.mark.parametrize("seed", range(6))
def test_stops_when_it_meets_the_bound_of_another(name, seed):
    instance = random_instance(random.Random(seed), 9, hard_ratio=1)
    task, optimum = member_task(get_backend(name), *instance), brute_force_optimum(*instance)
    task.objective.board.prove(optimum)
    assert execute(get_backend(name), task).status == "OPTIMUM"
    assert task.objective.board.upper() == optimum


@pytest.mark.parametrize("seed", range(6))
def test_goes_on_from_the_solution_of_another(name, seed):
    instance = random_instance(random.Random(seed), 9, hard_ratio=1)
    backend, optimum = get_backend(name), brute_force_optimum(*instance)
    _, other = run_member(get_backend("branch-and-bound"), *instance)
    task = member_task(backend, *instance, EFFORT_LIMITS.get(name))
    task.objective.board.offer(other.best()[1])
    is_provable = backend.complete or optimum == 0
    assert execute(backend, task).status == ("OPTIMUM" if is_provable else "UNKNOWN")
    assert task.objective.board.upper() == optimum


def test_a_seed_repeats_the_run(name):
    instance = random_instance(random.Random(5), 20, "small", hard_ratio=1)
    first, second = (
        run_member(get_backend(name), *instance, EFFORT_LIMITS.get(name), 7) for _ in range(2)
    )
    assert (first[0], first[1].best()) == (second[0], second[1].best())


def test_declares_itself(name):
    backend = get_backend(name)
    defaults = resolve(backend.parameters, {})
    assert (backend.name, backend.problem) == (name, "maxsat")
    assert resolve(backend.parameters, defaults) == defaults
    assert all(parameter.help for parameter in backend.parameters)
    with pytest.raises(UsageError, match="--maxsat"):
        run_backend(name, [[1]])

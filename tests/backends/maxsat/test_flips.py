"""The shared flip state, driven by both searches and compared with a recount."""

import random
from array import array

import pytest

from portfolio.backends.maxsat.memetic.backend import MEMETIC
from portfolio.backends.maxsat.memetic.population import Population
from portfolio.backends.maxsat.weighting.backend import WEIGHTING
from portfolio.backends.maxsat.weighting.engine import Engine
from portfolio.backends.maxsat.weighting.parameters import SCHEMES
from portfolio.backends.parameters import resolve
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula
from tests.support import satisfies, signed
from tests.support.maxsat import WEIGHT_KINDS, cost_of, random_instance


def state_of(kind, hard, soft, weights, seed=0):
    return kind(conjunction(Formula(hard), Formula(soft)), array("q", weights), seed)


def assert_matches_recount(state, hard, soft, weights):
    values = state.assignment()
    true = set(signed(values))
    gains = [[0, 0] for _ in values]
    for index, (clause, weight) in enumerate(zip(hard + soft, state.weights(), strict=True)):
        support = true.intersection(clause)
        for literal in clause if not support else support if len(support) == 1 else ():
            gains[abs(literal)][index >= len(hard)] += -weight if support else weight
    assert [list(state.gains_of(variable)) for variable in range(1, len(values))] == gains[1:]
    assert state.cost == cost_of(values, [], soft, weights)
    if state.best_cost is not None:
        assert state.best_cost == cost_of(state.best_assignment(), hard, soft, weights)


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_gains_follow_flips_and_weight_changes(scheme, kind):
    rng = random.Random(scheme + kind)
    settings = resolve(WEIGHTING.parameters, {"scheme": scheme, "smoothing": 0.1, "soft_step": 0.2})
    flips = 0
    for seed in range(8):
        hard, soft, weights = random_instance(rng, 25, kind)
        hard.append([rng.randint(1, 25)])
        engine = state_of(Engine, hard, soft, weights, seed)
        engine.begin(settings, engine.decimated(), 10**5, False)
        for _ in range(10):
            engine.advance(10**5, rng.randint(1, 100), engine.best_cost)
            assert_matches_recount(engine, hard, soft, weights)
        flips += engine.flips
    assert flips > 500


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_gains_and_ranks_follow_the_evolution(kind):
    rng = random.Random(kind)
    for seed in range(8):
        hard, soft, weights = random_instance(rng, 25, kind)
        population = state_of(Population, hard, soft, weights, seed)
        population.configure(resolve(MEMETIC.parameters, {"population": 6, "step_share": 0.2}))
        for index in range(6):
            population.place(index)
        for turn in range(60):
            population.evolve(turn % 6, sum(population.ranks))
            assert_matches_recount(population, hard, soft, weights)
        for index, rank in enumerate(population.ranks):
            values = population.individual(index)
            false_hard = sum(not satisfies(signed(values), [clause]) for clause in hard)
            assert divmod(rank, sum(weights) + 1) == (
                false_hard,
                cost_of(values, [], soft, weights),
            )


def test_decimation_puts_hard_units_before_soft_ones():
    chain = [[-variable, variable + 1] for variable in range(1, 30)]
    soft = [[-30], [-30, 31], [-31, -32]]
    engine = state_of(Engine, [[1], *chain], soft, [100, 1, 1])
    assert signed(engine.decimated()) == [*range(1, 32), -32]


def test_decimation_varies_where_nothing_is_forced():
    engine = state_of(Engine, [], [[variable, variable + 1] for variable in range(1, 30)], [1] * 29)
    starts = {engine.decimated() for _ in range(10)}
    assert len(starts) == 10

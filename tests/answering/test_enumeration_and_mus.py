import random
from itertools import product

import pytest

from portfolio import Formula
from portfolio.answering.call import Options
from portfolio.answering.enumeration import all_models
from portfolio.answering.mus import SubsetSearch
from portfolio.answering.staged import StagedSolver
from portfolio.solving.runner import Stopped
from tests.support import SCALE, minisat_satisfiable, pigeonhole, random_ksat, satisfies, signed


def never():
    pass


@pytest.mark.parametrize("seed", range(15 * SCALE))
def test_all_models_are_those_of_brute_force(either_route, seed):
    rng = random.Random(seed)
    clauses, shown = random_ksat(8, rng.uniform(0, 5), seed=seed), rng.sample(range(1, 9), seed % 9)
    assumed = [-3][: seed % 2]
    solver = StagedSolver(Options())
    solver.formula.add_formula(Formula(clauses, 8))
    found = [signed(model) for model in all_models(solver, shown, assumed, never)]
    expected = {
        tuple(model[variable - 1] for variable in shown)
        for model in product(*((-variable, variable) for variable in range(1, 9)))
        if satisfies(model, clauses + [[literal] for literal in assumed])
    }
    assert sorted(tuple(model[each - 1] for each in shown) for model in found) == sorted(expected)


def refuted(clauses):
    search = SubsetSearch(StagedSolver(Options()), Formula(clauses))
    assert search.model(never) is None
    return search


@pytest.mark.parametrize("seed", range(15 * SCALE))
def test_a_mus_conflicts_and_needs_each_of_its_clauses(either_route, seed):
    rng = random.Random(seed)
    clauses = random_ksat(12, 10, seed=seed)
    clauses += [[1, -1], [2, 2, 3], *rng.sample(clauses, 20), *[[]] * (seed == 0)]
    search = refuted(clauses)
    search.minimise(never)
    mus = [clauses[index] for index in search.clauses()]
    assert not minisat_satisfiable(mus)
    assert all(minisat_satisfiable(mus[:index] + mus[index + 1 :]) for index in range(len(mus)))


def test_rotation_saves_nearly_every_call_on_pigeons():
    search, checks = refuted(pigeonhole(6, 5)), []
    search.minimise(lambda: checks.append(1))
    assert len(search.clauses()) == 81 > 2 * len(checks)


def test_a_search_that_is_cut_short_still_has_clauses_that_conflict():
    clauses, allowed = random_ksat(30, 6, seed=1), iter(range(10))
    search = refuted(clauses)

    def check():
        if next(allowed, None) is None:
            raise Stopped

    with pytest.raises(Stopped):
        search.minimise(check)
    assert not minisat_satisfiable([clauses[index] for index in search.clauses()])

"""The splitter and the tree, in one process."""

import random
from collections import Counter

import pytest

from portfolio.backends.complete.cubes.splitter import search_cube
from portfolio.backends.complete.cubes.tree import Cube
from portfolio.backends.complete.lookahead.backend import PARAMETERS
from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Task
from portfolio.backends.parameters import resolve
from portfolio.formula.cnf import Formula
from tests.backends.complete.test_lookahead import random_formula, random_settings
from tests.support import SCALE, minisat_satisfiable, random_ksat, run_backend, satisfies, signed


def leaves(root):
    return [leaf.literals() for leaf in root.open_leaves()]


def test_the_root_is_refuted_only_with_its_last_leaf():
    root = Cube()
    root.split([(1, False), (-2, True), (3, False)])
    assert leaves(root) == [(1, -2, 3), (1, -2, -3), (-1,)]
    first, second, third = root.open_leaves()
    third.refute()
    first.refute()
    assert leaves(root) == [(1, -2, -3)] and not root.is_refuted
    second.refute()
    assert leaves(root) == [] and root.is_refuted


def test_refuting_a_cube_closes_all_below_it_and_nothing_else():
    root = Cube()
    root.split([(1, False), (2, False)])
    below, beside, other = root.open_leaves()
    below.parent.refute()
    assert [cube.is_open() for cube in (below, beside, other)] == [False, False, True]
    below.refute()
    beside.refute()
    assert leaves(root) == [(-1,)] and not root.is_refuted


def test_whatever_the_splitter_calls_refuted_has_no_model():
    """On satisfiable formulas too, where an autarky could hide one. Every cube is followed up."""
    rng, seen = random.Random(3), Counter()
    for _ in range(60 * SCALE):
        clauses = random_formula(rng)
        task = Task(Formula(clauses), resolve(PARAMETERS, random_settings(rng)))
        cubes = [()]
        for _ in range(12):
            cube = cubes.pop(rng.randrange(len(cubes)))
            outcome, steps = search_cube(task, cube, rng.choice((0, 1, 1e5)))
            assert bool(steps) == (outcome.status == UNKNOWN)
            refuted = [cube] * (outcome.status == UNSAT)
            for literal, is_negation_refuted in steps:
                (refuted if is_negation_refuted else cubes).append((*cube, -literal))
                cube += (literal,)
            cubes += [cube] * bool(steps)
            for each in refuted:
                assert not minisat_satisfiable(clauses + [[literal] for literal in each])
            if outcome.status == SAT:
                assert satisfies(signed(outcome.model), clauses + [[literal] for literal in cube])
            seen.update([outcome.status], refuted=len(refuted))
            seen["splits with autarkies"] += bool(steps and outcome.stats["autarkies"])
            if not cubes:
                break
    assert len(seen) == 5 and min(seen.values()) > 20


@pytest.mark.parametrize("clauses", [random_ksat(230, 4.5), random_ksat(50, 23, k=5)])
def test_a_search_in_pieces_keeps_the_finishers_and_does_little_twice(clauses):
    task = Task(Formula(clauses), resolve(PARAMETERS, {}))
    whole = run_backend("lookahead", clauses, {"simplify": False}).stats
    root, pieces = Cube(), Counter()
    while cube := next(root.open_leaves(), None):
        outcome, steps = search_cube(task, cube.literals(), 5e5)
        pieces.update(outcome.stats, jobs=1)
        cube.split(steps) if steps else cube.refute()
    assert pieces["jobs"] > 15
    assert pieces["looks"] < 2 * whole["looks"]
    assert pieces["conflicts"] < 1.25 * whole["conflicts"]

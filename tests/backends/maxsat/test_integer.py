"""The branch and cut must be right whatever HiGHS says."""

import random
from collections import Counter
from types import SimpleNamespace

import highspy
import numpy as np
import pytest

from portfolio.backends.execute import execute
from portfolio.backends.maxsat.core_guided.backend import CORE_GUIDED
from portfolio.backends.maxsat.integer.backend import HITTING_SET, INTEGER_PROGRAMMING
from portfolio.backends.maxsat.integer.cliques import CliqueCuts
from portfolio.backends.parameters import resolve
from portfolio.formula.cnf import Formula
from tests.crosschecks.maxsat import check, colouring, independent_set, set_cover
from tests.support.maxsat import brute_force_optimum, member_task, random_instance

STATUSES = highspy.HighsModelStatus
both_members = pytest.mark.parametrize(
    "backend", [INTEGER_PROGRAMMING, HITTING_SET], ids=lambda backend: backend.name
)


@both_members
def test_no_lie_of_highs_gives_a_wrong_bound(backend, monkeypatch):
    rng, lies = random.Random(1), Counter()

    def garbled(numbers):
        kind = rng.choice(("true", "noise", "large", "random", "nan", "missing"))
        lies[kind] += 1
        garble = {
            "noise": lambda number: number + rng.gauss(0, 0.1),
            "large": lambda number: number * 1e30,
            "random": lambda number: rng.uniform(-1, 3000),
            "nan": lambda number: float("nan"),
        }.get(kind, float)
        return [] if kind == "missing" else list(map(garble, numbers))

    class Liar(highspy.Highs):
        def getModelStatus(self):
            return rng.choice((STATUSES.kInfeasible, STATUSES.kOptimal, super().getModelStatus()))

        def getSolution(self):
            true = super().getSolution()
            duals, values = garbled(true.row_dual), garbled(true.col_value)
            return SimpleNamespace(row_dual=duals, col_value=values)

        def getDualRay(self):
            return None, True, garbled([1.0] * self.getNumRow())

    monkeypatch.setattr(highspy, "Highs", Liar)
    for family in (set_cover, independent_set, colouring) * 4:
        instance = family(rng, 9, rng.choice(("small", "huge")))
        check(
            backend, instance, brute_force_optimum(*instance), rng, {"dominance": False, "flips": 0}
        )
    assert len(lies) == 6


@both_members
@pytest.mark.parametrize("base", [10**9, 2**53, 2**58])
def test_weights_that_differ_in_their_last_digits(backend, base):
    rng = random.Random(base)
    for _ in range(3):
        hard, soft, weights = set_cover(rng, 13, "small")
        instance = hard, soft, [base + weight for weight in weights]
        check(backend, instance, brute_force_optimum(*instance), rng, {"flips": 0})


def test_a_cover_of_200_rows_needs_a_small_tree():
    rng, columns = random.Random(2), range(1, 1001)
    hard = [rng.sample(columns, 50) for _ in range(200)]
    instance = hard, [[-column] for column in columns], [rng.randint(1, 100) for _ in columns]
    outcome, _ = check(INTEGER_PROGRAMMING, instance, 125, rng)
    assert outcome.stats["linear_programs"] < 1000


def test_hitting_set_takes_the_cores_of_core_guided():
    class Enough(Exception):
        pass

    class Interrupted:
        def __getattr__(self, name):
            return getattr(task.objective.board, name)

        def share(self, *core):
            task.objective.board.share(*core)
            raise Enough

    instance = random_instance(random.Random(3), 14, "small", hard_ratio=2)
    task = member_task(CORE_GUIDED, *instance, {"at_most_one": False})
    with pytest.raises(Enough):
        execute(CORE_GUIDED, task._replace(objective=task.objective._replace(board=Interrupted())))
    outcome = execute(HITTING_SET, task._replace(settings=resolve(HITTING_SET.parameters, {})))
    assert outcome.stats["shared_cores"] == 1
    assert task.objective.board.upper() == brute_force_optimum(*instance)


def test_a_clique_never_holds_a_literal_and_its_negation():
    """Each value of variable 1 excludes literal 2, which propagates nothing itself."""
    formula = Formula([[-1, 3], [-1, 4], [-3, -4, -2], [1, 5], [1, 6], [-5, -6, -2]])
    rows = CliqueCuts(formula, [1, 2]).violated(np.array([1, 2]), np.array([0.5, 0.9]))
    assert sorted(map(sorted, rows.literals)) == [[-2, -1], [-2, 1]]

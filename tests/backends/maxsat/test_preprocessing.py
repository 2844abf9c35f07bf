"""Each step on an instance that shows it. `test_exact_members.py` holds them all to brute force."""

import random
from itertools import combinations

import pytest
from pysat.card import CardEnc, EncType

from portfolio.backends.maxsat.core_guided.backend import CORE_GUIDED
from portfolio.backends.maxsat.preprocessing.dominance import dominant_goals
from portfolio.backends.maxsat.preprocessing.ladders import with_ladders
from portfolio.backends.maxsat.preprocessing.symmetry import breaking_clauses
from portfolio.formula.cnf import Formula
from tests.crosschecks.maxsat import check
from tests.support.maxsat import run_member


def test_a_column_goes_if_cheaper_ones_cover_its_rows():
    cover = Formula([[1, 2], [1, 3]])
    assert dominant_goals(cover, {-1: 5, -2: 2, -3: 3}) == [-1]
    assert dominant_goals(cover, {-1: 4, -2: 2, -3: 3}) == []
    assert dominant_goals(Formula([[1, 2], [1, 3], [-2, -3]]), {-1: 9, -2: 2, -3: 3}) == []
    assert len(dominant_goals(Formula([[1, 2]]), {-1: 1, -2: 1})) == 1


def test_a_symmetry_must_keep_the_weights():
    triangle = Formula([[1, 2], [1, 3], [2, 3]])
    assert breaking_clauses(triangle, {-1: 2**70, -2: 2**70, -3: 2**70})[1] == 2
    assert breaking_clauses(triangle, {-1: 2**70, -2: 2**70, -3: 2**70 + 1})[1] == 1
    assert breaking_clauses(triangle, {-1: 1, -2: 2, -3: 3})[1] == 0


def test_only_a_choice_of_one_becomes_a_ladder():
    choice = [[1, 2, 3], *([-a, -b] for a, b in combinations((1, 2, 3), 2))]
    goals = {-1: 4, -2: 5, -3: 9}
    assert with_ladders(Formula([*choice[:-1], [2, 4]]), goals)[0].num_clauses == 0
    for clauses in ([*choice, [2, 4]], [choice[0], [-2, 4]]):
        assert with_ladders(Formula(clauses), steps := dict(goals))[1] == 4
        assert steps == {5: 4, 6: 1}


def test_ladders_are_given_up_where_each_value_propagates_far(monkeypatch):
    monkeypatch.setattr("portfolio.backends.maxsat.preprocessing.ladders._MOST_VISITS", 10_000)
    rows = [[first, first + 1, first + 2] for first in range(1, 60, 3)]
    hard = [*rows, *([-a, -b] for row in rows for a, b in combinations(row, 2))]
    hard += [[value, 61] for value in range(1, 61)] + [[-value, 62] for value in range(1, 61)]

    def count_ladders(chain_length):
        chain = [[-link, link + 1] for link in range(62, 62 + chain_length)]
        goals = dict.fromkeys(range(-60, 0), 1)
        return with_ladders(Formula(hard + chain), goals)[1]

    assert count_ladders(0) == len(rows)
    assert 0 < count_ladders(1000) < 5


@pytest.mark.parametrize("seed", range(8))
def test_tables_are_interchangeable_behind_sequential_counters(seed):
    """Five guests at four tables. Each table pays for every tag of its guests."""
    rng, tables = random.Random(seed), range(4)
    seats = [[1 + 4 * guest + table for table in tables] for guest in range(5)]
    tags = [[21 + 4 * tag + table for table in tables] for tag in range(3)]
    hard, top = [], 32
    for row in seats:
        counter = CardEnc.atmost(row, 1, top_id=top, encoding=EncType.seqcounter)
        hard, top = [*hard, row, *counter.clauses], counter.nv
        hard += [[-row[at], tag[at]] for tag in rng.sample(tags, 2) for at in tables]
    hard += [[-row[at] for row in three] for three in combinations(seats, 3) for at in tables]
    weights = [weight for weight in rng.choices((1, 2), k=3) for _ in tables]
    instance = hard, [[-variable] for tag in tags for variable in tag], weights
    optimum = run_member(CORE_GUIDED, *instance, {"symmetry": False})[1].upper()
    outcome, _ = check(CORE_GUIDED, instance, optimum, rng)
    assert outcome.stats["symmetries"] >= 3

import random

import pytest

import portfolio
from portfolio.features.kinds import KINDS, MAXSAT_KINDS, kind_of
from portfolio.features.words import SIZE_FEATURES, STATEMENTS, meaning, shown, statement
from tests.support import pigeonhole


def random_3sat(variables, clauses):
    rng = random.Random(0)
    picks = (rng.sample(range(1, variables + 1), 3) for _ in range(clauses))
    return [[rng.choice((v, -v)) for v in pick] for pick in picks]


def gates(kind, count=200):
    rng, clauses = random.Random(0), []
    for out in range(11, 11 + count):
        a, b = rng.sample(range(1, out), 2)
        if kind == "and":
            clauses += [[-out, a], [-out, -b], [out, -a, b]]
        else:
            clauses += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
    return clauses


@pytest.mark.parametrize(
    ("clauses", "maxsat", "name"),
    [
        (random_3sat(300, 1000), False, "random, below the threshold"),
        (random_3sat(300, 1400), False, "random, at or above the threshold"),
        (gates("xor"), False, "XOR system"),
        (gates("and"), False, "circuit"),
        (pigeonhole(9, 8), False, "counting problem"),
        (random_3sat(50, 500), True, "all soft, random-like"),
    ],
)
def test_kinds(clauses, maxsat, name):
    kind = kind_of(portfolio.extract_features(clauses, maxsat=maxsat).features)
    assert kind.name == name and kind in (MAXSAT_KINDS if maxsat else KINDS)


def test_foreign_or_missing_features_name_no_kind():
    assert kind_of({"nvarsOrig": 5, "modularity": None, "hard_share": float("nan")}) is None


def test_the_words_are_for_features_that_exist():
    assert {*STATEMENTS, *SIZE_FEATURES} <= set(
        portfolio.extract_features([], maxsat=True).features
    )
    assert meaning("density") == "clauses per variable"
    assert meaning("nvarsOrig") == "nvarsOrig"


def test_values_are_shown_as_one_would_say_them():
    assert statement("xor_clause_share", 0.9166) == "92% of its clauses encode XORs"
    shares = [shown("unit_share", value) for value in (0, 0.001, 0.999, 1)]
    assert shares == ["0%", "under 1%", "over 99%", "100%"]
    numbers = [shown("density", value) for value in (-1e-7, 4.2667, 99.99, 12345.6)]
    assert numbers == ["0", "4.27", "100", "12,346"]

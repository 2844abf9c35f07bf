import random
import subprocess
import sys
from itertools import combinations

import pytest
from pysat.card import EncType

from portfolio.backends.specialists.counting import backend
from portfolio.errors import WrongAnswerError
from tests.support import (
    brute_force_models,
    minisat_satisfiable,
    principles,
    random_ksat,
    run_backend,
    scrambled,
)
from tests.support.principles import at_most, disguised, seating

ALONE = {"fallback": False}
# Each is unsatisfiable for an excess of 1, and satisfiable for 0.
FAMILIES = {
    "pigeonhole": lambda excess: seating(14 + excess, 14),
    "functional": lambda excess: seating(14 + excess, 14, functional=True),
    "two a hole": lambda excess: seating(14 + excess, 7, 2),
    "sequential": lambda excess: seating(12 + excess, 12, 1, EncType.seqcounter, functional=True),
    "bitwise": lambda excess: seating(12 + excess, 12, 1, EncType.bitwise),
    "ladder": lambda excess: seating(12 + excess, 12, 1, EncType.ladder),
    "counter of 2": lambda excess: seating(14 + excess, 7, 2, EncType.seqcounter),
    "totaliser of 3": lambda excess: seating(15 + excess, 5, 3, EncType.totalizer),
    "network of 2": lambda excess: seating(12 + excess, 6, 2, EncType.cardnetwrk),
    "subset cardinality": lambda excess: principles.subset_cardinality(40, excess),
    "matching": lambda excess: principles.matching(60 + excess),
    "even colouring": lambda excess: principles.even_colouring(20 + excess),
    "modulo 3": lambda excess: principles.partition(9 + excess, 3),
    "modulo 4": lambda excess: principles.partition(4 + 2 * excess, 4),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_refutes_in_disguise_without_search(family, monkeypatch):
    monkeypatch.setattr(backend, "_search", lambda *_: None)
    for seed in range(2):
        outcome = run_backend("counting", disguised(FAMILIES[family](1), seed), ALONE)
        assert outcome.status == "UNSAT"
        assert "derived_clauses" not in outcome.stats


@pytest.mark.parametrize("family", FAMILIES)
def test_near_misses_are_satisfiable(family):
    assert run_backend("counting", disguised(FAMILIES[family](0))).status == "SAT"


def test_any_one_clause_less_is_satisfiable():
    clauses = seating(4, 3)
    for index in range(len(clauses)):
        assert run_backend("counting", clauses[:index] + clauses[index + 1 :]).status == "SAT"


def test_unequal_multipliers_come_from_the_relaxation(monkeypatch):
    """Of seven points on a ring, each three in a row need two, yet at most four are chosen."""
    monkeypatch.setattr(backend, "_search", lambda *_: None)
    windows = [[(start + step) % 7 + 1 for step in range(3)] for start in range(7)]
    clauses = [clause for window in windows for clause in principles.at_least(window, 2)]
    outcome = run_backend("counting", scrambled(clauses + at_most(range(1, 8), 4)), ALONE)
    assert outcome.status == "UNSAT"
    assert "derived_clauses" not in outcome.stats


def test_a_sum_without_room_makes_every_row_exact():
    outcome = run_backend("counting", disguised(seating(8, 8)), ALONE)
    assert outcome.status == "SAT"
    assert outcome.stats["derived_clauses"] == 8 * 28 + 8


def test_the_relaxation_and_the_callers_highs_do_not_disturb_each_other():
    script = f"""
import highspy, portfolio
from portfolio.backends.specialists.counting.relaxation import find_multipliers
from portfolio.backends.specialists.counting.rows import clause_rows

def run_highs():
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 3)
    solver.addVar(0, 1)
    assert solver.run() == highspy.HighsStatus.kOk

rows = clause_rows(portfolio.Formula([[1], [-1]]))
assert len(find_multipliers(rows)) == 2
run_highs()
assert len(find_multipliers(rows)) == 2
assert portfolio.solve({seating(8, 8)}, backend="counting").stats["derived_clauses"]
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)


def test_cover_search_agrees_with_minisat():
    rng, seen = random.Random(0), set()
    for seed in range(60):
        pairs = [[-a, -b] for a, b in combinations(range(1, 41), 2) if rng.random() < 0.2]
        sets = [rng.sample(range(1, 41), rng.randint(4, 7)) for _ in range(rng.randint(20, 70))]
        clauses = scrambled(pairs + sets + [[-1], [2, 3]], seed)
        outcome = run_backend("counting", clauses, ALONE)
        assert outcome.status == ("SAT" if minisat_satisfiable(clauses) else "UNSAT")
        seen.add((outcome.status, outcome.stats.get("nodes", 0) > 0))
    assert {("SAT", True), ("UNSAT", True)} <= seen


def test_fallback_decides_whether_kissat_runs():
    clauses = random_ksat(50, 3)
    assert run_backend("counting", clauses, ALONE).status == "UNKNOWN"
    assert run_backend("counting", clauses).status == "SAT"


def test_a_false_refutation_never_leaves(monkeypatch):
    monkeypatch.setattr(backend, "find_overdemand", lambda rows, _: range(len(rows.totals)))
    with pytest.raises(WrongAnswerError):
        run_backend("counting", seating(5, 5))


@pytest.mark.parametrize("search", (True, False))
def test_agrees_with_brute_force(search, monkeypatch):
    if not search:
        monkeypatch.setattr(backend, "_search", lambda *_: None)
    rng = random.Random(search)
    for _ in range(250):
        clauses = principles.random_constraints(rng, rng.randint(4, 12))
        expected = "SAT" if brute_force_models(clauses) else "UNSAT"
        assert run_backend("counting", clauses).status == expected, clauses


@pytest.mark.parametrize("name", ("counting", "parity"))
def test_encoded_limits_agree_with_minisat(name):
    rng = random.Random(2)
    for _ in range(25):
        clauses = principles.random_encodings(rng, rng.randint(9, 16))
        expected = "SAT" if minisat_satisfiable(clauses) else "UNSAT"
        assert run_backend(name, clauses).status == expected, clauses

import random

import pytest

from portfolio.backends.interface import ignore_stats
from portfolio.backends.specialists.counting import checker
from portfolio.backends.specialists.counting.cover import CoverSearch
from portfolio.backends.specialists.counting.modular import find_modular_conflict
from portfolio.backends.specialists.counting.premises import Premises
from portfolio.backends.specialists.counting.recovery import recover
from portfolio.backends.specialists.counting.rows import Rows
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula
from tests.support import brute_force_models, random_clause
from tests.support.principles import at_most, partition, random_constraints, seating, xor

PLENTY = 10**8


def test_premises_accept_only_what_holds_in_every_model():
    rng, accepted = random.Random(0), {"at_least": 0, "xor": 0}
    for _ in range(200):
        clauses = random_constraints(rng, 6)
        premises = Premises(Formula(clauses, 6))
        for _ in range(10):
            literals = rng.choice((rng.choice(clauses), random_clause(rng, 6, rng.randint(1, 5))))
            total = rng.randint(1, len(literals))
            if premises.at_least(literals, total):
                accepted["at_least"] += 1
                assert not brute_force_models(clauses + at_most(literals, total - 1))
            if premises.xor(literals, total):
                accepted["xor"] += 1
                assert not brute_force_models(clauses + xor(literals, 1 - total % 2))
    assert min(accepted.values()) > 50


def test_premises_reject_malformed_rows():
    premises = Premises(Formula(xor([1, 2], 1)))
    assert not premises.at_least([1, 2, 3], 1)
    assert not premises.at_least([1, 2], 3)
    assert not premises.xor([1, 1], 1)
    assert not premises.xor([], 1)


def test_damaged_linear_certificates_are_rejected():
    clauses = seating(6, 5)
    formula = Formula(clauses)
    rows = recover(formula, PLENTY).inequalities()
    ones = dict.fromkeys(range(len(rows.totals)), 1)
    checker.confirm_linear_conflict(formula, rows, ones)

    greedy = rows._replace(totals=[total + 1 for total in rows.totals])
    for damaged, fault in [
        ((Formula(clauses[:-1]), rows, ones), "do not imply"),
        ((Formula(clauses[1:]), rows, ones), "do not imply"),
        ((formula, greedy, ones), "do not imply"),
        ((formula, rows, {**ones, 0: 0}), "can be met"),
        ((formula, rows, {**ones, 0: -1}), "negative"),
        ((formula, rows, {**ones, 99: 1}), "does not exist"),
        ((formula, rows, {}), "can be met"),
    ]:
        with pytest.raises(WrongAnswerError, match=fault):
            checker.confirm_linear_conflict(*damaged)


def test_only_what_outweighs_the_room_is_forced():
    rows = Rows(Formula([[1, 2], [-1, -2, 3], [4, 5]]), [1, 2, 1])
    assert checker.forced_by(rows, {0: 2, 1: 2, 2: 1}) == ([3], [0, 1])
    assert checker.forced_by(rows, {0: 1, 1: 1, 2: 1}) == ([], [])


def test_damaged_modular_certificates_are_rejected():
    clauses = partition(7, 3)
    formula = Formula(clauses)
    equalities = recover(formula, PLENTY).equalities
    modulus, weights = find_modular_conflict(equalities, PLENTY)
    checker.confirm_modular_conflict(formula, equalities, modulus, weights)

    without_demand = Formula(clauses[:-1])
    for damaged, fault in [
        ((without_demand, equalities, modulus, weights), "do not imply"),
        ((formula, equalities, modulus, {**weights, 0: weights[0] + 1}), "remains"),
        ((formula, equalities, modulus + 1, weights), "remains"),
        ((formula, equalities, 1, weights), "can be met"),
    ]:
        with pytest.raises(WrongAnswerError, match=fault):
            checker.confirm_modular_conflict(*damaged)


def test_damaged_trees_are_rejected():
    clauses = seating(5, 4)
    formula = Formula(clauses)
    tree = CoverSearch(formula).run(PLENTY, ignore_stats)
    checker.confirm_tree(formula, tree)

    leaves = list(tree)
    for damaged in (leaves[:-1], leaves[1:], [leaves[0][:-1], *leaves[1:]], [[]], [], [[99], []]):
        with pytest.raises(WrongAnswerError):
            checker.confirm_tree(formula, Formula(damaged))
    for index in range(len(clauses)):
        with pytest.raises(WrongAnswerError):
            checker.confirm_tree(Formula(clauses[:index] + clauses[index + 1 :]), tree)

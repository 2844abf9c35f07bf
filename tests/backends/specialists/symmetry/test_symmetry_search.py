import random
from itertools import combinations, permutations, product
from math import factorial, log2

import pytest

from portfolio.backends.specialists.symmetry.backend import find_certificate
from portfolio.backends.specialists.symmetry.base import Base
from portfolio.backends.specialists.symmetry.breaking import break_symmetries
from portfolio.backends.specialists.symmetry.certificate import with_breaking_clauses
from portfolio.backends.specialists.symmetry.chain import Chain
from portfolio.backends.specialists.symmetry.checker import check
from portfolio.backends.specialists.symmetry.graph import Graph
from portfolio.formula.cnf import Formula
from tests.backends.specialists.symmetry import families
from tests.support import minisat_satisfiable, pigeonhole, scrambled
from tests.support.principles import seating


def chain_of(clauses):
    return Chain(Base(Graph(Formula(clauses), 10**9), 0, 0))


def count_symmetries(clauses, size):
    wanted = set(map(frozenset, clauses))
    total = 0
    for images, signs in product(permutations(range(1, size + 1)), product((1, -1), repeat=size)):
        mapping = {v: images[v - 1] * signs[v - 1] for v in range(1, size + 1)}
        total += all(
            frozenset(families.image(mapping, literal) for literal in clause) in wanted
            for clause in wanted
        )
    return total


def test_finds_the_whole_group_of_small_formulas():
    rng = random.Random(2)
    compared = 0
    while compared < 40:
        clauses = families.planted_symmetry(rng, 5)
        base = Base(Graph(Formula(clauses), 10**9), 0, 0)
        # The chain leaves out symmetries of pure and of settled variables.
        if len({literal for clause in clauses for literal in clause}) == 10 and not base.assigned:
            assert 2 ** Chain(base).log_order == pytest.approx(count_symmetries(clauses, 5))
            compared += 1


@pytest.mark.parametrize("seed", range(3))
def test_a_matrix_gets_swaps_of_single_rows_and_columns(seed):
    chain = chain_of(scrambled(seating(11, 5, capacity=2), seed))
    assert chain.log_order == pytest.approx(log2(factorial(11) * factorial(5)))
    assert sorted(map(len, chain.generators)) == [2 * 5] * 10 + [2 * 11] * 4


@pytest.mark.parametrize("seed", range(3))
def test_a_johnson_action_gets_swaps_of_two_vertices(seed):
    chain = chain_of(scrambled(families.ramsey(3, 4, 9), seed))
    assert chain.log_order == pytest.approx(log2(factorial(9)))
    assert list(map(len, chain.generators)) == [2 * 7] * 8


def test_finds_negation_symmetry():
    chain = chain_of(scrambled(families.ramsey(4, 4, 8)))
    assert chain.log_order == pytest.approx(log2(2 * factorial(8)))


def test_lex_leader_clauses_leave_one_ordering_of_interchangeable_rows():
    rows = [[3 * row + 1, 3 * row + 2, 3 * row + 3] for row in range(4)]
    clauses = [clause for a, b, c in rows for clause in ([a, b, -c], [-a, -b, c], [a, -b, -c])]
    clauses += [[a, b, c, -d] for (a, _, _), (b, _, _), (c, _, _), (d, _, _) in permutations(rows)]
    formula = Formula(clauses)
    broken = list(with_breaking_clauses(formula, find_certificate(formula)))
    chosen = [(1, 1, 1), (1, -1, 1), (1, -1, -1), (-1, 1, -1)]
    survivors = 0
    for values in permutations(chosen):
        signs = [sign for row in values for sign in row]
        units = [[sign * variable] for variable, sign in enumerate(signs, 1)]
        assert minisat_satisfiable(clauses + units)
        survivors += minisat_satisfiable(broken + units)
    assert survivors == 1


def test_a_colouring_starts_with_a_hidden_clique():
    rng = random.Random(3)
    edges = {edge for edge in combinations(range(40), 2) if rng.random() < 0.25}
    edges |= set(combinations(range(8), 2))
    certificate = find_certificate(Formula(scrambled(families.colouring(sorted(edges), 10))))
    assert len(certificate.units) == 8


@pytest.mark.parametrize("clauses", [pigeonhole(7, 7), families.ramsey(3, 4, 8)])
def test_any_budget_is_kept_and_gives_a_valid_certificate(clauses):
    formula = Formula(scrambled(clauses))
    counts = set()
    for budget in range(0, 120_000, 1500):
        graph = Graph(formula, budget)
        chain = Chain(Base(graph, 2, 0))
        assert graph.work < budget + 20 * formula.num_literals
        certificate = break_symmetries(formula, chain)
        check(formula, certificate)
        assert families.leader_survives(formula, certificate)
        counts.add(len(chain.generators))
    assert 0 in counts and len(counts) > 4


def test_very_long_clauses_stay_within_the_budget():
    literals = list(range(1, 20_001))
    formula = Formula([literals, [-literal for literal in literals]])
    graph = Graph(formula, 2_000_000)
    chain = Chain(Base(graph, 2, 0))
    assert graph.work < 3_000_000
    check(formula, break_symmetries(formula, chain))

import random

import pytest

from portfolio.backends.specialists.counting.rows import Rows
from portfolio.backends.specialists.parity.checker import confirm_conflict, confirmed_steps
from portfolio.backends.specialists.parity.elimination import Elimination
from portfolio.backends.specialists.parity.xors import Pieces, find_xors
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula
from tests.support import brute_force_models, random_clause
from tests.support.principles import tseitin, xor

PLENTY = 10**9


def random_system(rng, variables, count, length):
    rows = [random_clause(rng, variables, rng.choice(length)) for _ in range(count)]
    equations = Rows(Formula(rows, variables), [rng.randrange(2) for _ in rows])
    clauses = [
        c for row, total in zip(rows, equations.totals, strict=True) for c in xor(row, total)
    ]
    return equations, Formula(clauses, variables)


def as_bits(equations):
    """Bit 0 is the constant."""
    return [
        sum(1 << abs(literal) for literal in row) + (total + sum(x < 0 for x in row)) % 2
        for row, total in zip(*equations, strict=True)
    ]


def basis_of(rows):
    """The oracle: elimination on Python's integers."""
    basis = {}
    for row in rows:
        while row.bit_length() in basis:
            row ^= basis[row.bit_length()]
        if row:
            basis[row.bit_length()] = row
    return basis


@pytest.mark.parametrize(("variables", "length"), [(8, (1, 2, 3)), (60, (2, 3)), (300, (4, 5))])
@pytest.mark.parametrize("seed", range(12))
def test_matches_the_oracle(variables, length, seed):
    rng = random.Random(seed)
    count = round(variables * rng.uniform(0.7, 1.03))
    equations, formula = random_system(rng, variables, count, length)
    shared = bytes(rng.random() < seed % 3 / 4 for _ in range(variables + 1))
    system = Elimination(equations, rng.choice((PLENTY, 200_000)), shared)
    basis = basis_of(as_bits(equations))
    assert bool(system.conflict) == (1 in basis)
    if system.conflict:
        confirm_conflict(formula, equations, system.steps(), system.conflict)
        return
    assert system.finished and system.rank == len(basis)
    point = sum(value << variable for variable, value in enumerate(system.solution())) | 1
    assert all((row & point).bit_count() % 2 == 0 for row in as_bits(equations))

    private = sum(1 << variable for variable in range(1, variables + 1) if not shared[variable])
    projected = as_bits(confirmed_steps(formula, equations, system.steps(), system.projection))
    assert not any(row & private for row in projected)
    assert len(basis_of(projected)) == len(basis) - len(
        basis_of(r & private for r in basis.values())
    )


@pytest.mark.parametrize("seed", range(30))
def test_finds_every_unit_and_equivalence(seed):
    equations, formula = random_system(random.Random(seed), 14, 10, (2, 3, 4))
    system = Elimination(equations, PLENTY)
    goals = system.short_steps(PLENTY) if system.finished else [system.conflict]
    derived = confirmed_steps(formula, equations, system.steps(), goals)
    assert all(len(row) <= 2 for row in derived.literals)
    whole, short = ([row >> 1 for row in as_bits(rows)] for rows in (equations, derived))
    for first in range(14 if system.finished else 0):
        for second in range(first + 1):
            pair = 1 << first | 1 << second
            implied = [
                len(basis_of([*rows, pair])) == len(basis_of(rows)) for rows in (whole, short)
            ]
            assert implied[0] == implied[1]


def test_gives_up_beyond_its_budget():
    system = Elimination(find_xors(Formula(tseitin(500, 1)))[0], 1000)
    assert not system.finished and not system.conflict


@pytest.mark.parametrize("length", range(1, 12))
@pytest.mark.parametrize("parity", (0, 1))
def test_long_equations_keep_their_solutions(length, parity):
    variables = list(range(1, length + 1))
    clauses = list(Pieces(Rows(Formula([variables]), [parity]), length).clauses())
    assert brute_force_models(clauses) == 2 ** (length - 1)
    assert brute_force_models(clauses + [[-variable] for variable in variables]) == 1 - parity


def test_checker_rejects_damaged_certificates():
    clauses = tseitin(20, 1)
    formula = Formula(clauses)
    equations, _ = find_xors(formula)
    system = Elimination(equations, PLENTY)
    steps, goal = system.steps(), system.conflict
    confirm_conflict(formula, equations, steps, goal)

    *earlier, last = steps
    flipped = [1 - total for total in equations.totals[:2]] + equations.totals[2:]
    for damaged, fault in [
        ((Formula(clauses[1:]), equations, steps, goal), "do not imply"),
        ((formula, equations._replace(totals=flipped), steps, goal), "do not imply"),
        ((formula, equations, Formula([*earlier, last[1:]]), goal), "not 0 = 1"),
        ((formula, equations, Formula([*earlier, [goal]]), goal), "before it is made"),
        ((formula, equations, steps, goal + 1), "before it is made"),
        ((formula, equations, steps, 1), "not 0 = 1"),
    ]:
        with pytest.raises(WrongAnswerError, match=fault):
            confirm_conflict(*damaged)

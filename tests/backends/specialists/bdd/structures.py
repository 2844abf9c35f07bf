"""Seeded formulas, most of them unsatisfiable, one kind for each argument in a proof."""

from itertools import combinations

from pysat.card import CardEnc, EncType

from tests.support import random_clause
from tests.support.principles import at_least, at_most, exactly, xor

ENCODINGS = (None, EncType.seqcounter, EncType.totalizer, EncType.cardnetwrk, EncType.bitwise)


def xor_system(rng):
    variables = rng.randint(12, 40)
    rows = [random_clause(rng, variables, rng.randint(2, 5)) for _ in range(variables + 3)]
    return [clause for row in rows for clause in xor(row, rng.randrange(2))]


def noisy_samples(rng, allowed=1, samples=24):
    """Parities of a secret, through chains of XORs, of which only a few may be wrong."""
    secret, errors = range(1, 11), range(11, 11 + samples)
    clauses, top = at_most(errors, allowed), errors[-1]
    for error in errors:
        carry = error
        for variable in rng.sample(secret, 6):
            top += 1
            clauses += xor([carry, variable, top], 0)
            carry = top
        clauses += xor([carry], rng.randrange(2))
    return clauses


def hidden_equivalences(rng):
    clauses = [random_clause(rng, 40, 3) for _ in range(150)]
    for _ in range(8):
        *common, one, other = random_clause(rng, 40, 4)
        clauses += xor([*common, one], 0) + xor([*common, other], 1)
    return clauses


def sparse_seating(rng):
    """Each pigeon may take only some of the holes, and perhaps one of them in several ways."""
    holes, encoding = rng.randint(5, 9), rng.choice(ENCODINGS)
    capacity = 1 if encoding == EncType.bitwise else rng.choice((1, 1, 2))
    pick = rng.choice((rng.sample, rng.choices))
    seats = [(p, h) for p in range(holes * capacity + 1) for h in pick(range(holes), k=4)]
    clauses, top = [list(range(first, first + 4)) for first in range(1, len(seats), 4)], len(seats)
    for hole in range(holes):
        takers = [name for name, seat in enumerate(seats, 1) if seat[1] == hole]
        if encoding is None or len(takers) <= capacity + 1:
            clauses += at_most(takers, capacity)
        else:
            limit = CardEnc.atmost(takers, capacity, top_id=top, encoding=encoding)
            clauses += limit.clauses
            top = max(top, limit.nv)
    return clauses


def _groups(rng, variables, size):
    order = rng.sample(range(1, variables + 1), variables)
    return [order[start : start + size] for start in range(0, variables, size)]


def two_partitions(rng):
    """Groups of five want three or more, and other groups of five two or fewer."""
    variables = 5 * rng.randint(3, 8)
    wants = [clause for group in _groups(rng, variables, 5) for clause in at_least(group, 3)]
    return wants + [clause for group in _groups(rng, variables, 5) for clause in at_most(group, 2)]


def windows(rng):
    """Every few points in a row on a ring need two, which only unequal weights add up."""
    width = rng.choice((3, 4))
    points = width * rng.randint(2, 3) + 1
    rows = [[(start + step) % points + 1 for step in range(width)] for start in range(points)]
    needs = [clause for row in rows for clause in at_least(row, 2)]
    return needs + at_most(range(1, points + 1), 2 * points // width)


def divisibility(rng):
    """Each variable is in `size` equations, whose totals do not add up to a multiple of that."""
    size = rng.choice((3, 4, 5))
    count = size * rng.randint(2, 4) + 2
    shapes = [rng.sample(range(count), size) for _ in range(3)]
    total = 1 if size == 4 else rng.choice((1, 2))
    rows = [
        [copy * count + (row + shift) % count + 1 for copy in range(3) for shift in shapes[copy]]
        for row in range(count)
    ]
    return [clause for row in rows for clause in exactly(row, total)]


def tight_covers(rng):
    """There are as many limits as sets, so each set gets exactly one, and the extras none."""
    variables = 4 * rng.randint(6, 12)
    limits = _groups(rng, variables, 4)
    extras = [variables + 1, variables + 2]
    limits[0].append(extras[0])
    limits[1].append(extras[1])
    sets = [group for _ in range(rng.choice((2, 3, 3))) for group in _groups(rng, variables, 4)]
    others = [[*extras, *random_clause(rng, variables, 2)]]
    others += [random_clause(rng, variables, 3) for _ in range(rng.choice((0, 40)))]
    return [clause for group in limits for clause in at_most(group, 1)] + sets + others


def cover_with_conflicts(rng):
    pairs = [[-a, -b] for a, b in combinations(range(1, 41), 2) if rng.random() < 0.2]
    return pairs + [rng.sample(range(1, 41), rng.randint(4, 7)) for _ in range(70)]


def with_units(rng, clauses):
    """Fixed variables change the sums, and make checkers ignore some deletions."""
    variables = max(abs(literal) for clause in clauses for literal in clause)
    return clauses + [[literal] for literal in random_clause(rng, variables, rng.randint(0, 2))]

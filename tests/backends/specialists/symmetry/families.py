"""Symmetric formulas, planted symmetries, and an oracle for breaking clauses."""

from itertools import combinations, count, permutations, product

from pysat.solvers import Minisat22

from portfolio.backends.specialists.symmetry.certificate import with_breaking_clauses
from tests.support import random_clause
from tests.support.principles import at_most, exactly


def variables():
    """A function from any tuple of names to a variable of its own."""
    numbers, fresh = {}, count(1)
    return lambda *name: numbers.get(name) or numbers.setdefault(name, next(fresh))


def relativised_pigeonhole(pigeons, places, holes):
    x = variables()
    clauses = [[x("rests", p, r) for r in range(places)] for p in range(pigeons)]
    for r in range(places):
        clauses += at_most([x("rests", p, r) for p in range(pigeons)], 1)
        clauses += [[-x("rests", p, r), x("used", r)] for p in range(pigeons)]
        clauses.append([-x("used", r), *(x("flies", r, h) for h in range(holes))])
    for pair, h in product(combinations(range(places), 2), range(holes)):
        clauses.append([-x("used", r) for r in pair] + [-x("flies", r, h) for r in pair])
    return clauses


def clique_colouring(vertices, clique, colours):
    x = variables()
    clauses = []
    for member in range(clique):
        clauses += exactly([x("is", member, v) for v in range(vertices)], 1)
    for v in range(vertices):
        clauses += at_most([x("is", member, v) for member in range(clique)], 1)
        clauses += exactly([x("has", v, colour) for colour in range(colours)], 1)
    for u, v in combinations(range(vertices), 2):
        edge = x("edge", u, v)
        for first, second in permutations(range(clique), 2):
            clauses.append([edge, -x("is", first, u), -x("is", second, v)])
        clauses += [[-edge, -x("has", u, c), -x("has", v, c)] for c in range(colours)]
    return clauses


def colouring(edges, colours):
    x = variables()
    clauses = [[-x(u, c), -x(v, c)] for u, v in edges for c in range(colours)]
    vertices = sorted({vertex for edge in edges for vertex in edge})
    return clauses + [[x(v, c) for c in range(colours)] for v in vertices]


def ramsey(red, blue, vertices):
    x = variables()
    return [
        [sign * x(*edge) for edge in combinations(group, 2)]
        for sign, size in ((-1, red), (1, blue))
        for group in combinations(range(vertices), size)
    ]


def image(mapping, literal):
    return mapping.get(literal, literal) if literal > 0 else -mapping.get(-literal, -literal)


def _random_swaps(rng, size):
    """Maps of one kind: signed permutations, or swaps of rows and of columns."""
    if rng.random() < 0.5:
        maps = []
        for _ in range(rng.randint(1, 3)):
            moved = rng.sample(range(1, size + 1), rng.randint(1, size))
            signs = rng.choices((1, -1), weights=(4, 1), k=len(moved))
            images = rng.sample(moved, len(moved))
            maps.append({v: s * i for v, s, i in zip(moved, signs, images, strict=True)})
        return maps
    width = rng.randint(1, min(4, size // 2))
    rows = [range(start, start + width) for start in range(1, size - width + 2, width)]
    swapped = list(combinations(rows, 2))
    if rng.random() < 0.6:
        swapped += combinations(zip(*rows, strict=True), 2)
    return [dict(zip([*a, *b], [*b, *a], strict=True)) for a, b in swapped]


def planted_symmetry(rng, size):
    """A few random clauses with all their images under a random group."""
    maps = _random_swaps(rng, size)
    clauses = set()
    for _ in range(rng.randint(2, 7)):
        length = rng.choices((1, 2, 3, 4), weights=(1, 12, 12, 4))[0]
        literals = random_clause(rng, size, length)
        if rng.random() < 0.5:
            sign = rng.choice((1, -1))
            literals = [sign * abs(literal) for literal in literals]
        orbit = [frozenset(literals)]
        seen = set(orbit)
        for clause in orbit:
            images = {frozenset(image(mapping, literal) for literal in clause) for mapping in maps}
            orbit += images - seen
            seen |= images
            if len(orbit) > 150:
                break
        else:
            clauses |= seen
    return sorted(map(sorted, clauses)) or [[1, 2]]


def leader_survives(formula, certificate):
    """Whether the greatest model of a satisfiable formula satisfies the breaking clauses."""
    leader = []
    with Minisat22(list(formula)) as solver:
        for literal in certificate.order:
            leader.append(literal if solver.solve([*leader, literal]) else -literal)
    with Minisat22(list(with_breaking_clauses(formula, certificate))) as solver:
        return solver.solve(leader)

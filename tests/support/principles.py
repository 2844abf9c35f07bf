"""Formulas that hide parity and counting arguments, with satisfiable near misses."""

import random
from itertools import combinations, product

from pysat.card import CardEnc, EncType

from tests.support import random_clause, random_ksat, scrambled


def xor(literals, parity):
    return [
        [literal * sign for literal, sign in zip(literals, signs, strict=True)]
        for signs in product((1, -1), repeat=len(literals))
        if signs.count(-1) % 2 != parity
    ]


def at_most(literals, bound):
    return [[-literal for literal in chosen] for chosen in combinations(literals, bound + 1)]


def at_least(literals, bound):
    return at_most([-literal for literal in literals], len(literals) - bound)


def exactly(literals, total):
    return at_most(literals, total) + at_least(literals, total)


def regular_graph(vertices, seed=0):
    """The edge numbers at each vertex of a connected 4-regular multigraph."""
    rng = random.Random(seed)
    stars = [[] for _ in range(vertices)]
    for cycle in range(2):
        order = rng.sample(range(vertices), vertices)
        for place, vertex in enumerate(order):
            for end in (vertex, order[place - 1]):
                stars[end].append(cycle * vertices + place + 1)
    return stars


def tseitin(vertices, charge):
    first, *others = regular_graph(vertices)
    return xor(first, charge) + [clause for star in others for clause in xor(star, 0)]


def even_colouring(vertices):
    """Half of the six edges at each vertex of a circulant graph: impossible for an odd count."""
    stars = [
        [3 * ((vertex - back) % vertices) + step for step in (1, 2, 3) for back in (0, step)]
        for vertex in range(vertices)
    ]
    return [clause for star in stars for clause in exactly(star, 3)]


def matching(vertices):
    return [clause for star in regular_graph(vertices) for clause in exactly(star, 1)]


def partition(elements, size):
    blocks = list(enumerate(combinations(range(elements), size), 1))
    stars = [[name for name, block in blocks if element in block] for element in range(elements)]
    return [clause for star in stars for clause in exactly(star, 1)]


def seating(pigeons, holes, capacity=1, encoding=None, functional=False):
    """The pigeonhole formula, with each hole's limit in one of python-sat's encodings."""
    rows = [list(range(holes * pigeon + 1, holes * (pigeon + 1) + 1)) for pigeon in range(pigeons)]
    limits = [(list(column), capacity) for column in zip(*rows, strict=True)]
    clauses, top = list(rows), pigeons * holes
    for literals, bound in limits + [(row, 1) for row in rows if functional]:
        if encoding is None:
            clauses += at_most(literals, bound)
        else:
            encoded = CardEnc.atmost(literals, bound, top_id=top, encoding=encoding)
            clauses += encoded.clauses
            top = max(top, encoded.nv)
    return clauses


def subset_cardinality(size, extra):
    """Rows want half of their cells or more, and columns half or fewer."""
    cells = [(row, (row + shift) % size) for row in range(size) for shift in (0, 1, 3, 7)]
    cells += [(0, 9)] * extra
    clauses = []
    for line in range(size):
        row = [name for name, cell in enumerate(cells, 1) if cell[0] == line]
        column = [name for name, cell in enumerate(cells, 1) if cell[1] == line]
        clauses += at_least(row, (len(row) + 1) // 2) + at_most(column, len(column) // 2)
    return clauses


def disguised(clauses, seed=0):
    """Scrambled, among satisfiable clauses that have nothing to do with it."""
    top = max(abs(literal) for clause in clauses for literal in clause)
    noise = [
        [literal + top if literal > 0 else literal - top for literal in clause]
        for clause in random_ksat(40, 2, seed=seed)
    ]
    return scrambled(clauses + noise, seed)


def random_encodings(rng, variables):
    """Long clauses against overlapping limits, each in an encoding of its own."""
    clauses, top = [], variables
    for _ in range(rng.randint(variables // 3, variables)):
        clauses.append(rng.sample(range(1, variables + 1), rng.randint(3, 6)))
    for _ in range(rng.randint(2, 6)):
        literals = rng.sample(range(1, variables + 1), rng.randint(5, 9))
        literals[0] *= rng.choice((1, 1, -1))
        encoding = rng.choice((EncType.seqcounter, EncType.totalizer, EncType.cardnetwrk))
        limit = rng.choice((CardEnc.atmost, CardEnc.atmost, CardEnc.equals))
        encoded = limit(literals, rng.randint(1, 3), top_id=top, encoding=encoding)
        clauses += encoded.clauses
        top = max(top, encoded.nv)
    return scrambled(clauses, rng.randrange(1000))


def random_constraints(rng, variables):
    """XORs, cardinalities and clauses over the same few variables, some of them damaged."""
    kinds = rng.sample(("xor", "at_most", "one", "exactly", "clause"), rng.randint(1, 3))
    clauses = []
    for _ in range(rng.randint(2, variables)):
        literals = random_clause(rng, variables, rng.randint(2, 5))
        if "xor" not in kinds and rng.random() < 0.8:
            literals = [abs(literal) for literal in literals]
        bound = rng.randint(1, len(literals) - 1)
        clauses += {
            "xor": xor(literals, rng.randrange(2)),
            "at_most": at_most(literals, bound),
            "one": exactly(literals, 1),
            "exactly": exactly(literals, bound),
            "clause": [literals],
        }[rng.choice(kinds)]
    if rng.random() < 0.3:
        clauses[rng.randrange(len(clauses))] = rng.choice(clauses)
    if rng.random() < 0.2:
        clauses.append(random_clause(rng, variables, 1))
    return scrambled(clauses, rng.randrange(1000))

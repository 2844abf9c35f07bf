"""Synthetic instances, for breadth in training. Each row is a weight or `h`, and a clause."""

from collections.abc import Iterable
from itertools import combinations
from pathlib import Path
from random import Random
from typing import Any

from portfolio.files import atomic_write
from portfolio.generators.families import generate
from portfolio.training_data.maxsat.encoder import Encoder, Row

Rows = Iterable[Row]


def write_rows(path: Path, rows: Rows) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(path) as file:
        for weight, clause in rows:
            file.write(" ".join(map(str, [weight, *clause, "0\n"])).encode())


def _edges(rng: Random, vertices: int, degree: float) -> list[tuple[int, int]]:
    edges: dict[tuple[int, int], None] = {}
    while len(edges) < vertices * degree / 2:
        first, second = sorted(rng.sample(range(1, vertices + 1), 2))
        edges[first, second] = None
    return list(edges)


def _signed(rng: Random, variables: int, length: int) -> list[int]:
    return [each * rng.choice((1, -1)) for each in rng.sample(range(1, variables + 1), length)]


def max_cut(rng: Random, vertices: int, degree: float, heaviest: int) -> Rows:
    for first, second in _edges(rng, vertices, degree):
        weight = rng.randint(1, heaviest)
        yield weight, [first, second]
        yield weight, [-first, -second]


def max_ksat(
    rng: Random, variables: int, k: int, ratio: float, hard_ratio: float, heaviest: int
) -> Rows:
    """The hard clauses have three literals."""
    for _ in range(round(variables * hard_ratio)):
        yield "h", _signed(rng, variables, 3)
    for _ in range(round(variables * ratio)):
        yield rng.randint(1, heaviest), _signed(rng, variables, k)


def min_ones(rng: Random, variables: int, ratio: float, heaviest: int) -> Rows:
    """A model of random 3-SAT whose true variables weigh the least."""
    yield from max_ksat(rng, variables, 1, 0, ratio, heaviest)
    for variable in range(1, variables + 1):
        yield rng.randint(1, heaviest), [-variable]


def set_cover(rng: Random, sets: int, elements: int, covers: int, heaviest: int) -> Rows:
    for _ in range(elements):
        yield "h", rng.sample(range(1, sets + 1), covers)
    for chosen in range(1, sets + 1):
        yield rng.randint(1, heaviest), [-chosen]


def independent_set(rng: Random, vertices: int, degree: float, heaviest: int) -> Rows:
    for first, second in _edges(rng, vertices, degree):
        yield "h", [-first, -second]
    for vertex in range(1, vertices + 1):
        yield rng.randint(1, heaviest), [vertex]


def set_packing(rng: Random, bids: int, goods: int) -> Rows:
    """An auction: each bid is for a few goods, and no good is sold twice."""
    bundles = [set(rng.sample(range(goods), rng.randint(2, 6))) for _ in range(bids)]
    for first, second in combinations(range(bids), 2):
        if bundles[first] & bundles[second]:
            yield "h", [-first - 1, -second - 1]
    for bid, bundle in enumerate(bundles, 1):
        yield len(bundle) * rng.randint(500, 1500), [bid]


def facility_location(rng: Random, sites: int, customers: int) -> Rows:
    """Sites cost to open, and each customer pays the distance to the one that serves it."""
    places = [complex(rng.random(), rng.random()) for _ in range(sites + customers)]
    for site in range(1, sites + 1):
        yield rng.randint(500, 1500), [-site]
    for customer in range(1, customers + 1):
        serves = [customer * sites + site for site in range(1, sites + 1)]
        yield "h", serves
        for site, link in enumerate(serves, 1):
            yield "h", [-link, site]
            yield 1 + round(1000 * abs(places[site - 1] - places[sites + customer - 1])), [-link]


def timetable(rng: Random, events: int, slots: int, degree: float) -> Rows:
    """Each event takes one slot. Some pairs must not meet, others should not; late slots cost."""
    for event in range(events):
        choices = [event * slots + slot for slot in range(1, slots + 1)]
        yield "h", choices
        for first, second in combinations(choices, 2):
            yield "h", [-first, -second]
        yield rng.randint(1, 3), [-choices[-1]]
    for first, second in _edges(rng, events, degree):
        weight: int | str = "h" if rng.random() < 0.7 else rng.choice((5, 10, 50))
        for slot in range(1, slots + 1):
            yield weight, [-((first - 1) * slots + slot), -((second - 1) * slots + slot)]


def preferences(
    rng: Random, generator: str, options: dict[str, Any], wishes: int, heaviest: int
) -> Rows:
    """A model of a generated formula that grants the most of some random literals."""
    formula = generate(generator, seed=rng.randrange(2**31), **options)
    for clause in formula:
        yield "h", clause
    for literal in _signed(rng, formula.num_variables, min(wishes, formula.num_variables)):
        yield rng.randint(1, heaviest), [literal]


def diagnosis(rng: Random, generator: str, options: dict[str, Any], soft_share: float) -> Rows:
    """The fewest clauses to drop from an unsatisfiable formula, as in debugging a design."""
    for clause in generate(generator, seed=rng.randrange(2**31), **options):
        yield 1 if rng.random() < soft_share else "h", clause


def colour_sum(rng: Random, vertices: int, degree: float, colours: int) -> Rows:
    """A proper colouring in which each vertex pays the number of its colour."""
    encoder = Encoder()
    choices = [encoder.new(colours) for _ in range(vertices)]
    for own in choices:
        encoder.hard(*own)
        for number, choice in enumerate(own, 1):
            encoder.soft(number, -choice)
    for first, second in _edges(rng, vertices, degree):
        for one, other in zip(choices[first - 1], choices[second - 1], strict=True):
            encoder.hard(-one, -other)
    return encoder.rows


def common_subgraph(rng: Random, vertices: int, degree: float) -> Rows:
    """Matches the vertices of two graphs so that the fewest edges of the first are lost."""
    encoder = Encoder()
    images = [encoder.new(vertices) for _ in range(vertices)]
    for line in (*images, *zip(*images, strict=True)):
        encoder.exactly(line, 1)
    neighbours: list[list[int]] = [[] for _ in range(vertices)]
    for first, second in _edges(rng, vertices, degree):
        neighbours[first - 1].append(second - 1)
        neighbours[second - 1].append(first - 1)
    for first, second in _edges(rng, vertices, degree):
        (kept,) = encoder.new(1)
        encoder.soft(1, kept)
        for image, around in zip(images[first - 1], neighbours, strict=True):
            encoder.hard(-kept, -image, *(images[second - 1][vertex] for vertex in around))
    return encoder.rows


def circuit(rng: Random, inputs: int, gates: int, wishes: int, heaviest: int) -> Rows:
    """Random AND and XOR gates on earlier signals, with wishes on one or two signals each."""
    for gate in range(inputs + 1, inputs + gates + 1):
        first, second = _signed(rng, gate - 1, 2)
        if rng.random() < 0.8:
            clauses = [[-gate, first], [-gate, second], [gate, -first, -second]]
        else:
            clauses = [[-gate, sign * first, sign * second] for sign in (1, -1)]
            clauses += [[gate, -sign * first, sign * second] for sign in (1, -1)]
        for clause in clauses:
            yield "h", clause
    for _ in range(wishes):
        yield rng.randint(1, heaviest), _signed(rng, inputs + gates, rng.randint(1, 2))

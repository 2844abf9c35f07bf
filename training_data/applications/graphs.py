"""Cycles, decompositions and arguments."""

from itertools import combinations, permutations
from random import Random

from portfolio.formula.cnf import Formula
from portfolio.training_data.applications.model import Model


def hamiltonian_cycles(rng: Random, kind: str, size: int) -> Formula:
    """Positions on the cycle are counted modulo small numbers (Heule 2021).

    A `planted` graph is a cycle with chords. The generalised `petersen` graph has no such cycle
    just if its size leaves 5 when divided by 6.
    """
    model = Model()
    if kind == "planted":
        tour, ends = rng.sample(range(size), size), rng.sample(range(size), size)
        edges = [(tour[i - 1], tour[i]) for i in range(size)]
        edges += zip(ends[::2], ends[1::2], strict=True)
    else:
        edges = [(i, (i + 1) % size) for i in range(size)] + [(i, i + size) for i in range(size)]
        edges += [(i + size, (i + 2) % size + size) for i in range(size)]
        size *= 2
    pairs = sorted({arc for edge in edges for arc in permutations(edge)})
    arcs = dict(zip(pairs, model.new(len(pairs)), strict=True))
    sides: dict[tuple[int, int], list[int]] = {}
    for pair, arc in arcs.items():
        for side in enumerate(pair):
            sides.setdefault(side, []).append(arc)
    for own in sides.values():
        model.hard(*own)
        model.exclusive(own)
    period = 1
    for modulus in (2, 3, 5, 7, 11, 13):
        if period > size:
            break
        period *= modulus
        residues = [model.one_of(modulus) for _ in range(size)]
        model.hard(residues[0][0])
        for (tail, head), arc in arcs.items():
            if head == 0:
                model.hard(-arc, residues[tail][(size - 1) % modulus])
                continue
            for value in range(modulus):
                model.hard(-arc, -residues[tail][value - 1], residues[head][value])
    return model.formula()


def tree_width(rng: Random, vertices: int, edges: int, width: int) -> Formula:
    """An elimination order with at most `width` later neighbours each (Samer and Veith 2009)."""
    model, before = Model(), {}
    pairs = list(combinations(range(vertices), 2))
    arc = {pair: model.new(1)[0] for pair in permutations(range(vertices), 2)}
    for u, v in pairs:
        (before[u, v],) = model.new(1)
        before[v, u] = -before[u, v]
        model.hard(-arc[u, v], before[u, v])
        model.hard(-arc[v, u], before[v, u])
    for u, v in rng.sample(pairs, edges):
        model.hard(arc[u, v], arc[v, u])
    for u, v, w in permutations(range(vertices), 3):
        model.hard(-before[u, v], -before[v, w], before[u, w])
        model.hard(-arc[u, v], -arc[u, w], -before[v, w], arc[v, w])
    for u in range(vertices):
        model.limit([arc[u, v] for v in range(vertices) if v != u], width)
    return model.formula()


def argument_extensions(rng: Random, arguments: int, attackers: int, semantics: str) -> Formula:
    """A `stable` extension, or a `complete` one that is not empty, as μ-toksia encodes them."""
    model = Model()
    accepted, defeated = model.table(2, arguments)
    for argument, (is_in, is_out) in enumerate(zip(accepted, defeated, strict=True)):
        others = [other for other in range(arguments) if other != argument]
        foes = rng.sample(others, rng.randint(attackers // 2, 3 * attackers // 2))
        model.hard(-is_in, -is_out)
        model.hard(-is_out, *(accepted[foe] for foe in foes))
        model.hard(is_in, *(-defeated[foe] for foe in foes))
        for foe in foes:
            model.hard(-accepted[foe], is_out)
            model.hard(-is_in, defeated[foe])
        if semantics == "stable":
            model.hard(is_in, is_out)
    model.hard(*accepted)
    return model.formula()

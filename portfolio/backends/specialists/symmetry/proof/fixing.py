"""Sets the leader of an orbit to true where some literal of the orbit must be.

That is so if the orbit holds the open literals of a clause, or a literal and its negation. Repeated
along a stabiliser chain, it covers the orbitopal, clause and negation fixing of Anders, Codel and
Heule (2026).

A tree spans those literals, and each of its edges is a generator that takes a literal to its child.
The proof goes from the tree's last literal to its first, and says of each: if it is true, then so
is one before it. Where that fails, the edge's generator is the witness: it makes the parent true,
which satisfies this lemma and all before. So no witness is a product of generators, which would
move many more variables and take as much longer to check.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from portfolio.backends.specialists.symmetry.proof.restriction import Restriction
from portfolio.backends.specialists.symmetry.proof.steps import (
    Symmetry,
    add_by_symmetry,
    clause_of,
    image,
)
from portfolio.proofs.writer import ProofWriter


class Edge(NamedTuple):
    parent: int
    generator: Symmetry


Tree = dict[int, Edge]
"""By literal, in an order in which parents come first. The leader has no entry."""


class Stabilisers:
    """For each leader of a base, the generators that fix all leaders before it."""

    def __init__(self, leaders: Sequence[int], generators: Iterable[Symmetry]) -> None:
        self._levels = levels = {abs(leader): level for level, leader in enumerate(leaders)}
        self._moving: dict[int, list[tuple[int, Symmetry]]] = defaultdict(list)
        leveled = [
            (min((levels[each] for each in generator if each in levels), default=-1), generator)
            for generator in generators
        ]
        for entry in sorted(leveled, key=lambda entry: -entry[0]):
            for variable in entry[1]:
                self._moving[variable].append(entry)

    def forcing_tree(self, leader: int, restriction: Restriction) -> Tree:
        """Some literal of it must be true. Empty if the leader's orbit has no such tree."""
        tree = self._span(leader)
        if not tree:
            return tree
        last = next(reversed(tree))
        if -last == leader or -last in tree:
            return _paths_to((last, -last), tree)
        if clause := restriction.clause_within([leader, *tree]):
            return _paths_to(clause, self._span(leader, set(clause)))
        return {}

    def _span(self, leader: int, preferred: Collection[int] = ()) -> Tree:
        """The whole orbit, or as much of it as holds a literal and its negation."""
        level, tree = self._levels[abs(leader)], Tree()
        waiting = deque([leader])
        while waiting:
            parent = waiting.popleft()
            for its_level, generator in self._moving[abs(parent)]:
                if its_level < level:
                    break
                child = image(generator, parent)
                if child != leader and child not in tree:
                    tree[child] = Edge(parent, generator)
                    if -child == leader or -child in tree:
                        return tree
                    (waiting.appendleft if child in preferred else waiting.append)(child)
        return tree


def _paths_to(literals: Iterable[int], tree: Tree) -> Tree:
    kept = set()
    for literal in literals:
        while literal in tree and literal not in kept:
            kept.add(literal)
            literal = tree[literal].parent
    return {literal: edge for literal, edge in tree.items() if literal in kept}


def proof_length(tree: Tree) -> int:
    """In literals, roughly."""
    return len(tree) ** 2 + 2 * sum(len(edge.generator) for edge in tree.values())


def prove_leader(proof: ProofWriter, leader: int, tree: Tree) -> None:
    earlier, lemmas = [leader, *tree], []
    for literal, (parent, generator) in reversed(tree.items()):
        earlier.pop()
        lemmas.append(clause_of(parent, *earlier, -literal))
        add_by_symmetry(proof, lemmas[-1], generator)
    if lemmas[-1] == [leader]:
        lemmas.pop()
    else:
        proof.add_clause([leader])
    for lemma in lemmas:
        proof.delete_clause(lemma)

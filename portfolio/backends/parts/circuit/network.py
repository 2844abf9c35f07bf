"""A circuit as a network of functions with at most three inputs, which vector units compute.

A signal is twice its node, plus one if negated. Node 0 is false. Bit r of a truth table is the
value where the inputs spell r in binary, the first input lowest.
"""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import combinations, product
from typing import NamedTuple

FALSE, TRUE = 0, 1
_OR_OF_THREE = 0xFE
_IF_THIRD_THEN_SECOND_ELSE_FIRST = 0xCA
_MOST_TABLE_INPUTS = 6
_CUTS_PER_NODE = 4
_CACHED = 1 << 16


class Node(NamedTuple):
    table: int
    """Even, and depends on every leaf."""
    leaves: tuple[int, ...]
    """Earlier nodes, ascending. An input has none."""


class Network:
    """Propagates constants, and makes no node twice."""

    def __init__(self) -> None:
        self.nodes = [Node(0, ())]
        self._known: dict[Node, int] = {}

    def add_input(self) -> int:
        self.nodes.append(Node(0, ()))
        return 2 * (len(self.nodes) - 1)

    def add_function(self, table: int, signals: Sequence[int]) -> int:
        leaves = sorted({signal >> 1 for signal in signals} - {0})
        wiring = tuple(s if s <= TRUE else 2 * leaves.index(s >> 1) + 2 + (s & 1) for s in signals)
        table, relevant = _rewired(table, wiring)
        leaves = [leaves[place] for place in relevant]
        if len(leaves) > 3:
            return self._add_decomposed(table, [2 * leaf for leaf in leaves])
        negated = table & 1
        if len(leaves) <= 1:
            return 2 * sum(leaves) + negated
        node = Node(table ^ _ones(len(leaves)) * negated, tuple(leaves))
        if node not in self._known:
            self._known[node] = len(self.nodes)
            self.nodes.append(node)
        return 2 * self._known[node] + negated

    def add_disjunction(self, signals: Iterable[int]) -> int:
        result, *others = sorted(signals) or [FALSE]
        for start in range(0, len(others), 2):
            result = self.add_function(
                _OR_OF_THREE, [result, *others[start : start + 2], FALSE][:3]
            )
        return result

    def add_cover(self, cubes: Sequence[Sequence[int]]) -> int:
        """A disjunction of conjunctions."""
        leaves = sorted({signal >> 1 for cube in cubes for signal in cube})
        if len(leaves) > _MOST_TABLE_INPUTS:
            return self.add_disjunction(
                self.add_disjunction(signal ^ 1 for signal in cube) ^ 1 for cube in cubes
            )
        ones, table = _ones(len(leaves)), 0
        columns = dict(zip(leaves, _columns(len(leaves)), strict=True))
        for cube in cubes:
            rows = ones
            for signal in cube:
                rows &= ~columns[signal >> 1] if signal & 1 else columns[signal >> 1]
            table |= rows
        return self.add_function(table, [2 * leaf for leaf in leaves])

    def _add_decomposed(self, table: int, signals: list[int]) -> int:
        if split := _decomposition(table, len(signals)):
            inner, bound, outer, free = split
            joined = self.add_function(inner, [signals[place] for place in bound])
            return self.add_function(outer, [joined, *(signals[place] for place in free)])
        *others, last = signals
        halves = [self.add_function(table, [*others, value]) for value in (FALSE, TRUE)]
        return self.add_function(_IF_THIRD_THEN_SECOND_ELSE_FIRST, [*halves, last])


def merged(nodes: list[Node]) -> list[Node]:
    """The same functions, each over the cut of at most three leaves that has the least area flow.

    This is technology mapping (Mishchenko et al. 2007). It turns the nine AND gates of a full adder
    into two nodes. The nodes that it bypasses stay in the list.
    """
    readers = [0] * len(nodes)
    for node in nodes:
        for leaf in node.leaves:
            readers[leaf] += 1
    flows = [0.0] * len(nodes)
    cuts: list[list[tuple[int, ...]]] = []
    chosen: list[Node] = []
    for number, node in enumerate(nodes):
        unions = {frozenset().union(*parts) for parts in product(*(cuts[n] for n in node.leaves))}
        rated = sorted(
            (sum(flows[leaf] for leaf in cut), sorted(cut)) for cut in unions if 0 < len(cut) <= 3
        )
        cuts.append([(number,), *(tuple(cut) for _, cut in rated[:_CUTS_PER_NODE])])
        if node.leaves:
            flows[number] = (1 + rated[0][0]) / max(readers[number], 1)
            leaves = cuts[number][1]
            node = Node(_table_over(nodes, number, leaves), leaves)
        chosen.append(node)
    return chosen


def _table_over(nodes: list[Node], root: int, cut: tuple[int, ...]) -> int:
    tables = dict(zip(cut, _columns(len(cut)), strict=True))
    stack = [root]
    while stack:
        node = nodes[stack[-1]]
        if missing := [leaf for leaf in node.leaves if leaf not in tables]:
            stack += missing
        else:
            arguments = tuple(tables[leaf] for leaf in node.leaves)
            tables[stack.pop()] = _composed(node.table, arguments, len(cut))
    return tables[root]


def _ones(inputs: int) -> int:
    return (1 << (1 << inputs)) - 1


@cache
def _columns(inputs: int) -> tuple[int, ...]:
    """The truth table of each input by itself."""
    rows = range(1 << inputs)
    return tuple(sum(1 << row for row in rows if row >> place & 1) for place in range(inputs))


@lru_cache(_CACHED)
def _composed(table: int, arguments: tuple[int, ...], inputs: int) -> int:
    """The function of `arguments`, which are truth tables over so many inputs."""
    result = 0
    for row in range(1 << len(arguments)):
        rows = _ones(inputs) * (table >> row & 1)
        for place, argument in enumerate(arguments):
            rows &= argument if row >> place & 1 else ~argument
        result |= rows
    return result


@lru_cache(_CACHED)
def _rewired(table: int, wiring: tuple[int, ...]) -> tuple[int, tuple[int, ...]]:
    """The function of signals over nodes 1, 2, ...; and the places, from 0, of those it needs."""
    inputs = max(wiring, default=0) >> 1

    def over(places: Sequence[int]) -> int:
        columns = dict(zip(places, _columns(len(places)), strict=True))
        ones = _ones(len(places))
        arguments = tuple(columns.get((wire >> 1) - 1, 0) ^ ones * (wire & 1) for wire in wiring)
        return _composed(table, arguments, len(places))

    full = over(range(inputs))
    relevant = tuple(
        place
        for place, column in enumerate(_columns(inputs))
        if (full & column) >> (1 << place) != full & ~column
    )
    return over(relevant), relevant


@lru_cache(_CACHED)
def _decomposition(table: int, inputs: int) -> tuple[int, Sequence[int], int, Sequence[int]] | None:
    """Writes a function as outer(inner(three bound inputs), free inputs), after Ashenhurst.

    One of the bound inputs may be free too. Gives each function with the places of its inputs.
    """
    for shared, bound in product((None, 0, 1, 2), combinations(range(inputs), 3)):
        free = [place for place in range(inputs) if place not in bound]
        columns = dict(zip(free, _columns(len(free)), strict=True))
        cofactors: tuple[list[int], list[int]] = [], []  # by the value of the shared input
        inner = 0
        for row in range(8):
            columns |= {place: _ones(len(free)) * (row >> n & 1) for n, place in enumerate(bound)}
            cofactor = _composed(table, tuple(columns[n] for n in range(inputs)), len(free))
            seen = cofactors[0 if shared is None else row >> shared & 1]
            if cofactor not in seen:
                seen.append(cofactor)
            inner |= seen.index(cofactor) << row
        if max(map(len, cofactors)) <= 2:
            values = [
                seen[joined * (len(seen) - 1)] >> row & 1
                for seen in cofactors
                if seen
                for row in range(1 << len(free))
                for joined in (0, 1)
            ]
            outer = sum(value << row for row, value in enumerate(values))
            return inner, bound, outer, free if shared is None else [*free, bound[shared]]
    return None

"""Decides which sums a proof will make, and estimates its size before any of it is written."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from heapq import heappop, heappush
from itertools import islice
from math import gcd
from typing import NamedTuple

from portfolio.backends.specialists.bdd.prover import Prover
from portfolio.proofs.writer import TooLarge

# With their deletions: the four clauses that define a node, and the lemmas for a pair of nodes.
_NODE_BYTES = 70
_PAIR_BYTES = 50
_LARGEST_SUM = 2**62
_SAMPLED_HOLDERS = 8


class Step(NamedTuple):
    """The sum of coefficient times variable is at least `total`, or `total` modulo the modulus."""

    coefficients: dict[int, int]
    total: int
    sources: tuple[int, ...] = ()
    """The one or two earlier steps that imply it, or none for a row that the clauses imply."""
    literals: tuple[int, ...] = ()
    """Of such a row, each with the sign that few of them can have."""
    is_clause: bool = False


class Plan:
    """Steps are known by their index. Raises TooLarge once the estimate exceeds `most_bytes`.

    A pool is a set of literals of which at most one is true. Their sum is then their disjunction,
    so a step holds a single term for all those that it has met, under the variable of the pool's
    first literal. Only a clause may hold several literals of one pool. For n pigeons, pools take
    the proof from n^4 steps down to n^3.
    """

    def __init__(
        self, prover: Prover, most_bytes: int, modulus: int = 0, pools: Iterable[list[int]] = ()
    ) -> None:
        self.prover = prover
        self.modulus = modulus
        self.steps: list[Step] = []
        self.estimate = 0
        self.pools = {abs(pool[0]): pool for pool in pools}
        self.pool_of = {literal: key for key, pool in self.pools.items() for literal in pool}
        self.cancelled: dict[int, None] = {}
        """The variables, in the order in which they first leave a sum."""
        self._most_bytes = most_bytes

    def premise(self, literals: list[int], total: int, weight: int = 1) -> int:
        """A multiple of a row that unit propagation on the clauses enforces."""
        sign = 1 if 2 * total <= len(literals) else -1
        rare = tuple(sign * literal for literal in literals)
        step = self._row(literals, total, weight)
        return self._append(step._replace(literals=rare, is_clause=total == 1 and not self.modulus))

    def consequence(self, source: int, literals: list[int], total: int) -> int:
        """A row that one step implies."""
        return self._append(self._row(literals, total, 1)._replace(sources=(source,)))

    def add(self, first: int, second: int) -> int:
        return self._append(self._added(first, second))

    def sum(self, summands: Iterable[int], *, weakened: bool = False) -> int:
        """Adds in pairs, always the shortest step to one that shares many variables with it.

        The cost of an addition grows with the length of both steps. This order keeps the tree of
        additions balanced, so that no term is copied more than a logarithmic number of times, and
        cancels variables early. If `weakened`, a term that nothing is left to cancel is replaced
        by its greatest value.
        """
        waiting = _Waiting(self.steps, summands)
        while len(waiting) > 1:
            first = waiting.take_shortest()
            step = self._added(first, waiting.take_partner(first))
            if weakened:
                lonely = [key for key in step.coefficients if not waiting.holders[key]]
                self.cancelled.update(dict.fromkeys(lonely))
                greatest = sum(max(step.coefficients.pop(key), 0) for key in lonely)
                step = step._replace(total=step.total - greatest)
            waiting.put(self._append(step))
        return waiting.take_shortest() if waiting else self.premise([], 0)

    def _row(self, literals: list[int], total: int, weight: int) -> Step:
        coefficients = {}
        for literal in literals:
            if value := self.prover.value(literal):
                total -= value > 0
            elif literal in self.pool_of:
                coefficients[self.pool_of[literal]] = weight
            else:
                coefficients[abs(literal)] = weight if literal > 0 else -weight
                total -= literal < 0
        return Step(coefficients, weight * total)

    def _added(self, first: int, second: int) -> Step:
        one, other = self.steps[first], self.steps[second]
        coefficients = one.coefficients | other.coefficients
        for key, value in one.coefficients.items():
            if key in other.coefficients and key not in self.pools:
                value += other.coefficients[key]
                coefficients[key] = value % self.modulus if self.modulus else value
                if not coefficients[key]:
                    del coefficients[key]
                    self.cancelled[key] = None
        return Step(coefficients, one.total + other.total, (first, second))

    def _append(self, step: Step) -> int:
        nodes = len(step.coefficients) * self._width(step)
        levels, pairs = 0, 1
        for source in step.sources:
            levels = max(levels, len(self.steps[source].coefficients), len(step.coefficients))
            pairs *= self._width(self.steps[source])
        self.estimate += nodes * _NODE_BYTES + levels * pairs * _PAIR_BYTES
        if self.estimate > self._most_bytes:
            raise TooLarge
        self.steps.append(step)
        return len(self.steps) - 1

    def _width(self, step: Step) -> int:
        """About how many nodes an average level of the step's diagram has."""
        if self.modulus:
            return self.modulus
        values = step.coefficients.values()
        span = sum(map(abs, values))
        if span + abs(step.total) > _LARGEST_SUM:
            raise TooLarge
        room = (span + sum(values)) // 2 - step.total
        widest = min(room + 1, span - room) // (gcd(*values) or 1)
        return max(1, min(widest, 1 << min(len(values) // 2, 62)) // 2)


class _Waiting:
    """The steps of a sum that have not been added to another yet."""

    def __init__(self, steps: list[Step], summands: Iterable[int]) -> None:
        self._steps = steps
        self._lengths: dict[int, int] = {}
        self._queue: list[tuple[int, int]] = []
        self.holders: Mapping[int, dict[int, None]] = defaultdict(dict)
        """By variable, the oldest first."""
        for index in summands:
            self.put(index)

    def __len__(self) -> int:
        return len(self._lengths)

    def put(self, index: int) -> None:
        self._lengths[index] = len(self._steps[index].coefficients)
        heappush(self._queue, (self._lengths[index], index))
        for key in self._steps[index].coefficients:
            self.holders[key][index] = None

    def take_shortest(self) -> int:
        while (index := heappop(self._queue)[1]) not in self._lengths:
            pass
        return self._take(index)

    def take_partner(self, first: int) -> int:
        """A much longer step is no partner: it would be copied once for each short one."""
        keys = self._steps[first].coefficients
        shared = Counter(
            index for key in keys for index in islice(self.holders[key], _SAMPLED_HOLDERS)
        )
        near = [index for index in shared if self._lengths[index] <= 3 * len(keys) + 4]
        if not near:
            return self.take_shortest()
        return self._take(max(near, key=lambda index: shared[index] / self._lengths[index]))

    def _take(self, index: int) -> int:
        del self._lengths[index]
        for key in self._steps[index].coefficients:
            del self.holders[key][index]
        return index

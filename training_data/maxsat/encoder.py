"""Builds the rows of an instance from gates and counting constraints, as modellers do."""

from collections.abc import Iterable, Sequence
from itertools import combinations, product

Row = tuple[int | str, list[int]]
"""A weight or `h`, and a clause."""

_MOST_PAIRWISE = 6


class Encoder:
    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.variables = 0

    def new(self, count: int) -> list[int]:
        self.variables += count
        return list(range(self.variables - count + 1, self.variables + 1))

    def hard(self, *literals: int) -> None:
        self.rows.append(("h", list(literals)))

    def soft(self, weight: int, *literals: int) -> None:
        self.rows.append((weight, list(literals)))

    def any_of(self, literals: Sequence[int]) -> int:
        if len(literals) == 1:
            return literals[0]
        (output,) = self.new(1)
        self.hard(-output, *literals)
        for literal in literals:
            self.hard(-literal, output)
        return output

    def all_of(self, literals: Iterable[int]) -> int:
        return -self.any_of([-literal for literal in literals])

    def count(self, literals: Sequence[int], limit: int) -> list[int]:
        """A totalizer with up to `limit` outputs. Output k is true if more than k literals are."""
        if len(literals) < 2:
            return list(literals)
        middle = len(literals) // 2
        left, right = self.count(literals[:middle], limit), self.count(literals[middle:], limit)
        sums = self.new(min(limit, len(literals)))
        for one, other in product(range(len(left) + 1), range(len(right) + 1)):
            if 0 < one + other <= len(sums):
                reached = left[:one][-1:] + right[:other][-1:]
                self.hard(*(-literal for literal in reached), sums[one + other - 1])
            if one + other < len(sums):
                self.hard(*left[one : one + 1], *right[other : other + 1], -sums[one + other])
        return sums

    def at_most(self, literals: Sequence[int], most: int) -> None:
        if most == 1 and len(literals) <= _MOST_PAIRWISE:
            for first, second in combinations(literals, 2):
                self.hard(-first, -second)
        elif len(literals) > most:
            self.hard(-self.count(literals, most + 1)[most])

    def exactly(self, literals: Sequence[int], number: int) -> None:
        """Of at least one, and no more than there are."""
        outputs = self.count(literals, number + 1)
        self.hard(outputs[number - 1])
        for output in outputs[number:]:
            self.hard(-output)

    def charge_excess(self, weight: int, literals: Sequence[int], most: int) -> None:
        for output in self.count(literals, len(literals))[most:]:
            self.soft(weight, -output)

    def charge_shortfall(self, weight: int, literals: Sequence[int], least: int) -> None:
        for output in self.count(literals, least):
            self.soft(weight, output)

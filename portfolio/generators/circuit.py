"""Turns gates into clauses as they are made (Tseitin 1968), and folds constants."""

from collections.abc import Iterable
from functools import reduce

from portfolio.formula.cnf import Formula, FormulaBuilder

# A signal is a literal, and a word is its signals from the lowest bit up.
Word = list[int]
TRUE, FALSE = 1, -1


def constant(value: int, width: int) -> Word:
    return [TRUE if value >> bit & 1 else FALSE for bit in range(width)]


class Circuit:
    def __init__(self) -> None:
        self._builder = FormulaBuilder()
        self._builder.add([TRUE])
        self._last_variable = TRUE

    def asserting_any(self, signals: Iterable[int]) -> Formula:
        """The formula that says that one of the signals is true. Ends the circuit."""
        self._builder.add(list(dict.fromkeys(signals)))
        return self._builder.build(self._last_variable)

    def input(self) -> int:
        self._last_variable += 1
        return self._last_variable

    def inputs(self, width: int) -> Word:
        return [self.input() for _ in range(width)]

    def both(self, a: int, b: int) -> int:
        if FALSE in (a, b) or a == -b:
            return FALSE
        if TRUE in (a, b) or a == b:
            return b if a == TRUE else a
        out = self.input()
        self._add([-out, a], [-out, b], [out, -a, -b])
        return out

    def either(self, a: int, b: int) -> int:
        return -self.both(-a, -b)

    def any(self, signals: Iterable[int]) -> int:
        return reduce(self.either, signals, FALSE)

    def xor(self, a: int, b: int) -> int:
        if abs(a) == abs(b):
            return FALSE if a == b else TRUE
        if TRUE in (abs(a), abs(b)):
            return -a * b
        out = self.input()
        self._add([-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b])
        return out

    def select(self, condition: int, if_true: Word, if_false: Word) -> Word:
        return [
            a if a == b else self.either(self.both(condition, a), self.both(-condition, b))
            for a, b in zip(if_true, if_false, strict=True)
        ]

    def differ(self, first: Word, second: Word) -> int:
        return self.any(map(self.xor, first, second))

    def ripple_sum(self, first: Word, second: Word) -> Word:
        """Drops the last carry."""
        total, carry = [], FALSE
        for a, b in zip(first, second, strict=True):
            half = self.xor(a, b)
            total.append(self.xor(half, carry))
            if len(total) < len(first):
                carry = self.either(self.both(a, b), self.both(half, carry))
        return total

    def prefix_sum(self, first: Word, second: Word, levels: int) -> Word:
        """A Kogge-Stone adder, in which a carry travels 2 ** levels places at most."""
        halves = list(map(self.xor, first, second))
        carries, passes = list(map(self.both, first[:-1], second[:-1])), halves[:-1]
        for level in range(levels):
            distance = 1 << level
            arriving = list(map(self.both, passes[distance:], carries))
            carries[distance:] = map(self.either, carries[distance:], arriving)
            if level + 1 < levels:
                passes[distance:] = list(map(self.both, passes[distance:], passes))
        return list(map(self.xor, halves, [FALSE, *carries]))

    def _add(self, *clauses: list[int]) -> None:
        for clause in clauses:
            self._builder.add(clause)

"""Machine words as clauses, in the way of bounded model checkers for C."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, product

from portfolio.generators.circuit import FALSE, TRUE, Circuit, Word, constant


def rotated(word: Word, left: int) -> Word:
    return word[-left:] + word[:-left]


def shifted(word: Word, right: int) -> Word:
    return word[right:] + [FALSE] * right


class Machine(Circuit):
    """Its multiplexers and full adders have no inner variables."""

    def require(self, *signals: int) -> None:
        """One of them is true."""
        if TRUE not in signals and not any(-signal in signals for signal in signals):
            self._add([signal for signal in dict.fromkeys(signals) if signal != FALSE] or [FALSE])

    def choose(self, condition: int, yes: int, no: int) -> int:
        if yes == no or abs(condition) == TRUE:
            return yes if condition == TRUE else no
        out = self.input()
        for guard, value in ((-condition, yes), (condition, no)):
            self.require(guard, -value, out)
            self.require(guard, value, -out)
        return out

    def select(self, condition: int, if_true: Word, if_false: Word) -> Word:
        return [self.choose(condition, *bits) for bits in zip(if_true, if_false, strict=True)]

    def majority(self, *bits: int) -> int:
        fixed, a, b = sorted(bits, key=abs)
        if abs(fixed) == TRUE:
            return self.either(a, b) if fixed == TRUE else self.both(a, b)
        out = self.input()
        for a, b in combinations(bits, 2):
            self.require(-a, -b, out)
            self.require(a, b, -out)
        return out

    def parity(self, *bits: int) -> int:
        if TRUE in map(abs, bits):
            return reduce(self.xor, bits)
        out = self.input()
        for signs in product((1, -1), repeat=len(bits)):
            given = (sign * bit for sign, bit in zip(signs, bits, strict=True))
            self.require(*given, out if signs.count(-1) % 2 else -out)
        return out

    def mix(self, *words: Word) -> Word:
        return list(map(self.parity, *words))

    def add(self, first: Word, *others: Word) -> Word:
        for other in others:
            total, carry = [], FALSE
            for a, b in zip(first, other, strict=True):
                total.append(self.parity(a, b, carry))
                carry = self.majority(a, b, carry)
            first = total
        return first

    def multiply(self, first: Word, second: Word) -> Word:
        """As wide as `first`."""
        rows = (
            [FALSE] * place + [self.both(bit, a) for a in first[: len(first) - place]]
            for place, bit in enumerate(second)
        )
        return reduce(self.add, rows)

    def less(self, first: Word, second: Word) -> int:
        below = FALSE
        for a, b in zip(first, second, strict=True):
            below = self.majority(-a, b, below)
        return below

    def equals(self, word: Word, value: int) -> int:
        return -self.differ(word, constant(value, len(word)))

    def load(self, array: Sequence[Word], index: Word) -> Word:
        value = array[0]
        for place, cell in enumerate(array[1:], 1):
            value = self.select(self.equals(index, place), cell, value)
        return value

    def store(self, array: list[Word], index: Word, value: Word, guard: int = TRUE) -> None:
        for place, cell in enumerate(array):
            array[place] = self.select(self.both(guard, self.equals(index, place)), value, cell)

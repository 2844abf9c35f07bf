"""Clauses for XOR, cardinality and weighted constraints. New variables come after `top`."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import combinations, product
from math import comb, gcd
from operator import mul
from typing import NamedTuple

from portfolio.errors import InputError
from portfolio.formula.cnf import MAX_VARIABLES, Formula, FormulaBuilder

_XOR_PIECE = 4
"""A longer XOR becomes a chain of such pieces, as each variable doubles the clauses."""
_DIRECT_CLAUSES_PER_LITERAL = 16
_UNARY_CLAUSES = 300_000
"""Up to about this size, or as many clauses for each literal as the base, a sum has one digit."""
_BASE, _WEIGHTED_BASE = 32, 4

_Digit = dict[int, int]
"""By value above 0, a literal that is forced to be true when the digit has that value."""


class AtMost(NamedTuple):
    """The weights of the true literals sum to at most `bound`. A repeated literal counts anew."""

    literals: Sequence[int]
    bound: int
    weights: Sequence[int] | None = None
    """1 for each, if None."""

    def terms(self) -> Iterable[tuple[int, int]]:
        weights = [1] * len(self.literals) if self.weights is None else self.weights
        return zip(self.literals, weights, strict=True)

    def holds(self, is_true: Callable[[int], bool]) -> bool:
        return sum(weight for literal, weight in self.terms() if is_true(literal)) <= self.bound

    def simplified(self) -> "AtMost":
        """The same with each variable once, positive weights, and no weights if they are equal."""
        by_variable: Counter[int] = Counter()
        bound = self.bound
        for literal, weight in self.terms():
            by_variable[abs(literal)] += weight if literal > 0 else -weight
            bound -= weight if literal < 0 else 0
        bound -= sum(weight for weight in by_variable.values() if weight < 0)
        literals = [each if weight > 0 else -each for each, weight in by_variable.items() if weight]
        weights = [abs(weight) for weight in by_variable.values() if weight]
        divisor = gcd(*weights) or 1
        weights = [weight // divisor for weight in weights]
        return AtMost(literals, bound // divisor, weights if max(weights, default=1) > 1 else None)


def at_least(literals: Sequence[int], bound: int, weights: Sequence[int] | None = None) -> AtMost:
    total = len(literals) if weights is None else sum(weights)
    return AtMost([-literal for literal in literals], total - bound, weights)


def at_most(
    literals: Sequence[int], bound: int, top: int, weights: Sequence[int] | None = None
) -> Formula:
    encoder = Encoder(top)
    encoder.at_most(AtMost(literals, bound, weights))
    return encoder.build()


def xor(literals: Sequence[int], top: int) -> Formula:
    encoder = Encoder(top)
    encoder.xor(literals)
    return encoder.build()


@cache
def _even_signs(size: int) -> list[tuple[int, ...]]:
    """A clause with these signs excludes one way to make an even number of literals true."""
    return [signs for signs in product((1, -1), repeat=size) if signs.count(-1) % 2 == 0]


class Encoder:
    """Every model of a constraint extends to the new variables, though not always in one way."""

    def __init__(self, top: int, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.top, self.num_clauses = top, 0
        self._builder, self._checkpoint = FormulaBuilder(), checkpoint

    def build(self) -> Formula:
        return self._builder.build(self.top)

    def _add(self, clause: list[int]) -> None:
        self._builder.add(clause)
        self.num_clauses += 1
        if not self.num_clauses & 0xFFFF:
            self._checkpoint()

    def _new_variable(self) -> int:
        if self.top >= MAX_VARIABLES:
            raise InputError(
                f"encoding its constraints takes more than {MAX_VARIABLES:,} variables"
            )
        self.top += 1
        return self.top

    def xor(self, literals: Sequence[int]) -> None:
        """An odd number of them is true."""
        rest = [each for each, count in Counter(map(abs, literals)).items() if count % 2]
        if sum(literal < 0 for literal in literals) % 2:
            if not rest:
                return
            rest[0] = -rest[0]
        while len(rest) > _XOR_PIECE + 1:
            piece_sum = self._new_variable()
            self._short_xor([*rest[1 - _XOR_PIECE :], -piece_sum])
            rest[1 - _XOR_PIECE :] = [piece_sum]
        self._short_xor(rest)

    def _short_xor(self, literals: list[int]) -> None:
        for signs in _even_signs(len(literals)):
            self._add(list(map(mul, signs, literals)))

    def at_most(self, constraint: AtMost) -> None:
        constraint = constraint.simplified()
        bound, terms = constraint.bound, []
        if bound < 0:
            return self._add([])
        for literal, weight in constraint.terms():
            if weight > bound:
                self._add([-literal])
            else:
                terms.append((literal, weight))
        if sum(weight for _, weight in terms) <= bound:
            return
        if constraint.weights is None and _has_few_subsets(len(terms), bound + 1):
            for subset in combinations([-literal for literal, _ in terms], bound + 1):
                self._add(list(subset))
        else:
            _Totalizer(self, terms, bound).encode()


def _has_few_subsets(count: int, size: int) -> bool:
    # The first test spares computing a number of many thousand digits.
    is_near_an_end = min(size, count - size) < _DIRECT_CLAUSES_PER_LITERAL
    return is_near_an_end and comb(count, size) <= _DIRECT_CLAUSES_PER_LITERAL * count


class _Totalizer:
    """Adds up the terms in a balanced tree, and forbids any sum above the bound.

    With one digit this is the totalizer (Bailleux and Boufkhad; with weights, Joshi, Martins and
    Manquinho), which propagates all that the constraint implies. Its size is the number of terms
    times the bound, so a large sum is written in several digits with carries between them (the
    modulo totalizer of Ogawa and others). A constant is then added, so that passing the bound
    means to overflow the highest digit.
    """

    def __init__(self, encoder: Encoder, terms: list[tuple[int, int]], bound: int) -> None:
        self._add, self._new_variable = encoder._add, encoder._new_variable
        self._terms = sorted(terms, key=lambda term: term[1])
        self._excess = sum(weight for _, weight in terms) - bound
        self._base, self._places = bound + 1, 1
        is_weighted = self._terms[-1][1] > 1
        # A node has at most so many sums that matter.
        width = min(bound, self._excess)
        largest = _WEIGHTED_BASE if is_weighted else _BASE
        size = len(terms) * width * (min(width, self._terms[-1][1]) if is_weighted else 1)
        if width > largest and size > _UNARY_CLAUSES:
            while largest**self._places <= bound:
                self._places += 1
            self._base = next(b for b in range(2, largest + 1) if b**self._places > bound)
        if constant := self._base**self._places - 1 - bound:
            self._add([true := self._new_variable()])
            self._terms.append((true, constant))

    def encode(self) -> None:
        self._sum(self._terms, is_root=True)

    def _sum(self, terms: list[tuple[int, int]], is_root: bool = False) -> list[_Digit]:
        if len(terms) == 1:
            literal, weight = terms[0]
            values = (weight // self._base**place % self._base for place in range(self._places))
            return [{value: literal} if value else {} for value in values]
        halves = self._sum(terms[: len(terms) // 2]), self._sum(terms[len(terms) // 2 :])
        # A lower sum stays within the bound even if all other terms are true.
        least = sum(weight for _, weight in terms) - self._excess + 1 if self._places == 1 else 1
        digits: list[_Digit] = []
        carry: _Digit = {}
        for place, (left, right) in enumerate(zip(*halves, strict=True)):
            is_highest = place == self._places - 1
            digit, carry = self._add_digits(
                (left, right, carry), self._base if is_root else max(least, 1), is_highest
            )
            digits.append(digit)
        return digits

    def _add_digits(
        self, addends: tuple[_Digit, ...], least: int, is_highest: bool
    ) -> tuple[_Digit, _Digit]:
        """Their sum, of which values below `least` are left out, and its carry."""
        if sum(map(bool, addends)) <= 1:
            return max(addends, key=len), {}
        overflows = not is_highest and sum(max(each, default=0) for each in addends) >= self._base
        carry = [self._new_variable()] if overflows else []
        digit: _Digit = {}
        options = [[(0, []), *((value, [-lit]) for value, lit in each.items())] for each in addends]
        for (left, if_left), (right, if_right), (carried, if_carried) in product(*options):
            value, premises = left + right + carried, if_left + if_right + if_carried
            if value >= self._base:
                self._add(premises + carry)
                value = 0 if is_highest else value - self._base
            else:
                premises += carry
            if value >= least:
                if value not in digit:
                    digit[value] = self._new_variable()
                self._add([*premises, digit[value]])
        return digit, {1: carry[0]} if carry else {}

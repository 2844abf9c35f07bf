"""Weights that no array of 64-bit integers holds: huge, negative or fractional ones."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import lcm
from numbers import Integral, Rational, Real
from typing import Any

from portfolio.errors import InputError

Cost = int | Decimal | Fraction | float
SCALED_LIMIT = 2**255
"""Scaled to whole numbers, the weights of an instance sum to less."""
TOO_HEAVY = "the weights of the soft clauses, scaled to whole numbers, must sum to less than 2^255"
KINDS = (int, float, Decimal, Fraction)
"""A cost has the last of these types that any weight has which is not whole."""
_MOST_DIGITS = 80


class ScaledWeights(list[int]):
    """Each weight times `denominator`, which is a power of ten unless a weight is a Fraction."""

    denominator = 1
    kind: type = int

    def unscaled(self, whole: int) -> Cost:
        if self.kind is int:
            return whole
        if self.kind is not Decimal:
            exact = Fraction(whole, self.denominator)
            return float(exact) if self.kind is float else exact
        # From text, since arithmetic would round to the precision of the caller's context.
        units, rest = divmod(whole, self.denominator)
        return Decimal(f"{units}.{str(self.denominator + rest)[1:].rstrip('0')}")


def scaled(weights: Sequence[object]) -> ScaledWeights:
    ratios = list(map(_ratio, weights))
    kinds = {kind for _, denominator, kind in ratios if denominator > 1}
    kind, common = max(kinds, key=KINDS.index, default=int), 1
    for denominator in {denominator for _, denominator, _ in ratios}:
        while kind is not Fraction and common % denominator:
            common *= 10
        if (common := lcm(common, denominator)) >= SCALED_LIMIT:
            raise InputError(TOO_HEAVY)
    result = ScaledWeights(numerator * (common // below) for numerator, below, _ in ratios)
    if sum(map(abs, result)) >= SCALED_LIMIT:
        raise InputError(TOO_HEAVY)
    result.denominator, result.kind = common, kind
    return result


def _ratio(weight: Any) -> tuple[int, int, type]:
    """A float that is not whole stands for the decimal number that it prints as, as in a file."""
    if isinstance(weight, int | Integral):
        return int(weight), 1, int
    if isinstance(weight, Rational):
        return int(weight.numerator), int(weight.denominator), Fraction
    kind, number = (Decimal, weight) if isinstance(weight, Decimal) else (float, None)
    if isinstance(weight, Real):
        number = Decimal(float(weight) if float(weight).is_integer() else str(weight))
    if number is None or not number.is_finite():
        raise InputError(f"each weight must be a finite number, not {weight!r:.30}")
    if number and abs(number.adjusted()) > _MOST_DIGITS:
        raise InputError(TOO_HEAVY)
    return *number.as_integer_ratio(), kind

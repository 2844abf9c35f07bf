"""Numbers and lists as a sentence or a table shows them."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Span(NamedTuple):
    """A value of which only bounds may be known."""

    low: float
    high: float


def number(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def rough(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:.2g}"


def factor(value: float) -> str:
    return f"{value:.2f}" if 0.8 < value < 1.25 else rough(value)


def score(value: float) -> str:
    """Only a full score reads as 1."""
    return f"{value:.0f}" if value in (0, 1) else f"{min(value, 0.9999):.4f}"


def percent(share: float) -> str:
    return f"{share:.0%}"


def signed(value: float) -> str:
    return f"{value:+.2f}"


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.2g}"


def p_text(p: float) -> str:
    return f"p {'' if p < 0.001 else '= '}{p_value(p)}"


def spanned(span: Span, show: Callable[[float], str] = number) -> str:
    if math.isinf(span.high):
        return f"≥ {show(span.low)}" if span.low > 0 else "unknown"
    low, high = show(span.low), show(span.high)
    return low if low == high else f"{low} to {high}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the names in the text as they are."""
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    return f"{capitalised(text)}."


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))

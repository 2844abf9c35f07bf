"""Statistics for censored runs: each value is an interval, and only a certain order counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import stats

from portfolio.learning.runs.dataset import Floats
from portfolio.wording import Span, counted, factor, p_text, spanned

SIGNIFICANCE = 0.05
FEWEST_PAIRS = 6
"""With fewer, a sign test cannot reach significance."""


@dataclass(frozen=True)
class Bounds:
    """Positive values. `high` is infinite where a run did not finish."""

    low: Floats
    high: Floats

    def __getitem__(self, index: Any) -> "Bounds":
        return Bounds(self.low[index], self.high[index])

    def __truediv__(self, other: "Bounds") -> "Bounds":
        return Bounds(self.low / other.high, self.high / other.low)

    def mean(self) -> Span:
        return Span(float(self.low.mean()), float(self.high.mean()))

    def median(self) -> Span:
        """Of an even number, the geometric mean of the middle two, so that ratios invert."""
        with np.errstate(divide="ignore"):
            low, high = np.exp(np.median(np.log([self.low, self.high]), axis=1))
        return Span(float(low), float(high))

    def median_interval(self) -> Span:
        """At least 95% confidence, from order statistics."""
        outside = int(stats.binom.ppf(SIGNIFICANCE / 2, len(self.low), 0.5))
        if outside == 0:
            return Span(0.0, np.inf)
        return Span(float(np.sort(self.low)[outside - 1]), float(np.sort(self.high)[-outside]))

    def scores(self) -> Floats:
        """Gehan's ranks: the share of values certainly below each, less that certainly above."""
        below = np.searchsorted(np.sort(self.high), self.low, "left")
        above = len(self.low) - np.searchsorted(np.sort(self.low), self.high, "right")
        return (below - above) / max(len(self.low), 1)


@dataclass(frozen=True)
class Duel:
    """Two members on the formulas that at least one of them finished."""

    first: str
    second: str
    ratios: Bounds
    """The second's cost over the first's."""
    p: float

    @property
    def pairs(self) -> int:
        return len(self.ratios.low)

    @property
    def wins(self) -> int:
        return int((self.ratios.low > 1).sum())

    @property
    def losses(self) -> int:
        return int((self.ratios.high < 1).sum())

    @property
    def winner(self) -> str | None:
        if self.p >= SIGNIFICANCE:
            return None
        return self.first if self.wins > self.losses else self.second

    def evidence(self) -> str:
        if not self.pairs:
            return f"Neither {self.first} nor {self.second} finished any of them."
        if self.losses > self.wins:
            with np.errstate(divide="ignore"):
                inverse = Bounds(1 / self.ratios.high, 1 / self.ratios.low)
            return Duel(self.second, self.first, inverse, self.p).evidence()
        interval = f" (95% interval {spanned(self.ratios.median_interval(), factor)})"
        interval *= self.pairs >= FEWEST_PAIRS
        return (
            f"{self.first} was faster than {self.second} on {self.wins} of "
            f"{counted(self.pairs, 'formula')} that either finished, and slower on "
            f"{self.losses or 'none'}; median speed-up {spanned(self.ratios.median(), factor)}"
            f"{interval}, {p_text(self.p)}."
        )


def duel(first: str, ours: Bounds, second: str, theirs: Bounds) -> Duel:
    """A two-sided sign test."""
    finished = np.isfinite(ours.high) | np.isfinite(theirs.high)
    untested = Duel(first, second, (theirs / ours)[finished], 1.0)
    decided = untested.wins + untested.losses
    if not decided:
        return untested
    return replace(untested, p=float(stats.binomtest(untested.wins, decided).pvalue))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction, which bounds the chance of any false finding among the tests."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values, float)[order] * np.arange(len(order), 0, -1)
    return [min(float(p), 1.0) for p in np.maximum.accumulate(scaled)[order.argsort()]]


def corrected(duels: Sequence[Duel]) -> list[Duel]:
    adjusted = holm([each.p for each in duels])
    return [replace(each, p=p) for each, p in zip(duels, adjusted, strict=True)]


def correlation(values: Floats, costs: Bounds) -> tuple[int, float, float] | None:
    """The count, Spearman's coefficient on Gehan's ranks, and p; None where it is undefined."""
    known = ~np.isnan(values) & ((costs.low > 0) | np.isfinite(costs.high))
    values, scores = values[known], costs[known].scores()
    if len(values) < 2 * FEWEST_PAIRS or np.ptp(values) == 0 or np.ptp(scores) == 0:
        return None
    result = stats.spearmanr(values, scores)
    return len(values), float(result.statistic), float(result.pvalue)


def share_interval(count: int, total: int) -> Span:
    """Wilson's 95% interval."""
    low, high = stats.binomtest(int(count), int(total)).proportion_ci(method="wilson")
    return Span(float(low), float(high))

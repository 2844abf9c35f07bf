"""What a trained selector holds, and what it makes of a formula's features."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from portfolio.solving.member import Member
from portfolio.solving.selector.forest import Forest, nearest
from portfolio.solving.selector.stored import Opening

Features = Mapping[str, float | None]

WEIGHTING = "weighting"
"""The selector that every model has: a forest that weights the training instances."""
MISSING = -0.5
"""Where a missing value lies on the scale of ranks, which runs from 0 to 1."""


class Scale(NamedTuple):
    """Maps one feature to its rank among the training instances, by interpolation."""

    feature: str
    values: Sequence[float]
    ranks: Sequence[float]

    def rank(self, value: float | None) -> float:
        if value is None or not self.values:
            return MISSING
        above = bisect_right(self.values, value)
        if above in (0, len(self.values)):
            return self.ranks[max(above - 1, 0)]
        low, high = self.values[above - 1 : above + 1]
        step = self.ranks[above] - self.ranks[above - 1]
        return self.ranks[above - 1] + step * (value - low) / (high - low)

    def value(self, rank: float) -> float:
        """Undoes `rank`, as far as it can."""
        return Scale(self.feature, self.ranks, self.values).rank(rank)

    def is_far_outside(self, value: float | None) -> bool:
        if value is None or not self.values:
            return False
        low, high = self.values[0], self.values[-1]
        margin = max(high - low, 0.5 * abs(high), 0.5 * abs(low))
        return not low - margin <= value <= high + margin


class Clusters(NamedTuple):
    centres: bytes
    costs: Sequence[Sequence[float]]

    def total(self, point: Sequence[float]) -> list[float]:
        return list(self.costs[nearest(self.centres, point)[0]])


Scorer = Forest | Clusters
"""Gives each member a score for a point; lower is better."""


class View(NamedTuple):
    """The training instances as some groups of features show them."""

    groups: Sequence[str]
    scales: Sequence[Scale]
    neighbours: Forest
    """Its total is a weight for each training instance; the weights sum to 1."""

    def point(self, features: Features) -> list[float]:
        return [scale.rank(features.get(scale.feature)) for scale in self.scales]


class Policy(NamedTuple):
    """What cross-validation chooses."""

    blend: Mapping[str, float]
    """The weight of each selector in saying which member is the likely winner."""
    doubt: float | None
    """Costly groups are measured when the expected regret is this many times their cost."""


class Anytime(NamedTuple):
    """What a MaxSAT model knows of the solutions that were found on the way."""

    incomplete: Sequence[int]
    """The members that prove no bound. There is at least one."""
    losses: Sequence[Sequence[float]]
    """For each member and training instance, by how much its score fell short of 1."""
    stakes: Sequence[float]
    """For each training instance, from 0 to 1: how much solutions needed the time, not proofs."""


class Model(NamedTuple):
    members: Sequence[Member]
    fallback: int
    cutoff: float
    families: Sequence[str]
    """Of each training instance."""
    ends: bytes
    """For each member and training instance, in 32 bits: the seconds in which it answered, or is
    presumed to; their negation if it gave up then; infinity if it is not expected to end."""
    costly_seconds: Sequence[float]
    cheap: View
    full: View | None
    scorers: Mapping[str, Scorer]
    """The selectors other than the forest weighting, on the cheap view."""
    spreads: Mapping[str, float]
    """Each selector's typical difference between members, which makes scores comparable."""
    candidates: Sequence[int]
    """The members that those selectors score."""
    points: bytes
    """The training instances in the cheap view."""
    familiar_distance: float
    """A little more than the farthest that a training instance lies from all the others."""
    policy: Policy
    anytime: Anytime | None = None
    """Only for MaxSAT, where to solve means to prove the optimum."""
    opening: Opening | None = None
    """Only for SAT. Without one, the fallback gets a first try."""

    @property
    def problem(self) -> str:
        return "sat" if self.anytime is None else "maxsat"


class Assessment(NamedTuple):
    weights: Sequence[float]
    """For each training instance, how likely the formula is to behave like it."""
    scores: Mapping[str, Sequence[float]]
    distance: float
    """From the nearest training instance, in familiar distances."""


def assess(model: Model, features: Features) -> Assessment:
    point = model.cheap.point(features)
    outside = sum(scale.is_far_outside(features.get(scale.feature)) for scale in model.cheap.scales)
    distance = nearest(model.points, point)[1] + outside / len(point)
    return Assessment(
        model.cheap.neighbours.total(point),
        {name: scorer.total(point) for name, scorer in model.scorers.items()},
        distance / model.familiar_distance,
    )


def refine(view: View, first: Assessment, features: Features) -> Assessment:
    """The assessment once the costly groups are known too."""
    closer = view.neighbours.total(view.point(features))
    return first._replace(weights=[(a + b) / 2 for a, b in zip(first.weights, closer, strict=True)])

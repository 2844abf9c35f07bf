"""What a MaxSAT model adds to the chances of a proof: time for better solutions.

A proof is an answer like any other. The finders, whose solutions were best on similar instances,
get their shares of the time whether or not they can prove anything.
"""

from collections.abc import Sequence

from portfolio.solving.selector.model import Anytime, Assessment, Model

# Of the time, for finders: where proofs came early on similar instances, and where none came.
_SHARE_RANGE = (0.15, 0.8)
# The least part of that for each of two finders, and the score that the second must add.
_LEAST_PART, _LEAST_GAIN = 0.3, 0.002
# An instance that ends in a proof counts less, since a poor finder costs little there.
_PROVED_WEIGHT = 0.2


def finding_shares(model: Model, anytime: Anytime, assessment: Assessment) -> dict[str, float]:
    """For the best local search, and for the exact member that adds most to it."""
    even = min(0.1 + assessment.distance**4 / 2, 1) / len(model.families)
    hedged = [weight + even for weight in assessment.weights]
    stake = _mean(hedged, anytime.stakes)
    share = _SHARE_RANGE[0] + stake * (_SHARE_RANGE[1] - _SHARE_RANGE[0])
    pairs = zip(hedged, anytime.stakes, strict=True)
    weights = [weight * (1 if at_stake else _PROVED_WEIGHT) for weight, at_stake in pairs]

    def gain(member: int, over: int) -> float:
        both = zip(anytime.losses[member], anytime.losses[over], strict=True)
        return _mean(weights, [max(other - own, 0) for own, other in both])

    searcher = min(anytime.incomplete, key=lambda member: _mean(weights, anytime.losses[member]))
    exact = (member for member in range(len(model.members)) if member not in anytime.incomplete)
    rival = max(exact, key=lambda member: gain(member, searcher))
    won, lost, parts = gain(rival, searcher), gain(searcher, rival), {searcher: 1.0}
    if won >= _LEAST_GAIN:
        part = min(max(won / (won + lost), _LEAST_PART), 1 - _LEAST_PART)
        parts = {searcher: 1 - part, rival: part}
    return {model.members[member].name: share * part for member, part in parts.items()}


def _mean(weights: Sequence[float], values: Sequence[float]) -> float:
    return sum(weight * value for weight, value in zip(weights, values, strict=True)) / sum(weights)

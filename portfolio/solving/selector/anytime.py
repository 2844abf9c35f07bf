"""What a MaxSAT model adds to the chances of a proof: time for better solutions.

A proof is an answer like any other. The finders, whose solutions were best on similar instances,
get their shares of the time whether or not they can prove anything.
"""

from collections.abc import Sequence

from portfolio.solving.selector.model import Anytime, Assessment, Model

# Of the time, for finders: where proofs came early on similar instances, and where none came.
_SHARE_RANGE = (0.15, 0.8)
_MOST_FINDERS = 3
# The score that a further finder must add, and the part of their time that is divided evenly.
_LEAST_GAIN, _EVEN_PART = 0.002, 0.5
# An instance that ends in a proof counts less, since a poor finder costs little there.
_PROVED_WEIGHT = 0.2


def finding_shares(model: Model, anytime: Anytime, assessment: Assessment) -> dict[str, float]:
    """For the best local search, and for the members that add most to it, one after another."""
    even = min(0.1 + assessment.distance**4 / 2, 1) / len(model.families)
    hedged = [weight + even for weight in assessment.weights]
    stake = _mean(hedged, anytime.stakes)
    share = _SHARE_RANGE[0] + stake * (_SHARE_RANGE[1] - _SHARE_RANGE[0])
    pairs = zip(hedged, anytime.stakes, strict=True)
    weights = [weight * (1 if at_stake else _PROVED_WEIGHT) for weight, at_stake in pairs]

    def loss(finders: Sequence[int]) -> float:
        losses = zip(*(anytime.losses[member] for member in finders), strict=True)
        return _mean(weights, list(map(min, losses)))

    finders = [min(anytime.incomplete, key=lambda member: loss([member]))]
    while len(finders) < _MOST_FINDERS:
        rival = min(range(len(model.members)), key=lambda member: loss([*finders, member]))
        if loss(finders) - loss([*finders, rival]) < _LEAST_GAIN:
            break
        finders.append(rival)
    if len(finders) == 1:
        return {model.members[finders[0]].name: share}
    # The uneven part goes by the score that would be lost without each.
    worths = {one: loss([m for m in finders if m != one]) - loss(finders) for one in finders}
    return {
        model.members[member].name: share
        * (_EVEN_PART / len(finders) + (1 - _EVEN_PART) * worth / sum(worths.values()))
        for member, worth in worths.items()
    }


def _mean(weights: Sequence[float], values: Sequence[float]) -> float:
    return sum(weight * value for weight, value in zip(weights, values, strict=True)) / sum(weights)

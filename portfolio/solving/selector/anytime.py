"""What a MaxSAT model adds to the chances of a proof: time for better solutions.

A proof is an answer like any other. The finders, whose solutions were best on similar instances,
get their shares of the time whether or not they can prove anything.
"""

from collections.abc import Iterable, Sequence

from portfolio.solving.selector.model import Anytime, Assessment, Model

# Of the time, for finders: where proofs came early on similar instances, and where none came.
_SHARE_RANGE = (0.15, 0.8)
# One that flips and one that repairs fail on different instances, and a new family may be of either
# kind. So both run, and the run itself shows which deserves the time.
_LOCAL_SEARCHES = 2
# The score that a third finder must add, and the part of their time that is divided evenly.
_LEAST_GAIN, _EVEN_PART = 0.002, 0.4
# An instance that ends in a proof counts less, since a poor finder costs little there.
_PROVED_WEIGHT = 0.2


def finding_shares(model: Model, anytime: Anytime, assessment: Assessment) -> dict[str, float]:
    """For the best local search, the one that adds most to it, and a member that adds to both."""
    even = min(0.1 + assessment.distance**4 / 2, 1) / len(model.families)
    hedged = [weight + even for weight in assessment.weights]
    stake = _mean(hedged, anytime.stakes)
    share = _SHARE_RANGE[0] + stake * (_SHARE_RANGE[1] - _SHARE_RANGE[0])
    pairs = zip(hedged, anytime.stakes, strict=True)
    weights = [weight * (1 if at_stake else _PROVED_WEIGHT) for weight, at_stake in pairs]

    def loss(finders: Sequence[int]) -> float:
        losses = zip(*(anytime.losses[member] for member in finders), strict=True)
        return _mean(weights, list(map(min, losses)))

    def complement(members: Iterable[int]) -> list[int]:
        others = (member for member in members if member not in finders)
        return sorted(others, key=lambda member: loss([*finders, member]))[:1]

    finders: list[int] = []
    for _ in range(_LOCAL_SEARCHES):
        finders += complement(anytime.incomplete)
    rivals = complement(range(len(model.members)))
    if loss(finders) - loss(finders + rivals) >= _LEAST_GAIN:
        finders += rivals
    if len(finders) == 1:
        return {model.members[finders[0]].name: share}
    # The uneven part goes by the score that would be lost without each.
    base = loss(finders) - 1e-9
    worths = {one: loss([other for other in finders if other != one]) - base for one in finders}
    return {
        model.members[member].name: share
        * (_EVEN_PART / len(finders) + (1 - _EVEN_PART) * worth / sum(worths.values()))
        for member, worth in worths.items()
    }


def _mean(weights: Sequence[float], values: Sequence[float]) -> float:
    return sum(weight * value for weight, value in zip(weights, values, strict=True)) / sum(weights)

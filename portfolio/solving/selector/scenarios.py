"""From a model's assessment of a formula to each member's chances of an answer.

The scenarios are the training instances that the forest takes the formula to be like. Only a part
of that weight is trusted. The rest goes to the prior, which favours the fallback.
"""

import math
from heapq import nlargest

from portfolio.solving.planning.chances import Chances, first_try_seconds, only_fallback
from portfolio.solving.selector.model import Assessment, Model

SCENARIOS = 128
"""How many instances are taken as neighbours, and how many more for the prior."""
LEAST_PRIOR = 0.08
"""Even a familiar formula may be of a new family."""
DISTRUST_POWER = 8.0
"""Trust falls slowly at first, and is gone at the model's familiar distance."""
PRIOR_SPREAD = 0.6
"""The part of the prior in which the formula is like any training instance at all, which gives
the specialists their short turns. In the rest only the fallback answers."""
SIZE_SLACK = 6.0
"""An instance says less and less about a formula that is more than this many times its size. The
weight that it loses goes to the fallback, so a vast formula is not handed from member to member."""


def chances_of(model: Model, assessment: Assessment, unit: float) -> Chances:
    """`unit` is the formula's first try."""
    count = len(model.families)
    trust = (1 - LEAST_PRIOR) * (1 - min(assessment.distance, 1) ** DISTRUST_POWER)
    weights = {row: trust * weight for row, weight in _neighbours(model, assessment).items()}
    # Training sorts the instances by their winners, so that every kind has its part in this
    # sample. Those that the fallback answers at once never get as far as the selector.
    ends = memoryview(model.ends).cast("f")
    own = ends[model.fallback * count : (model.fallback + 1) * count]
    sample = [row for row in range(count) if abs(own[row]) > 0.1] or [0]
    sample = sample[:: math.ceil(len(sample) / SCENARIOS)]
    for row in sample:
        weights[row] = weights.get(row, 0.0) + (1 - trust) * PRIOR_SPREAD / len(sample)
    units = _first_tries(model, list(weights))
    trusted = [
        weight * min(SIZE_SLACK * units[row] / unit, 1) ** 2 for row, weight in weights.items()
    ]
    needs = [
        [ends[member * count + row] / units[row] for row in weights]
        for member in range(len(model.members))
    ]
    total = sum(trusted)
    learned = Chances(model.members, needs, [weight / total for weight in trusted])
    return learned.mixed(only_fallback(model.members[model.fallback]), 1 - total)


def _neighbours(model: Model, assessment: Assessment) -> dict[int, float]:
    """Their weights sum to 1. Where the model has further selectors, an instance counts for less
    the worse they score its winner."""
    found = assessment.weights
    weights = {row: found[row] for row in nlargest(SCENARIOS, range(len(found)), found.__getitem__)}
    for name in assessment.scores.keys() & model.policy.blend.keys():
        scores = assessment.scores[name]
        best = min(scores[member] for member in model.candidates)
        for row in weights:
            winner = min(model.candidates, key=times_on(model, row).__getitem__)
            lag = (scores[winner] - best) / model.spreads[name]
            weights[row] /= 1 + model.policy.blend[name] * lag
    total = sum(weights.values())
    return {row: weight / total for row, weight in weights.items() if weight > 0}


def times_on(model: Model, row: int) -> list[float]:
    """Each member's seconds on a training instance. Infinite without an answer."""
    ends = memoryview(model.ends).cast("f")[row :: len(model.families)]
    return [end if end >= 0 else math.inf for end in ends]


def _first_tries(model: Model, rows: list[int]) -> dict[int, float]:
    scales, points = model.cheap.scales, memoryview(model.points).cast("f")
    for column, scale in enumerate(scales):
        if scale.feature == "literals":
            sizes = {row: scale.value(points[row * len(scales) + column]) for row in rows}
            return {row: first_try_seconds(max(size, 0)) for row, size in sizes.items()}
    return dict.fromkeys(rows, first_try_seconds(0))


def is_in_doubt(model: Model, assessment: Assessment) -> bool:
    """Whether a wrong choice is expected to lose enough to pay for the costly groups."""
    if model.full is None or model.policy.doubt is None:
        return False
    regrets, price = [0.0] * len(model.members), 0.0
    for row, weight in _neighbours(model, assessment).items():
        times = [min(seconds, 10 * model.cutoff) for seconds in times_on(model, row)]
        best = min(times)
        regrets = [
            so_far + weight * (own - best) for so_far, own in zip(regrets, times, strict=True)
        ]
        price += weight * model.costly_seconds[row]
    return min(regrets) > model.policy.doubt * price

"""Chooses the member that starts alone on a user's formulas, and for how long.

A member that answers in that time saves the first try, the features, and the turns that the planner
gives to others. One that does not has only put them off. The choice with the least expected time
is taken, as SATzilla chooses its presolvers. Where one member clearly wins, it gets nearly as long
as it ever needs; where the winner varies, the opening is short or there is none.
"""

from collections.abc import Sequence

import numpy as np

from portfolio.learning.evaluating.replay import Replayed
from portfolio.learning.runs.dataset import Dataset
from portfolio.solving.forecast import CONSULTING_SECONDS
from portfolio.solving.selector.model import Model
from portfolio.solving.selector.stored import Opening

# Each formula also stands for ones that are this many times as hard, with these weights.
_HARDNESS = {0.5: 0.25, 1: 0.5, 2: 0.2, 4: 0.05}
# To the user's formulas is added this much of one of another kind, which the opening only delays.
_STRANGERS = 0.3
_LEAST_GAIN = 0.03
# How far a new formula's size and mean clause length may lie outside the range of the user's.
_SIZE_SLACK, _LENGTH_SLACK = 4.0, 1.1
_ANY = [0.0, 1e15]


def with_opening(
    model: Model, own: Dataset, selected: Sequence[Replayed], from_scratch: bool
) -> Model:
    """`selected` is how each formula fared with a model that had no opening and had not seen it.

    A model that also knows the shipped formulas keeps its opening for those of the user's size.
    """
    ranges = [_ANY, _ANY] if from_scratch else _size_ranges(own)
    choice = ranges and _best_choice(own, selected, [member.name for member in model.members])
    return model._replace(opening=Opening(*choice, *ranges)) if choice else model


def _size_ranges(own: Dataset) -> list[list[float]]:
    """Of the literals, and of the mean clause length. Empty if they were never measured."""
    features = [own.features_of(row) for row in range(len(own))]
    sizes = [(each.get("literals"), each.get("clauses")) for each in features]
    known = np.array([(size, size / clauses) for size, clauses in sizes if size and clauses])
    if not len(known):
        return []
    slack = np.array([_SIZE_SLACK, _LENGTH_SLACK])
    ranges = np.column_stack([known.min(axis=0) / slack, known.max(axis=0) * slack])
    return list(ranges.round(3).tolist())


def _best_choice(
    own: Dataset, selected: Sequence[Replayed], names: list[str]
) -> tuple[int, float] | None:
    # The axes are the formula, the member and the length of the opening.
    shortest = own.first_try_seconds.min()
    lengths = np.geomspace(shortest, max(2 * own.cutoff, shortest), 40)
    needs = np.where(own.solved, own.seconds, np.inf)[:, :, None]
    waits = np.minimum(np.where(own.gave_up, own.seconds, np.inf)[:, :, None], lengths)
    planned = np.array([each.par10 for each in selected])[:, None, None]
    # The planner resumes its own favourite, so that member's opening is not lost.
    is_resumed = np.eye(len(own.members), dtype=bool)[[each.lead for each in selected], :, None]
    costs = np.zeros((len(own.members), len(lengths))) + _STRANGERS * lengths
    baseline = CONSULTING_SECONDS * sum(each.has_measured for each in selected)
    for factor, weight in _HARDNESS.items():
        later = factor * planned
        missed = CONSULTING_SECONDS + np.where(is_resumed, np.maximum(waits, later), waits + later)
        costs += weight * np.where(factor * needs <= lengths, factor * needs, missed).sum(axis=0)
        baseline += weight * later.sum()
    costs[[member.name not in names for member in own.members]] = np.inf
    member, length = np.unravel_index(costs.argmin(), costs.shape)
    if costs[member, length] > (1 - _LEAST_GAIN) * baseline:
        return None
    return names.index(own.members[member].name), float(f"{lengths[length]:.3g}")

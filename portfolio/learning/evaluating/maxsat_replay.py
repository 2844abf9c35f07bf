"""The scores that a MaxSAT model would have reached, by replay against recorded runs."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from portfolio.learning.evaluating.replay import replay_instance
from portfolio.learning.runs.dataset import Dataset, Floats
from portfolio.learning.runs.scores import CHECKPOINTS
from portfolio.solving.selector.model import Model

Outcome = tuple[float, float]
"""An instance's score and PAR10."""


class Replayed(NamedTuple):
    """Each array has an entry for each instance."""

    scores: Floats
    """At the cutoff."""
    par10: Floats
    """Of the time to a proof."""

    @classmethod
    def of(cls, outcomes: list[Outcome]) -> "Replayed":
        return cls(*np.array(outcomes).T)

    def totals(self, cutoff: float) -> tuple[float, int, float]:
        """The mean score, the number of proofs, and the mean PAR10."""
        return (
            float(self.scores.mean()),
            int((self.par10 <= cutoff).sum()),
            float(self.par10.mean()),
        )


def replay(model: Model, data: Dataset) -> list[Outcome]:
    return [_outcome(model, data, row) for row in range(len(data))]


def _outcome(model: Model, data: Dataset, row: int) -> Outcome:
    assert data.scores is not None
    par10, steps, _ = replay_instance(model, data, row)
    spent = dict(step for step in steps if isinstance(step, tuple))
    scores = [float(par10 <= data.cutoff)]
    for column, member in enumerate(data.members):
        seconds = spent.get(member.name, 0.0)
        has_ended = data.gave_up[row, column] and seconds >= data.seconds[row, column]
        if passed := bisect_right(CHECKPOINTS, 1 if has_ended else seconds / data.cutoff):
            scores.append(float(data.scores[row, column, passed - 1]))
    return max(scores), par10

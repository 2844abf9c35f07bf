"""What a newly trained MaxSAT model gains over the shipped one, on a user's instances."""

from dataclasses import dataclass

import numpy as np

from portfolio.learning.evaluating.cross_validation import out_of_fold, without
from portfolio.learning.evaluating.maxsat_replay import Outcome, Replayed, replay
from portfolio.learning.evaluating.policy_search import train_model
from portfolio.learning.runs.dataset import Dataset, folds_by_instance
from portfolio.solving.selector.selector import shipped_model

_FOLDS = 5


@dataclass(frozen=True)
class MaxSatComparison:
    """On the instances for which some member has a solution or a proof."""

    instances: int
    score: float
    """Of new models, each without the instances that it is scored on."""
    optima: int
    par10: float
    shipped_score: float
    shipped_optima: int
    shipped_par10: float


def compare_maxsat(everything: Dataset, own: Dataset, cores: int) -> MaxSatComparison | None:
    judged = own.subset(np.flatnonzero(own.final_scores.any(axis=1)))
    if len(judged) < 2:
        return None

    def held_out(known: Dataset, new: Dataset) -> list[Outcome]:
        return replay(train_model(without(everything, new)), new)

    (outcomes,) = out_of_fold(held_out, judged, [folds_by_instance(judged, _FOLDS)], cores)
    ours, shipped = Replayed.of(outcomes), Replayed.of(replay(shipped_model("maxsat"), judged))
    return MaxSatComparison(len(judged), *ours.totals(own.cutoff), *shipped.totals(own.cutoff))

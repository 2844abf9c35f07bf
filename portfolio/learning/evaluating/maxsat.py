"""Cross-validates the MaxSAT selector: by its score at the cutoff, then by its proofs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from portfolio.errors import InputError
from portfolio.learning.callbacks import Progress
from portfolio.learning.evaluating.cross_validation import foldings_of, out_of_fold
from portfolio.learning.evaluating.intervals import Interval, ratio_interval
from portfolio.learning.evaluating.maxsat_replay import Outcome, Replayed, replay
from portfolio.learning.evaluating.policy_search import train_model
from portfolio.learning.runs.dataset import Dataset, Floats, Indices

_FOLDS = 10


@dataclass(frozen=True)
class MaxSatEvaluation:
    """Means over the instances for which some member has a solution or a proof, out of fold.

    Scores are against the best cost of any member. PAR10 is of the time to a proof.
    """

    instances: int
    unsolved_instances: int
    cutoff: float
    score: float
    score_interval: Interval
    optima: int
    par10: float
    single_best: str
    """By score, and among equal scores by PAR10."""
    single_best_score: float
    single_best_optima: int
    single_best_par10: float
    best_prover: str
    """The single best by PAR10."""
    best_prover_score: float
    best_prover_optima: int
    best_prover_par10: float
    virtual_best_score: float
    virtual_best_optima: int
    virtual_best_par10: float
    gap_closed: float | None
    """In score; where the single best has a full score, in PAR10. None if it is best in both."""
    by_family: "MaxSatEvaluation | None" = None


def evaluate_maxsat(
    data: Dataset, cores: int, progress: Progress = lambda done, total: None
) -> MaxSatEvaluation:
    if len(data) < 2 or not data.final_scores.any():
        raise InputError("evaluating takes at least two instances, one of them with a solution")
    foldings = foldings_of(data, _FOLDS)
    return _summary(data, foldings, out_of_fold(_held_out, data, foldings, cores, progress))


def _held_out(known: Dataset, new: Dataset) -> list[Outcome]:
    return replay(train_model(known), new)


def _best_finder(data: Dataset) -> int:
    return int(np.lexsort((data.par10.sum(axis=0), -data.final_scores.sum(axis=0)))[0])


def _alone(data: Dataset, folds: Indices, choose: Callable[[Dataset], int]) -> Replayed:
    """One member for each fold, chosen without it."""
    chosen = {fold: choose(data.subset(folds != fold)) for fold in np.unique(folds)}
    cells = np.arange(len(data)), [chosen[fold] for fold in folds]
    return Replayed(data.final_scores[cells], data.par10[cells])


def _summary(
    data: Dataset, foldings: list[Indices], outcomes: list[list[Outcome]]
) -> MaxSatEvaluation:
    """Of the first folding. A second is by family."""
    folds, ours = foldings[0], Replayed.of(outcomes[0])
    counted = data.final_scores.any(axis=1)

    def totals(outcome: Replayed) -> tuple[float, int, float]:
        return Replayed(outcome.scores[counted], outcome.par10[counted]).totals(data.cutoff)

    score, optima, par10 = totals(ours)
    single = totals(_alone(data, folds, _best_finder))
    virtual = totals(Replayed(data.final_scores.max(axis=1), data.par10.min(axis=1)))
    gap_closed = None
    if single[0] < virtual[0]:
        gap_closed = (score - single[0]) / (virtual[0] - single[0])
    elif single[2] > virtual[2]:
        gap_closed = (single[2] - par10) / (single[2] - virtual[2])
    ones: Floats = np.ones(counted.sum())
    return MaxSatEvaluation(
        int(counted.sum()),
        int((~counted).sum()),
        data.cutoff,
        score,
        ratio_interval(ours.scores[counted], ones),
        optima,
        par10,
        data.members[_best_finder(data)].name,
        *single,
        data.members[data.single_best].name,
        *totals(_alone(data, folds, lambda known: known.single_best)),
        *virtual,
        gap_closed,
        _summary(data, foldings[1:], outcomes[1:]) if foldings[1:] else None,
    )

"""What a MaxSAT model learns from the scores of the runs."""

import numpy as np

from portfolio.backends.registry import get_backend
from portfolio.errors import InputError
from portfolio.learning.runs.dataset import Dataset, Floats
from portfolio.learning.runs.scores import CHECKPOINTS
from portfolio.solving.selector.model import Anytime

# A member has only a part of the time in a schedule, so its earlier scores count too.
_JUDGED_CHECKPOINTS = 6


def losses(scores: Floats) -> Floats:
    shortfalls: Floats = 1 - scores[:, :, -_JUDGED_CHECKPOINTS:].mean(axis=2)
    return shortfalls.clip(0, 1)


def fit_anytime(data: Dataset, scores: Floats) -> Anytime:
    is_complete = np.array([get_backend(member.backend).complete for member in data.members])
    if data.fallback is None or is_complete.all():
        raise InputError("a MaxSAT selector needs runs of core-guided and of a local search")
    # Where nothing is proved, finders deserve time as far as the best solution came late.
    best_so_far = scores.max(axis=1)
    arrival = np.array(CHECKPOINTS)[(best_so_far == 1).argmax(axis=1)]
    # That is in parts of the longest cutoff, and some instances had a shorter one.
    arrival = np.minimum(arrival * data.cutoff / data.seconds.max(axis=1).clip(1e-6), 1)
    stakes = np.where(best_so_far[:, -1] == 1, np.sqrt(arrival), 1.0)
    # A local search proves a cost of 0 by reaching it.
    won_by_search = ~is_complete[data.par10.argmin(axis=1)]
    stakes = np.where(data.solved.any(axis=1), stakes * won_by_search, stakes)
    return Anytime(
        incomplete=np.flatnonzero(~is_complete).tolist(),
        losses=losses(scores).T.round(6).tolist(),
        stakes=stakes.round(3).tolist(),
    )

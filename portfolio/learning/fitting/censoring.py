"""Estimates when the runs that were stopped would have ended.

A stopped run says only that the member needs longer. How much longer is learned from similar
instances, relative to the best member's time on each, since that carries over from easy instances
to hard ones. On a logarithmic scale the member is taken to answer at a constant rate, whose
maximum-likelihood estimate is its answers divided by the time for which it was watched. A member
that is never close to the best on similar instances has no rate, and is not expected to end.
"""

from typing import Any

import numpy as np

from portfolio.learning.runs.dataset import Dataset, Floats

# All on the scale of natural logarithms. Members are watched from this far before the best time.
_HEAD_START = 1.0
# For this long, every member is taken to have been watched in vain, and the fallback with success.
_PRIOR_WATCH, _FALLBACK_RATE = 0.05, 0.7
# A member that lags by more than this counts as never ending.
_LONGEST_LAG = 6.0


def estimated_ends(data: Dataset, likeness: Any) -> Floats:
    """As `Model.ends` has them. `likeness` has a row of weights over all instances for each one."""
    assert data.hopeless is not None
    units, is_solved = data.first_try_seconds[:, None], data.solved.any(axis=1, keepdims=True)
    ran = np.log(units + data.seconds)
    best = np.where(data.solved, ran, np.inf).min(axis=1, keepdims=True)
    best = np.where(is_solved, best, ran.max(axis=1, keepdims=True))
    watched = np.where(data.hopeless, 2 * _HEAD_START, (ran - best + _HEAD_START).clip(0))
    # An instance that ends within the first try is too quick to tell the members apart.
    says = is_solved * (1 - units / np.exp(best)) * ~data.gave_up
    answers = likeness @ (says * data.solved)
    answers[:, data.fallback] += _PRIOR_WATCH * _FALLBACK_RATE
    lag = (likeness @ (says * watched) + _PRIOR_WATCH) / np.maximum(answers, 1e-9)
    lag[:, data.fallback] = lag[:, data.fallback].clip(max=_LONGEST_LAG)
    estimates = np.exp(np.maximum(ran, best) + lag.clip(max=_LONGEST_LAG)) - units
    estimates[(lag > _LONGEST_LAG) | data.hopeless] = np.inf
    return np.select([data.solved, data.gave_up], [data.seconds, -data.seconds - 1e-6], estimates)

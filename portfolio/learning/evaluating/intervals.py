"""How far a measured gain can be trusted."""

import numpy as np
from scipy.special import stdtrit

from portfolio.learning.runs.dataset import Floats

_RESAMPLES = 2000
# By how much a ratio of times may differ on the same formulas, as the machine's state changes.
_DRIFT = 0.1

Interval = tuple[float, float]


def ratio_interval(numerators: Floats, denominators: Floats) -> Interval:
    """The 95% bootstrap interval of the ratio of two sums over the same instances."""
    samples = np.random.default_rng(0).integers(len(numerators), size=(_RESAMPLES, len(numerators)))
    above, below = numerators[samples].sum(axis=1), denominators[samples].sum(axis=1)
    low, high = np.percentile(above[below > 0] / below[below > 0], [2.5, 97.5])
    return float(low), float(high)


def repeat_interval(numerators: Floats, denominators: Floats) -> Interval:
    """Where that ratio lies, 95 times in 100, on as many new instances. There are two or more.

    The bootstrap is too narrow for a few instances, so this takes the jackknife's error of the
    logarithm with Student's t. Both samples have that error, hence the factor 2 in the variance.
    """
    count, ratio = len(numerators), numerators.sum() / denominators.sum()
    left_out = np.log((numerators.sum() - numerators) / (denominators.sum() - denominators))
    error = np.sqrt(2 * (count - 1) * left_out.var())
    margin = np.exp(np.hypot(stdtrit(count - 1, 0.975) * error, _DRIFT))
    return float(ratio / margin), float(ratio * margin)

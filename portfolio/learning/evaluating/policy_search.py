"""Chooses the selectors and the groups of features by inner cross-validation."""

from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from portfolio.learning.evaluating.presolving import Presolving, PresolvingPolicy
from portfolio.learning.evaluating.replay import Replayed, replay
from portfolio.learning.fitting.model import fit_model
from portfolio.learning.fitting.selectors import SCORING_SELECTORS
from portfolio.learning.runs.dataset import Dataset, Floats, random_folds, splits
from portfolio.solving.selector.model import WEIGHTING, Model, Policy

DEFAULT_POLICY = Policy(blend={WEIGHTING: 1.0}, doubt=None)
FEWEST_INSTANCES = 20
"""With fewer, cross-validation cannot tell policies apart."""

_EVERY_SELECTOR = dict.fromkeys((WEIGHTING, *SCORING_SELECTORS), 1.0)
# Each list holds the alternatives for one aspect of a policy.
Changes = list[dict[str, Any]]
_DOUBTS: Changes = [{"doubt": 100.0}, {"doubt": 3.0}]
_WITH_PAUSES: list[Changes] = [
    [{"blend": {WEIGHTING: 1.0, name: 1.0}} for name in SCORING_SELECTORS],
    _DOUBTS,
]
_WITH_RESTARTS: list[Changes] = [
    [{"blend": _EVERY_SELECTOR}, *({"blend": {name: 1.0}} for name in _EVERY_SELECTOR)],
    [{"hedge": 0.0}, {"hedge": 0.3}, {"hedge": 0.3, "miss_cost": 3.0, "prior": 0.3}],
    _DOUBTS,
]
_FOLDS = 4
# A sample of this size decides as well as more would, and keeps training quick.
_MOST_INSTANCES = 1500
# A few timeouts decide PAR10, so the best of several alternatives is often only the luckiest.
_STANDARD_ERRORS = 1.5


def train_model(data: Dataset, searches: bool = True) -> Model:
    with threadpool_limits(1):
        return fit_model(data, choose_policy(data) if searches else DEFAULT_POLICY)


def replay_held_out(known: Dataset, new: Dataset, searches: bool = True) -> list[Replayed]:
    """Trains on `known`, and replays `new`."""
    with threadpool_limits(1):
        policy = choose_policy(known) if searches else _default_policy(known)
        return _replayer(known, new, policy)(policy)


def _default_policy(data: Dataset) -> Any:
    return PresolvingPolicy() if data.fallback is None else DEFAULT_POLICY


def _replayer(known: Dataset, new: Dataset, widest: Any) -> Callable[[Any], list[Replayed]]:
    if known.fallback is None:
        return Presolving(known, new, widest).under
    model = fit_model(known, widest)
    return lambda policy: replay(model._replace(policy=policy), new)


def choose_policy(data: Dataset) -> Any:
    """Leaves the default, one aspect at a time, only for a gain beyond the noise."""
    policy = _default_policy(data)
    if data.scores is not None or len(data) < FEWEST_INSTANCES:
        return policy
    data = data.subset(np.sort(np.random.default_rng(0).permutation(len(data))[:_MOST_INSTANCES]))
    widest = policy._replace(blend=_EVERY_SELECTOR, doubt=0.0)
    folds = random_folds(np.arange(len(data)), _FOLDS, seed=0)
    replayers = [_replayer(known, new, widest) for known, new in splits(data, folds)]

    def par10(policy: Any) -> Floats:
        return np.array([outcome.par10 for under in replayers for outcome in under(policy)])

    costs = par10(policy)
    for alternatives in _WITH_RESTARTS if data.fallback is None else _WITH_PAUSES:
        rivals = [policy._replace(**change) for change in alternatives]
        rival, rival_costs = min(((p, par10(p)) for p in rivals), key=lambda pair: pair[1].sum())
        gains = costs - rival_costs
        if gains.mean() > _STANDARD_ERRORS * gains.std() / np.sqrt(len(gains)):
            policy, costs = rival, rival_costs
    return policy

"""Builds a model from a dataset, under a given policy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from sklearn.neighbors import NearestNeighbors

from portfolio.errors import InputError
from portfolio.learning.fitting.censoring import estimated_ends
from portfolio.learning.fitting.maxsat import fit_anytime, losses
from portfolio.learning.fitting.selectors import SCORING_SELECTORS, ForestWeighting, TrainingSet
from portfolio.learning.runs.dataset import PENALTY, Dataset, Floats, Group
from portfolio.solving.selector.model import MISSING, Model, Policy, Scale, View

_KNOTS = 24
_MAX_CANDIDATES = 10
_FAMILIAR_MARGIN = 0.1
# In finding similar MaxSAT instances, a percent of score weighs as much as a cutoff of time.
_CUTOFFS_PER_LOSS = 100


def fit_model(data: Dataset, policy: Policy, seed: int = 0) -> Model:
    """Fits the selectors that the policy blends, and the full view if it may ask for it."""
    fallback = data.fallback
    if fallback is None:
        raise InputError("a selector needs runs of kissat, or for MaxSAT of core-guided")
    # In this order, every so many instances are a fair sample of the winners and their times.
    data = data.subset(np.lexsort((data.par10.min(axis=1), _winners(data))))
    cheap_groups = data.cheap_groups
    scales, points = ranked(data, cheap_groups)
    training = training_set(data, points, seed)
    # Instances are alike if the members take as long on them, and lag as far behind the best.
    times = training.logarithm(training.costs)
    targets = np.hstack([times, times - times.min(axis=1, keepdims=True)])
    if data.scores is not None:
        targets = np.hstack([times, training.logarithm(_CUTOFFS_PER_LOSS * losses(data.scores))])
    leaf = max(round(len(data) ** 0.5 / 7), 2)
    weighting, full = ForestWeighting(training, targets, leaf), None
    if policy.doubt is not None and len(cheap_groups) < len(data.groups):
        all_scales, all_points = ranked(data, data.groups)
        neighbours = ForestWeighting(replace(training, points=all_points), targets, leaf).export()
        full = View([group.name for group in data.groups], all_scales, neighbours)
    scorers = {n: kind(training) for n, kind in SCORING_SELECTORS.items() if n in policy.blend}
    costly_seconds = data.group_seconds @ [group not in cheap_groups for group in data.groups]
    return Model(
        members=data.members,
        fallback=fallback,
        cutoff=data.cutoff,
        families=data.families.tolist(),
        ends=estimated_ends(data, weighting.predict(points)).T.astype("<f4").tobytes(),
        costly_seconds=costly_seconds.round(4).tolist(),
        cheap=View([group.name for group in cheap_groups], scales, weighting.export()),
        full=full,
        scorers={name: scorer.export() for name, scorer in scorers.items()},
        spreads={n: training.spread(scorer.predict(points)) for n, scorer in scorers.items()},
        candidates=training.candidates,
        points=points.tobytes(),
        familiar_distance=_greatest_isolation(points) + _FAMILIAR_MARGIN,
        policy=policy,
        anytime=None if data.scores is None else fit_anytime(data, data.scores),
    )


def _winners(data: Dataset) -> Floats:
    return np.where(data.solved.any(axis=1), data.par10.argmin(axis=1), -1)


def training_set(data: Dataset, points: Floats, seed: int) -> TrainingSet:
    cutoff = float(np.median(data.cutoffs))
    costs = np.where(data.solved, data.par10 / cutoff, PENALTY)
    return TrainingSet(
        points=points,
        costs=costs,
        # A run that was capped or never made says little, so only those near the cutoff count.
        lower_bounds=np.where(data.gave_up, PENALTY, np.maximum(data.seconds / cutoff, 0.1)),
        censored=~data.solved,
        candidates=_candidates(costs, data.fallback),
        resolution=max(1e-3, 2 * float(np.median(data.first_try_seconds)) / cutoff),
        seed=seed,
    )


def _candidates(costs: Floats, fallback: int | None) -> list[int]:
    """The members that add most to each other, chosen greedily."""
    chosen = [int(costs.sum(axis=0).argmin()) if fallback is None else fallback]
    while len(chosen) < min(_MAX_CANDIDATES, costs.shape[1]):
        totals = np.minimum(costs, costs[:, chosen].min(axis=1, keepdims=True)).sum(axis=0)
        # A good all-rounder is a safer lead than a member that won once.
        totals += 0.1 * costs.sum(axis=0) * (fallback is None)
        totals[chosen] = np.inf
        chosen.append(int(totals.argmin()))
    return sorted(chosen)


def ranked(data: Dataset, groups: Sequence[Group]) -> tuple[list[Scale], Floats]:
    """Ranks, unlike raw values, let random split points fall where the instances are."""
    scales = []
    for column in (column for group in groups for column in group.columns):
        values = data.features[:, column]
        if len(known := np.sort(values[~np.isnan(values)])):
            knots = np.unique(np.quantile(known, np.linspace(0, 1, _KNOTS), method="nearest"))
            places = np.searchsorted(known, knots, "left") + np.searchsorted(known, knots, "right")
            ranks = (places / (2 * len(known))).round(4)
            scales.append(Scale(data.feature_names[column], knots.tolist(), ranks.tolist()))
    if not scales:
        raise InputError("no instance has a value for any of the cheap features")
    return scales, placed(data, scales)


def placed(data: Dataset, scales: Sequence[Scale]) -> Floats:
    columns = []
    for feature, knots, ranks in scales:
        values = data.features[:, data.feature_names.index(feature)]
        columns.append(np.where(np.isnan(values), MISSING, np.interp(values, knots, ranks)))
    return np.column_stack(columns).astype("<f4")


def _greatest_isolation(points: Floats) -> float:
    if len(points) < 2:
        return 0.0
    distances, _ = NearestNeighbors(n_neighbors=1).fit(points).kneighbors()
    return float(distances.max() / np.sqrt(points.shape[1]))

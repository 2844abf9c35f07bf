"""Selects and replays where runs cannot be resumed, as in ASlib.

The selectors pick one lead, which gets the rest of the cutoff after a few short runs of others.
"""

from typing import NamedTuple

import numpy as np

from portfolio.learning.evaluating.replay import Replayed, Step
from portfolio.learning.fitting.model import placed, ranked, training_set
from portfolio.learning.fitting.selectors import SCORING_SELECTORS, ForestWeighting
from portfolio.learning.runs.dataset import PENALTY, Dataset, Floats, Indices
from portfolio.solving.selector.model import WEIGHTING

# The lengths of short runs, in cutoffs. A geometric grid leaves slack around the observed times.
_LENGTHS = 0.6 ** np.arange(21, -1, -1)
_MOST_RUNS = 24


class PresolvingPolicy(NamedTuple):
    blend: dict[str, float] = {WEIGHTING: 1.0, "pairwise": 1.0}  # noqa: RUF012
    doubt: float | None = None
    prior: float = 0.1
    """The weight spread evenly over all instances: it yields the general pre-solving runs."""
    miss_cost: float = 1.0
    """What a short run saves, in cutoffs, if the lead would fail."""
    hedge: float = 0.1
    """The most time for others than the lead, in cutoffs."""


class Presolving:
    """Fitted on `known` for one policy, it can replay `new` under any that asks for no more."""

    def __init__(self, known: Dataset, new: Dataset, policy: PresolvingPolicy) -> None:
        self._known, self._new, self._times = known, new, new.all_times
        scales, points = ranked(known, known.cheap_groups)
        training, places = training_set(known, points, seed=0), placed(new, scales)
        self._training, weighting = training, ForestWeighting(training)
        self._weights = self._refined = weighting.predict(places).toarray()
        if policy.doubt is not None and len(known.cheap_groups) < len(known.groups):
            scales, all_points = ranked(known, known.groups)
            full = ForestWeighting(training_set(known, all_points, seed=0))
            self._refined = (self._weights + full.predict(placed(new, scales)).toarray()) / 2
        self._spread = training.spread(weighting.predict(points) @ training.costs)
        self._scores = {}
        for name in policy.blend.keys() - {WEIGHTING}:
            selector = SCORING_SELECTORS[name](training)
            self._scores[name] = selector.predict(places) / training.spread(
                selector.predict(points)
            )

    def under(self, policy: PresolvingPolicy) -> list[Replayed]:
        known, costs, cheap = self._known, self._training.costs, self._known.cheap_groups
        in_doubt = np.zeros(len(self._new), bool)
        if policy.doubt is not None:
            price = known.group_seconds @ [group not in cheap for group in known.groups]
            regret = (self._weights @ costs).min(axis=1) - self._weights @ costs.min(axis=1)
            in_doubt = regret * known.cutoff > policy.doubt * (self._weights @ price)
        weights = np.where(in_doubt[:, None], self._refined, self._weights)
        scores = {WEIGHTING: weights @ costs / self._spread, **self._scores}
        blended = np.sum([weight * scores[name] for name, weight in policy.blend.items()], axis=0)
        candidates = np.array(self._training.candidates)
        leads = candidates[blended[:, candidates].argmin(axis=1)]
        hedged = (1 - policy.prior) * weights + policy.prior / len(known)
        runs = self._short_runs(hedged, leads, policy)
        groups = [[each.name for each in (known.groups if d else cheap)] for d in in_doubt]
        return list(map(self._replay, range(len(leads)), groups, runs, leads.tolist()))

    def _short_runs(
        self, weights: Floats, leads: Indices, policy: PresolvingPolicy
    ) -> list[list[tuple[int, float]]]:
        """For each row of weights, members and their seconds. Greedy in the weight solved for each
        second, but only where a run is expected to save more of the lead's time than it takes."""
        known = self._known
        needs = np.where(known.solved, known.seconds / known.cutoff, np.inf)
        # A column for each member and length.
        members = np.arange(needs.shape[1]).repeat(len(_LENGTHS))
        lengths = np.tile(_LENGTHS, needs.shape[1])
        solves, takes = 1.0 * (needs[:, members] <= lengths), np.minimum(needs[:, members], lengths)
        stakes = np.minimum(needs.T[leads], policy.miss_cost)
        runs: list[list[tuple[int, float]]] = [[] for _ in leads]
        rows, spare = np.arange(len(leads)), np.full(len(leads), policy.hedge)
        for _ in range(_MOST_RUNS):
            cost = weights[rows] @ takes + 1e-12
            pays = (weights[rows] * stakes[rows]) @ solves > cost
            pays &= (lengths <= spare[rows, None]) & (members != leads[rows, None])
            best = (pays * (weights[rows] @ solves) / cost).argmax(axis=1)[pays.any(axis=1)]
            rows = rows[pays.any(axis=1)]
            weights[rows] *= 1 - solves.T[best]
            spare[rows] -= lengths[best]
            for row, column in zip(rows, best, strict=True):
                runs[row].append((int(members[column]), float(lengths[column] * known.cutoff)))
        return runs

    def _replay(
        self, row: int, groups: list[str], runs: list[tuple[int, float]], lead: int
    ) -> Replayed:
        data = self._new
        runs = [*runs, (lead, data.cutoff - sum(seconds for _, seconds in runs))]
        columns, lengths = map(np.array, zip(*runs, strict=True))
        starts = data.seconds_to_measure(row, groups) + lengths.cumsum() - lengths
        needs = self._times[row, columns]
        ends = np.where(needs <= lengths[:, None], starts[:, None] + needs, np.inf).min(axis=0)
        steps: list[Step] = [(data.members[column].name, seconds) for column, seconds in runs]
        par10 = np.where(ends <= data.cutoff, ends, PENALTY * data.cutoff).mean()
        return Replayed(float(par10), [*groups, *steps], lead)

"""The selectors. Each is fitted by scikit-learn, and exported for use without it."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, Protocol

import numpy as np
from scipy.sparse import csr_array
from scipy.special import erfcx
from sklearn.cluster import KMeans
from sklearn.ensemble import ExtraTreesClassifier, ExtraTreesRegressor

from portfolio.learning.fitting.trees import Leaves, dense_leaves, export_forest
from portfolio.learning.runs.dataset import Flags, Floats, Indices
from portfolio.solving.selector.forest import Forest
from portfolio.solving.selector.model import Clusters, Scorer

_FEATURE_SHARE = 0.3


@dataclass(frozen=True)
class TrainingSet:
    """What every selector learns from."""

    points: Floats
    """Ranks of features, in 32 bits."""
    costs: Floats
    """PAR10, in cutoffs."""
    lower_bounds: Floats
    """The time for which a censored run went on, in cutoffs."""
    censored: Flags
    candidates: list[int]
    resolution: float
    """Differences below this share of the cutoff do not matter."""
    seed: int

    def logarithm(self, costs: Floats) -> Floats:
        logarithms: Floats = np.log(costs + self.resolution)
        return logarithms

    def spread(self, scores: Floats) -> float:
        """A selector's typical difference between members, which makes its scores comparable."""
        return float(scores[:, self.candidates].std(axis=1).mean()) or 1.0


class Selector(Protocol):
    def __init__(self, training: TrainingSet) -> None: ...

    def predict(self, points: Floats) -> Floats:
        """By scikit-learn: what the export's `total` must give for each point."""

    def export(self) -> Scorer: ...


class ForestWeighting:
    """A survival forest: it weights each training instance by how often it shares a leaf with
    the new one, and so gives whole distributions of run times."""

    def __init__(self, training: TrainingSet, targets: Floats | None = None, leaf: int = 2) -> None:
        """Instances are alike if their `targets` are, by default the logarithms of their costs."""
        self._training = training
        targets = training.logarithm(training.costs) if targets is None else targets
        self._forest = ExtraTreesRegressor(
            # Fewer for many instances, so that the model stays quick to load.
            min(150, max(300_000 // len(targets), 30)),
            min_samples_leaf=leaf,
            max_features=_FEATURE_SHARE,
            random_state=training.seed,
        ).fit(training.points, targets.squeeze(1) if targets.shape[1] == 1 else targets)
        self._homes = self._forest.apply(training.points)

    def predict(self, points: Floats) -> Any:
        """A sparse matrix, with a row of weights for each point."""
        homes, leaves = self._leaves(self._homes), self._leaves(self._forest.apply(points))
        sizes = np.maximum(homes.sum(axis=0), 1)
        return (leaves / (sizes * self._homes.shape[1])) @ homes.T

    def _leaves(self, nodes: Indices) -> Any:
        count, trees = nodes.shape
        width = self._homes.max() + 1
        places = np.arange(count).repeat(trees), (nodes + width * np.arange(trees)).ravel()
        return csr_array((np.ones(nodes.size), places), shape=(count, width * trees))

    def export(self) -> Forest:
        instances, trees = self._homes.shape
        leaves = [
            (homes, np.arange(instances), 1 / (trees * np.bincount(homes)[homes]))
            for homes in self._homes.T
        ]
        pairs = zip(self._forest.estimators_, leaves, strict=True)
        return export_forest(pairs, self._training.points.shape[1], instances)


class PairwiseVotes:
    """Cost-sensitive classification, as in SATzilla 2012 (Xu, Hutter, Hoos and Leyton-Brown).

    A forest for each pair of members learns which is faster, with instances weighted by the
    difference. A member's score is the number of duels that it is expected to lose.
    """

    _TREES = 12

    def __init__(self, training: TrainingSet) -> None:
        self._training = training
        self._duels: dict[tuple[int, int], ExtraTreesClassifier] = {}
        for first, second in combinations(training.candidates, 2):
            difference = training.costs[:, first] - training.costs[:, second]
            stakes = np.abs(difference) + training.resolution * 1e-3
            self._duels[first, second] = ExtraTreesClassifier(
                self._TREES,
                min_samples_leaf=3,
                max_features=_FEATURE_SHARE,
                random_state=training.seed + len(self._duels),
            ).fit(training.points, difference > 0, sample_weight=stakes)

    def predict(self, points: Floats) -> Floats:
        losses = np.zeros((len(points), self._training.costs.shape[1]))
        for (first, second), forest in self._duels.items():
            first_loses = forest.predict_proba(points) @ forest.classes_
            losses[:, first] += first_loses
            losses[:, second] += 1 - first_loses
        return losses

    def export(self) -> Forest:
        trees: list[tuple[object, Leaves]] = []
        for pair, forest in self._duels.items():
            for tree in forest.estimators_:
                first_loses = tree.tree_.value[:, 0] @ forest.classes_
                votes = np.column_stack([first_loses, 1 - first_loses]) / self._TREES
                trees.append((tree, dense_leaves(tree, pair, votes)))
        return export_forest(trees, self._training.points.shape[1], self._training.costs.shape[1])


class CensoredRegression:
    """Predicts log run times. A censored time is replaced, in rounds, by its expected value
    above the time at which the run was stopped (Schmee and Hahn 1979)."""

    _TREES = 40
    _ROUNDS = 2

    def __init__(self, training: TrainingSet) -> None:
        self._training = training
        censored = training.censored[:, training.candidates]
        bounds = training.logarithm(training.lower_bounds[:, training.candidates])
        penalised = targets = training.logarithm(training.costs[:, training.candidates])
        for _ in range(self._ROUNDS):
            mean = self._fit(targets).predict(training.points).reshape(targets.shape)
            deviation = np.maximum((targets - mean).std(axis=0), 1.0)
            excess = (bounds - mean) / deviation
            expected = mean + deviation * np.sqrt(2 / np.pi) / erfcx(excess / np.sqrt(2))
            targets = np.where(censored, np.minimum(expected, penalised), penalised)
        self._forest = self._fit(targets)

    def _fit(self, targets: Floats) -> ExtraTreesRegressor:
        return ExtraTreesRegressor(
            self._TREES,
            min_samples_leaf=3,
            max_features=_FEATURE_SHARE,
            random_state=self._training.seed,
        ).fit(self._training.points, targets.squeeze(1) if targets.shape[1] == 1 else targets)

    def predict(self, points: Floats) -> Floats:
        times = np.zeros((len(points), self._training.costs.shape[1]))
        times[:, self._training.candidates] = self._forest.predict(points).reshape(len(points), -1)
        return times

    def export(self) -> Forest:
        training = self._training
        trees = [
            (tree, dense_leaves(tree, training.candidates, tree.tree_.value[..., 0] / self._TREES))
            for tree in self._forest.estimators_
        ]
        return export_forest(trees, training.points.shape[1], training.costs.shape[1])


class Clustering:
    """ISAC (Kadioglu, Malitsky, Sellmann and Tierney 2010): the best member of the nearest
    cluster. The clusters come from k-means, and small ones lean on the overall mean."""

    _INSTANCES_PER_CLUSTER = 20

    def __init__(self, training: TrainingSet) -> None:
        distinct = len(np.unique(training.points, axis=0))
        count = max(1, distinct // self._INSTANCES_PER_CLUSTER)
        self._means = KMeans(count, n_init=2, random_state=training.seed).fit(training.points)
        belongs = self._means.labels_ == np.arange(count)[:, None]
        totals = belongs @ training.costs + training.costs.mean(axis=0)
        self._costs: Floats = totals / (belongs.sum(axis=1, keepdims=True) + 1)

    def predict(self, points: Floats) -> Floats:
        costs: Floats = self._costs[self._means.predict(points)]
        return costs

    def export(self) -> Clusters:
        return Clusters(self._means.cluster_centers_.astype("<f4").tobytes(), self._costs.tolist())


SCORING_SELECTORS: dict[str, type[Selector]] = {
    "pairwise": PairwiseVotes,
    "regression": CensoredRegression,
    "clustering": Clustering,
}

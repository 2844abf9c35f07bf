"""Scores each instance by a model that has not seen it."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from portfolio.learning.callbacks import Progress
from portfolio.learning.runs.dataset import (
    Dataset,
    Indices,
    folds_by_instance,
    random_folds,
    splits,
)
from portfolio.processes.forks import starmap_in_forks
from portfolio.processes.worker import owns_workers

_Outcome = TypeVar("_Outcome")


def foldings_of(data: Dataset, count: int) -> list[Indices]:
    """Folds by instance and, where that differs, by family."""
    foldings = [folds_by_instance(data, count)]
    if 1 < len(set(data.families)) < len(data):
        foldings.append(random_folds(data.families, count, seed=0))
    return foldings


@owns_workers
def out_of_fold(
    score: Callable[[Dataset, Dataset], Sequence[_Outcome]],
    data: Dataset,
    foldings: Sequence[Indices],
    cores: int,
    progress: Progress = lambda done, total: None,
) -> list[list[_Outcome]]:
    """For each folding, an outcome for each row. `score(known, new)` gives those of `new`."""
    tasks = (split for folds in foldings for split in splits(data, folds))
    outcomes: list[_Outcome] = []
    for fold in starmap_in_forks(score, tasks, cores):
        outcomes += fold
        progress(len(outcomes), len(foldings) * len(data))
    return [
        [outcomes[number * len(data) + place] for place in folds.argsort(kind="stable").argsort()]
        for number, folds in enumerate(foldings)
    ]


def without(everything: Dataset, held_out: Dataset) -> Dataset:
    return everything.subset(~np.isin(everything.keys, held_out.keys))

"""How much of the gap between the single best and the virtual best the selector closes."""

from dataclasses import dataclass, field, replace

import numpy as np

from portfolio.errors import InputError
from portfolio.files import AnyPath
from portfolio.learning.callbacks import Progress, Warn
from portfolio.learning.evaluating.cross_validation import foldings_of, out_of_fold
from portfolio.learning.evaluating.intervals import Interval, ratio_interval
from portfolio.learning.evaluating.maxsat import MaxSatEvaluation, evaluate_maxsat
from portfolio.learning.evaluating.policy_search import replay_held_out
from portfolio.learning.evaluating.replay import Replayed, Step
from portfolio.learning.formats.aslib import read_scenario
from portfolio.learning.formats.transfer import (
    require_one_source,
    shipped_for_training,
    stored_records,
)
from portfolio.learning.runs.dataset import Dataset, Indices, dataset_of, folds_by_instance
from portfolio.learning.runs.hosts import host_caveat
from portfolio.processes import machine

_FOLDS = 10


@dataclass(frozen=True)
class Evaluation:
    """Means over the instances that some member solved, each one out of fold."""

    instances: int
    unsolved_instances: int
    """Left out, since no member solved them."""
    cutoff: float
    par10: float
    par10_interval: Interval
    solved: int
    single_best: str
    single_best_par10: float
    single_best_solved: int
    single_best_capped: int
    """Its runs that were stopped before the cutoff. They count as unsolved, perhaps unfairly."""
    virtual_best_par10: float
    gap_closed: float | None
    """None where the single best is the virtual best."""
    gap_closed_interval: Interval | None
    by_family: "Evaluation | None" = None
    """The same with whole families left out of training."""
    schedules: dict[str, list[Step]] | None = field(default=None, repr=False)


def evaluate(
    *,
    data: AnyPath | None = None,
    aslib: AnyPath | None = None,
    jobs: int | None = None,
    maxsat: bool = False,
    progress: Progress = lambda done, total: None,
    warn: Warn = lambda message: None,
) -> Evaluation | MaxSatEvaluation:
    """Cross-validates the whole of training on a store, an ASlib scenario or the shipped runs.

    Where there are runs of both kinds of problem, `maxsat` picks those of MaxSAT.
    """
    require_one_source(data, aslib, maxsat)
    cores = machine.checked_cores(jobs)
    if aslib is None:
        dataset = _stored(data, maxsat, warn)
        if dataset.scores is not None:
            return evaluate_maxsat(dataset, cores, progress)
        foldings = foldings_of(dataset, _FOLDS)
    else:
        dataset, folds = read_scenario(aslib)
        foldings = [folds_by_instance(dataset, _FOLDS) if folds is None else folds]
    if len(np.unique(foldings[0])) < 2 or not dataset.solved.any():
        raise InputError("evaluating takes at least two instances, one of them solved")
    outcomes = out_of_fold(replay_held_out, dataset, foldings, cores, progress)
    evaluation = summarise(dataset, foldings, outcomes)
    if aslib is None:
        return evaluation
    steps = (outcome.steps for outcome in outcomes[0])
    return replace(evaluation, schedules=dict(zip(dataset.keys.tolist(), steps, strict=True)))


def _stored(data: AnyPath | None, maxsat: bool, warn: Warn) -> Dataset:
    records = shipped_for_training(maxsat) if data is None else stored_records(data).chosen(maxsat)
    if caveat := host_caveat(records):
        warn(caveat)
    return dataset_of(records, maxsat)


def summarise(data: Dataset, foldings: list[Indices], outcomes: list[list[Replayed]]) -> Evaluation:
    """Of the first folding. A second is by family."""
    folds = foldings[0]
    single_best = np.zeros(len(data))
    for fold in np.unique(folds):
        single_best[folds == fold] = data.par10[
            folds == fold, data.subset(folds != fold).single_best
        ]
    counted = data.solved.any(axis=1)
    ours = np.array([outcome.par10 for outcome in outcomes[0]])[counted]
    single, virtual = single_best[counted], data.par10.min(axis=1)[counted]
    gap = single - virtual
    has_gap = gap.sum() > 0
    return Evaluation(
        instances=len(ours),
        unsolved_instances=len(data) - len(ours),
        cutoff=data.cutoff,
        par10=float(ours.mean()),
        par10_interval=ratio_interval(ours, np.ones(len(ours))),
        solved=int((ours <= data.cutoffs[counted]).sum()),
        single_best=data.members[data.single_best].name,
        single_best_par10=float(single.mean()),
        single_best_solved=int((single <= data.cutoffs[counted]).sum()),
        single_best_capped=int((counted & data.capped[:, data.single_best]).sum()),
        virtual_best_par10=float(virtual.mean()),
        gap_closed=float((single - ours).sum() / gap.sum()) if has_gap else None,
        gap_closed_interval=ratio_interval(single - ours, gap) if has_gap else None,
        by_family=summarise(data, foldings[1:], outcomes[1:]) if foldings[1:] else None,
    )

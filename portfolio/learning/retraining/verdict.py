"""What a new SAT model gains on a user's formulas, each scored by a model that has not seen it."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from portfolio.backends.descriptions import solve_flags
from portfolio.learning.evaluating.cross_validation import out_of_fold, without
from portfolio.learning.evaluating.intervals import Interval, repeat_interval
from portfolio.learning.evaluating.policy_search import train_model
from portfolio.learning.evaluating.replay import Replayed, replay
from portfolio.learning.retraining.opening import with_opening
from portfolio.learning.retraining.real_solves import Flags, Timings, unnamed_file
from portfolio.learning.runs.dataset import PENALTY, Dataset, Floats, folds_by_instance
from portfolio.solving.forecast import CONSULTING_SECONDS
from portfolio.solving.member import COMMAND
from portfolio.solving.selector.model import Model
from portfolio.solving.selector.model_file import model_bytes
from portfolio.solving.selector.selector import shipped_model

_FOLDS = 5
# What `python -m benchmarks.overhead` finds for a trivial formula. Only estimates use it.
_START_SECONDS = 0.06
# A run that was stopped for lagging behind the best is taken to need this many times as long.
_LAG = 2

Timer = Callable[[Mapping[str, Sequence[Flags]]], Timings | None]


@dataclass(frozen=True)
class Comparison:
    """On those of the user's instances that some member solved."""

    instances: int
    par10: float
    """Replayed from the recorded runs, as are the next three."""
    shipped_par10: float
    kissat_par10: float
    virtual_best_par10: float
    speedup: float
    """Over the shipped model, as whole processes."""
    speedup_interval: Interval
    timed_instances: int
    """On how many the solves were real. With none, the seconds are estimates."""
    seconds: float
    shipped_seconds: float
    single_best_seconds: float
    timeouts: int
    """Real solves that ended without an answer. They count with the time that they had."""
    single_best: str
    single_best_flags: list[str]


class FoldModels:
    """A model for each fold of the solved instances, which has not seen that fold."""

    def __init__(
        self, everything: Dataset, solved: Dataset, cores: int, from_scratch: bool
    ) -> None:
        def fit_and_replay(known: Dataset, new: Dataset) -> list[tuple[Replayed, Model]]:
            # The default policy, since the one that was chosen has seen the held-out instances.
            model = train_model(without(everything, new), searches=False)
            return [(replayed, model) for replayed in replay(model, new)]

        self._from_scratch = from_scratch
        self._own, self._folds = solved, folds_by_instance(solved, _FOLDS)
        (outcomes,) = out_of_fold(fit_and_replay, solved, [self._folds], cores)
        self._selected = [replayed for replayed, _ in outcomes]
        models = {fold: model for fold, (_, model) in zip(self._folds, outcomes, strict=True)}
        self._models = {fold: self.opened(model, fold) for fold, model in models.items()}

    def opened(self, model: Model, fold: int | None = None) -> Model:
        """With the opening that suits the instances outside the fold."""
        rows = np.flatnonzero(self._folds != fold)
        selected = [self._selected[row] for row in rows]
        return with_opening(model, self._own.subset(rows), selected, self._from_scratch)

    def _timings(self, timer: Timer, rivals: Sequence[Flags]) -> Timings | None:
        with ExitStack() as files:
            paths = {
                fold: files.enter_context(unnamed_file(model_bytes(model)))
                for fold, model in self._models.items()
            }
            folds = zip(self._own.keys, self._folds, strict=True)
            return timer({key: [["--model", paths[fold]], *rivals] for key, fold in folds})

    def compare(self, timer: Timer) -> Comparison:
        own, shipped = self._own, _costs(shipped_model(), self._own)
        ours = np.zeros(len(own))
        for fold, model in self._models.items():
            ours[self._folds == fold] = _costs(model, own.subset(self._folds == fold))
        column, alone = _single_best(own)
        best = own.members[column]
        flags = solve_flags(best.backend, best.settings)
        timings = self._timings(timer, [[], flags])
        estimates = np.column_stack([ours, shipped, alone]) + _START_SECONDS
        times = timings.wall if timings else estimates
        # On a busy machine it is processor time that counts, and on an idle one the wall clock.
        clocks = [times, timings.processor] if timings else [times]
        ends = [end for each in clocks for end in repeat_interval(each[:, 1], each[:, 0])]
        seconds, shipped_seconds, single_best_seconds = times.mean(axis=0).tolist()
        return Comparison(
            instances=len(own),
            par10=float(ours.mean()),
            shipped_par10=float(shipped.mean()),
            kissat_par10=float(own.par10[:, own.fallback].mean()),
            virtual_best_par10=float(own.par10.min(axis=1).mean()),
            speedup=shipped_seconds / seconds,
            speedup_interval=(min(ends), max(ends)),
            timed_instances=len(times) if timings else 0,
            seconds=seconds,
            shipped_seconds=shipped_seconds,
            single_best_seconds=single_best_seconds,
            timeouts=int((timings.answered == 0).sum()) if timings else 0,
            single_best=best.name,
            single_best_flags=flags,
        )


def _costs(model: Model, data: Dataset) -> Floats:
    return np.array([e.par10 + CONSULTING_SECONDS * e.has_measured for e in replay(model, data)])


def _single_best(own: Dataset) -> tuple[int, Floats]:
    """Of those that `--backend` can run, and its seconds on each instance."""
    assert own.hopeless is not None
    lags = own.capped & ~own.hopeless & (own.seconds > 0)
    penalties = PENALTY * own.cutoffs[:, None]
    times = np.select([own.solved, lags], [own.seconds, _LAG * own.seconds], penalties)
    is_command = [member.backend == COMMAND for member in own.members]
    column = int(np.where(is_command, math.inf, times.sum(axis=0)).argmin())
    return column, times[:, column]

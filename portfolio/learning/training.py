"""From a user's formulas to a model file, and an honest account of what it gains."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from portfolio.errors import InputError, UsageError
from portfolio.features.extract import ALL_GROUP_NAMES
from portfolio.files import AnyPath, find_instances, is_same_file, require_writable
from portfolio.learning.callbacks import Progress, Warn
from portfolio.learning.collection import DEFAULT_CUTOFF, collect, path_list
from portfolio.learning.cross_validation import folds_by_instance, out_of_fold, without
from portfolio.learning.dataset import Dataset, dataset_of
from portfolio.learning.exchange import shipped_for_training, stored_records
from portfolio.learning.hosts import host_caveat, hosts_by_instance, timing_hosts
from portfolio.learning.intervals import Interval, ratio_interval
from portfolio.learning.maxsat.comparison import MaxSatComparison, compare_maxsat
from portfolio.learning.policy_search import FEWEST_INSTANCES, replay_held_out, train_model
from portfolio.learning.records import Records
from portfolio.learning.replay import replay
from portfolio.learning.store import Store
from portfolio.processes import machine
from portfolio.solving.selector.model_file import save_model
from portfolio.solving.selector.selector import shipped_model

_FOLDS = 5


@dataclass(frozen=True)
class Comparison:
    """PAR10 on those of the user's instances that some member solved."""

    instances: int
    par10: float
    """Of new models, each without the instances that it is scored on."""
    shipped_par10: float
    kissat_par10: float
    virtual_best_par10: float
    speedup: float
    """Over the shipped model."""
    speedup_interval: Interval


@dataclass(frozen=True)
class Training:
    instances: int
    own_instances: int
    data: str | None
    """The store that holds the user's runs."""
    comparison: Comparison | MaxSatComparison | None
    """None with fewer than two solved instances of the user's."""


def train(
    paths: AnyPath | Iterable[AnyPath] = (),
    *,
    out: AnyPath,
    data: AnyPath | None = None,
    cutoff: float = DEFAULT_CUTOFF,
    jobs: int | None = None,
    cluster: str | None = None,
    from_scratch: bool = False,
    members: AnyPath | None = None,
    maxsat: bool = False,
    progress: Progress = lambda done, total: None,
    warn: Warn = lambda message: None,
) -> Training:
    """Collects the missing runs on `paths`, and trains on the whole store and the shipped runs.

    Without `data`, the runs are kept beside the model, in `out` + ".runs". The model is for
    MaxSAT if the store holds nothing else, or with `maxsat`, which also takes a CNF as MaxSAT.
    With `cluster`, the runs are made there; the model is still fitted here.
    """
    files, cores = find_instances(path_list(paths)), machine.checked_cores(jobs)
    if from_scratch and not files and data is None:
        raise UsageError("training from scratch needs formulas or a store")
    require_destination(out, data)
    if any(is_same_file(out, file) for file in (*files, members) if file is not None):
        raise UsageError("the model would overwrite a formula or the members: name another file")
    if files:
        data = default_store(out) if data is None else data
        collect(
            files,
            data=data,
            cutoff=cutoff,
            jobs=jobs,
            cluster=cluster,
            members=members,
            maxsat=maxsat,
            progress=progress,
            warn=warn,
        )
    own = Records() if data is None else stored_records(data)
    maxsat = maxsat or own.problem == "maxsat"
    if not maxsat and own.only("maxsat").instances:
        warn("the MaxSAT instances are left out: --maxsat trains a model for them")
    own_data = None if data is None else _usable(dataset_of(own, maxsat), data)
    own = own.chosen(maxsat)
    if caveat := host_caveat(own):
        warn(caveat)
    dataset = own_data if own_data and from_scratch else _with_shipped(own, maxsat, warn)
    compare = compare_maxsat if maxsat else _compare
    # A few formulas among the shipped ones cannot change which policy is best.
    searches = own_data is None or len(own_data) >= FEWEST_INSTANCES
    save_model(train_model(dataset, searches), out)
    return Training(
        instances=len(dataset),
        own_instances=len(own_data or ()),
        data=None if data is None else os.fspath(data),
        comparison=compare(dataset, own_data, cores) if own_data else None,
    )


def default_store(out: AnyPath) -> str:
    return f"{os.fspath(out)}.runs"


def require_destination(out: AnyPath, data: AnyPath | None) -> None:
    if data is not None and os.path.realpath(data) == os.path.realpath(out):
        raise UsageError("the model would overwrite the run store: give it another name")
    require_writable(out)


def _usable(dataset: Dataset, store: AnyPath) -> Dataset:
    is_foreign = any(not member.backend for member in dataset.members) or any(
        group.name not in ALL_GROUP_NAMES for group in dataset.groups
    )
    if is_foreign or dataset.fallback is None:
        raise InputError(f"{store}: its members or features are foreign: it can only be evaluated")
    return dataset


def _with_shipped(own: Records, maxsat: bool, warn: Warn) -> Dataset:
    """A formula in both keeps its shipped runs only if they are from the same kind of host."""
    shipped, own_hosts = shipped_for_training(maxsat, own.members), hosts_by_instance(own)
    theirs = timing_hosts(shipped.runs.values())
    if ours := [host for host in timing_hosts(own.runs.values()) if host not in theirs]:
        warn(
            f"your runs were timed on {' and '.join(ours)}, the shipped ones on "
            f"{' and '.join(theirs)}: no formula has runs from both, but the model learns from "
            "both unless you train --from-scratch"
        )
    comparable = {
        (instance, member): run
        for (instance, member), run in shipped.runs.items()
        if own_hosts.get(instance, set()) <= {run.host}
    }
    with Store(":memory:", create=True) as merged:
        merged.add(replace(shipped, runs=comparable))
        merged.add(own)
        return dataset_of(merged.load(), maxsat)


def _compare(everything: Dataset, own: Dataset, cores: int) -> Comparison | None:
    solved = own.subset(np.flatnonzero(own.solved.any(axis=1)))
    if len(solved) < 2 or own.fallback is None:
        return None

    def held_out(known: Dataset, new: Dataset) -> list[float]:
        # The default policy, since the one that was chosen has seen the held-out instances.
        return [each.par10 for each in replay_held_out(without(everything, new), new, False)]

    (par10,) = out_of_fold(held_out, solved, [folds_by_instance(solved, _FOLDS)], cores)
    ours, shipped = np.array(par10), np.array([e.par10 for e in replay(shipped_model(), solved)])
    return Comparison(
        instances=len(solved),
        par10=float(ours.mean()),
        shipped_par10=float(shipped.mean()),
        kissat_par10=float(solved.par10[:, own.fallback].mean()),
        virtual_best_par10=float(solved.par10.min(axis=1).mean()),
        speedup=float(shipped.sum() / ours.sum()),
        speedup_interval=ratio_interval(shipped, ours),
    )

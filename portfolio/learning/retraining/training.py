"""From a user's formulas to a model file, and an honest account of what it gains."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from portfolio.errors import InputError, UsageError
from portfolio.features.extract import ALL_GROUP_NAMES
from portfolio.files import AnyPath, find_instances, is_same_file, path_list, require_writable
from portfolio.learning.callbacks import Progress, Warn
from portfolio.learning.collecting.collection import DEFAULT_CUTOFF, collect
from portfolio.learning.evaluating.policy_search import FEWEST_INSTANCES, train_model
from portfolio.learning.formats.transfer import shipped_for_training, stored_records
from portfolio.learning.retraining.maxsat import MaxSatComparison, compare_maxsat
from portfolio.learning.retraining.real_solves import time_solves
from portfolio.learning.retraining.verdict import Comparison, FoldModels, Timer
from portfolio.learning.runs.dataset import Dataset, dataset_of
from portfolio.learning.runs.hosts import host_caveat, hosts_by_instance, timing_hosts
from portfolio.learning.runs.records import Records
from portfolio.learning.runs.store import Store
from portfolio.processes import machine
from portfolio.solving.member import COMMAND
from portfolio.solving.selector.model_file import save_model

# Real solves go on for this part of the time that the recorded runs took, within these seconds.
_TIMED_SHARE, _TIMED_SECONDS = 0.2, (4.0, 120.0)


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
    # A few formulas among the shipped ones cannot change which policy is best.
    model = train_model(dataset, own_data is None or len(own_data) >= FEWEST_INSTANCES)
    comparison: Comparison | MaxSatComparison | None = None
    solved = own_data and own_data.subset(np.flatnonzero(own_data.solved.any(axis=1)))
    if solved and len(solved) >= 2 and not maxsat:
        folds = FoldModels(dataset, solved, cores, from_scratch)
        save_model(folds.opened(model), out)
        # A cluster's formulas may well be too much for this machine.
        comparison = folds.compare(_timer([] if cluster else files, solved, jobs, members, warn))
    else:
        save_model(model, out)
        comparison = compare_maxsat(dataset, own_data, cores) if own_data and maxsat else None
    return Training(
        instances=len(dataset),
        own_instances=len(own_data or ()),
        data=None if data is None else os.fspath(data),
        comparison=comparison,
    )


def _timer(
    files: Sequence[Path], own: Dataset, jobs: int | None, members: AnyPath | None, warn: Warn
) -> Timer:
    # The limit is on the wall clock, so it leaves room for a busy machine.
    common = [f"--timeout={2 * own.cutoff + 2}", *([f"--jobs={jobs}"] if jobs else [])]
    if members is not None and any(member.backend == COMMAND for member in own.members):
        common.append(f"--members={os.fspath(members)}")
    budget = float(np.clip(_TIMED_SHARE * own.seconds.sum(), *_TIMED_SECONDS))
    return lambda ways: time_solves(files, ways, common, budget, warn)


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

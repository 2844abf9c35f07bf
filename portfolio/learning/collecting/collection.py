"""Fills a run store with the features and runs that it lacks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from portfolio.errors import InputError, UsageError
from portfolio.files import AnyPath, find_instances, path_list
from portfolio.learning.callbacks import Progress, Warn
from portfolio.learning.collecting.collector import Collector
from portfolio.learning.collecting.turns import prepare_jobs
from portfolio.learning.runs.members import Candidate, candidates
from portfolio.learning.runs.store import Store
from portfolio.processes import machine
from portfolio.processes.jobs import JobPool
from portfolio.processes.pool import open_pool
from portfolio.processes.worker import owns_workers

DEFAULT_CUTOFF = 10.0


@dataclass(frozen=True)
class Collected:
    instances: int
    """The distinct formulas that were read."""
    new_runs: int
    skipped_files: int


def collect(
    paths: AnyPath | Iterable[AnyPath],
    *,
    data: AnyPath,
    cutoff: float = DEFAULT_CUTOFF,
    jobs: int | None = None,
    cluster: str | None = None,
    members: AnyPath | None = None,
    maxsat: bool = False,
    progress: Progress = lambda done, total: None,
    warn: Warn = lambda message: None,
) -> Collected:
    """Runs the members on the formulas in `paths`, into the store `data`.

    It repeats no run that the store has, so after a kill it goes on where it stopped. With
    `cluster`, the address of a Dask scheduler, the runs are made on its workers.
    """
    files, chosen = find_instances(path_list(paths)), candidates(members, warn)
    with open_runs_pool(jobs, cluster, warn) as pool:
        return collect_files(
            files, data, chosen, cutoff, jobs, progress, warn, maxsat=maxsat, pool=pool
        )


def open_runs_pool(jobs: int | None, cluster: str | None, warn: Warn) -> JobPool:
    return open_pool(machine.checked_cores(jobs), cluster, prepare_jobs, warn)


@owns_workers
def collect_files(
    files: Sequence[Path],
    data: AnyPath,
    chosen: Sequence[Candidate],
    cutoff: float,
    jobs: int | None,
    progress: Progress = lambda done, total: None,
    warn: Warn = lambda message: None,
    capped: bool = True,
    maxsat: bool = False,
    pool: JobPool | None = None,
) -> Collected:
    """Each formula gets those of the `chosen` members that take its kind of problem.

    Unless `capped`, every member gets the whole cutoff, however fast another was.
    """
    checked_seconds("cutoff", cutoff)
    with Store(data, create=True) as store:
        collector = Collector(store, chosen, cutoff, warn, capped, maxsat)
        collector.work(files, pool or open_runs_pool(jobs, None, warn), progress)
    if not collector.seen:
        raise InputError("no formula could be read")
    return Collected(len(collector.seen), collector.new_runs, collector.skipped)


def checked_seconds(name: str, seconds: float) -> float:
    if not 0 < seconds < math.inf:
        raise UsageError(f"the {name} must be a positive number of seconds, not {seconds}")
    return float(seconds)

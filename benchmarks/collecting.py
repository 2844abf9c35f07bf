"""How collecting scales: one core against two, and the overhead here and on a loopback cluster.

python -m benchmarks.collecting
"""

import argparse
import tempfile
import time
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.harness import PORTFOLIO, print_table, time_command
from benchmarks.loopback import LoopbackCluster
from portfolio.formula.cnf import Formula
from portfolio.formula.writer import write_dimacs
from portfolio.generators.families import generate
from portfolio.learning.collecting.collection import collect_files, open_runs_pool
from portfolio.learning.formats.transfer import stored_records
from portfolio.learning.runs.members import candidates
from portfolio.learning.runs.records import Records
from portfolio.learning.runs.store import Store
from portfolio.processes.jobs import JobPool

_CUTOFF = 0.3
_IDLE_SECONDS = 2
_stores = count()


class Cost(NamedTuple):
    """In seconds for each run."""

    wall: float
    solving: float
    """The processor time that the runs and the features recorded."""
    client: float
    scheduler: float
    records: Records


def _written(folder: Path, formulas: Sequence[Formula]) -> list[Path]:
    folder.mkdir()
    paths = [folder / f"{number}.cnf" for number in range(len(formulas))]
    for path, formula in zip(paths, formulas, strict=True):
        with path.open("wb") as file:
            write_dimacs(formula, file)
    return paths


def _command_seconds(folder: Path, jobs: int) -> float:
    store = folder.with_name(f"{next(_stores)}.runs")
    words = ["collect", folder, "--data", store, "--cutoff", _CUTOFF, "--jobs", jobs]
    timing = time_command([*PORTFOLIO, *map(str, words)], 3600)
    if timing.exit_code:
        raise RuntimeError(timing.output)
    return timing.seconds


def _processor_seconds(process: int) -> float:
    return float(sum(psutil.Process(process).cpu_times()[:2]))


def _idle_load(process: int) -> float:
    before = _processor_seconds(process)
    time.sleep(_IDLE_SECONDS)
    return (_processor_seconds(process) - before) / _IDLE_SECONDS


def _cost(files: Sequence[Path], pool: JobPool | None, scheduler: int | None) -> Cost:
    def clocks() -> tuple[float, float, float]:
        scheduling = _processor_seconds(scheduler) if scheduler else 0.0
        return time.perf_counter(), time.process_time(), scheduling

    store = files[0].parent.with_name(f"{next(_stores)}.runs")
    before = clocks()
    runs = collect_files(files, store, candidates(), _CUTOFF, 1, pool=pool).new_runs
    wall, client, scheduling = ((b - a) / runs for a, b in zip(before, clocks(), strict=True))
    records = stored_records(store)
    solving = sum(run.seconds for run in records.runs.values())
    solving += sum(group.seconds for group in records.features.values())
    return Cost(wall, solving / runs, client, scheduling, records)


def _costs(files: Sequence[Path], folder: Path) -> tuple[Cost, Cost]:
    """Each after one formula that pays for the imports."""
    _cost(files[:1], None, None)
    local = _cost(files, None, None)
    with LoopbackCluster(folder) as cluster:
        cluster.add_worker()
        with open_runs_pool(1, cluster.address, lambda message: None) as pool:
            _cost(files[:1], pool, None)
            remote = _cost(files, pool, cluster.scheduler.pid)
            idling = remote.wall * _idle_load(cluster.scheduler.pid)
    return local, remote._replace(scheduler=max(remote.scheduler - idling, 0))


def _disk_seconds(records: Records, folder: Path) -> float:
    """How long saving one run waits for the disk."""
    with Store(folder / "saving.runs", create=True) as store:
        store.add(Records(records.instances, records.members))
        started, computing = time.perf_counter(), time.process_time()
        for key, run in records.runs.items():
            store.add(Records(runs={key: run}))
        waiting = time.perf_counter() - started - (time.process_time() - computing)
    return max(waiting, 0) / len(records.runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hard", type=int, default=8, help="formulas for the speed-up")
    parser.add_argument("--trivial", type=int, default=40, help="formulas for the overhead")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        trivial = [
            generate("uniform", variables=20, ratio=2, seed=n) for n in range(arguments.trivial)
        ]
        files = _written(folder / "trivial", trivial)
        local, remote = _costs(files, folder)
        disk = _disk_seconds(local.records, folder)
        hard = [
            generate("uniform", variables=600, ratio=4.6, seed=n) for n in range(arguments.hard)
        ]
        _written(folder / "hard", hard)
        one, two = (_command_seconds(folder / "hard", jobs) for jobs in (1, 2))

    # More workers speed up everything but the client, its disk and the scheduler.
    serial = max(remote.client + disk, remote.scheduler)
    rows = [
        ("`collect` on one core (s)", one, ""),
        ("`collect` on two cores (s)", two, ""),
        ("speed-up", one / two, "at least 1.8"),
        ("a trivial run here, all told (ms)", 1000 * local.wall, ""),
        ("of which overhead (ms)", 1000 * (local.wall - local.solving), "under 20"),
        ("a trivial run on a loopback cluster, all told (ms)", 1000 * remote.wall, ""),
        ("of which overhead (ms)", 1000 * (remote.wall - remote.solving), ""),
        ("the client's processor time for each run (ms)", 1000 * remote.client, ""),
        ("the client's wait for the disk (ms)", 1000 * disk, ""),
        ("the scheduler's processor time, beyond idling (ms)", 1000 * remote.scheduler, ""),
        *(
            (f"estimate: cores kept busy by runs of {each:g} s", round(each / serial), "")
            for each in (0.1, 1, 10)
        ),
    ]
    print_table(("measure", "value", "target"), rows)


if __name__ == "__main__":
    main()

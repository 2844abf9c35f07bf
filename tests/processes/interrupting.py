"""Raises KeyboardInterrupt at each line of some work in turn, and prints what that leaves behind.

It runs in a small process of its own, whose forks are quick and whose children are all its work's.
"""

import argparse
import gc
import json
import os
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from glob import glob
from pathlib import Path

import portfolio
from portfolio.native.forking import living_children, outlive_parent
from portfolio.processes import tree
from tests.support import dimacs_text, pigeonhole

PACKAGE = os.path.dirname(portfolio.__file__)
HANDLERS = (
    "/processes/worker",
    "/processes/local",
    "/processes/forks",
    "/solving/",
    "/tuning/sites",
    "/learning/collecting/",
)
"""The modules that hold workers."""
ENDLESS = portfolio.Formula(pigeonhole(21, 20))


def solving(folder):
    return lambda: portfolio.solve(pigeonhole(11, 10), jobs=2)


def proving(folder):
    (folder / "proof").touch()
    return lambda: portfolio.solve([[1], [-1]], proof=folder / "proof")


def timing_out(folder):
    """Time passes only while there is a worker, or a busy machine would never start one."""
    now = time.monotonic()

    def clock():
        nonlocal now
        now += 0.002 * bool(living_children())
        return now

    time.monotonic = clock
    return lambda: portfolio.solve(ENDLESS, backend="kissat", timeout=0.01)


def collecting(folder):
    from portfolio.learning.collecting.collection import collect_files
    from portfolio.learning.runs.members import candidates

    (path := folder / "formula.cnf").write_text(dimacs_text([[1, 2]]))
    kissat = candidates()[:1]
    return lambda: collect_files([path], ":memory:", kissat, 60, jobs=1)


def tuning(folder):
    from portfolio.backends.outside.command import command_backend
    from portfolio.learning.collecting.collection import open_runs_pool
    from portfolio.learning.runs.members import Candidate
    from portfolio.learning.runs.store import Store
    from portfolio.solving.member import COMMAND, Member
    from portfolio.tuning.bench import Bench
    from portfolio.tuning.cases import Case, Problem
    from portfolio.tuning.sites import Request, choose_site

    case = Case(Problem("key", folder, portfolio.Formula([[1]])), 1)

    def job(script):
        backend = command_backend("own", ["sh", "-c", script], complete=False)
        yield Request(Candidate.of(Member("own", COMMAND, {}), backend), case, 600)

    def work():
        jobs = [job("true"), job("sleep 600 & wait")]
        with Store(":memory:", create=True) as store, open_runs_pool(2, None, print) as pool:
            bench = Bench(store, choose_site(pool, store, print), print)
            bench.work(lambda: jobs.pop() if jobs else None, lambda: bench.new_runs > 0)

    return work


def pooling(folder):
    from portfolio.processes.forks import starmap_in_forks
    from portfolio.processes.pool import open_pool
    from portfolio.processes.worker import owns_workers

    @owns_workers
    def work():
        with open_pool(2, None) as pool:
            tickets = [pool.submit(lambda formula: signal.pause(), ENDLESS) for _ in range(2)]
            pool.submit(len, "queued")
            pool.cancel(tickets[0])
            pool.wait(600)
        list(starmap_in_forks(abs, [(1,), (2,), (3,)], 2))

    return work


def traced(work, on_line):
    parent = os.getpid()

    def trace(frame, event, argument):
        if not frame.f_code.co_filename.startswith(PACKAGE) or os.getpid() != parent:
            return None
        if event == "line":
            on_line(f"{frame.f_code.co_filename.removeprefix(PACKAGE)}:{frame.f_lineno}")
        return trace

    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(None)


def interrupt(work, line, occurrence):
    """Whether the work got that far."""
    passes = Counter()

    def on_line(place):
        passes[place] += 1
        if (place, passes[place]) == (line, occurrence):
            raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        traced(work, on_line)
        return False
    return True


def state(folder):
    return {
        "processes": tree.children(os.getpid()),
        "descriptors": len(os.listdir("/proc/self/fd")),
        "mask": sorted(signal.pthread_sigmask(signal.SIG_BLOCK, [])),
        "files": sorted(os.listdir(folder)),
    }


def search(work_in, folder, thorough):
    """Unless `thorough`, it takes only lines of `HANDLERS`, once each, while there is a worker."""

    def note(line):
        passes[line] += 1
        is_at_stake = living_children() and line.startswith(HANDLERS) and line not in dict(points)
        if passes[line] <= 3 if thorough else is_at_stake:
            points.append((line, passes[line]))

    assert all(glob(f"{PACKAGE}{each}*") for each in HANDLERS), "one of the handlers has moved"
    outlive_parent()  # so that orphans show up as children
    tempfile.tempdir = folder
    work, passes, points = work_in(Path(folder)), Counter(), []
    work()
    traced(work, note)
    gc.freeze()
    before, hits, left = state(folder), 0, {}
    for line, occurrence in points:
        hits += interrupt(work, line, occurrence)
        gc.collect()
        if (after := state(folder)) != before:
            left[line] = {key: after[key] for key in after if after[key] != before[key]}
            before = after
    print(json.dumps({"hits": hits, "left": left}))


def main():
    works = {
        work.__name__: work for work in (solving, timing_out, proving, collecting, tuning, pooling)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", choices=works)
    parser.add_argument(
        "--thorough", action="store_true", help="take every line, up to three times"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        search(works[arguments.work], folder, arguments.thorough)


if __name__ == "__main__":
    main()

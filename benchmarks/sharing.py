"""What members gain from each other's clauses, on unsatisfiable formulas.

The target: on two cores, the portfolio takes at most 0.75 times the time of the better of Kissat
and `vsids-glucose` alone, in the geometric mean over formulas that take that one 5 to 60 s. Run it
on a quiet machine.

With --estimate, so many copies of one backend take turns on a single core, and the winner's
processor time stands for the time on as many cores. That includes the cost of sharing, but not the
contention for memory between real cores.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from math import inf
from pathlib import Path
from statistics import geometric_mean

from benchmarks.corpus import add_corpus_options, read_index
from benchmarks.harness import PORTFOLIO, SOLVE, Timing, peer, print_table, race
from portfolio.backends.parts.exchange.connection import Exchange
from portfolio.backends.registry import get_backend
from portfolio.formula.cnf import Formula
from portfolio.formula.reader import read
from portfolio.processes.worker import Worker, kill_all, wait
from portfolio.solving.member import Member, start_member

ALONE = {name: [*SOLVE, "--backend", name] for name in ("kissat", "vsids-glucose")}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add_corpus_options(parser)
    parser.set_defaults(limit=60)
    add("--only", nargs="+", metavar="NAME", help="families or files (default: all application)")
    add("--least", type=float, default=5, help="leave out formulas that take fewer seconds")
    add("--cores", type=int, default=2)
    add("--gimsatul", default="gimsatul -q -n", metavar="COMMAND", help="empty to leave it out")
    add("--estimate", type=int, nargs="+", metavar="COPIES")
    add("--backend", default="vsids-glucose", help="the one that --estimate copies")
    return parser.parse_args()


def chosen_files(arguments: argparse.Namespace) -> list[Path]:
    return [
        entry.path
        for entry in read_index(arguments)
        if entry.expected != "SAT"
        and (
            {entry.family, entry.path.name} & set(arguments.only)
            if arguments.only
            else entry.origin == "application"
        )
    ][: arguments.count]


def measure(files: Sequence[Path], arguments: argparse.Namespace) -> None:
    def penalised(run: Timing) -> float:
        return run.seconds if run.answer else 2 * arguments.limit

    together = {"portfolio": [*PORTFOLIO, "solve", "-q", "-n", "--jobs", str(arguments.cores)]}
    if arguments.gimsatul:
        together["gimsatul"] = [*peer(arguments.gimsatul), f"--threads={arguments.cores}"]
    ratios: dict[str, list[float]] = {name: [] for name in together}
    for file in files:
        best, answers = inf, set()
        # Only the better time counts, so the first limits the second.
        for name, command in ALONE.items():
            run = race({name: command}, file, min(best, arguments.limit))[name]
            answers.add(run.answer)
            best = min(best, run.seconds if run.answer else inf)
            if best < arguments.least or "SAT" in answers:
                break
        if "SAT" not in answers and arguments.least <= best < inf:
            for name, run in race(together, file, arguments.limit).items():
                if run.answer == "SAT":
                    raise RuntimeError(f"the solvers disagree on {file}")
                ratios[name].append(penalised(run) / best)
    if not ratios["portfolio"]:
        sys.exit(f"none is unsatisfiable and takes {arguments.least} to {arguments.limit} s")
    rows = [(name, len(each), geometric_mean(each), max(each)) for name, each in ratios.items()]
    header = f"on {arguments.cores} cores", "formulas", "time / better one alone", "worst"
    print_table(header, rows)


def winners_seconds(formula: Formula, name: str, copies: int, limit: float) -> float:
    backend = get_backend(name)
    exchange = Exchange(formula, copies, snapshots=copies > 1)
    variations = [{}, *backend.variations * copies]
    workers: list[Worker] = []
    try:
        for seed, settings in enumerate(variations[:copies]):
            member = Member(name, name, settings)
            workers.append(start_member(member, backend, formula, seed, exchange=exchange))
        while not (ended := [worker for worker in workers if worker.finished]):
            if workers[0].cpu_seconds > limit:
                return 2 * limit
            wait(workers, 0.5)
        if ended[0].failure is not None:
            raise RuntimeError(ended[0].failure)
        return ended[0].cpu_seconds
    finally:
        kill_all(workers)


def estimate(files: Sequence[Path], arguments: argparse.Namespace) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    counts = sorted({1, *arguments.estimate})
    rows = []
    for file in files:
        formula = read(file)
        assert isinstance(formula, Formula)
        rows.append(
            [winners_seconds(formula, arguments.backend, n, arguments.limit) for n in counts]
        )
        print(file.name, *(f"{each:.2f}" for each in rows[-1]), sep="\t", file=sys.stderr)
    means = [geometric_mean(column) for column in zip(*rows, strict=True)]
    table = [(count, mean, means[0] / mean) for count, mean in zip(counts, means, strict=True)]
    print_table(("copies", "seconds, geometric mean", "estimated speed-up"), table)


def main() -> None:
    arguments = parse_arguments()
    if not (files := chosen_files(arguments)):
        sys.exit(f"{arguments.index} lists no such formula")
    (estimate if arguments.estimate else measure)(files, arguments)


if __name__ == "__main__":
    main()

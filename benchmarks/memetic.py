"""The mean score of `memetic` on instances without hard clauses, and its ablation.

A score is (best known cost + 1) / (cost + 1). Time is processor time, and leaves out reading.
"""

import argparse
import csv
import time
from array import array
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.harness import print_table
from portfolio.backends.execute import execute
from portfolio.backends.interface import Objective, Stats, Task
from portfolio.backends.maxsat.board import Board
from portfolio.backends.maxsat.memetic.backend import MEMETIC
from portfolio.backends.parameters import Settings, resolve
from portfolio.formula.reader import read_instance
from portfolio.formula.weighted import WeightedFormula, normalized_weighted

ABLATION = {
    "evolution alone": "none",
    "with the walk": "walk",
    "with GSAT": "gsat",
    "with both": "gwsat",
}


class Case(NamedTuple):
    instance: WeightedFormula
    unavoidable: int
    best_known: int
    is_weighted: bool


class _FinishedError(Exception):
    pass


def read_cases(index: Path, folder: Path, count: int | None) -> list[Case]:
    with index.open(newline="") as table:
        rows = sorted(csv.DictReader(table, delimiter="\t"), key=lambda row: row["sha256"])
    cases = []
    for row in rows:
        if row["has_hard"] == "no" and row["best_known"].isdigit():
            given = read_instance(folder / row["family"] / row["file"], maxsat=True)
            assert isinstance(given, WeightedFormula)
            instance, unavoidable = normalized_weighted(given)
            # The format's corner cases would only pad the mean.
            if instance.soft.num_clauses and row["family"] != "regression-base":
                best_known = int(row["best_known"])
                cases.append(Case(instance, unavoidable, best_known, row["weighted"] == "yes"))
    return cases[:count]


def score(case: Case, settings: Settings, limit: float, seed: int) -> float:
    """Of one run, which stops early at the best known cost."""
    hard, soft, weights = case.instance
    board = Board(hard, soft, weights)
    deadline = time.process_time() + limit

    def current_score() -> float:
        cost = board.upper()
        return 0 if cost is None else (case.best_known + 1) / (cost + case.unavoidable + 1)

    def watch(_: Stats) -> None:
        if current_score() >= 1 or time.process_time() > deadline:
            raise _FinishedError

    objective = Objective(soft, array("q", weights), board)
    task = Task(
        hard, resolve(MEMETIC.parameters, settings), seed, report=watch, objective=objective
    )
    with suppress(_FinishedError):
        execute(MEMETIC, task)
    return current_score()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--index", type=Path, required=True, help="the table of instances")
    parser.add_argument("--corpus", type=Path, help="holds FAMILY/FILE (default: wcnf beside it)")
    parser.add_argument("--count", type=int, help="take only so many instances, lowest hash first")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each timed run")
    parser.add_argument("--generations", type=int, default=250, help="for the ablation")
    parser.add_argument("--seeds", type=int, default=1, help="runs on each instance")
    arguments = parser.parse_args()
    folder = arguments.corpus or arguments.index.with_name("wcnf")
    cases = read_cases(arguments.index, folder, arguments.count)
    groups = {
        name: group
        for name, is_weighted in (("unweighted", False), ("weighted", True))
        if (group := [case for case in cases if case.is_weighted == is_weighted])
    }

    def row(label: str, settings: Settings, limit: float) -> list[str]:
        seeds = range(arguments.seeds)
        means = (
            fmean(score(case, settings, limit, seed) for case in group for seed in seeds)
            for group in groups.values()
        )
        return [label, *(f"{mean:.4f}" for mean in means)]

    rows = [
        row(f"{start} start, {arguments.limit:g} s", {"start": start}, arguments.limit)
        for start in ("random", "propagation")
    ]
    for name, steps in ABLATION.items():
        as_published: Settings = {"start": "random", "stagnation": 0}
        settings = {**as_published, "local_search": steps, "generations": arguments.generations}
        rows.append(row(f"{name}, {arguments.generations} generations", settings, float("inf")))
    print_table(["memetic", *(f"{name} ({len(group)})" for name, group in groups.items())], rows)


if __name__ == "__main__":
    main()

"""Whether the verdict of `train` holds on new formulas, and how near the best backend it comes."""

import argparse
import tempfile
import time
from pathlib import Path

import portfolio
from benchmarks.harness import SOLVE, print_table, time_command
from portfolio.formula.writer import write_dimacs
from portfolio.learning.retraining.verdict import Comparison

FAMILIES: dict[str, tuple[str, dict[str, object]]] = {
    "accumulators": ("bmc", {"circuit": "accumulator", "width": 8, "steps": 8}),
    "queues": ("bmc", {"circuit": "queue", "width": 8, "steps": 11}),
    "random 3-SAT": ("uniform", {"variables": 300, "ratio": 4.4}),
}
_TRAINING, _NEW = range(15), range(100, 110)
_CUTOFF, _LIMIT = 2, 60


def written(family: str, seeds: range, folder: Path) -> list[Path]:
    generator, options = FAMILIES[family]
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{seed}.cnf" for seed in seeds]
    for seed, path in zip(seeds, paths, strict=True):
        with path.open("wb") as file:
            write_dimacs(portfolio.generate(generator, seed=seed, shuffle=True, **options), file)
    return paths


def measure(family: str, folder: Path, jobs: int) -> list[object]:
    model, started = folder / "model", time.perf_counter()
    mine = written(family, _TRAINING, folder / "mine")
    training = portfolio.train(mine, out=model, cutoff=_CUTOFF, jobs=jobs)
    training_seconds, verdict = time.perf_counter() - started, training.comparison
    assert isinstance(verdict, Comparison)
    ways = {"new": ["--model", str(model)], "shipped": []}
    ways["best"] = verdict.single_best_flags
    seconds = dict.fromkeys(ways, 0.0)
    for path in written(family, _NEW, folder / "new"):
        for way, flags in ways.items():
            command = [*SOLVE, str(path), *flags, f"--jobs={jobs}"]
            seconds[way] += time_command(command, _LIMIT).seconds / len(_NEW)
    (new, shipped, best), (low, high) = seconds.values(), verdict.speedup_interval
    printed = f"{verdict.speedup:.2f} ({low:.2f} to {high:.2f})"
    return [family, training_seconds, printed, shipped / new, new, verdict.single_best, new / best]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="a folder for the runs, which are then reused")
    parser.add_argument("--family", choices=FAMILIES, action="append", help="only this one")
    parser.add_argument("--jobs", type=int, default=1, help="for training and for solving")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep or Path(temporary)
        names = arguments.family or FAMILIES
        rows = [measure(name, folder / name, arguments.jobs) for name in names]
    speedups = ("printed speed-up", "measured speed-up")
    print_table(("family", "train (s)", *speedups, "new model (s)", "best", "new / best"), rows)


if __name__ == "__main__":
    main()

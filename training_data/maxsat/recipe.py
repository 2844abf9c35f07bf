"""Makes the MaxSAT training instances again, runs the members, and rewrites the CSV files.

    python -m portfolio.training_data.maxsat.recipe WORK_FOLDER --public FOLDER

It resumes where it stopped.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

from portfolio.commands.terminal import StatusLine, progress_bar
from portfolio.files import atomic_write, find_instances
from portfolio.learning.collection import collect_files
from portfolio.learning.exchange import export_runs
from portfolio.learning.members import MAXSAT_MEMBERS, Candidate
from portfolio.training_data.maxsat import families
from portfolio.training_data.recipe import public_files

HERE = Path(__file__).parent
CUTOFF = 2.0


def _bmc(circuit: str, width: int, steps: int, satisfiable: bool) -> tuple[str, dict[str, Any]]:
    return "bmc", {"circuit": circuit, "width": width, "steps": steps, "satisfiable": satisfiable}


def _colouring(vertices: int, degree: float, colors: int) -> tuple[str, dict[str, Any]]:
    return "coloring", {"vertices": vertices, "degree": degree, "colors": colors, "planted": True}


# For each family, the arguments of each instance: from those that are proved to the very large.
SYNTHETIC: dict[Callable[..., families.Rows], list[tuple[Any, ...]]] = {
    families.max_cut: [(36, 18, 10), (60, 8, 1), (90, 4, 100), (150, 3, 1), (800, 12, 1),
                       (10_000, 4, 50)],
    families.max_ksat: [(60, 2, 12, 0, 10), (100, 2, 6, 1, 10), (150, 2, 3, 2, 1),
                        (2000, 2, 1.2, 0, 100), (50, 3, 10, 0, 1), (60, 3, 7, 2, 1000),
                        (100, 3, 4.8, 0, 1), (35, 4, 22, 0, 5), (70, 1, 1, 3, 20),
                        (3000, 3, 3.9, 0, 10), (5000, 3, 6, 0, 1), (20_000, 2, 3, 2, 100)],
    families.set_cover: [(60, 150, 4, 1), (300, 100, 12, 100), (1000, 200, 20, 100),
                         (400, 300, 3, 30), (5000, 20_000, 6, 1)],
    families.independent_set: [(100, 40, 1), (120, 10, 200), (200, 100, 50), (300, 3, 1),
                               (5000, 2, 100), (20_000, 8, 200)],
    families.facility_location: [(8, 20), (15, 40), (60, 300)],
    families.timetable: [(30, 4, 7), (100, 5, 6), (400, 6, 8), (2000, 8, 20)],
    families.preferences: [(*_bmc("queue", 6, 14, True), 150, 1),
                           (*_bmc("queue", 10, 24, True), 2000, 50),
                           (*_bmc("multiplier", 8, 8, True), 200, 1000),
                           (*_bmc("accumulator", 12, 10, True), 60, 10**9),
                           (*_bmc("counter", 6, 60, True), 400, 5),
                           (*_colouring(80, 4.2, 3), 100, 10), (*_colouring(1500, 7, 4), 3000, 1),
                           ("planted", {"variables": 200, "ratio": 4.0}, 200, 1)],
    families.diagnosis: [(*_bmc("queue", 6, 14, False), 1), (*_bmc("counter", 8, 100, False), 1),
                         (*_bmc("accumulator", 8, 8, False), 0.3),
                         (*_bmc("multiplier", 10, 10, False), 0.1),
                         ("pigeonhole", {"holes": 7, "extra_pigeons": 3}, 1)],
}  # fmt: skip


def write_synthetic(folder: Path) -> None:
    for family, rows in SYNTHETIC.items():
        for number, arguments in enumerate(rows):
            path = folder / family.__name__.replace("_", "-") / f"{number}.wcnf"
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists():
                with atomic_write(path) as file:
                    for weight, clause in family(Random(number), *arguments):
                        file.write(" ".join(map(str, [weight, *clause, "0\n"])).encode())


def main() -> None:
    parser = argparse.ArgumentParser(description="Collects the shipped MaxSAT runs again.")
    parser.add_argument("work", type=Path, help="keeps the synthetic instances and the run store")
    parser.add_argument("--public", type=Path, help="holds FAMILY/FILE for each row of sources.csv")
    parser.add_argument("--out", type=Path, default=HERE, help="gets the CSV files")
    parser.add_argument("--cutoff", type=float, default=CUTOFF)
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()

    write_synthetic(arguments.work / "instances")
    public = public_files(arguments.public, HERE) if arguments.public else []
    files = find_instances([arguments.work / "instances", *public])
    store, chosen = arguments.work / "maxsat.runs", list(map(Candidate.of, MAXSAT_MEMBERS))
    with progress_bar("instances") as progress:
        watching = progress, StatusLine().warn
        collect_files(
            files, store, chosen, arguments.cutoff, arguments.jobs, *watching, maxsat=True
        )
    export_runs(arguments.out, data=store)


if __name__ == "__main__":
    main()

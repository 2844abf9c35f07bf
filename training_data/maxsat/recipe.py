"""Makes the MaxSAT training instances again, runs the members, and rewrites the CSV files.

    python -m portfolio.training_data.maxsat.recipe WORK_FOLDER --public FOLDER

It resumes where it stopped. With a higher cutoff it repeats only the runs that were cut short.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

from portfolio.commands.terminal import StatusLine, progress_bar
from portfolio.learning.collecting.collection import collect_files
from portfolio.learning.formats.transfer import export_runs
from portfolio.learning.runs.members import MAXSAT_MEMBERS, Candidate
from portfolio.training_data.maxsat import families, timetables
from portfolio.training_data.recipe import public_files

HERE = Path(__file__).parent
CUTOFF, LONG_CUTOFF = 2.0, 6.0
_FIRST_HARD_SEED = 100

Table = dict[Callable[..., families.Rows], list[tuple[Any, ...]]]
Stages = tuple[tuple[float, tuple[str, ...]], ...]
"""Parts of the cutoff, and who gets them. Runs that prove nothing take most of the time, so the
members that are seldom the best have less. The provers go first, which ends the others early."""
STAGES: Stages = (
    (1, ("core-guided", "max-cdcl", "integer-programming", "branch-and-bound", "weighting", "lns")),
    (0.5, ("linear",)),
    (0.15, ()),
)
LONG_STAGES: Stages = (
    (1, ("core-guided", "linear", "weighting", "lns")),
    (0.25, ("integer-programming", "max-cdcl")),
    (0.05, ()),
)


def _bmc(circuit: str, width: int, steps: int, satisfiable: bool) -> tuple[str, dict[str, Any]]:
    return "bmc", {"circuit": circuit, "width": width, "steps": steps, "satisfiable": satisfiable}


def _colouring(vertices: int, degree: float, colors: int) -> tuple[str, dict[str, Any]]:
    return "coloring", {"vertices": vertices, "degree": degree, "colors": colors, "planted": True}


# For each family, the arguments of each instance: from those that are proved to the very large.
SYNTHETIC: Table = {
    families.max_cut: [(36, 18, 10), (60, 8, 1), (90, 4, 100), (150, 3, 1), (800, 12, 1),
                       (10_000, 4, 50)],
    families.max_ksat: [(60, 2, 12, 0, 10), (100, 2, 6, 1, 10), (150, 2, 3, 2, 1),
                        (2000, 2, 1.2, 0, 100), (50, 3, 10, 0, 1), (60, 3, 7, 2, 1000),
                        (100, 3, 4.8, 0, 1), (35, 4, 22, 0, 5), (70, 1, 1, 3, 20),
                        (3000, 3, 3.9, 0, 10), (5000, 3, 6, 0, 1), (20_000, 2, 3, 2, 100)],
    families.set_cover: [(60, 150, 4, 1), (300, 100, 12, 100), (1000, 200, 20, 100),
                         (400, 300, 3, 30), (5000, 20_000, 6, 1), (1000, 200, 50, 100),
                         (2000, 300, 40, 10**6), (500, 60, 100, 10), (3000, 800, 60, 1000),
                         (800, 150, 30, 20)],
    families.independent_set: [(100, 40, 1), (120, 10, 200), (200, 100, 50), (300, 3, 1),
                               (5000, 2, 100), (20_000, 8, 200)],
    families.set_packing: [(250, 60), (300, 90), (350, 70), (450, 85)],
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
    families.min_ones: [(110, 3.3, 20), (130, 3.3, 1), (140, 3.5, 100)],
    families.colour_sum: [(30, 8, 7), (120, 20, 12)],
    families.common_subgraph: [(9, 3), (16, 5)],
    families.circuit: [(30, 400, 600, 10), (300, 4000, 10_000, 1)],
    timetables.school: [(1, 8), (2, 8)],
    timetables.job_shop: [(5, 4)],
    timetables.golfers: [(3, 3, 5)],
}  # fmt: skip

# Nearly all of these are far from a proof.
HARD: Table = {
    timetables.school: [(3, 9), (5, 13), (9, 20)],
    timetables.job_shop: [(10, 6), (16, 8)],
    timetables.golfers: [(5, 4, 7)],
    timetables.courses: [(24, 5, 10)],
    timetables.roster: [(16, 3)],
    families.colour_sum: [(400, 30, 16)],
    families.common_subgraph: [(36, 6)],
    families.set_cover: [(4000, 2000, 80, 100)],
    families.circuit: [(2000, 30_000, 5000, 100), (30_000, 200_000, 600_000, 10)],
}


def write_synthetic(folder: Path, table: Table = SYNTHETIC, first_seed: int = 0) -> list[Path]:
    paths = []
    for family, rows in table.items():
        for seed, arguments in enumerate(rows, first_seed):
            paths.append(path := folder / family.__name__.replace("_", "-") / f"{seed}.wcnf")
            if not path.exists():
                families.write_rows(path, family(Random(seed), *arguments))
    return paths


def collect_stages(
    files: list[Path], store: Path, stages: Stages, cutoff: float, jobs: int | None
) -> None:
    """A member that no stage names has the last one's part of the cutoff."""
    parts = {name: part for part, names in stages for name in names}
    for part, _ in stages:
        members = (each for each in MAXSAT_MEMBERS if parts.get(each.name, stages[-1][0]) == part)
        chosen = list(map(Candidate.of, members))
        with progress_bar("instances") as progress:
            watching = progress, StatusLine().warn
            collect_files(files, store, chosen, part * cutoff, jobs, *watching, maxsat=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Collects the shipped MaxSAT runs again.")
    add = parser.add_argument
    add("work", type=Path, help="keeps the synthetic instances and the run store")
    add("--public", type=Path, help="holds FAMILY/FILE for each row of sources.csv")
    add("--out", type=Path, default=HERE, help="gets the CSV files")
    add("--cutoff", type=float, default=CUTOFF)
    add("--long-cutoff", type=float, default=LONG_CUTOFF, help="on the hard instances")
    add("--jobs", type=int)
    arguments = parser.parse_args()

    work, store, jobs = arguments.work, arguments.work / "maxsat.runs", arguments.jobs
    files = write_synthetic(work / "instances")
    files += public_files(arguments.public, HERE) if arguments.public else []
    collect_stages(files, store, STAGES, arguments.cutoff, jobs)
    hard = write_synthetic(work / "hard", HARD, _FIRST_HARD_SEED)
    collect_stages(hard, store, LONG_STAGES, arguments.long_cutoff, jobs)
    export_runs(arguments.out, data=store)


if __name__ == "__main__":
    main()

"""Makes the formulas of the report's studies again, runs them, and rewrites the CSV files.

    python -m portfolio.training_data.study_recipe WORK_FOLDER

It resumes where it stopped.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from portfolio import models
from portfolio.commands.terminal import StatusLine, progress_bar
from portfolio.files import atomic_write, find_instances
from portfolio.formula.writer import write_dimacs
from portfolio.generators.families import generate
from portfolio.learning.collecting.collection import collect_files
from portfolio.learning.collecting.studies import study_candidates
from portfolio.learning.formats.csv_folder import write_csv_folder
from portfolio.learning.formats.transfer import stored_records
from portfolio.learning.runs.members import Candidate, candidates
from portfolio.learning.runs.records import Records
from portfolio.solving.member import Member

HERE = Path(__file__).parent
TUNED = Path(models.__file__).with_name("tuned.toml")
CUTOFF = 1.0
KEPT_GROUPS = ("basic", "modularity")
KEPT_COUNTERS = ("decisions", "conflicts", "flips")

# For each clause length and ratio, the numbers of variables. The ratios are 0.7, 0.85, 1, 1.3 and
# 1.8 times the threshold, and the sizes such that most runs end within the cutoff.
UNIFORM: dict[int, dict[float, tuple[int, ...]]] = {
    3: {3.0: (1000, 3000, 9000), 3.63: (300, 500, 800), 4.27: (140, 165, 190),
        5.5: (180, 215, 250), 7.7: (250, 310, 370)},
    4: {7.0: (150, 300, 600), 8.4: (80, 105, 130), 9.93: (55, 63, 71),
        12.9: (62, 71, 80), 17.9: (75, 87, 99)},
    5: {14.8: (70, 110, 170), 18.0: (50, 62, 74), 21.1: (34, 39, 44),
        27.5: (38, 44, 50), 38.0: (42, 48, 54)},
}  # fmt: skip

# Family, generator, the names of the options, their values, and how many seeds each gets.
STRUCTURED: list[tuple[str, str, tuple[str, ...], list[tuple[Any, ...]], int]] = [
    ("pigeonhole", "pigeonhole", ("holes", "extra_pigeons"),
     [(6, 1), (7, 1), (7, 2), (7, 4), (8, 1), (8, 2)], 3),
    ("coloring", "coloring", ("vertices", "degree", "colors"),
     [(200, 4.7, 3), (280, 4.7, 3), (300, 5.2, 3), (70, 8.6, 4), (90, 8.6, 4), (90, 10.0, 4),
      (45, 13.0, 5), (50, 15.0, 5)], 3),
    ("xor", "xor-chain", ("inputs",), [(14,), (16,), (18,), (20,)], 3),
    ("xor", "tseitin", ("vertices", "degree"), [(12, 4), (15, 4), (26, 3), (32, 3)], 3),
    ("model-checking", "bmc", ("circuit", "width", "steps", "satisfiable"),
     [("queue", 5, 10, False), ("queue", 6, 12, False), ("queue", 8, 18, True),
      ("queue", 11, 24, True), ("counter", 6, 40, False), ("counter", 7, 60, False),
      ("counter", 7, 60, True), ("accumulator", 5, 5, False), ("accumulator", 6, 6, False),
      ("accumulator", 12, 10, True), ("multiplier", 11, 11, False), ("multiplier", 13, 13, False),
      ("multiplier", 12, 12, True), ("multiplier", 14, 14, True)], 2),
]  # fmt: skip

PHASE_VARIABLES = 175
PHASE_RATIOS = (3.0, 3.4, 3.7, 3.9, 4.0, 4.1, 4.2, 4.3, 4.4, 4.5, 4.6, 4.8, 5.1, 5.5, 6.0)
PHASE_SEEDS = 30

# The clause length, variables and ratio of satisfiable formulas on which a walk takes a while.
FOR_WALKS = [(3, 2000, 4.1), (3, 10_000, 4.05), (4, 1000, 9.1), (5, 500, 18), (7, 150, 68)]

Recipe = tuple[str, str, dict[str, Any]]
"""The family, the generator and its options."""


def _branching() -> Iterator[Recipe]:
    for k, ratios in UNIFORM.items():
        for ratio, sizes in ratios.items():
            for variables in sizes * 2:
                yield f"random-{k}-sat", "uniform", {"variables": variables, "ratio": ratio, "k": k}
    for family, generator, names, rows, seeds in STRUCTURED:
        for row in rows * seeds:
            yield family, generator, dict(zip(names, row, strict=True))


def _phase() -> Iterator[Recipe]:
    for ratio in PHASE_RATIOS * PHASE_SEEDS:
        yield "random-3-sat", "uniform", {"variables": PHASE_VARIABLES, "ratio": ratio}


def _tuning() -> Iterator[Recipe]:
    """The tuner saw none of these. Most are of other families than it was given."""
    yield from list(_branching())[::5]
    yield from [("coloring", "coloring", {"vertices": 500, "degree": 12.0, "colors": 5})] * 6
    for k, variables, ratio in FOR_WALKS * 2:
        yield f"random-{k}-sat", "uniform", {"variables": variables, "ratio": ratio, "k": k}


RECIPES = {"branching": _branching, "phase": _phase, "tuning": _tuning}


def write_formulas(study: str, folder: Path) -> list[Path]:
    for seed, (family, generator, options) in enumerate(RECIPES[study]()):
        name = "_".join(map(str, (generator, *options.values(), f"seed{seed}.cnf")))
        (folder / family).mkdir(parents=True, exist_ok=True)
        with atomic_write(folder / family / name) as file:
            write_dimacs(generate(generator, seed=seed, shuffle=True, **options), file)
    return find_instances([folder])


def tuning_candidates(tuned_file: Path) -> list[Candidate]:
    """Each member that tuning changed, and its backend's defaults."""
    tuned = [each for each in candidates(tuned_file) if each not in candidates()]
    backends = dict.fromkeys(each.member.backend for each in tuned)
    return [Candidate.of(Member(name, name, {})) for name in backends] + tuned


def slimmed(records: Records, chosen: list[Candidate]) -> Records:
    """Only what the report reads, to five digits."""
    slim = Records(records.instances, {each.key: each.member for each in chosen})
    for (key, group), measured in records.features.items():
        if group in KEPT_GROUPS:
            values = {name: x and float(f"{x:.5g}") for name, x in measured.features.items()}
            slim.features[key, group] = measured._replace(features=values)
    for (key, member), run in records.runs.items():
        if member in slim.members:
            stats = {name: run.stats[name] for name in KEPT_COUNTERS if name in run.stats}
            slim.runs[key, member] = run._replace(stats=stats)
    return slim


def main() -> None:
    parser = argparse.ArgumentParser(description="Collects the shipped studies again.")
    parser.add_argument("work", type=Path, help="keeps the formulas and the run stores")
    parser.add_argument("--out", type=Path, default=HERE, help="gets a folder for each study")
    parser.add_argument("--studies", nargs="+", choices=RECIPES, default=list(RECIPES))
    parser.add_argument("--tuned", type=Path, default=TUNED, help="the settings to compare")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    jobs, warn = arguments.jobs, StatusLine().warn
    for study in arguments.studies:
        chosen = (
            tuning_candidates(arguments.tuned) if study == "tuning" else study_candidates(study)
        )
        if not chosen:
            warn(f"{arguments.tuned} changes no setting, so there is nothing to compare")
            continue
        files = write_formulas(study, arguments.work / study)
        store = arguments.work / f"{study}.runs"
        with progress_bar("formulas") as progress:
            collect_files(files, store, chosen, CUTOFF, jobs, progress, warn, capped=False)
        write_csv_folder(slimmed(stored_records(store), chosen), arguments.out / study)


if __name__ == "__main__":
    main()

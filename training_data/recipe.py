"""Makes the training instances again, runs the members on them, and rewrites the CSV files.

    python -m portfolio.training_data.recipe WORK_FOLDER --public FOLDER

It resumes where it stopped. It needs `cnfgen` (PyPI) on PATH.
"""

import argparse
import csv
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from portfolio.commands.terminal import StatusLine, progress_bar
from portfolio.files import atomic_write, find_instances
from portfolio.formula.writer import write_dimacs
from portfolio.generators.families import generate
from portfolio.learning.collecting.collection import collect_files
from portfolio.learning.formats.transfer import export_runs
from portfolio.learning.runs.members import DEFAULT_MEMBERS, Candidate
from portfolio.solving.member import Member

HERE = Path(__file__).parent
CUTOFF = 10.0
_SPECIALISTS = ("sp", "parity", "counting", "symmetry")
_OTHER_WALKS = ("walksat-ddfw", "walksat-novelty")
# The members and their cutoff. Formulas that nothing solves take most of the time, so each kind of
# formula gives the whole cutoff only to those that are at home on it.
RANDOM_STAGES = (
    ((*_SPECIALISTS, "kissat", "lookahead", "walksat"), CUTOFF),
    ((*_OTHER_WALKS, "vsids-glucose"), 2.0),
    (("cadical", "dlis-luby"), 1.0),
)
STRUCTURED_STAGES = (
    ((*_SPECIALISTS, "kissat"), CUTOFF),
    (("lookahead", "walksat", *_OTHER_WALKS), 2.0),
    (("vsids-glucose",), CUTOFF),
    (("cadical", "dlis-luby"), 1.0),
)
# For the formulas of long/sources.csv, whose rows give the cutoff of the two strongest members.
LONG_STAGES = (
    (("parity", "counting", "symmetry"), 2.0),
    (("cadical", "dlis-luby"), 0.5),
    (("sp", "lookahead", "walksat", *_OTHER_WALKS), 0.15),
)
RANDOM_SYNTHETIC = ("unif-", "planted", "scale-free", "community", "graph-coloring")

# For each clause length and number of variables, the ratios.
UNIFORM: dict[int, dict[int, tuple[float, ...]]] = {
    3: {240: (4.2, 4.3), 280: (4.2, 4.3, 4.6), 330: (4.1, 4.26, 4.5), 380: (4.2, 4.6), 450: (5.2,),
        300: (5.5,), 400: (6, 8), 600: (9, 14, 4.0, 4.15), 1500: (40, 3.9, 4.1, 4.15),
        5000: (3.8, 4.1, 4.15, 4.2), 15_000: (4.0, 4.15, 4.2), 40_000: (3.9, 4.1, 4.2, 4.24),
        100_000: (3.0, 3.8, 4.1, 4.2, 4.23), 300_000: (3.7, 4.2)},
    4: {100: (9.7, 10.2), 135: (9.6, 10.1), 160: (9.4, 12), 600: (9.0, 9.4),
        4000: (8.5, 9.2, 9.6), 30_000: (8.0, 9.2, 9.7)},
    5: {65: (20.5, 22), 80: (20, 21.5, 24), 95: (20, 26), 250: (18.5, 19.5),
        2000: (16, 18, 19, 19.8), 10_000: (17.5, 19, 20)},
    6: {45: (43, 46), 55: (42, 48), 300: (33, 37), 3000: (32,)},
    7: {35: (90,), 42: (86, 95), 50: (100,), 100: (70, 78), 1000: (58, 64)},
}  # fmt: skip

# Family, generator, the names of the options, and their values for each instance.
STRUCTURED: list[tuple[str, str, tuple[str, ...], list[tuple[Any, ...]]]] = [
    ("planted", "planted", ("variables", "ratio", "k", "quiet"),
     [(2000, 4.3, 3, False), (20_000, 4.5, 3, False), (400, 22, 5, False), (300, 4.4, 3, True),
      (380, 5.0, 3, True), (3000, 4.0, 3, True), (5000, 8.0, 3, True), (130, 10.5, 4, True)]),
    ("scale-free", "scale-free", ("variables", "ratio", "exponent"),
     [(1500, 3.6, 3.0), (8000, 3.0, 3.0), (600, 4.2, 3.5), (50_000, 2.2, 2.6), (3000, 3.2, 2.7)]),
    ("community", "community", ("variables", "ratio", "communities", "modularity"),
     [(1000, 4.1, 20, 0.8), (2000, 4.0, 40, 0.8), (500, 4.2, 10, 0.6), (5000, 3.9, 40, 0.7)]),
    ("graph-coloring", "coloring", ("vertices", "degree", "colors", "planted"),
     [(400, 4.7, 3, False), (3000, 4.2, 3, False), (150, 8.5, 4, False), (600, 7.6, 4, False),
      (80, 14.0, 5, False), (300, 12.0, 5, False), (60, 30.0, 8, False), (1000, 4.5, 3, True)]),
    ("pigeonhole", "pigeonhole", ("holes", "extra_pigeons"), [(11, 1), (17, 1), (33, 2), (30, 0)]),
    ("xor-chain", "xor-chain", ("inputs", "satisfiable"),
     [(45, False), (150, False), (1500, False), (600, True)]),
    ("tseitin", "tseitin", ("vertices", "degree", "satisfiable"),
     [(60, 4, False), (300, 3, False), (2500, 4, False), (150, 6, False), (800, 4, True)]),
    ("model-checking", "bmc", ("circuit", "width", "steps", "satisfiable"),
     [("queue", 10, 24, False), ("queue", 14, 36, True), ("counter", 8, 100, False),
      ("accumulator", 16, 12, False), ("multiplier", 14, 14, False), ("multiplier", 16, 16, True)]),
]  # fmt: skip

CNFGEN = {
    "pigeonhole": ["php 25 24 --functional", "php 16 15 --functional --onto",
                   "php 51 50 6", "bphp 17 16"],
    "relativized-php": ["rphp 10 16 9", "rphp 15 22 14", "rphp 24 28 23"],
    "counting-principle": ["parity 19", "parity 33", "count 13 3", "count 19 3", "count 13 4"],
    "perfect-matching": ["matching gnd 101 4", "matching gnd 251 8"],
    "subset-cardinality": ["subsetcard 36", "subsetcard 90", "subsetcard 300"],
    "even-coloring": ["ec gnd 61 6", "ec gnd 151 6"],
    "complete-coloring": ["kcolor 13 complete 14", "kcolor 22 complete 23"],
    "clique-coloring": ["cliquecoloring 11 7 6", "cliquecoloring 14 9 8", "cliquecoloring 20 8 7"],
    "ordering-principle": ["op 25", "op 45"],
    "ramsey": ["ram 4 4 18", "ram 3 6 18", "ram 4 5 24"],
    "random-xor": ["randkxor 3 300 280", "randkxor 4 200 210"],
}  # fmt: skip


def _generated() -> Iterator[tuple[str, str, dict[str, Any]]]:
    for k, sizes in UNIFORM.items():
        for variables, ratios in sizes.items():
            for ratio in ratios:
                yield f"unif-k{k}", "uniform", {"variables": variables, "ratio": ratio, "k": k}
    for family, generator, names, rows in STRUCTURED:
        for row in rows:
            yield family, generator, dict(zip(names, row, strict=True))


def write_synthetic(folder: Path) -> None:
    def missing(family: str, words: list[Any]) -> Path | None:
        path = folder / family / ("_".join(str(word).strip("-") for word in words) + ".cnf")
        path.parent.mkdir(parents=True, exist_ok=True)
        return None if path.exists() else path

    for seed, (family, generator, options) in enumerate(_generated()):
        if path := missing(family, [generator, *options.values(), f"seed{seed}"]):
            with atomic_write(path) as file:
                write_dimacs(generate(generator, seed=seed, shuffle=True, **options), file)
    for family, lines in CNFGEN.items():
        for words in map(str.split, lines):
            if path := missing(family, ["cnfgen", *words]):
                with atomic_write(path) as file:
                    command = ["cnfgen", "--quiet", "--seed", "1", *words, "-T", "shuffle"]
                    subprocess.run(command, stdout=file, check=True)


def _sources(beside: Path) -> list[dict[str, str]]:
    with (beside / "sources.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def public_files(folder: Path, beside: Path = HERE) -> list[Path]:
    return [folder / row["family"] / row["file"] for row in _sources(beside)]


def by_kind(files: list[Path]) -> tuple[list[Path], list[Path]]:
    """The random formulas, and the structured ones."""
    public = {row["family"] for row in _sources(HERE) if row["origin"] == "random"}
    families = {file.parent.name for file in files}
    random = {name for name in families if name in public or name.startswith(RANDOM_SYNTHETIC)}
    return (
        [file for file in files if file.parent.name in random],
        [file for file in files if file.parent.name not in random],
    )


def candidate(name: str) -> Candidate:
    """A default member, or else a backend as it is."""
    defaults = {member.name: member for member in DEFAULT_MEMBERS}
    return Candidate.of(defaults.get(name, Member(name, name, {})))


def collect_long(public: Path, store: Path, jobs: int | None) -> None:
    cutoffs = [float(row["cutoff"]) for row in _sources(HERE / "long")]
    files = public_files(public, HERE / "long")
    for longest in sorted(set(cutoffs)):
        chosen = [file for file, own in zip(files, cutoffs, strict=True) if own == longest]
        for names, cutoff in ((("kissat", "vsids-glucose"), longest), *LONG_STAGES):
            with progress_bar("formulas") as progress:
                collect_files(chosen, store, list(map(candidate, names)), cutoff, jobs, progress)


def main() -> None:
    parser = argparse.ArgumentParser(description="Collects the shipped training data again.")
    parser.add_argument("work", type=Path, help="keeps the synthetic formulas and the run store")
    parser.add_argument("--public", type=Path, help="holds FAMILY/FILE for each row of sources.csv")
    parser.add_argument("--out", type=Path, default=HERE, help="gets the CSV files")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()

    write_synthetic(arguments.work / "formulas")
    public = public_files(arguments.public) if arguments.public else []
    files = find_instances([arguments.work / "formulas", *public])
    store = arguments.work / "training.runs"
    jobs, warn = arguments.jobs, StatusLine().warn
    for kind, stages in zip(by_kind(files), (RANDOM_STAGES, STRUCTURED_STAGES), strict=True):
        for names, cutoff in stages:
            with progress_bar("formulas") as progress:
                collect_files(
                    kind, store, list(map(candidate, names)), cutoff, jobs, progress, warn
                )
    export_runs(arguments.out, data=store)
    if arguments.public:
        collect_long(arguments.public, arguments.work / "long.runs", jobs)
        export_runs(arguments.out / "long", data=arguments.work / "long.runs")


if __name__ == "__main__":
    main()

"""The random and crafted formulas that are generated for training. It needs `cnfgen` on PATH."""

import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from portfolio.files import atomic_write
from portfolio.formula.writer import write_dimacs
from portfolio.generators.families import generate

RANDOM_FAMILIES = ("unif-", "planted", "scale-free", "community", "graph-coloring")
"""How the names of the random families begin."""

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

"""Makes the application formulas again. It needs `yosys`, `berkeley-abc` and `z3` on PATH.

python -m portfolio.training_data.applications.recipe FOLDER
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

from portfolio.files import atomic_write
from portfolio.formula.cnf import Formula
from portfolio.formula.writer import write_dimacs
from portfolio.training_data.applications import (
    cryptography,
    graphs,
    hardware,
    planning,
    scheduling,
    software,
    synthesis,
)

Family = Callable[..., Formula]

# For each family, the arguments of each formula.
FORMULAS: dict[Family, list[tuple[Any, ...]]] = {
    hardware.pipeline_checking: [(16, 3, "gates", 5), (32, 4, "gates", 5)],
    hardware.interconnect_checking: [("arbiter", 8, 4, "gates", 300), ("fifo", 16, 3, "cuts", 16),
                                     ("fifo", 16, 3, "gates", 16)],
    hardware.synthesis_miters: [("filter", 16, 3, "same", 60),
                                ("pipeline", 32, 4, "same", 60),
                                ("processor", 32, 6, "rewritten", 3),
                                ("processor", 32, 6, "same", 20), ("processor", 32, 6, "same", 75)],
    software.sorting_programs: [("heap", 32, 13), ("selection", 32, 7)],
    software.hash_tables: [(4, 2, 2), (7, 6, 3), (9, 12, 2)],
    software.program_synthesis: [(32, 8, 5, 5), (32, 12, 6, 5)],
    software.floating_point: [("commutes", 5, 11), ("monotone", 5, 8), ("root", 8, 24)],
    cryptography.differential_trails: [(16, 7, 17), (16, 8, 24), (24, 7, 18)],
    cryptography.nonce_search: [(24, 10, 14), (36, 12, 9)],
    cryptography.factoring: [(17, "prime"), (19, "prime"), (19, "semiprime"), (20, "semiprime")],
    planning.sliding_tiles: [(4, 26, 24), (4, 32, 30), (4, 32, 32), (4, 36, 22), (4, 40, 21)],
    planning.crate_stacking: [(10, 4, 7), (10, 4, 8)],
    planning.agent_paths: [(12, 40, 23), (14, 44, 27), (16, 64, 32)],
    planning.grid_routing: [(14, 3, 16)],
    scheduling.jobshop_order: [(13, 13, 975), (13, 13, 1000), (14, 14, 1110), (20, 20, 1750)],
    scheduling.strip_packing: [(32, 300, 980)],
    scheduling.sports_league: [(14, 20, 84), (14, 30, 80), (16, 40, 110)],
    scheduling.nurse_rostering: [(64, 56, 11), (110, 84, 18)],
    scheduling.course_timetabling: [(80, 50, 40), (100, 60, 40)],
    synthesis.automaton_learning: [(20, 400, 10), (24, 900, 24)],
    synthesis.decision_trees: [(20, 100, 3, 4), (24, 120, 3, 4), (30, 80, 0, 4), (40, 120, 0, 4)],
    synthesis.covering_arrays: [(3, 12, 2, 16)],
    synthesis.binarised_networks: [(400, 100, 1), (400, 100, 60)],
    graphs.hamiltonian_cycles: [("petersen", 53), ("petersen", 65), ("planted", 400),
                                ("planted", 520)],
    graphs.tree_width: [(26, 70, 8), (44, 143, 17)],
    graphs.argument_extensions: [(230, 20, "complete"), (260, 20, "stable")],
}  # fmt: skip


def make(family: Family, *arguments: Any) -> Formula:
    """The last argument is left out of the seed, so that two bounds can ask about one problem."""
    return family(Random(repr(arguments[:-1])), *arguments)


def write_applications(folder: Path) -> list[Path]:
    """Writes those that are missing as FAMILY/NAME.cnf, and returns the paths of all."""
    paths = []
    for family, rows in FORMULAS.items():
        name = family.__name__.replace("_", "-")
        (folder / name).mkdir(parents=True, exist_ok=True)
        for arguments in rows:
            paths.append(folder / name / ("_".join(map(str, (name, *arguments))) + ".cnf"))
            if not paths[-1].exists():
                with atomic_write(paths[-1]) as file:
                    write_dimacs(make(family, *arguments), file)
    return paths


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Writes the application formulas.")
    parser.add_argument("folder", type=Path)
    write_applications(parser.parse_args().folder)

"""Chooses public formulas from an index: a table of family, file, origin, kissat_s and sha256.

A column `expected` may give SAT or UNSAT.
"""

import argparse
import csv
import math
from pathlib import Path
from typing import NamedTuple


class Entry(NamedTuple):
    path: Path
    origin: str
    sha256: str
    kissat_seconds: float
    """Infinite if the index says that Kissat leaves it unsolved, or gives no time."""
    expected: str | None

    @property
    def is_hard(self) -> bool:
        return self.kissat_seconds == math.inf

    @property
    def family(self) -> str:
        return self.path.parent.name


def add_corpus_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--index", type=Path, required=True, help="the table of formulas")
    parser.add_argument("--corpus", type=Path, help="holds FAMILY/FILE (default: cnf beside it)")
    parser.add_argument("--count", type=int, help="take only so many formulas, lowest hash first")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=1, help="formulas at a time")


def read_index(arguments: argparse.Namespace) -> list[Entry]:
    folder = arguments.corpus or arguments.index.with_name("cnf")
    with arguments.index.open(newline="") as table:
        rows = sorted(csv.DictReader(table, delimiter="\t"), key=lambda row: row["sha256"])
    return [
        Entry(
            folder / row["family"] / row["file"],
            row["origin"],
            row["sha256"],
            math.inf if row["kissat_s"].startswith((">", "?")) else float(row["kissat_s"]),
            row["expected"] if row.get("expected") in ("SAT", "UNSAT") else None,
        )
        for row in rows
    ]

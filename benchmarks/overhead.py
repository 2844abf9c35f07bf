"""What solving costs before any search: start-up, reading, and consulting the model."""

import argparse
import re
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.harness import SOLVE, peer, print_table, time_command
from portfolio.features.extract import extract
from portfolio.formula.reader import read
from portfolio.formula.writer import write_dimacs
from portfolio.generators.families import generate
from portfolio.solving.planning.planner import Planner
from portfolio.solving.selector.model_file import load_model, shipped_model_path
from portfolio.solving.selector.selector import consult

Row = tuple[str, float, str, float | str]


def start_up(folder: Path) -> Row:
    (trivial := folder / "trivial.cnf").write_text("p cnf 2 2\n1 2 0\n-1 0\n")
    commands = ([*SOLVE[:2], str(trivial)], [sys.executable, "-c", "import numpy"])
    rounds = [[time_command(command, 10).seconds for command in commands] for _ in range(41)]
    ours, numpy = map(median, zip(*rounds, strict=True))
    return "a trivial formula (s)", ours, "`import numpy`", numpy


def reading(folder: Path, kissat: list[str]) -> list[Row]:
    with (path := folder / "large.cnf").open("wb") as file:
        write_dimacs(generate("uniform", variables=1_000_000, ratio=4.2, seed=1), file)
    ours: list[float] = []
    theirs: list[float] = []
    for _ in range(3):
        started = time.perf_counter()
        formula = read(path)
        ours.append(time.perf_counter() - started)
        log = time_command([*kissat, "--plain", "--conflicts=0", str(path)], 60).output
        theirs += map(float, re.findall(r"finished parsing after ([\d.]+) seconds", log))
    label = f"reading {path.stat().st_size / 1e6:.0f} MB (s)"
    return [
        (label, median(ours), "Kissat's parse", median(theirs)),
        ("bytes for each literal", formula.nbytes / formula.num_literals, "", ""),
    ]


def consulting() -> Row:
    features = extract(generate("uniform", variables=300, seed=1)).features
    times = []
    for _ in range(21):
        started = time.perf_counter()
        model = load_model(shipped_model_path())
        chances = consult(model, lambda groups: features, 0.015)[0]
        Planner(chances, 0.015, model.members[model.fallback]).next_turns({}, (), 1, 60)
        times.append(time.perf_counter() - started)
    return "loading the model and planning (s)", median(times), "", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kissat", default="kissat", help="Kissat's command")
    kissat = peer(parser.parse_args().kissat)
    with tempfile.TemporaryDirectory() as folder:
        rows = [start_up(Path(folder)), *reading(Path(folder), kissat), consulting()]
    print_table(("median of", "Portfolio", "peer", "peer's figure"), rows)


if __name__ == "__main__":
    main()

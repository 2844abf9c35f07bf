"""What an easy formula takes beyond Kissat's time, and what reading and planning cost."""

import argparse
import re
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean, median

from benchmarks.corpus import read_index
from benchmarks.harness import PORTFOLIO, peer, print_table, race, time_command
from portfolio.features.extract import extract
from portfolio.formula.reader import read
from portfolio.formula.writer import write_dimacs
from portfolio.generators.families import generate
from portfolio.solving.planning.planner import Planner
from portfolio.solving.selector.model_file import load_model, shipped_model_path
from portfolio.solving.selector.selector import consult

Row = tuple[str, float, str, float | str]

_KISSAT = "Kissat"
_LIMIT = 10


def easy_formulas(commands: dict[str, list[str]], files: list[Path], rounds: int) -> None:
    """Whole processes that print their models, in turns. A formula counts with its median."""
    runs = [[race(commands, file, _LIMIT) for _ in range(rounds)] for file in files]
    if not all(run.answer for rows in runs for row in rows for run in row.values()):
        sys.exit("a run gave no answer")
    table = []
    for clock, field in (("wall", "seconds"), ("processor", "cpu_seconds")):
        times = {
            name: [median(getattr(row[name], field) for row in rows) for rows in runs]
            for name in commands
        }
        for name, own in times.items():
            more = [ours - theirs for ours, theirs in zip(own, times[_KISSAT], strict=True)]
            table.append((name, clock, mean(own), median(own), mean(more), median(more)))
    differences = ("mean difference", "median difference")
    print_table((f"{len(files)} easy formulas (s)", "time", "mean", "median", *differences), table)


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
    add = parser.add_argument
    add("--index", type=Path, help="the table of formulas; without it, time reading and planning")
    add("--corpus", type=Path, help="holds FAMILY/FILE (default: cnf beside it)")
    add("--count", type=int, help="take only so many formulas, lowest hash first")
    add("--easy", type=float, default=0.1, help="the most seconds that the index may give Kissat")
    add("--rounds", type=int, default=3, help="runs of each command on each formula")
    add("--kissat", default="kissat", help="Kissat's command")
    add("--also", action="append", default=[], metavar="COMMAND", help="such as an earlier release")
    arguments = parser.parse_args()
    kissat = peer(arguments.kissat)
    if arguments.index is None:
        with tempfile.TemporaryDirectory() as folder:
            rows = [*reading(Path(folder), kissat), consulting()]
        return print_table(("median of", "Portfolio", "peer", "peer's figure"), rows)
    commands = {
        _KISSAT: [*kissat, "-q"],
        "portfolio solve": [*PORTFOLIO, "solve"],
        "portfolio solve --jobs 1": [*PORTFOLIO, "solve", "--jobs", "1"],
        **{command: peer(command) for command in arguments.also},
    }
    files = [each.path for each in read_index(arguments) if each.kissat_seconds <= arguments.easy]
    if not files:
        sys.exit("the index has no formula that is so easy")
    easy_formulas(commands, files[: arguments.count], arguments.rounds)


if __name__ == "__main__":
    main()

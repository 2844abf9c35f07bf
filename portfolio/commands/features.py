"""`portfolio features`: measures formulas, and prints a table, JSON lines or CSV."""

import argparse
import csv
import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from portfolio.commands.arguments import add_maxsat_option
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import Activity, StatusLine, printable
from portfolio.errors import InputError
from portfolio.features.extract import ALL_GROUP_NAMES, GROUP_NAMES, Measurement, extract, get_group
from portfolio.files import csv_text, find_readable, unpacked_suffix
from portfolio.formula.reader import read_instance
from portfolio.solving.measure import without_gaps


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio features inst.cnf --groups basic",
        "portfolio features mine/ --csv > features.csv",
    )
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a formula, or a folder of them")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print one JSON object for each formula")
    form.add_argument("--csv", action="store_true", help="print one CSV row for each formula")
    parser.add_argument(
        "--groups",
        metavar="NAME,...",
        help=f"measure only some of: {', '.join(ALL_GROUP_NAMES)}",
    )
    add_maxsat_option(parser)


def run(arguments: argparse.Namespace) -> int:
    names: Sequence[str] | None = None
    if arguments.groups is not None:
        words = dict.fromkeys(name.strip() for name in arguments.groups.split(","))
        names = [get_group(name).name for name in words]
    errors: list[InputError] = []

    def complain(error: InputError) -> None:
        errors.append(error)
        StatusLine().say(f"portfolio: {error}")

    files = find_readable(arguments.paths, complain)

    def results(groups: Sequence[str] | None) -> Iterator[tuple[Path, Measurement]]:
        activity = Activity("measuring")
        for number, file in enumerate(files, 1):
            activity.text = f"measuring formula {number} of {len(files)}, {file}"
            try:
                with activity:
                    formula = read_instance(file, maxsat=arguments.maxsat, warn=StatusLine().warn)
                    measurement = extract(without_gaps(formula), groups)
            except InputError as error:
                complain(error)
            except MemoryError:
                complain(InputError(f"{file}: measuring it takes more memory than there is"))
            else:
                yield file, measurement
                sys.stdout.flush()

    if arguments.csv:
        # The columns are due before any file is read, so here the names have to tell.
        has_maxsat = arguments.maxsat or any(unpacked_suffix(f.name) == ".wcnf" for f in files)
        names = names or (ALL_GROUP_NAMES if has_maxsat else GROUP_NAMES)
        _print_csv(results(names), names)
    else:
        (_print_json if arguments.json else _print_tables)(results(names))
    return 1 if errors else 0


def _print_json(results: Iterator[tuple[Path, Measurement]]) -> None:
    for file, measurement in results:
        print(json.dumps({"file": str(file), **measurement._asdict()}))


def _print_csv(results: Iterator[tuple[Path, Measurement]], names: Sequence[str]) -> None:
    groups = [get_group(name) for name in names]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    features = [name for group in groups for name in group.features]
    writer.writerow(["file", *features, *(f"seconds_{group.name}" for group in groups)])
    for file, (values, seconds) in results:
        writer.writerow([csv_text(str(file)), *values.values(), *seconds.values()])


def _print_tables(results: Iterator[tuple[Path, Measurement]]) -> None:
    for number, (file, (values, seconds)) in enumerate(results):
        width = max(map(len, values))
        print("\n" * (number > 0) + printable(str(file)))
        for group in map(get_group, seconds):
            print(f"  {group.name} ({seconds[group.name] * 1000:.1f} ms)")
            for name, meaning in group.features.items():
                print(f"    {name:{width}} {_shown(values[name]):>10}  {meaning}")


def _shown(value: float | None) -> str:
    if value is None:
        return "missing"
    return f"{value:.0f}" if 1000 <= abs(value) < 1e10 else f"{value:.4g}"

"""`portfolio generate`: writes seeded formulas of a family."""

import argparse
import sys
from itertools import product
from pathlib import Path
from typing import IO, Any

from portfolio.backends.parameters import Parameter, Settings, resolve
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import Activity
from portfolio.errors import UsageError
from portfolio.files import atomic_write, cannot, packing, require_writable
from portfolio.formula.cnf import Formula
from portfolio.formula.writer import write_dimacs
from portfolio.generators.families import FAMILIES, SEED, generate

_COUNT = Parameter("count", 1, "write this many formulas, with consecutive seeds", (1, 10**6))
_SHUFFLE = Parameter("shuffle", False, "rename and negate variables, and reorder clauses")


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio generate pigeonhole --holes 10 --out holes.cnf",
        "portfolio generate uniform --variables 250 --count 20 --out mine/",
        notes="`portfolio generate FAMILY --help` lists the options of a family.",
    )
    families = parser.add_subparsers(
        dest="family", metavar="FAMILY", required=True, prog=parser.prog
    )
    for name, family in FAMILIES.items():
        options = families.add_parser(name, help=family.summary, description=family.summary)
        first = family.options[0]
        example = f"{options.prog} {_flag(first.name)} {first.default}"
        options.add_examples(f"{example} --out one.cnf", f"{example} --count 20 --out many/")
        for parameter in (*family.options, _SHUFFLE, SEED, _COUNT):
            _add_option(options, parameter)
        options.add_argument(
            "--out",
            type=Path,
            metavar="PATH",
            help="a file, or with --count a folder (default: standard output)",
        )


def run(arguments: argparse.Namespace) -> int:
    family, out = arguments.family, arguments.out
    table = (*FAMILIES[family].options, _SHUFFLE, SEED, _COUNT)
    given = {option.name: getattr(arguments, option.name) for option in table}
    settings: dict[str, Any] = resolve(
        table, {name: text for name, text in given.items() if text is not None}
    )
    count, first_seed = int(settings.pop("count")), int(settings["seed"])
    if count > 1 and out is None:
        raise UsageError("--count needs --out, the folder for the formulas")
    SEED.parse(first_seed + count - 1)
    if out is None:
        _write(generate(family, **settings), [family, *_flags(settings)], sys.stdout.buffer)
        return 0
    is_folder = arguments.count is not None or out.is_dir()
    variants = [settings]
    if is_folder and FAMILIES[family].is_paired and not settings["satisfiable"]:
        variants.append({**settings, "satisfiable": True})
    with Activity("generating") as activity:
        for number, variant in product(range(count), variants):
            activity.text = f"generating formula {number + 1} of {count}"
            options: Settings = {**variant, "seed": first_seed + number}
            words = [family, *_flags(options)]
            path = out / _file_name(words) if is_folder else out
            # Its folders are made later, since bad options must leave nothing behind.
            require_writable(next(each for each in (path, *path.parents) if each.parent.exists()))
            _save(generate(family, **options), words, path)
    return 0


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _add_option(parser: argparse.ArgumentParser, parameter: Parameter) -> None:
    flag = _flag(parameter.name)
    if parameter.type == "bool":
        parser.add_argument(flag, action="store_true", help=parameter.help)
        return
    metavar = {"int": "N", "float": "X"}.get(parameter.type, "|".join(parameter.choices))
    described = f"{parameter.help} (default: {parameter.default})"
    parser.add_argument(flag, metavar=metavar, help=described)


def _flags(options: Settings) -> list[str]:
    return [
        _flag(name) if value is True else f"{_flag(name)} {value}"
        for name, value in options.items()
        if value is not False
    ]


def _file_name(words: list[str]) -> str:
    """Holds every option, so that batches can share a folder."""
    return "_".join(word.removeprefix("--").replace(" ", "-") for word in words) + ".cnf"


def _save(formula: Formula, words: list[str], path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot("make the folder", path.parent, error) from None
    with atomic_write(path) as file, packing(file, path) as stream:
        _write(formula, words, stream)


def _write(formula: Formula, words: list[str], stream: IO[bytes]) -> None:
    stream.write(f"c portfolio generate {' '.join(words)}\n".encode())
    write_dimacs(formula, stream)

"""`portfolio import`."""

import argparse

from portfolio.commands.arguments import add_exchange_options
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import Activity


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio import --csv tables/ --data mine.runs",
        "portfolio import --aslib scenario/ --data mine.runs",
    )
    parser.add_argument("--data", required=True, metavar="STORE", help="made if it is missing")
    add_exchange_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from portfolio.learning.formats.transfer import import_runs

    folder = arguments.csv or arguments.aslib
    with Activity("importing the runs"):
        count = import_runs(folder, data=arguments.data, format="csv" if arguments.csv else "aslib")
    print(f"{count} runs imported")
    return 0

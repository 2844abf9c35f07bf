"""`portfolio export`."""

import argparse

from portfolio.commands.arguments import add_exchange_options
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import Activity


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio export --data mine.runs --csv tables/",
        "portfolio export --aslib scenario/",
    )
    parser.add_argument("--data", metavar="STORE", help="a run store (default: the shipped runs)")
    add_exchange_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from portfolio.learning.formats.transfer import export_runs

    folder = arguments.csv or arguments.aslib
    with Activity("exporting the runs"):
        count = export_runs(folder, data=arguments.data, format="csv" if arguments.csv else "aslib")
    print(f"{count} runs exported")
    return 0

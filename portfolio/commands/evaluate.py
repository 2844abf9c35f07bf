"""`portfolio evaluate`."""

import argparse
import json
from dataclasses import asdict

from portfolio.commands.arguments import add_maxsat_option
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import StatusLine, progress_bar


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio evaluate --data mine.runs",
        "portfolio evaluate --aslib SAT12-ALL/ --json",
        notes="Without a source, it evaluates on the shipped runs.",
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--data", metavar="STORE", help="a run store")
    source.add_argument("--aslib", metavar="DIR", help="an ASlib scenario, on its own folds")
    add_maxsat_option(parser, "take the MaxSAT runs, where there are both kinds")
    parser.add_argument("--jobs", type=int, metavar="N", help="folds at a time (default: up to 4)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from portfolio.commands.summaries.evaluate import print_evaluation
    from portfolio.learning.evaluating.evaluation import evaluate

    with progress_bar("formulas", "cross-validating") as progress:
        evaluation = evaluate(
            data=arguments.data,
            aslib=arguments.aslib,
            jobs=arguments.jobs,
            progress=progress,
            maxsat=arguments.maxsat,
            warn=StatusLine().warn,
        )
    if arguments.json:
        print(json.dumps(asdict(evaluation)))
    else:
        print_evaluation(evaluation)
    return 0

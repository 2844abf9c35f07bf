"""`portfolio collect`."""

import argparse
from functools import partial

from portfolio.commands.arguments import add_collecting_options, add_maxsat_option
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import StatusLine, progress_bar
from portfolio.errors import UsageError
from portfolio.learning.collecting.collection import DEFAULT_CUTOFF, collect
from portfolio.learning.collecting.studies import STUDIES, collect_study


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio collect mine/ --data mine.runs --cutoff 30",
        "portfolio train --data mine.runs --out my.model",
    )
    parser.add_argument("paths", nargs="+", metavar="PATH", help="formulas, or folders of them")
    parser.add_argument("--data", required=True, metavar="STORE", help="made if it is missing")
    add_collecting_options(parser, DEFAULT_CUTOFF)
    add_maxsat_option(parser)
    parser.add_argument(
        "--study", choices=STUDIES, help="run the members of this study, all to the full cutoff"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.study and arguments.members:
        raise UsageError("a study has its own members: give --study or --members, not both")
    if arguments.study and arguments.maxsat:
        raise UsageError("the studies are of SAT: give --study or --maxsat, not both")
    gather = (
        partial(collect_study, arguments.study)
        if arguments.study
        else partial(collect, members=arguments.members, maxsat=arguments.maxsat)
    )
    with progress_bar("formulas", "collecting") as progress:
        collected = gather(
            arguments.paths,
            data=arguments.data,
            cutoff=arguments.cutoff,
            jobs=arguments.jobs,
            cluster=arguments.cluster,
            progress=progress,
            warn=StatusLine().warn,
        )
    print(
        f"{collected.instances} formulas, {collected.new_runs} new runs, "
        f"{collected.skipped_files} files skipped"
    )
    return 0

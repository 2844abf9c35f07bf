"""`portfolio train`."""

import argparse
import sys

from portfolio.commands.arguments import add_collecting_options, add_maxsat_option, seconds
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import StatusLine, progress_bar
from portfolio.errors import UsageError
from portfolio.learning.collecting.collection import DEFAULT_CUTOFF


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio train mine/ --out my.model",
        "portfolio solve new.cnf --model my.model",
    )
    parser.add_argument("paths", nargs="*", metavar="PATH", help="formulas, or folders of them")
    parser.add_argument("--out", required=True, metavar="MODEL", help="the model file to write")
    parser.add_argument("--data", metavar="STORE", help="keeps the runs (default: MODEL.runs)")
    parser.add_argument("--from-scratch", action="store_true", help="leave out the shipped runs")
    add_collecting_options(parser, DEFAULT_CUTOFF)
    add_maxsat_option(parser, "train for MaxSAT, and take a CNF as such")
    parser.add_argument(
        "--grow", type=int, default=0, metavar="N", help="tune up to N members that add to the rest"
    )
    parser.add_argument(
        "--budget", type=seconds, metavar="S", help="time to tune each of them (default: 600)"
    )


def run(arguments: argparse.Namespace) -> int:
    from portfolio.commands.summaries.train import print_training
    from portfolio.learning.retraining.training import train

    if arguments.grow:
        _grow(arguments)
    elif arguments.budget is not None:
        raise UsageError("the budget is for growing members: give --grow too")
    with progress_bar("formulas", "training the selector, and judging it", logs=True) as progress:
        training = train(
            arguments.paths,
            out=arguments.out,
            data=arguments.data,
            cutoff=arguments.cutoff,
            jobs=arguments.jobs,
            cluster=arguments.cluster,
            from_scratch=arguments.from_scratch,
            maxsat=arguments.maxsat,
            members=arguments.members,
            progress=progress,
            warn=StatusLine().warn,
        )
    print_training(training, arguments.out)
    if arguments.grow:
        print("Grown members were tuned on two thirds of these formulas, which flatters the model.")
    return 0


def _grow(arguments: argparse.Namespace) -> None:
    from portfolio.commands.tune import settings_text
    from portfolio.learning.retraining.training import default_store, require_destination
    from portfolio.tuning.growth import grow
    from portfolio.tuning.tuner import DEFAULT_BUDGET

    if arguments.maxsat:
        raise UsageError("members can be grown for SAT only")
    if not arguments.paths:
        raise UsageError("growing members needs formulas to tune them on")
    require_destination(arguments.out, arguments.data)
    with progress_bar("steps", "growing members", logs=True) as progress:
        grown = grow(
            arguments.paths,
            data=default_store(arguments.out) if arguments.data is None else arguments.data,
            count=arguments.grow,
            budget=DEFAULT_BUDGET if arguments.budget is None else arguments.budget,
            cutoff=arguments.cutoff,
            jobs=arguments.jobs,
            cluster=arguments.cluster,
            members=arguments.members,
            progress=progress,
            warn=StatusLine().warn,
        )
    for member in grown:
        print(f"Grew {member.name}: {settings_text(member.settings)}")
    if len(grown) < arguments.grow:
        print(f"No {'further ' * bool(grown)}settings added to the portfolio beyond the noise.")
    sys.stdout.flush()

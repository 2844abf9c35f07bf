"""`portfolio trace`: the run on a small formula, one step a line."""

import argparse
import json

from portfolio.backends.interface import TraceEvent
from portfolio.backends.registry import get_backend
from portfolio.commands.arguments import add_literals_option, add_settings_option
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import StatusLine
from portfolio.errors import InputError, UsageError
from portfolio.files import atomic_write, require_writable
from portfolio.formula.reader import read
from portfolio.formula.streams import display_name
from portfolio.tracing.graph import GraphRecorder
from portfolio.tracing.run import trace
from portfolio.tracing.text import HEADING, describe

# A trace keeps the file's numbers, so the engine and the result have a place for every one.
_MAX_UNUSED_VARIABLES = 1_000_000


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio trace small.cnf --backend dpll --set branching=moms",
        "portfolio trace small.cnf --decide=-8,-7,-1 --graph conflict.dot",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="plain CNF, maybe compressed; - for standard input")
    add("--backend", default="vsids-glucose", metavar="NAME", help="default: vsids-glucose")
    add_settings_option(parser, "a parameter of that backend; simplification is off unless set")
    add_literals_option(parser, "--decide", "the first decisions")
    add("--json", action="store_true", help="print one JSON object for each event")
    add("--graph", metavar="FILE", help="write the implication graph at a conflict, as DOT")
    add("--conflict", type=int, metavar="N", help="the conflict to draw (default: the first)")


def run(arguments: argparse.Namespace) -> int:
    backend = get_backend(arguments.backend)
    if arguments.conflict is not None and (arguments.conflict < 1 or arguments.graph is None):
        raise UsageError("--conflict counts from 1, and needs --graph")
    if arguments.graph is not None:
        require_writable(arguments.graph)
    recorder = GraphRecorder(arguments.conflict or 1)
    # Held back until the first event, so that a refused run prints nothing.
    heading = [] if arguments.json else [HEADING]

    def show(event: TraceEvent) -> None:
        recorder.follow(event)
        print(*heading, json.dumps(event) if arguments.json else describe(event), sep="\n")
        heading.clear()

    formula = read(arguments.file, warn=StatusLine().warn)
    if formula.num_variables > formula.num_literals + _MAX_UNUSED_VARIABLES:
        raise InputError(
            f"{display_name(arguments.file)}: over {_MAX_UNUSED_VARIABLES:,} of its "
            f"{formula.num_variables:,} variables are unused: number them without gaps to trace it"
        )
    trace(backend, formula, show, dict(arguments.set), arguments.decide)
    if arguments.graph is not None:
        _write_graph(recorder, arguments.graph)
    return 0


def _write_graph(recorder: GraphRecorder, path: str) -> None:
    if recorder.graph is None:
        count = recorder.conflicts
        met = f"only {count} conflict{'s' * (count > 1)}" if count else "no conflict"
        StatusLine().warn(f"no graph written: the run met {met}")
        return
    with atomic_write(path) as stream:
        stream.write(recorder.graph.dot().encode())

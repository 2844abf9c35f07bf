"""`portfolio-minisat [OPTIONS] [FILE [RESULT]]`: `solve`, called as MiniSat is."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext

from portfolio import __version__
from portfolio.backends.interface import MAX_SEED, UNSAT
from portfolio.commands import solve
from portfolio.commands.arguments import seconds
from portfolio.commands.main import reporting_errors, run_program
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import StatusLine
from portfolio.errors import UsageError
from portfolio.files import cannot, is_same_file, is_stream
from portfolio.hints import NoReturn
from portfolio.proofs.output import require_no_formula

# They steer MiniSat's own heuristics.
_SWITCHES = ("rnd-init", "luby", "pre", "elim", "rcheck", "asymm")
_NUMBERS = (
    "verb rnd-freq gc-frac rinc var-decay cla-decay rfirst phase-saving ccmin-mode simp-gc-frac "
    "sub-lim grow cl-lim min-learnts"
)


def _seed(text: str) -> int:
    """MiniSat's is a floating-point number."""
    try:
        return int(float(text)) % (MAX_SEED + 1)
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(f"expected a number, not {text!r}") from None


def make_parser() -> Parser:
    parser = Parser(
        prog="portfolio-minisat",
        description="Solve a formula, with the arguments and the result file of MiniSat.",
    )
    parser.add_examples(
        "portfolio-minisat -cpu-lim=60 inst.cnf result.txt",
        notes="MiniSat's other options are accepted, without effect.\n"
        "exit codes: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 bad input, 2 bad usage",
    )
    add = parser.add_argument
    add("file", nargs="?", default="-", metavar="FILE", help="the formula (default: a pipe)")
    add("result", nargs="?", metavar="RESULT", help="gets SAT and the model, UNSAT or INDET")
    add("-cpu-lim", type=seconds, metavar="S", help="wall-clock limit, reading included")
    add("-mem-lim", type=float, metavar="MB", help="for all processes together")
    add("-rnd-seed", type=_seed, default=0, metavar="N", help="for the random choices")
    add("-strict", action="store_true", help="refuse a formula that gets a warning")
    add("--version", action="version", version=f"portfolio {__version__}")
    switches = [f"{start}{name}" for name in _SWITCHES for start in ("-", "-no-")]
    add(*switches, "-no-strict", dest="ignored", action="store_true", help=argparse.SUPPRESS)
    add(*(f"-{name}" for name in _NUMBERS.split()), dest="ignored", help=argparse.SUPPRESS)
    return parser


def main(words: Sequence[str]) -> int:
    parser = make_parser()
    return reporting_errors(parser, lambda: _run(parser.parse_intermixed_args(words)))


def run() -> NoReturn:
    run_program(main)


def _run(given: argparse.Namespace) -> int:
    if given.file == "-" and os.isatty(0):
        raise UsageError("name a formula, or give it through a pipe")
    if given.result is not None:
        _clear(given.result, given.file)
    solve.add_arguments(parser := Parser())
    arguments = parser.parse_args(["--", given.file])
    # MiniSat takes 0 for no limit.
    arguments.timeout, arguments.memory = given.cpu_lim or None, given.mem_lim or None
    arguments.seed, arguments.strict = given.rnd_seed, given.strict
    result = solve.solved(arguments)
    for warning in result.warnings:
        StatusLine().warn(warning)
    if result.model is not None:
        word, text, code = "SATISFIABLE", f"SAT\n{' '.join(map(str, result.model))} 0\n", 10
    elif result.status == UNSAT:
        word, text, code = "UNSATISFIABLE", "UNSAT\n", 20
    else:
        word, text, code = "INDETERMINATE", "INDET\n", 0
    print(word, flush=True)
    if given.result is not None:
        _write(given.result, text)
    return code


def _clear(path: str, formula: str) -> None:
    """Finds a bad path before the search, and leaves no earlier answer to be taken for this one."""
    if is_same_file(path, 0 if formula == "-" else formula):
        raise UsageError("the result would overwrite the formula: name another file")
    if not is_stream(path) and not is_same_file(path, 1):
        require_no_formula(path)
        _write(path, "")


def _write(path: str, text: str) -> None:
    """In place, not by renaming: callers read it through a handle that they opened before."""
    try:
        with nullcontext(sys.stdout) if is_same_file(path, 1) else open(path, "w") as file:
            file.write(text)
    except OSError as error:
        raise cannot("write", path, error) from None

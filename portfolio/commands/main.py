"""The entry point: picks the command, and turns errors into messages and exit codes."""

import argparse
import gc
import os
import signal
import stat
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from keyword import iskeyword

from portfolio import __version__
from portfolio.commands.parser import Parser
from portfolio.errors import PortfolioError, UsageError
from portfolio.hints import NoReturn

COMMANDS = {
    "solve": "solve a CNF formula or a MaxSAT instance",
    "batch": "solve many files, and compare with one backend",
    "recommend": "rank the solvers for your formulas, and say why",
    "verify": "check a model or a proof from any solver",
    "features": "measure the structure of formulas",
    "backends": "list the backends and their parameters",
    "generate": "write formulas of a synthetic family",
    "collect": "run every solver on formulas and store the results",
    "train": "train a selector on your formulas",
    "train-neurosat": "train the network of the neurosat backend",
    "tune": "find settings that are faster on your formulas",
    "evaluate": "cross-validate the selector",
    "report": "write a page on which heuristic suits which structure",
    "export": "write stored runs as CSV or as an ASlib scenario",
    "import": "add runs from CSV or from an ASlib scenario to a store",
    "trace": "show the run on a small formula step by step",
}
_REPEAT_DELAY = 0.02
# More than starting up makes, none of which is garbage.
_OBJECTS_PER_COLLECTION = 50_000


def _print_help(was_asked_for: bool) -> NoReturn:
    parser = Parser(
        prog="portfolio",
        usage="%(prog)s COMMAND ...\n       %(prog)s [FLAGS] [FILE [PROOF]]",
        description="A SAT meta-solver: it measures a formula and picks the algorithm for it.",
    )
    parser.add_examples(
        "portfolio solve inst.cnf --timeout 60",
        "portfolio train mine/ --out my.model",
        "portfolio report",
        notes="\n".join(
            [
                "commands:",
                *(f"  {name:16}{does}" for name, does in COMMANDS.items()),
                "\nWithout a command it solves, and is called as Kissat is. Without FILE it",
                "reads a pipe. portfolio-minisat is called as MiniSat is.",
            ]
        ),
    )
    parser.add_argument("--version", action="version", version=f"portfolio {__version__}")
    parser.add_argument("command", metavar="COMMAND", help="see portfolio COMMAND --help")
    if not was_asked_for:
        parser.exit(2, parser.format_help())
    parser.print_help()
    parser.exit()


def _has_no_input() -> bool:
    """Whether standard input is a terminal, the null device, or closed."""
    try:
        return stat.S_ISCHR(os.fstat(0).st_mode)
    except OSError:
        return True


def load_command(name: str) -> tuple[Parser, Callable[[argparse.Namespace], int]]:
    """Only the chosen command is imported, since start-up time counts.

    Those that need heavy libraries import them as they run, so that help comes at once.
    """
    module = name.replace("-", "_") + "_" * iskeyword(name)
    command = import_module(f"portfolio.commands.{module}")
    summary = COMMANDS[name]
    parser = Parser(prog=f"portfolio {name}", description=f"{summary[0].upper()}{summary[1:]}.")
    command.add_arguments(parser)
    return parser, command.run


def main(words: Sequence[str]) -> int:
    if words[0] in ("help", "-h", "--help") if words else _has_no_input():
        _print_help(was_asked_for=bool(words))
    if words and words[0] in COMMANDS:
        parser, run_command = load_command(words[0])
        return reporting_errors(parser, lambda: run_command(parser.parse_args(words[1:])))
    from portfolio.commands import by_path, solve

    parser = by_path.make_parser()
    return reporting_errors(parser, lambda: solve.run(by_path.parse(parser, words, COMMANDS)))


def reporting_errors(parser: Parser, command: Callable[[], int]) -> int:
    try:
        return command()
    except UsageError as error:
        parser.error(str(error))
    except PortfolioError as error:
        print(f"portfolio: {error}", file=sys.stderr)
        return 1


def run() -> NoReturn:
    run_program(main)


def run_program(main: Callable[[Sequence[str]], int]) -> NoReturn:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    # Nothing here is translated, but argparse would import `locale` and search for catalogues.
    vars(argparse)["_"] = lambda message: message
    for stream in (sys.stdout, sys.stderr):
        # A file name need not be valid text.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_DFL:
            # An exception, so that workers are ended and drafts removed on the way out.
            signal.signal(number, lambda number, frame: sys.exit(128 + number))
    sys.unraisablehook = _repeat_lost_signal
    try:
        code = main(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        code = 128 + signal.SIGINT
    except BrokenPipeError:
        code = _abandon_output(128 + signal.SIGPIPE)
    except (OSError, MemoryError) as error:
        print(f"portfolio: {str(error) or 'out of memory'}", file=sys.stderr)
        code = _abandon_output(1)
    _exit(code)


def _exit(code: int) -> NoReturn:
    """Python would take its modules apart one by one, for a tenth of the time of an easy solve.

    That is skipped unless something may be waiting for the end: a thread, an exit handler or a
    profiler. Our own files are closed by now.
    """
    if sys.modules.keys().isdisjoint(("threading", "atexit", "cProfile")):
        with suppress(OSError):
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(code)
    gc.freeze()
    sys.exit(code)


def _repeat_lost_signal(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops what a signal's handler raises inside a fork hook or a finaliser."""
    error = lost.exc_value
    if not isinstance(error, KeyboardInterrupt | SystemExit):
        sys.__unraisablehook__(lost)
        return
    from threading import Timer

    number = signal.SIGINT if isinstance(error, KeyboardInterrupt) else signal.SIGTERM
    Timer(_REPEAT_DELAY, os.kill, (os.getpid(), number)).start()


def _abandon_output(code: int) -> int:
    """Keeps Python from failing once more when it flushes standard output at exit."""
    with suppress(OSError):
        sys.stdout.flush()
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return code

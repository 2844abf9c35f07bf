"""`portfolio solve`: flags in, competition output out."""

import argparse
import math
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from types import FrameType

from portfolio.answering.call import Call, Options
from portfolio.answering.solve import Recorder, solve_into
from portfolio.backends.interface import UNKNOWN, Stats
from portfolio.commands.answers import EXIT_CODES, Printer
from portfolio.commands.arguments import (
    add_cluster_option,
    add_literals_option,
    add_maxsat_option,
    add_settings_option,
    add_strict_option,
    seconds,
)
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import StatusLine
from portfolio.hints import TYPE_CHECKING
from portfolio.processes.worker import suspended_together
from portfolio.solving.result import Result, cost_text
from portfolio.solving.runner import Observer, Stopped

if TYPE_CHECKING:
    from portfolio.commands.series import Series
    from portfolio.formula.scaling import Cost

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)
_LONGEST_ALARM = 1e8
# The runner keeps the limit itself. The alarm is for a read that blocks.
_ALARM_DELAY = 0.05


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio solve inst.cnf.xz --timeout 60 --explain",
        "portfolio solve inst.cnf --backend vsids-glucose --set restarts=luby",
        "portfolio solve inst.wcnf --timeout 10",
        notes="exit codes: 10 satisfiable, 20 unsatisfiable, 30 MaxSAT optimum, 0 unknown,\n"
        "            1 bad input, 2 bad usage",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="CNF or WCNF: plain or compressed; - for standard input")
    add_solving_flags(parser)
    add_literals_option(parser, "--assume", "literals taken as true")
    add(
        "--proof",
        metavar="FILE",
        help="write a proof if the answer is UNSAT; - for stdout",
    )
    add(
        "--proof-format",
        choices=("drat", "dsr"),
        default="drat",
        help="dsr can also prove symmetry reasoning (default: drat)",
    )
    add("--no-binary", action="store_true", help="write the proof as text")
    add_cluster_option(parser, "run cube-and-conquer on this Dask scheduler")
    questions = parser.add_mutually_exclusive_group().add_argument
    questions(
        "--all",
        nargs="?",
        type=_model_count,
        const=math.inf,
        metavar="N",
        help="print every model, or the first N",
    )
    questions("--mus", action="store_true", help="with UNSAT, a minimal set of conflicting clauses")
    add("--explain", action="store_true", help="say what was picked, and on which features")
    add("--json", action="store_true", help="print one JSON object")
    add("-q", "--quiet", action="store_true", help="omit comments and progress")
    add("-n", "--no-model", action="store_true", help="omit the model")


def add_solving_flags(parser: Parser) -> None:
    """Those that say how to solve, and not what to ask or print."""
    add = parser.add_argument
    add("--timeout", type=seconds, metavar="S", help="wall-clock limit, reading included")
    add("--jobs", type=int, metavar="N", help="cores to keep busy (default: up to 32)")
    add("--memory", type=float, metavar="MB", help="for all processes together (default: all)")
    add("--seed", type=int, default=0, metavar="N", help="for the random choices (default: 0)")
    add("--model", metavar="FILE", help="what `portfolio train` or `portfolio tune` wrote")
    add("--members", metavar="FILE", help="the TOML file with the commands of your own solvers")
    add("--backend", metavar="NAME", help="run only this one; see `portfolio backends`")
    add_settings_option(parser, "a parameter of that backend; may be repeated")
    add_maxsat_option(parser)
    add_strict_option(parser)


def _model_count(word: str) -> float:
    if not word:
        return math.inf
    if not word.isdecimal() or int(word) < 1:
        raise argparse.ArgumentTypeError(
            f"{word!r} is no number of models: if it is the file, put it before --all"
        )
    return int(word)


class _Console(Observer):
    def __init__(self, started: float, quiet: bool, prints_costs: bool) -> None:
        self.comments: list[str] = []
        self.status = StatusLine()
        self._started, self._quiet, self._prints_costs = started, quiet, prints_costs
        self._cost: Cost | None = None
        self._lower_bound: Cost = 0

    def warn(self, message: str) -> None:
        self.status.warn(message)

    def comment(self, message: str) -> None:
        self.comments.append(message)

    def improved(self, cost: "Cost", lower_bound: "Cost", model: bytes) -> None:
        lines = f"o {cost_text(cost)}\n" if cost != self._cost else ""
        if lower_bound > self._lower_bound and not self._quiet:
            lines += f"c lower bound {cost_text(lower_bound)}\n"
        if self._prints_costs and lines:
            self.status.clear()
            try:
                # A signal in between would lose the line, or have it printed twice.
                signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
                print(lines, end="", flush=True)
                self._cost, self._lower_bound = cost, lower_bound
            finally:
                signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)

    def progress(self, running: Mapping[str, Stats]) -> None:
        if self.status.is_due and not self._quiet:
            parts = [
                " ".join([name, *(f"{count:,} {key}" for key, count in list(stats.items())[:1])])
                for name, stats in running.items()
            ]
            self.status.show(f"{time.monotonic() - self._started:.1f} s: {' | '.join(parts)}")


class _Signals:
    """Within `handled`, the first signal ends the search. Later ones let the output end."""

    def __init__(self) -> None:
        self.reason: str | None = None
        self._raises = True

    def defer(self) -> None:
        """From now on only `check` raises, so that no line is cut short while the search prints."""
        self._raises = False

    def check(self) -> None:
        if self.reason is not None:
            raise Stopped(self.reason)

    def _stop(self, number: int, frame: FrameType | None) -> None:
        if self.reason is None:
            name = signal.Signals(number).name
            self.reason = (
                "the time limit was reached" if name == "SIGALRM" else f"stopped by {name}"
            )
            if self._raises:
                self.check()

    @contextmanager
    def handled(self, alarm_seconds: float | None) -> Iterator[None]:
        for number in _STOP_SIGNALS:
            signal.signal(number, self._stop)
        if alarm_seconds is not None:
            signal.setitimer(signal.ITIMER_REAL, min(alarm_seconds, _LONGEST_ALARM))
        try:
            yield
        finally:
            self.defer()
            signal.setitimer(signal.ITIMER_REAL, 0)


def options_of(arguments: argparse.Namespace) -> Options:
    given = {name: value for name, value in vars(arguments).items() if name in Options._fields}
    binary = not getattr(arguments, "no_binary", False)
    return Options(**given, settings=dict(arguments.set), binary=binary)


def _process_start() -> float:
    # Until here the interpreter has done nothing but compute, so its CPU time is its age.
    return time.monotonic() - min(time.process_time(), 1.0)


def _solve(
    result: Result,
    arguments: argparse.Namespace,
    observer: Observer,
    started: float,
    answer: Callable[[Call, _Signals], None],
) -> None:
    options, signals, alarm = options_of(arguments), _Signals(), None
    if options.timeout is not None:
        alarm = max(started + options.timeout - time.monotonic(), 0) + _ALARM_DELAY
    try:
        with signals.handled(alarm), suspended_together():
            solve_into(
                result,
                arguments.file,
                options,
                observer,
                started,
                lambda call: answer(call, signals),
            )
    except Stopped as stop:
        result.reason = str(stop) if result.status == UNKNOWN else None
        result.seconds = time.monotonic() - started


def solved(arguments: argparse.Namespace, started: float | None = None) -> Result:
    """The answer for `file` and the solving flags, with its warnings. Nothing is printed.

    The time counts from `started` on the monotonic clock, or from the start of the process.
    """
    result = Result()
    started = _process_start() if started is None else started
    _solve(result, arguments, Recorder(result), started, lambda call, _: call.answer(call.read()))
    return result


def run(arguments: argparse.Namespace) -> int:
    started, result = _process_start(), Result()
    console = _Console(started, arguments.quiet, not arguments.json)
    printer = Printer(arguments.json, arguments.quiet, not arguments.no_model, console.status.clear)
    series: Series | None = None
    if arguments.all is not None or arguments.mus:
        from portfolio.commands.series import AllModels, MinimalConflict

        series = MinimalConflict(printer) if arguments.mus else AllModels(printer, arguments.all)

    def answer(call: Call, signals: _Signals) -> None:
        nonlocal series
        if series is not None:
            series.require_support(call)
        problem = call.read(projection=arguments.all is not None)
        if series is None and problem.queries is None:
            return call.answer(problem)
        if series is None:
            from portfolio.commands.series import Queries

            series = Queries(printer, len(problem.queries or ()))
            series.require_support(call)
        signals.defer()
        series.run(call, problem, signals.check)

    try:
        _solve(result, arguments, console, started, answer)
    finally:
        console.status.clear()
    if series is not None:
        return EXIT_CODES[series.finish(result)]
    # A proof on standard output must have it to itself.
    with redirect_stdout(sys.stderr if arguments.proof == "-" else sys.stdout):
        if result.cost is not None:
            console.improved(result.cost, result.lower_bound or 0, b"")
        printer.answer(result, console.comments)
    return EXIT_CODES[result.status]

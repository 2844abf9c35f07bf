"""`portfolio solve`: flags in, competition output out."""

import argparse
import signal
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from types import FrameType

from portfolio.backends.interface import OPTIMUM, SAT, UNKNOWN, UNSAT, Stats
from portfolio.commands.arguments import (
    add_cluster_option,
    add_literals_option,
    add_maxsat_option,
    add_settings_option,
    add_strict_option,
    seconds,
)
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import StatusLine, printable
from portfolio.formula.cnf import signed_literals
from portfolio.processes.worker import suspended_together
from portfolio.solving.result import Result
from portfolio.solving.runner import Observer, Stopped
from portfolio.solving.solve import Options, solve_into

_EXIT_CODES = {SAT: 10, UNSAT: 20, OPTIMUM: 30, UNKNOWN: 0}
_ANSWER_WORDS = {
    SAT: "SATISFIABLE",
    UNSAT: "UNSATISFIABLE",
    OPTIMUM: "OPTIMUM FOUND",
    UNKNOWN: "UNKNOWN",
}
_DIGITS = bytes.maketrans(b"\0\1", b"01")
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)
_LINE_WIDTH = 78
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
    add("file", metavar="FILE", help="CNF or WCNF, maybe compressed; - for standard input")
    add_solving_flags(parser)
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
    add("--json", action="store_true", help="print one JSON object")


def add_solving_flags(parser: Parser) -> None:
    """Those that also make sense for many files."""
    add = parser.add_argument
    add("--timeout", type=seconds, metavar="S", help="wall-clock limit, reading included")
    add("--jobs", type=int, metavar="N", help="cores to keep busy (default: up to 4)")
    add("--memory", type=float, metavar="MB", help="for all processes together (default: all)")
    add("--seed", type=int, default=0, metavar="N", help="for the random choices (default: 0)")
    add("--model", metavar="FILE", help="what `portfolio train` or `portfolio tune` wrote")
    add("--members", metavar="FILE", help="the settings file that names a model's own solvers")
    add("--backend", metavar="NAME", help="run only this one; see `portfolio backends`")
    add_settings_option(parser, "a parameter of that backend; may be repeated")
    add_literals_option(parser, "--assume", "literals taken as true")
    add_cluster_option(parser, "run cube-and-conquer on this Dask scheduler")
    add_maxsat_option(parser)
    add("--explain", action="store_true", help="say what was picked, and on which features")
    add("-q", "--quiet", action="store_true", help="omit comments and progress")
    add("-n", "--no-model", action="store_true", help="omit the model")
    add_strict_option(parser)


class Console(Observer):
    def __init__(self, quiet: bool, prints_costs: bool) -> None:
        # Until here the interpreter has done nothing but compute, so its CPU time is its age.
        self.started = time.monotonic() - min(time.process_time(), 1.0)
        self.comments: list[str] = []
        self.status = StatusLine()
        self._quiet, self._prints_costs = quiet, prints_costs
        self._cost: int | None = None

    def warn(self, message: str) -> None:
        self.status.warn(message)

    def comment(self, message: str) -> None:
        self.comments.append(message)

    def improved(self, cost: int) -> None:
        if self._prints_costs and cost != self._cost:
            self.status.clear()
            try:
                # A signal in between would lose the line, or have it printed twice.
                signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
                print(f"o {cost}\n", end="", flush=True)
                self._cost = cost
            finally:
                signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)

    def progress(self, running: Mapping[str, Stats]) -> None:
        if self.status.is_due and not self._quiet:
            parts = [
                " ".join([name, *(f"{count:,} {key}" for key, count in list(stats.items())[:1])])
                for name, stats in running.items()
            ]
            self.status.show(f"{time.monotonic() - self.started:.1f} s: {' | '.join(parts)}")


@contextmanager
def _stopped_by_signals(alarm_seconds: float | None) -> Iterator[None]:
    """The first signal raises Stopped. Later ones, and any after the block, let the output end."""
    armed = True

    def stop(number: int, frame: FrameType | None) -> None:
        nonlocal armed
        if armed:
            armed = False
            if number == signal.SIGALRM:
                raise Stopped("the time limit was reached")
            raise Stopped(f"stopped by {signal.Signals(number).name}")

    for number in _STOP_SIGNALS:
        signal.signal(number, stop)
    if alarm_seconds is not None:
        signal.setitimer(signal.ITIMER_REAL, min(alarm_seconds, _LONGEST_ALARM))
    try:
        yield
    finally:
        armed = False
        signal.setitimer(signal.ITIMER_REAL, 0)


def options_of(arguments: argparse.Namespace) -> Options:
    """What the flags of `add_solving_flags` ask for."""
    return Options(
        timeout=arguments.timeout,
        jobs=arguments.jobs,
        seed=arguments.seed,
        model=arguments.model,
        backend=arguments.backend,
        settings=dict(arguments.set),
        assume=arguments.assume,
        strict=arguments.strict,
        explain=arguments.explain,
        members=arguments.members,
        maxsat=arguments.maxsat,
        memory=arguments.memory,
        cluster=arguments.cluster,
    )


def solved(file: str, options: Options, console: Console) -> Result:
    """The answer, or UNKNOWN after a signal."""
    started, alarm = console.started, None
    if options.timeout is not None:
        alarm = max(started + options.timeout - time.monotonic(), 0) + _ALARM_DELAY
    result = Result()
    try:
        with _stopped_by_signals(alarm), suspended_together():
            solve_into(result, file, options, console, started)
    except Stopped as stop:
        result.reason = str(stop) if result.status == UNKNOWN else None
        result.seconds = time.monotonic() - started
    finally:
        console.status.clear()
    return result


def run(arguments: argparse.Namespace) -> int:
    options = options_of(arguments)._replace(
        proof=arguments.proof, proof_format=arguments.proof_format, binary=not arguments.no_binary
    )
    console = Console(arguments.quiet, prints_costs=not arguments.json)
    result = solved(arguments.file, options, console)
    with_model = not arguments.no_model
    # A proof on standard output must have it to itself.
    with redirect_stdout(sys.stderr if arguments.proof == "-" else sys.stdout):
        if arguments.json:
            import json

            print(json.dumps(as_json(result, with_model)))
        else:
            if result.cost is not None:
                console.improved(result.cost)
            comments = [] if arguments.quiet else [*console.comments, *_summary(result)]
            _print_answer(result, [*result.explanation, *comments], with_model)
    return _EXIT_CODES[result.status]


def _summary(result: Result) -> Iterator[str]:
    if result.backend is None:
        yield f"no answer after {result.seconds:.2f} s: {result.reason}"
    else:
        yield f"answered by {result.backend} after {result.seconds:.2f} s"
    if result.status == SAT and result.cost is not None:
        yield f"the optimum lies between {result.lower_bound} and {result.cost}"
    if result.stats:
        yield ", ".join(f"{name} {round(value, 3)}" for name, value in result.stats.items())
    if result.core is not None:
        yield " ".join(["core", *map(str, result.core), "0"])


def _print_answer(result: Result, comments: list[str], with_model: bool) -> None:
    for comment in comments:
        print("c", printable(comment))
    print("s", _ANSWER_WORDS[result.status])
    if not with_model or (values := result._values) is None:
        return
    if result.cost is not None:
        print("v", values[1:].translate(_DIGITS).decode())
    else:
        variables = result._variables
        per_line = (_LINE_WIDTH - len("v 0")) // (len(str(variables)) + 2)
        for first in range(1, max(variables, 1) + 1, per_line):
            last = min(first + per_line - 1, variables)
            words = map(str, signed_literals(values, first, last) + [0] * (last == variables))
            sys.stdout.write(f"v {' '.join(words)}\n")


def as_json(result: Result, with_model: bool) -> dict[str, object]:
    return {
        "status": result.status,
        "model": result.model if with_model else None,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "core": result.core,
        "backend": result.backend,
        "seconds": round(result.seconds, 4),
        "stats": result.stats,
        "schedule": result.schedule,
        "reason": result.reason,
        "explanation": result.explanation,
    }

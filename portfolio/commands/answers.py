"""Prints what `portfolio solve` found, as the SAT Competition's lines or as JSON."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from portfolio.backends.interface import OPTIMUM, SAT, UNKNOWN, UNSAT, Status
from portfolio.commands.terminal import printable
from portfolio.formula.cnf import signed_literals
from portfolio.hints import Any, NamedTuple
from portfolio.solving.result import Result, cost_text

EXIT_CODES = {SAT: 10, UNSAT: 20, OPTIMUM: 30, UNKNOWN: 0}
_ANSWER_WORDS = {
    SAT: "SATISFIABLE",
    UNSAT: "UNSATISFIABLE",
    OPTIMUM: "OPTIMUM FOUND",
    UNKNOWN: "UNKNOWN",
}
_DIGITS = bytes.maketrans(b"\0\1", b"01")
_LINE_WIDTH = 78
_LINES_PER_BLOCK = 500


class Printer(NamedTuple):
    is_json: bool
    is_quiet: bool
    with_model: bool
    clear_progress: Callable[[], None]
    """For what is printed while the search goes on."""

    def answer(self, result: Result, comments: Sequence[str] = (), **more_keys: object) -> None:
        if self.is_json:
            return print(json_text(as_json(result, self.with_model) | more_keys))
        print_comments(result.explanation)
        if not self.is_quiet:
            print_comments([*comments, *summary(result)])
        print_status(result.status)
        if not self.with_model or (values := result._values) is None:
            return
        if result.cost is not None:
            return print("v", values[1:].translate(_DIGITS).decode())
        _print_lines(
            result._variables,
            result._variables,
            lambda first, last: signed_literals(values, first + 1, last),
        )


def print_comments(comments: Iterable[str]) -> None:
    for comment in comments:
        print("c", printable(comment))


def print_status(status: Status) -> None:
    print("s", _ANSWER_WORDS[status])


def print_numbers(numbers: list[int]) -> None:
    """As `v` lines. They rise in magnitude."""
    highest = abs(numbers[-1]) if numbers else 0
    _print_lines(len(numbers), highest, lambda first, last: numbers[first:last])


def _print_lines(count: int, highest: int, between: Callable[[int, int], list[int]]) -> None:
    """Takes the numbers in blocks, since a model may have millions and the output no buffer."""
    per_line = (_LINE_WIDTH - len("v 0")) // (len(str(highest)) + 2)
    per_block, line = per_line * _LINES_PER_BLOCK, f"v{' %d' * per_line}\n"
    # The last line holds the final 0 too, and at least one number if there is any.
    in_full_lines = max(count - 1, 0) // per_line * per_line
    for first in range(0, in_full_lines, per_block):
        numbers = between(first, min(first + per_block, in_full_lines))
        sys.stdout.write(line * (len(numbers) // per_line) % tuple(numbers))
    sys.stdout.write(f"v {' '.join(map(str, [*between(in_full_lines, count), 0]))}\n")


def summary(result: Result) -> Iterator[str]:
    if result.backend is None:
        yield f"no answer after {result.seconds:.2f} s: {result.reason}"
    else:
        yield f"answered by {result.backend} after {result.seconds:.2f} s"
    if result.status == SAT and result.cost is not None:
        least = cost_text(result.lower_bound or 0)
        yield f"the optimum lies between {least} and {cost_text(result.cost)}"
    if result.stats:
        yield ", ".join(f"{name} {round(value, 3)}" for name, value in result.stats.items())
    if result.core is not None:
        yield " ".join(["core", *map(str, result.core), "0"])


def json_text(fields: Mapping[str, Any]) -> str:
    """As `json.dumps`, which cannot write a decimal cost as the number that it is."""
    import json

    def text(key: str, value: Any) -> str:
        if key in ("cost", "lower_bound") and value is not None:
            return cost_text(value)
        return json_text(value) if key == "against" else json.dumps(value)

    return "{" + ", ".join(f'"{key}": {text(key, value)}' for key, value in fields.items()) + "}"


def as_json(result: Result, with_model: bool) -> dict[str, object]:
    return {
        "status": result.status,
        "model": result.model if with_model else None,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "falsified": result.falsified if with_model else None,
        "core": result.core,
        "backend": result.backend,
        "seconds": round(result.seconds, 4),
        "stats": result.stats,
        "schedule": result.schedule,
        "reason": result.reason,
        "explanation": result.explanation,
    }

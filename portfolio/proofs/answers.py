"""Reads the status and the model out of a solver's output.

Besides the SAT Competition's form there are those that MiniSat and Z3 write: a status that stands
alone on its line, literals below it without a `v`, and Z3's line of literals without a final 0.
"""

import json
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from portfolio.errors import InputError

_SATISFIABLE = ("SATISFIABLE", "SAT")
_UNSATISFIABLE = ("UNSATISFIABLE", "UNSAT")
_OPTIMAL = ("OPTIMUM FOUND", "OPTIMUM")
_BARE_STATUSES = {
    **dict.fromkeys((*_SATISFIABLE, "sat"), "SATISFIABLE"),
    **dict.fromkeys((*_UNSATISFIABLE, "unsat"), "UNSATISFIABLE"),
    **dict.fromkeys(("UNKNOWN", "INDET", "INDETERMINATE", "unknown", "timeout"), "UNKNOWN"),
}
_LITERAL = re.compile(r"-?[0-9]+")
_COST = re.compile(r"[0-9]{1,80}(\.[0-9]{0,80})?([eE][-+]?[0-9]{1,3})?")
_VALUES = bytes.maketrans(b"01", b"\0\1")


class Solution(NamedTuple):
    cost: int | Decimal
    """As claimed."""
    model: bytes | list[int]
    """A byte for each variable after byte 0, or signed literals."""
    claims_optimum: bool


class _Line(NamedTuple):
    number: int
    words: list[str]
    """Without the letter that tells its kind."""
    ends_as_z3: bool
    """Z3 ends its one line of literals with a blank and a line break, in place of a 0."""


def parse_status(output: str) -> Literal["SAT", "UNSAT", "UNKNOWN"] | None:
    """What the output claims, or None if it gives no status."""
    if (status := _status(_lines_by_kind(output))) is None:
        return None
    return "SAT" if status in _SATISFIABLE else "UNSAT" if status in _UNSATISFIABLE else "UNKNOWN"


def parse_model(output: str) -> list[int]:
    """The signed literals in a solver's output or result file, or in that of `solve --json`."""
    if (answer := _json_object(output)) is None:
        return _from_lines(output)
    _require_satisfiable(answer.get("status"))
    return _json_model(answer)


def parse_solution(output: str, variables: int) -> Solution:
    """The same for MaxSAT Evaluation output, whose `v` lines hold digits or, of old, literals."""
    if (answer := _json_object(output)) is not None:
        claims_optimum = _claims_optimum(answer.get("status"))
        if type(answer.get("cost")) not in (int, Decimal):
            raise InputError("`cost` is not a number")
        return Solution(answer["cost"], _json_model(answer), claims_optimum)
    lines = _lines_by_kind(output)
    claims_optimum = _claims_optimum(_status(lines))
    if not lines["o"]:
        raise InputError("no `o` line gives a cost")
    line_number, words, _ = lines["o"][-1]
    if not (words and _COST.fullmatch(words[0])):
        raise InputError(f"line {line_number}: an `o` line must give a number from 0")
    if not lines["v"]:
        raise InputError("no `v` line gives a model")
    return Solution(Decimal(words[0]), _digits_or_literals(lines["v"], variables), claims_optimum)


def _digits_or_literals(lines: list[_Line], variables: int) -> bytes | list[int]:
    digits = "".join(word for line in lines for word in line.words).encode()
    is_one_word_a_line = all(len(line.words) <= 1 for line in lines)
    if not digits.strip(b"01") and (is_one_word_a_line or len(digits) == variables):
        return b"\0" + digits.translate(_VALUES)
    literals = _integers(lines)
    return literals[:-1] if literals[-1] == 0 else literals


def _claims_optimum(status: object) -> bool:
    if status not in _OPTIMAL:
        _require_satisfiable(status)
    return status in _OPTIMAL


def _json_object(output: str) -> dict[str, Any] | None:
    try:
        is_json = output.lstrip().startswith("{")
        return dict(json.loads(output, parse_float=Decimal)) if is_json else None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None


def _json_model(answer: dict[str, Any]) -> list[int]:
    model = answer.get("model")
    if not isinstance(model, list) or any(type(item) is not int or item == 0 for item in model):
        raise InputError("`model` is not a list of non-zero integers")
    return model


def _lines_by_kind(output: str) -> dict[str, list[_Line]]:
    """Other lines than these are skipped, as not all solvers mark their comments."""
    lines: dict[str, list[_Line]] = {"s": [], "v": [], "o": []}
    bare: dict[str, list[_Line]] = {"s": [], "v": []}
    texts, is_below_status = output.split("\n"), False
    for number, text in enumerate(texts, 1):
        if not (words := text.split()):
            continue
        ends_as_z3 = number < len(texts) and text.endswith((" ", " \r"))
        if words[0] in lines:
            lines[words[0]].append(_Line(number, words[1:], ends_as_z3))
        elif is_below_status and _LITERAL.fullmatch(words[0]):
            bare["v"].append(_Line(number, words, ends_as_z3))
        elif is_below_status := len(words) == 1 and words[0] in _BARE_STATUSES:
            bare["s"].append(_Line(number, [_BARE_STATUSES[words[0]]], False))
    return {kind: marked or bare.get(kind, []) for kind, marked in lines.items()}


def _status(lines: dict[str, list[_Line]]) -> str | None:
    statuses = {" ".join(line.words) for line in lines["s"]}
    if len(statuses) > 1:
        raise InputError("the `s` lines contradict each other")
    return statuses.pop() if statuses else None


def _from_lines(output: str) -> list[int]:
    lines = _lines_by_kind(output)
    numbers = _integers(lines["v"])
    _require_satisfiable(_status(lines))
    if len(lines["v"]) == 1 and lines["v"][0].ends_as_z3 and 0 not in numbers:
        return numbers
    if not numbers:
        raise InputError("no `v` line gives a model")
    if numbers.pop() != 0:
        raise InputError("the literals break off before their final 0")
    if 0 in numbers:
        raise InputError("the literals go on after a 0")
    return numbers


def _integers(lines: Iterable[_Line]) -> list[int]:
    numbers: list[int] = []
    for line in lines:
        try:
            numbers += map(int, line.words)
        except ValueError:
            raise InputError(f"line {line.number}: a model may hold only integers") from None
    return numbers


def _require_satisfiable(status: object) -> None:
    if status is None:
        raise InputError("no status, such as `s SATISFIABLE`, is given")
    if not isinstance(status, str):
        raise InputError("`status` is not a string")
    if status in _UNSATISFIABLE:
        raise InputError("the answer is UNSATISFIABLE, which only a proof can show")
    if status in _OPTIMAL:
        raise InputError("the answer is for MaxSAT: add --maxsat")
    if status not in _SATISFIABLE:
        raise InputError(f"the status is {status[:40]!r}, so there is no model to check")

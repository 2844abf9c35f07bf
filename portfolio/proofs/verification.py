"""Checks any solver's model or proof against a formula."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from typing import BinaryIO

from portfolio.errors import InputError, UsageError
from portfolio.files import AnyPath
from portfolio.formula import limits
from portfolio.formula.building import model_of
from portfolio.formula.cnf import Formula, clause_list, first_falsified
from portfolio.formula.constraints import NO_PROOF, Encoded
from portfolio.formula.streams import BLOCK_SIZE, display_name, open_unpacked, text_blocks
from portfolio.formula.weighted import WeightedFormula
from portfolio.proofs.answers import Solution, parse_model, parse_solution
from portfolio.proofs.checker import (
    WitnessedProofError,
    check_drat,
    check_dsr,
    check_lrat,
    first_unsatisfied,
)
from portfolio.proofs.formats import has_hints

_SHOWN_LITERALS = 12


def verify_proof(formula: Formula, path: AnyPath) -> dict[str, int]:
    """Counters of the check if the proof refutes `formula`; else InputError with the cause.

    A few proofs can be read in two formats. Either reading is sound, so if the likelier one fails,
    the other is tried, unless the proof came through a pipe and is too long to have been kept.
    """
    if isinstance(formula, Encoded):
        raise UsageError(NO_PROOF)
    with _blaming(path), open_unpacked(path) as stream:
        start = stream.read(BLOCK_SIZE)
        hinted = has_hints(start, formula.num_clauses)
        try:
            return (check_lrat if hinted else check_dsr)(formula, _Resumed(start, stream))
        except InputError as error:
            others = [check_drat] if isinstance(error, WitnessedProofError) else []
            others += [check_lrat] if hinted is None else [check_drat] if hinted else []
            for check in others:
                with suppress(InputError):
                    if len(start) < BLOCK_SIZE:
                        return check(formula, BytesIO(start))
                    if os.path.isfile(path) and os.fspath(path) != "-":
                        with open_unpacked(path) as again:
                            return check(formula, again)
            raise


class _Resumed:
    """A stream whose first block has been read already."""

    def __init__(self, start: bytes, rest: BinaryIO) -> None:
        self._start, self._rest = start, rest

    def read(self, size: int) -> bytes:
        block, self._start = self._start, b""
        return block or self._rest.read(size)


def verify_answer(formula: Formula, path: AnyPath) -> None:
    """Raises InputError with the cause, unless the solver's output holds a model of `formula`."""
    with _blaming(path):
        verify_model(formula, parse_model(_output(path, formula.num_variables)))


def verify_solution(instance: WeightedFormula, path: AnyPath) -> Solution:
    """The same for MaxSAT: the hard clauses hold, and the cost is as claimed."""
    with _blaming(path):
        variables = instance.num_variables
        solution = parse_solution(_output(path, variables), variables)
        model = _whole_model(solution.model, instance)
        _require_none_false(instance.hard, first_falsified(instance.hard, model), "hard clause")
        if (cost := instance.unscaled(instance.cost(model))) != solution.cost:
            raise InputError(f"the model costs {cost}, not {solution.cost!s:.170} as claimed")
    return solution


def _whole_model(given: bytes | list[int], instance: WeightedFormula) -> bytes:
    """Literals may leave out variables, which are then false. Digits give every one."""
    variables = instance.num_variables
    if isinstance(given, bytes):
        if len(given) - 1 != variables:
            raise InputError(f"the model gives {len(given) - 1} values for {variables} variables")
        return given
    return model_of(_consistent(given, variables), variables)


def _output(path: AnyPath, variables: int) -> str:
    text, lines = bytearray(), 0
    with open_unpacked(path) as stream:
        for block in text_blocks(stream):
            text += block
            lines += block.count(b"\n")
            if not (
                limits.ANSWER_BYTES.covers(len(text), variables)
                and limits.ANSWER_LINES.covers(lines, variables)
            ):
                raise InputError(
                    f"longer than the limit for an answer with {variables:,} variables: "
                    "keep only the `s`, `o` and `v` lines"
                )
    return text.decode("utf-8-sig", errors="replace")


def verify_model(formula: Formula, literals: Iterable[int]) -> None:
    """The same for signed literals. They may leave out variables that no clause needs."""
    clauses = formula.written.clauses if isinstance(formula, Encoded) else formula
    true = _consistent(literals, clauses.num_variables)
    _require_none_false(clauses, first_unsatisfied(clauses, true), "clause")
    if isinstance(formula, Encoded) and (name := formula.written.first_violated(true.__contains__)):
        raise InputError(f"the model does not satisfy {name}")


def _consistent(literals: Iterable[int], variables: int) -> set[int]:
    true: set[int] = set()
    for literal in literals:
        if not 0 < abs(literal) <= variables:
            raise InputError(
                f"the model gives {literal}, but the formula has {variables} variables"
            )
        if -literal in true:
            raise InputError(f"the model makes variable {abs(literal)} both true and false")
        true.add(literal)
    return true


def _require_none_false(formula: Formula, index: int | None, kind: str) -> None:
    if index is not None:
        clause = clause_list(formula, index)
        ending = "..." if len(clause) > _SHOWN_LITERALS else "0"
        text = " ".join([*map(str, clause[:_SHOWN_LITERALS]), ending])
        raise InputError(f"the model does not satisfy {kind} {index + 1}: {text}")


@contextmanager
def _blaming(path: AnyPath) -> Iterator[None]:
    name = display_name(path)
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{name}:"):
            raise
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: checking it takes more memory than there is") from None

"""A user's own solver as a backend. It answers as in the SAT Competition, or as MiniSat does."""

import os
import shlex
from collections.abc import Sequence
from subprocess import CompletedProcess

from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Backend, Outcome, Task
from portfolio.errors import InputError
from portfolio.formula.building import model_of
from portfolio.formula.writer import write_dimacs
from portfolio.processes.program import keeping, run_program
from portfolio.processes.worker import JobFailure, cause_of_death
from portfolio.proofs.answers import parse_model, parse_status

_FILE, _SEED, _RESULT = "{}", "{seed}", "{result}"
_MESSAGE_LINES, _MESSAGE_LENGTH = 2, 300


def command_backend(name: str, words: Sequence[str], complete: bool) -> Backend:
    """The formula's path takes the place of the word `{}`, or comes last."""
    given = [*words] if _FILE in words else [*words, _FILE]
    # MiniSat tells its model only to a file that is named after the formula.
    lacks_result = os.path.basename(given[0]) == "minisat" and given[-1] == _FILE
    template = [*given, _RESULT] if lacks_result else given

    def run(task: Task) -> Outcome:
        with keeping() as folder:
            formula, result = folder / "formula.cnf", folder / "result"
            with formula.open("wb") as file:
                write_dimacs(task.formula, file)
            filled = {_FILE: str(formula), _SEED: str(task.seed), _RESULT: str(result)}
            finished = run_program([filled.get(word, word) for word in template])
            output = finished.stdout + b"\n" + (result.read_bytes() if result.exists() else b"")
        try:
            outcome = _outcome(output.decode(errors="replace"), task.formula.num_variables)
        except InputError as error:
            hint = "" if _RESULT in template else f" (if it writes a file, name that as {_RESULT})"
            raise JobFailure(f"its answer cannot be read: {error}{hint}") from None
        if outcome is None and finished.returncode != 0:
            raise JobFailure(_failure(finished))
        if outcome is None or (outcome.status == UNSAT and not complete):
            return Outcome(UNKNOWN)
        return outcome

    return Backend(name, shlex.join(given), run, (), complete)


def _outcome(output: str, variables: int) -> Outcome | None:
    status = parse_status(output)
    if status == SAT:
        return Outcome(SAT, model_of(parse_model(output), variables))
    return None if status is None else Outcome(UNSAT if status == UNSAT else UNKNOWN)


def _failure(finished: CompletedProcess[bytes]) -> str:
    """With the solver's own last words, from its errors or else from its output."""
    text = (finished.stderr.strip() or finished.stdout).decode(errors="replace")
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    message = " / ".join(lines[-_MESSAGE_LINES:])[-_MESSAGE_LENGTH:]
    cause = cause_of_death(finished.returncode, message.encode())
    return f"{cause}, and no answer: {message}" if message else f"{cause}, and no answer"

"""What every SAT backend must do, checked against truth tables. It needs no test framework."""

import random
from collections.abc import Iterator, Mapping
from functools import reduce
from itertools import combinations
from operator import and_, or_
from typing import Any

from portfolio.backends.execute import execute
from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Backend, Outcome, Task
from portfolio.backends.outside.plugins import adapted
from portfolio.backends.parameters import resolve
from portfolio.backends.registry import get_backend
from portfolio.errors import PortfolioError, UsageError, WrongAnswerError
from portfolio.formula.cnf import Formula
from portfolio.processes.worker import Report, Worker, owns_workers, wait

_RANDOM_FORMULAS = 60
_MOST_VARIABLES = 14
# An incomplete backend may search for ever, so it gets a moment of processor time to go wrong in.
_SECONDS_IF_INCOMPLETE = 0.05
_SECONDS_IF_COMPLETE = 30.0
_LONGEST_WALL_SECONDS = 120.0
_POLL_SECONDS = 0.02

Clauses = list[list[int]]


def check_backend(backend: Backend | str, *, set: Mapping[str, object] | None = None) -> int:
    """Runs a backend, or one that is installed under this name, on small formulas of every shape.

    Gives the number of runs. Raises WrongAnswerError for a wrong answer and PortfolioError for any
    other breach of the contract, with the formula that shows it.
    """
    backend = get_backend(backend) if isinstance(backend, str) else adapted(backend)
    if backend.problem != "sat":
        raise UsageError(f"{backend.name} is a MaxSAT backend, and the check is for SAT")
    settings, runs = resolve(backend.parameters, set or {}), 0
    for seed, (clauses, assumptions) in enumerate(_cases(backend.takes_assumptions)):
        task = Task(Formula(clauses, _highest(clauses) + 1 - seed % 2), settings, seed, assumptions)
        try:
            outcome = _run(backend, task)
            _judge(backend, outcome, clauses, assumptions)
            runs += 1
            if outcome.status == SAT and seed % 2 == 0:
                again, runs = _run(backend, task), runs + 1
                if again.status == SAT and again.model != outcome.model:
                    raise PortfolioError(f"{backend.name} gave two models for one seed")
        except PortfolioError as error:
            case = f"{clauses}, assuming {list(assumptions)}" if assumptions else clauses
            raise type(error)(f"{error}, with seed {seed}, on {case}") from None
    return runs


def _cases(with_assumptions: bool) -> Iterator[tuple[Clauses, tuple[int, ...]]]:
    """The smallest first, so that a fault shows on a formula that is easy to read."""
    pigeons = [[3 * pigeon + hole for hole in (1, 2, 3)] for pigeon in range(4)]
    holes = zip(*pigeons, strict=True)
    fixed: list[Clauses] = [
        [],
        [[1]],
        [[-7]],
        [[1], [-1]],
        [[1], [2], []],
        [[1, 1, -2], [2, -2], [2]],
        [[1, 2], [1, 2], [-1, 2]],
        [list(range(1, _MOST_VARIABLES + 1)), [-1], [-2, -3]],
        pigeons + [[-a, -b] for hole in holes for a, b in combinations(hole, 2)],
    ]
    yield from ((clauses, ()) for clauses in fixed)
    rng = random.Random(0)
    for number in range(_RANDOM_FORMULAS):
        variables = 3 + number * (_MOST_VARIABLES - 2) // _RANDOM_FORMULAS
        literals = [sign * variable for variable in range(1, variables + 1) for sign in (1, -1)]
        lengths = rng.choices(range(1, 6), (1, 6, 20, 4, 2), k=rng.randint(2, 5) * variables)
        clauses = [rng.choices(literals, k=length) for length in lengths]
        yield clauses, ()
        if with_assumptions and number % 2:
            yield clauses, tuple(rng.choices(literals, k=rng.randint(1, 4)))


@owns_workers
def _run(backend: Backend, task: Task) -> Outcome:
    """In a process of its own, as in real use. `execute` checks the model."""

    def job(report: Report) -> tuple[Any, ...]:
        return execute(backend, task._replace(report=report))[:3]

    worker = Worker(job)
    limit = _SECONDS_IF_COMPLETE if backend.complete else _SECONDS_IF_INCOMPLETE
    while not worker.finished:
        if worker.cpu_seconds > limit or worker.seconds > _LONGEST_WALL_SECONDS:
            return Outcome(UNKNOWN)
        wait([worker], _POLL_SECONDS)
    if worker.gave_wrong_answer:
        raise WrongAnswerError(worker.failure)
    if worker.result is None:
        raise PortfolioError(f"{backend.name} failed: {worker.failure}")
    return Outcome(*worker.result)


def _judge(
    backend: Backend, outcome: Outcome, clauses: Clauses, assumptions: tuple[int, ...]
) -> None:
    if outcome.status == UNKNOWN and backend.complete:
        raise PortfolioError(f"{backend.name} is complete, yet gave no answer")
    if outcome.status == UNSAT:
        if _is_satisfiable(clauses + [[literal] for literal in assumptions]):
            raise WrongAnswerError(f"{backend.name} answered UNSAT, but there is a model")
        if assumptions and _is_satisfiable(clauses + [[each] for each in outcome.core or ()]):
            raise WrongAnswerError(f"{backend.name} gave a core that is no conflict")


def _highest(clauses: Clauses) -> int:
    return max((abs(literal) for clause in clauses for literal in clause), default=0)


def _is_satisfiable(clauses: Clauses) -> bool:
    """A truth table is an integer, with one bit for each assignment."""
    everything = 1
    tables: dict[int, int] = {}
    for variable in range(1, _highest(clauses) + 1):
        rows = 1 << variable - 1
        tables = {literal: table | table << rows for literal, table in tables.items()}
        tables |= {-variable: everything, variable: everything << rows}
        everything |= everything << rows
    satisfying = (reduce(or_, map(tables.__getitem__, clause), 0) for clause in clauses)
    return reduce(and_, satisfying, everything) != 0

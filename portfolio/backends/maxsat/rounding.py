"""Runs a backend that counts in 64 bits on weights whose sum needs more.

It gets the weights in a coarser unit. Its solutions go to the real board, which knows their true
cost. For a complete backend the weights are rounded down, so its bounds hold too, but its optimum
may be a little short of the true one. It then runs again without that solution, and usually finds
that all others are far worse. If several rounds leave it open, many solutions tie in the leading
digits, and core-guided search, which counts exactly, takes over.
"""

from array import array
from collections.abc import Sequence
from math import gcd
from typing import Any, cast

from portfolio.backends.interface import OPTIMUM, UNKNOWN, UNSAT, Backend, Objective, Outcome, Task
from portfolio.backends.maxsat.board import Board
from portfolio.backends.maxsat.core_guided.backend import CORE_GUIDED
from portfolio.backends.parameters import resolve
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula, clause_list, first_falsified, with_variables
from portfolio.formula.weighted import WEIGHT_LIMIT
from portfolio.formula.weights import falsified_clauses, normalized_soft

_ROUNDS = 4


def rounded(weights: Sequence[int], least: int) -> tuple["array[int]", int]:
    """In the finest unit that fits an array, rounded down but not below `least`; and that unit."""
    unit, total = gcd(*weights), sum(weights)
    while total // unit + len(weights) >= WEIGHT_LIMIT:
        unit *= 2
    return array("q", (max(weight // unit, least) for weight in weights)), unit


def run_rounded(backend: Backend, task: Task) -> Outcome:
    assert task.objective is not None
    exact, hard, board = task.objective, task.formula, task.objective.board
    weights, unit = rounded(exact.weights, 0 if backend.complete else 1)
    soft, weights, _ = normalized_soft(exact.soft, weights)
    soft = with_variables(soft, hard.num_variables)
    for _ in range(_ROUNDS):
        coarse = _RoundedBoard(board, hard, Board(hard, soft, weights), unit)
        objective = Objective(soft, weights, cast(Board, coarse))
        outcome = backend.run(task._replace(formula=hard, objective=objective))
        if outcome.status == UNSAT and hard is not task.formula:
            board.prove(cast(int, board.upper()))
        if board.is_closed():
            return outcome._replace(status=OPTIMUM)
        if outcome.status != OPTIMUM or not backend.complete:
            return outcome._replace(status=UNSAT if outcome.status == UNSAT else UNKNOWN)
        # A better solution satisfies one of the soft clauses that this one leaves false.
        false = falsified_clauses(exact.soft, coarse.best()[1])
        literals = {literal for index in false for literal in clause_list(exact.soft, index)}
        hard = conjunction(hard, Formula([sorted(literals)]))
    return CORE_GUIDED.run(task._replace(settings=resolve(CORE_GUIDED.parameters, {})))


class _RoundedBoard:
    """A board of its own for the rounded instance, which passes on what the real one can use."""

    def __init__(self, real: Board, hard: Formula, own: Board, unit: int) -> None:
        self._real, self._hard, self._own, self._unit = real, hard, own, unit
        self._seen: int | None = None

    def __getattr__(self, name: str) -> Any:
        if self._real.upper() != self._seen and (best := self._real.best()) is not None:
            self._seen = best[0]
            if first_falsified(self._hard, best[1]) is None:
                self._own.offer(best[1])
        return getattr(self._own, name)

    def offer(self, model: bytes) -> None:
        self._real.offer(model)
        self._own.offer(model)

    def prove(self, bound: int) -> None:
        self._own.prove(bound)
        upper = self._real.upper()
        self._real.prove(bound * self._unit if upper is None else min(bound * self._unit, upper))

    def is_closed(self) -> bool:
        return self._real.is_closed() or self._own.is_closed()

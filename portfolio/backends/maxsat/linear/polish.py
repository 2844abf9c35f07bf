"""Local search whose moves are short SAT calls, so that no move breaks a hard clause.

The solver decides every variable as in the current solution, and every soft clause as satisfied
(TORC, Nadel 2019). A climb forces one falsified clause at a time (Polosat, Nadel 2020); a sweep
keeps each clause that it has won, the heaviest first (Mrs Beaver, Nadel 2018).
"""

import random
from collections import Counter
from collections.abc import Iterable, Iterator

from portfolio.backends.interface import Task
from portfolio.backends.maxsat.incremental.oracle import Oracle
from portfolio.formula.cnf import signed_literals
from portfolio.formula.weights import falsified_clauses, falsified_weight

MOVE_EFFORT = 200  # what a call costs before its first propagation


def guide(oracle: Oracle, model: bytes) -> None:
    oracle.solver.prefer(signed_literals(model, 1, len(model) - 1))
    oracle.solver.prefer(oracle.selectors)


class Polisher:
    def __init__(self, task: Task, oracle: Oracle, stats: Counter[str]) -> None:
        assert task.objective is not None
        self.soft, self.weights, self.board = task.objective
        self.oracle, self.stats = oracle, stats
        self.conflicts = task.settings["polish_conflicts"]
        self.rng = random.Random(task.seed)
        self.cost, self.model = 0, b""
        self.falsified: set[int] = set()
        self.moves = self._moves()
        oracle.solver.freeze(oracle.selectors)

    def polish(self, effort: int) -> None:
        """Goes on until so much effort has passed without a new best solution."""
        last_effort = self.oracle.effort + effort
        while self.oracle.effort < last_effort:
            upper = self.oracle.upper()
            next(self.moves)
            self.oracle.effort += MOVE_EFFORT
            if (
                self.oracle.model
                and self._cost_of(self.oracle.model) == self.oracle.upper() < upper
            ):
                self.stats["polished"] += 1
                last_effort = self.oracle.effort + effort

    def _moves(self) -> Iterator[None]:
        """Pauses after each call to the solver."""
        while True:
            best = self.board.best()
            assert best is not None
            self._move_to(best[1])
            yield from self._climb()
            yield from self._sweep()
            yield from self._climb()
            yield

    def _cost_of(self, model: bytes) -> int:
        return falsified_weight(self.soft, self.weights, model)

    def _move_to(self, model: bytes) -> None:
        self.cost, self.model = self._cost_of(model), model
        self.falsified = set(falsified_clauses(self.soft, model))
        guide(self.oracle, model)

    def _heaviest_first(self, clauses: Iterable[int]) -> list[int]:
        """With noise, so that each round differs."""
        return sorted(clauses, key=lambda clause: -self.weights[clause] * (1 + self.rng.random()))

    def _climb(self) -> Iterator[None]:
        before = None
        while before != self.cost:
            before = self.cost
            for clause in self._heaviest_first(self.falsified):
                if clause not in self.falsified:
                    continue
                found = self.oracle.solve([self.oracle.selectors[clause]], self.conflicts)
                if found and self._cost_of(self.oracle.model) <= self.cost:
                    self._move_to(self.oracle.model)
                yield

    def _sweep(self) -> Iterator[None]:
        order = self._heaviest_first(range(len(self.weights)))
        if self.falsified:  # without a lost clause in front, it would end where it began
            order.insert(0, self.rng.choice(sorted(self.falsified)))
        kept: list[int] = []
        for clause in order:
            kept.append(self.oracle.selectors[clause])
            if clause in self.falsified:
                if self.oracle.solve(kept, self.conflicts):
                    self._move_to(self.oracle.model)
                else:
                    kept.pop()
                yield

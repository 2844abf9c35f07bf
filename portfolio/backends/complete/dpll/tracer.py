"""Turns the steps of a search into trace events."""

from collections.abc import Callable

from portfolio.backends.interface import TraceEvent
from portfolio.formula.cnf import Formula


class Tracer:
    def __init__(self, formula: Formula, emit: Callable[[TraceEvent], None]) -> None:
        self._emit = emit
        self._binaries = {frozenset(clause): clause for clause in formula if len(clause) == 2}

    def as_written(self, first: int, second: int) -> list[int]:
        """A binary clause in the formula's order, which the engine does not keep."""
        return list(self._binaries.get(frozenset((first, second)), (first, second)))

    def decide(self, level: int, literal: int, scores: TraceEvent) -> None:
        self._event("decide", level, literal=literal, **scores)

    def propagate(self, level: int, literal: int, reason: list[int]) -> None:
        self._event("propagate", level, literal=literal, reason=reason)

    def fix(self, level: int, literal: int, why: str) -> None:
        self._event("propagate", level, literal=literal, reason=None, why=why)

    def conflict(self, level: int, clause: list[int]) -> None:
        self._event("conflict", level, clause=clause)

    def learn(self, level: int, clause: list[int]) -> None:
        self._event("learn", level, clause=clause)

    def backtrack(self, level: int) -> None:
        self._event("backtrack", level)

    def _event(self, name: str, level: int, **fields: object) -> None:
        self._emit({"event": name, "level": level, **fields})

"""Tells the observer of better solutions and bounds, though not of each in a quick series."""

import time

from portfolio.backends.maxsat.board import Board
from portfolio.solving.maxsat.reduction import Reduction
from portfolio.solving.runner import Observer

# Checking solutions against a large input may take at most one part in so many of the time.
# A new bound waits as long, since an observer may do as much work with the model.
_CHECKING_PARTS = 20


class Announcer:
    def __init__(self, board: Board, reduction: Reduction, observer: Observer) -> None:
        self._board, self._reduction, self._observer = board, reduction, observer
        self._checked: tuple[int, bytes] | None = None
        self._announced: tuple[int, int] | None = None
        self._pause, self._next_time = 0.0, 0.0

    def solution(self) -> tuple[int, bytes] | None:
        """The best one on the board, in the input's terms and checked against it."""
        upper = self._board.upper()
        is_known = self._checked and upper == self._checked[0] - self._reduction.unavoidable
        if not is_known and (best := self._board.best()) is not None:
            started = time.thread_time()
            self._checked = self._reduction.solution(*best)
            self._pause = _CHECKING_PARTS * (time.thread_time() - started)
        return self._checked

    def announce(self) -> None:
        if time.monotonic() >= self._next_time and (solution := self.solution()):
            cost, lower = solution[0], self._board.lower() + self._reduction.unavoidable
            if (cost, lower) != self._announced:
                self._next_time = time.monotonic() + self._pause
                self._announced, unscaled = (cost, lower), self._reduction.original.unscaled
                self._observer.improved(unscaled(cost), unscaled(lower), solution[1])

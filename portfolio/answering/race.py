"""The second stage of a call: the incremental solver against the portfolio.

The calling thread drives the portfolio, so signals reach it as in `solve`. The incremental solver
goes on in a thread of its own, not in a fork, since later calls need what it learns. It has one of
the cores. On a single core the two take turns.
"""

import os
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

from portfolio.backends.interface import Stats
from portfolio.backends.parts.incremental.interface import Watch
from portfolio.solving.runner import Observer, Stopped

_FIRST_PATIENCE = 0.1
_LONGEST_PATIENCE = 10.0
_PATIENCE_PER_CLAUSE = 2e-6
_LEAST_SHARE = 0.05
_FIRST_ROUND = 0.2
_LONGEST_ROUND = 2.0
_NAP = 0.01


class History:
    """How the portfolio has fared on this formula, and so how much it is worth asking again.

    In model checking or MaxSAT, hundreds of calls may each take a second, and the solver that
    remembers the last call wins them all. So after a loss, only a call that takes twice as long
    brings in the portfolio, and its share of the time follows its rate of wins.
    """

    def __init__(self) -> None:
        self._patience = _FIRST_PATIENCE
        self._races = self._wins = 0

    def patience(self, clauses: int) -> float:
        """The seconds for which a call stays alone. A large formula is slow to hand over."""
        return self._patience + _PATIENCE_PER_CLAUSE * clauses

    def enter(self) -> float:
        """Counts a race, and gives the portfolio's share of it: a half the first time."""
        share = (self._wins + 1) / (self._races + 2)
        self._races += 1
        return min(max(share, _LEAST_SHARE), 1 - _LEAST_SHARE)

    def won(self) -> None:
        self._wins += 1
        self._patience = max(self._patience / 2, _FIRST_PATIENCE)

    def lost(self, seconds: float) -> None:
        """The incremental solver answered after searching for so long."""
        self._patience = min(max(self._patience, 2 * seconds), _LONGEST_PATIENCE)


class _SearchEnded(Stopped):
    """Takes the portfolio out of its wait."""


class _Bell:
    """Ends the runner's wait from another thread. To `wait`, it looks like a worker."""

    finished = False

    def __init__(self) -> None:
        self._heard, self._rung = os.pipe()
        os.set_blocking(self._rung, False)

    def ring(self) -> None:
        with suppress(BlockingIOError):
            os.write(self._rung, b"!")

    def fileno(self) -> int:
        return self._heard

    def receive(self) -> None:
        os.read(self._heard, 4096)

    def close(self) -> None:
        os.close(self._heard)
        os.close(self._rung)


class Race(Observer):
    """Runs `search`, and is the observer of the portfolio meanwhile.

    Time passes in rounds, each twice as long as the last. The portfolio runs in the first part of
    each. The search runs in the rest, or all the time if there is a core to spare.
    """

    def __init__(
        self,
        search: Callable[[Watch], bool | None],
        check: Callable[[], None],
        observer: Observer,
        share: float,
        cores: int,
    ) -> None:
        self.answer: bool | None = None
        """That of the search."""
        self.seconds_waited = 0.0
        """By the search, for its turns."""
        self._search, self._check, self._observer = search, check, observer
        self._takes_turns = cores == 1
        self._share = share if self._takes_turns else min(2 * share, 1.0)
        self._round, self._round_started = _FIRST_ROUND, time.monotonic()
        self._raised: BaseException | None = None
        self._is_over = False
        self._portfolio_may_run = threading.Event()
        self._portfolio_may_run.set()
        self._searching = threading.Lock()
        self._thread = threading.Thread(target=self._run, name="portfolio-incremental")

    def run(self, portfolio: Callable[[Observer], bool]) -> bool:
        """Whether the portfolio, which says if it has an answer, had it first."""
        has_answer = False
        self._bell = _Bell()
        self.wakeups = [self._bell]
        try:
            self._thread.start()
            with suppress(_SearchEnded):
                has_answer = portfolio(self)
            if not has_answer:
                self._share = 0.0
                self._thread.join()
        finally:
            self._end()
            self._bell.close()
        if self.answer is None and not has_answer and self._raised is not None:
            raise self._raised
        return has_answer and self.answer is None

    def _end(self) -> None:
        """Outlasts even a second Ctrl-C: nothing else may touch a solver that still searches."""
        self._is_over = True
        while True:
            with suppress(KeyboardInterrupt), self._searching:
                break
        if self._thread.is_alive():
            self._thread.join()

    # In the thread of the search.

    def _run(self) -> None:
        with self._searching:
            if self._is_over:
                return
            try:
                self.answer = self._search(self._watch)
            except BaseException as raised:
                self._raised = raised
            self._is_over = True
            self._portfolio_may_run.set()
            self._bell.ring()

    def _watch(self) -> bool:
        while not self._is_over:
            self._check()
            if self._is_portfolios_turn():
                self._portfolio_may_run.set()
            elif self._portfolio_may_run.is_set():
                self._portfolio_may_run.clear()
                self._bell.ring()
            if not (self._takes_turns and self._portfolio_may_run.is_set()):
                return False
            time.sleep(_NAP)
            self.seconds_waited += _NAP
        return True

    def _is_portfolios_turn(self) -> bool:
        now = time.monotonic()
        if now >= self._round_started + self._round:
            self._round, self._round_started = min(2 * self._round, _LONGEST_ROUND), now
        return now - self._round_started < self._share * self._round

    # In the thread of the portfolio.

    def warn(self, message: str) -> None:
        self._observer.warn(message)

    def progress(self, running: Mapping[str, Stats]) -> None:
        self._stop_if_over()
        self._observer.progress(running)

    def wants_pause(self) -> bool:
        return not self._portfolio_may_run.is_set()

    def pause(self) -> None:
        self._portfolio_may_run.wait()
        self._stop_if_over()

    def _stop_if_over(self) -> None:
        if self._is_over:
            raise _SearchEnded

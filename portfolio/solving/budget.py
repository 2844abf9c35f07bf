"""The memory that one call may use, and which member goes when it runs short."""

import math
import sys
import time
from collections.abc import Mapping

from portfolio.errors import UsageError
from portfolio.formula.cnf import Formula
from portfolio.processes import machine
from portfolio.processes.memory import private_bytes
from portfolio.processes.worker import Worker

_MEGABYTE = 1 << 20
_INTERPRETER_BYTES = 24 * _MEGABYTE
# A process fills some tens of megabytes in this time.
_CLOSE_WATCH = 0.02
_LOOSE_WATCH = 0.25


class MemoryBudget:
    """Without a limit, it is what the machine has free, and the last member may exceed it."""

    def __init__(self, megabytes: float | None) -> None:
        if megabytes is not None and not 0 < megabytes * _MEGABYTE < math.inf:
            raise UsageError(f"the memory must be a positive number of megabytes, not {megabytes}")
        if megabytes is not None and sys.platform != "linux":
            raise UsageError("a memory limit needs Linux")
        self._limit = None if megabytes is None else int(megabytes * _MEGABYTE)
        self._before = 0 if megabytes is None else private_bytes()
        self._for_workers = sys.maxsize
        self.interval = _LOOSE_WATCH if megabytes is None else _CLOSE_WATCH
        self._next_look = time.monotonic() + self.interval

    def _left(self) -> int:
        if self._limit is None:
            return machine.available_bytes()
        return self._limit - _INTERPRETER_BYTES - max(private_bytes() - self._before, 0)

    def is_spent(self) -> bool:
        """Whether this process alone has grown past the limit."""
        return not self.has_room_for(0)

    def has_room_for(self, size: int) -> bool:
        return self._limit is None or self._left() >= size

    def hand_out(self, *parts: Formula) -> int:
        """Gives the workers what reading has left, and says how many of them should fit."""
        self._for_workers = self._left()
        return machine.runs_that_start_in(self._for_workers, *parts)

    def victim(self, workers: Mapping[str, Worker]) -> str | None:
        """If they hold too much, the one that holds most for the time that it has had."""
        if time.monotonic() < self._next_look or len(workers) < (2 if self._limit is None else 1):
            return None
        held = {name: worker.added_bytes for name, worker in workers.items()}
        if sum(held.values()) <= self._for_workers:
            self._next_look = time.monotonic() + self.interval
            return None
        return max(held, key=lambda name: held[name] / (workers[name].seconds + self.interval))

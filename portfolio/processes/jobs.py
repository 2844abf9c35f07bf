"""Runs jobs on a formula, in forks of this process or on a cluster, behind one interface.

    with open_pool(cores, cluster) as pool:
        ticket = pool.submit(function, formula, *arguments)  # function(formula, *arguments)
        finished = pool.wait(0.1)

Each job has a process to itself, so it may crash, and need watch no clock. Its result must be made
of built-in types. For a cluster, the function and its arguments must also survive pickling.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple, Self

from portfolio.formula.cnf import Formula
from portfolio.formula.weighted import WeightedFormula

ATTEMPTS = 3
"""How often a job is started before it counts as lost, since it may be what kills its workers."""

AnyFormula = Formula | WeightedFormula
Function = Callable[..., Any]
OnNote = Callable[[Any], None]


class Finished(NamedTuple):
    ticket: int
    result: Any = None
    failure: str | None = None
    """Why there is no result: the job raised an error, or its process or its machine died."""
    gave_wrong_answer: bool = False
    """The error was a `WrongAnswerError`."""


class JobPool(ABC):
    """For use by one thread. Each job ends in exactly one `Finished`, unless it is cancelled."""

    bytes_per_job: int | None = None
    """The memory that a job may count on. None if only the machine that runs it can tell."""

    def __init__(self) -> None:
        self._tickets = count()
        self._only_host: str | None = None

    @property
    @abstractmethod
    def slots(self) -> int:
        """How many jobs run at once; further ones queue. At least 1, and it may change."""

    @abstractmethod
    def hosts(self) -> Counter[str]:
        """The slots on each kind of host. Waits until there is one."""

    def keep_to(self, host: str) -> None:
        """From now on, other kinds of host get no job."""
        self._only_host = host

    @abstractmethod
    def submit(
        self,
        function: Function,
        formula: AnyFormula,
        *arguments: Any,
        key: str | None = None,
        host: str | None = None,
        on_note: OnNote | None = None,
    ) -> int:
        """Returns the job's ticket. With `host`, the job waits for a slot on that kind. A `key` is
        a hash of the formula that the caller has at hand.

        If the function is a generator, `wait` hands `on_note` what it yields, as it comes. Such a
        job is not redone when its machine goes, since only the caller knows what is left of it.
        """

    @abstractmethod
    def wait(self, seconds: float) -> Finished | None:
        """The next job to end, or None after `seconds`. At once None if there is no job."""

    @abstractmethod
    def cancel(self, ticket: int) -> None:
        """Kills the job's process. `wait` never gives the ticket afterwards."""

    @abstractmethod
    def close(self) -> None:
        """Cancels every job."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

"""Keeps a pool busy with open cubes, and enters what comes back in the tree."""

import time
from abc import ABC, abstractmethod
from collections import Counter
from itertools import islice
from typing import Any, NamedTuple

from portfolio.backends.cubes import jobs
from portfolio.backends.cubes.tree import Cube
from portfolio.backends.interface import SAT, UNSAT, Outcome, Task
from portfolio.errors import WrongAnswerError
from portfolio.processes.jobs import ATTEMPTS, Finished, Function, JobPool

_POLL_SECONDS = 0.05


class Job(NamedTuple):
    cube: Cube
    function: Function
    started: float


class Conquest(ABC):
    """A subclass says which job each cube gets."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.root = Cube()
        self.running: dict[int, Job] = {}
        self.longest_refutation = 0.0
        """In seconds, by one job."""
        self._model: bytes | None = None
        self._failures: Counter[Cube] = Counter()
        self._stats = Counter({"cubes": 0, "split_cubes": 0, "lost_cubes": 0})

    @abstractmethod
    def deal(self, pool: JobPool) -> None:
        """Starts jobs on the free slots."""

    def outcome(self) -> Outcome | None:
        if self._model is not None:
            return Outcome(SAT, self._model, stats=dict(self._stats))
        if self.root.is_refuted:
            core = tuple(dict.fromkeys(self.task.assumptions)) or None
            return Outcome(UNSAT, core=core, stats=dict(self._stats))
        return None

    def finish(self, pool: JobPool) -> Outcome:
        while (outcome := self.outcome()) is None:
            self.deal(pool)
            self.task.report(self._stats)
            if (finished := pool.wait(_POLL_SECONDS)) is not None:
                self._take(finished)
        return outcome

    def waiting(self, at_most: int) -> list[Cube]:
        """The open leaves that have no job, the likeliest to hold a model first."""
        busy = {job.cube for job in self.running.values()}
        return list(islice((cube for cube in self.root.open_leaves() if cube not in busy), at_most))

    def free_slots(self, pool: JobPool) -> int:
        return max(0, pool.slots - len(self.running))

    def start(self, pool: JobPool, cube: Cube, function: Function, *arguments: Any) -> None:
        ticket = pool.submit(function, self.task.formula, *arguments)
        self.running[ticket] = Job(cube, function, time.monotonic())

    def start_look_ahead(self, pool: JobPool, cube: Cube, budget: float) -> None:
        arguments = dict(self.task.settings), self.task.assumptions, cube.literals(), budget
        self.start(pool, cube, jobs.look_ahead, *arguments)

    def enter(self, cube: Cube, reply: jobs.Reply) -> None:
        status, model, stats, steps = reply
        self._stats.update(stats, cubes=1, split_cubes=bool(steps))
        if status == SAT:
            self._model = model
        elif status == UNSAT:
            cube.refute()
        elif steps:
            cube.split(steps)
        else:
            self._note_loss(cube, "its solver gave up")

    def _take(self, finished: Finished) -> None:
        cube, _, started = self.running.pop(finished.ticket)
        if finished.gave_wrong_answer:
            raise WrongAnswerError(finished.failure)
        if finished.failure is None:
            self.enter(cube, finished.result)
        else:
            self._note_loss(cube, finished.failure)
        if cube.is_refuted:
            self.longest_refutation = max(self.longest_refutation, time.monotonic() - started)

    def _note_loss(self, cube: Cube, reason: str) -> None:
        """The cube is still open, so it is dealt again."""
        self._stats["lost_cubes"] += 1
        self._failures[cube] += 1
        if self._failures[cube] == ATTEMPTS:
            raise RuntimeError(f"one cube failed {ATTEMPTS} times: {reason}")

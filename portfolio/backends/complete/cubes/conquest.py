"""Keeps a pool busy with open cubes, and enters what comes back in the tree."""

import time
from abc import ABC, abstractmethod
from collections import Counter
from itertools import islice
from typing import Any, NamedTuple

from portfolio.backends.complete.cubes import jobs
from portfolio.backends.complete.cubes.tree import Cube, negation
from portfolio.backends.interface import SAT, UNSAT, Outcome, Task
from portfolio.errors import WrongAnswerError
from portfolio.processes.jobs import ATTEMPTS, Finished, Function, JobPool

_POLL_SECONDS = 0.05


class Job(NamedTuple):
    cube: Cube
    only_splits: bool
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

    def start(
        self,
        pool: JobPool,
        cube: Cube,
        function: Function,
        arguments: tuple[Any, ...],
        only_splits: bool,
    ) -> None:
        proving = self.task.proof is not None
        ticket = pool.submit(function, self.task.formula, *arguments, proving)
        self.running[ticket] = Job(cube, only_splits, time.monotonic())

    def start_look_ahead(self, pool: JobPool, cube: Cube, budget: float) -> None:
        arguments = dict(self.task.settings), self.task.assumptions, cube.literals(), budget
        self.start(pool, cube, jobs.look_ahead, arguments, only_splits=budget == 0)

    def enter(self, cube: Cube, reply: jobs.Reply) -> None:
        self._stats.update(reply.stats, cubes=1, split_cubes=bool(reply.steps))
        if reply.status == SAT:
            self._model = reply.model
            return
        # A job that was overtaken may rest on lemmas that the proof has deleted since.
        if not cube.is_open():
            return
        if self.task.proof is not None:
            self.task.proof.flush()
            with open(self.task.proof.descriptor, "wb", closefd=False) as proof:
                proof.write(reply.proof)
        cube.lemmas += reply.lemmas
        if reply.status == UNSAT:
            self._refute(cube)
        elif not reply.steps:
            self._note_loss(cube, "its solver gave up")
        elif not cube.halves:
            cube.split(reply.steps)

    def _refute(self, conquered: Cube) -> None:
        """The negation of a cube follows by propagation from those of its halves."""
        proof = self.task.proof
        for cube in conquered.refute():
            if proof is not None:
                outside = negation(cube.literals())
                if cube is not conquered:
                    proof.add_clause(outside)
                for lemma in cube.lemmas:
                    if len(weakened := dict.fromkeys((*outside, *lemma))) > 1:
                        proof.delete_clause(weakened)
            cube.lemmas = []

    def _take(self, finished: Finished) -> None:
        cube, _, started = self.running.pop(finished.ticket)
        if finished.gave_wrong_answer:
            raise WrongAnswerError(finished.failure)
        if finished.failure is None:
            self.enter(cube, jobs.Reply(*finished.result))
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

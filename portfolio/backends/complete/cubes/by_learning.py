"""A solver that learns clauses conquers.

Such a solver cannot hand back part of its cube. So a hard cube is split only when a slot has
nothing else to do, and its solver races the halves for a while. A split starts with a probe, a
short run of Kissat, whose units and best clauses show where to split and are passed to both halves.
"""

import time

from portfolio.backends.complete.bundled import library
from portfolio.backends.complete.cubes import jobs
from portfolio.backends.complete.cubes.conquest import Conquest
from portfolio.backends.complete.cubes.tree import Cube
from portfolio.backends.interface import Task
from portfolio.processes.jobs import JobPool

_ONLY_SPLIT = 0.0
_PATIENCE = 2
# Splitting does not pay on every formula. From so many slots on, one keeps to the whole of it.
_SLOTS_TO_SPARE_ONE = 4
# A job's proof travels in one piece, so Kissat stops when that has some hundred megabytes.
_CONFLICTS_WITH_PROOF = 1_000_000


class LearningConquest(Conquest):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._ages_at_split: dict[int, float] = {}

    def deal(self, pool: JobPool) -> None:
        whole = self.root if pool.slots >= _SLOTS_TO_SPARE_ONE else None
        self._cancel_overtaken(pool, whole)
        settings = self.task.settings
        limited = self.task.proof is not None and settings["conqueror"] == "kissat"
        for cube in self.waiting(self.free_slots(pool)):
            if cube.depth < settings["cube_depth"] and cube is not whole:
                self._start_split(pool, cube)
            else:
                conflicts = _CONFLICTS_WITH_PROOF if limited else None
                self._start_learning(pool, cube, settings["conqueror"], conflicts)
        for cube in self._hard_cubes()[: self.free_slots(pool)]:
            self._start_split(pool, cube)

    def _start_split(self, pool: JobPool, cube: Cube) -> None:
        conflicts = self.task.settings["probe_conflicts"]
        if conflicts and library.DIRECT_LIBRARY is not None:
            self._start_learning(pool, cube, "kissat", conflicts, only_splits=True)
        else:
            self.start_look_ahead(pool, cube, _ONLY_SPLIT)

    def _start_learning(
        self,
        pool: JobPool,
        cube: Cube,
        solver: str,
        conflicts: int | None,
        only_splits: bool = False,
    ) -> None:
        units = (*self.task.assumptions, *cube.literals())
        arguments = solver, self.task.seed, units, cube.inherited_lemmas(), conflicts
        self.start(pool, cube, jobs.learn, arguments, only_splits)

    def _hard_cubes(self) -> list[Cube]:
        """The leaves that are being conquered and not yet being split, the oldest first."""
        latest = time.monotonic() - self.task.settings["cube_seconds"]
        running = self.running.values()
        splitting = {job.cube for job in running if job.only_splits}
        old = [job.cube for job in running if job.started <= latest]
        return [cube for cube in old if not cube.halves and cube not in splitting]

    def _cancel_overtaken(self, pool: JobPool, spared: Cube | None) -> None:
        """Halves may be as hard as the whole, so only an unusually long job yields to them."""
        now = time.monotonic()
        for ticket, (cube, _, started) in list(self.running.items()):
            age = now - started
            age_at_split = self._ages_at_split.setdefault(ticket, age) if cube.halves else age
            is_overtaken = age > _PATIENCE * max(age_at_split, self.longest_refutation)
            if not cube.is_open() or (is_overtaken and cube is not spared):
                pool.cancel(ticket)
                del self.running[ticket]

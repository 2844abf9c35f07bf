"""Look-ahead only splits, and a solver that learns clauses conquers.

Such a solver cannot hand back part of its cube. So a hard cube is split only when a slot has
nothing else to do, and its solver races the halves for a while.
"""

import time

from portfolio.backends.cubes import jobs
from portfolio.backends.cubes.conquest import Conquest
from portfolio.backends.cubes.tree import Cube
from portfolio.backends.interface import Task
from portfolio.processes.jobs import JobPool

_ONLY_SPLIT = 0.0
_PATIENCE = 2


class LearningConquest(Conquest):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._ages_at_split: dict[int, float] = {}

    def deal(self, pool: JobPool) -> None:
        self._cancel_overtaken(pool)
        settings = self.task.settings
        for cube in self.waiting(self.free_slots(pool)):
            if cube.depth < settings["cube_depth"]:
                self.start_look_ahead(pool, cube, _ONLY_SPLIT)
            else:
                units = (*self.task.assumptions, *cube.literals())
                self.start(pool, cube, jobs.learn, settings["conqueror"], self.task.seed, units)
        for cube in self._hard_cubes()[: self.free_slots(pool)]:
            self.start_look_ahead(pool, cube, _ONLY_SPLIT)

    def _hard_cubes(self) -> list[Cube]:
        """The leaves that are being conquered and not yet being split, the oldest first."""
        latest = time.monotonic() - self.task.settings["cube_seconds"]
        running = self.running.values()
        splitting = {job.cube for job in running if job.function is jobs.look_ahead}
        old = [job.cube for job in running if job.started <= latest]
        return [cube for cube in old if not cube.halves and cube not in splitting]

    def _cancel_overtaken(self, pool: JobPool) -> None:
        """Halves may be as hard as the whole, so only an unusually long job yields to them."""
        now = time.monotonic()
        for ticket, (cube, _, started) in list(self.running.items()):
            age = now - started
            age_at_split = self._ages_at_split.setdefault(ticket, age) if cube.halves else age
            if not cube.is_open() or age > _PATIENCE * max(age_at_split, self.longest_refutation):
                pool.cancel(ticket)
                del self.running[ticket]

"""Look-ahead conquers its own cubes. A job hands back what it leaves undone, so none is wasted."""

from portfolio.backends.complete.cubes.conquest import Conquest
from portfolio.backends.complete.cubes.jobs import look_ahead_here
from portfolio.backends.interface import Task
from portfolio.processes.jobs import JobPool

_WORK_PER_SECOND = 2e8
# Setting up for a cube takes time in proportion to the formula.
_LITERALS_THAT_DOUBLE_A_JOB = 50_000
_LONGER_ON_A_CLUSTER = 4
# A budget reaches this multiple of the least when so many cubes wait for each slot.
_MOST_GROWTH = 64
_AMPLE_BACKLOG = 1.5


class LookaheadConquest(Conquest):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        scale = 1 + task.formula.num_literals / _LITERALS_THAT_DOUBLE_A_JOB
        scale *= 1 if task.cluster is None else _LONGER_ON_A_CLUSTER
        self._least_budget = task.settings["cube_seconds"] * _WORK_PER_SECOND * scale

    def begin(self) -> None:
        """The first job runs in this process, so that an easy formula needs no other."""
        proving = self.task.proof is not None
        self.enter(self.root, look_ahead_here(self.task, (), self._least_budget, proving))

    def deal(self, pool: JobPool) -> None:
        """Long jobs cost least, but when few cubes wait, only short ones keep every slot busy."""
        if free := self.free_slots(pool):
            ample = int(_AMPLE_BACKLOG * pool.slots)
            cubes = self.waiting(free + ample)
            budget = self._least_budget * _MOST_GROWTH ** (len(cubes[free:]) / ample)
            for cube in cubes[:free]:
                self.start_look_ahead(pool, cube, budget)

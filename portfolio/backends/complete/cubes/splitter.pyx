"""Look-ahead under a cube, which can stop and hand back the part that it has not searched.

That part is given by the branches above the node where it stopped: the guiding path of Zhang,
Bonacina and Hsiang (1996). Pure literals and autarkies are not on it, and need not be. They
satisfy every clause they touch, so a branch that is refuted below them is refuted without them.
"""

cimport cython
from libc.stdint cimport uint32_t

from portfolio.backends.complete.dpll.path cimport Path
from portfolio.backends.complete.dpll.search cimport Search
from portfolio.native.literals cimport Lit, decode
from portfolio.native.memory cimport Zone
from portfolio.native.vector cimport IntVector, push, release

from portfolio.backends.interface import UNKNOWN, Outcome
from portfolio.backends.complete.lookahead.engine import Lookahead

cdef enum:
    # No search goes on beyond so many budgets, however small the subtrees that it refutes.
    MOST_BUDGETS = 4


cdef struct Decision:
    uint32_t position  # among the branches
    long long work_before


class _Stop(Exception):
    pass


@cython.final
cdef class GuidingPath(Path):
    cdef Search search
    cdef double budget
    cdef Zone zone
    cdef IntVector branches  # first and second ones, from the cube down
    cdef Decision* decisions  # the first branches, whose negations are still to be searched
    cdef uint32_t level

    def __dealloc__(self):
        release(&self.branches)

    cdef int follow(self, Search search, double budget) except -1:
        self.search, self.budget, self.is_followed = search, budget, True
        self.zone = Zone()
        self.decisions = <Decision*>self.zone.zeroed(search.trail.slots // 2, sizeof(Decision))
        search.path = self
        return 0

    cdef int descend(self, Lit decision) except -1:
        self.decisions[self.level] = Decision(self.branches.size, self.search.work)
        self.level += 1
        push(&self.branches, decision)
        Path.descend(self, decision)
        if self.budget == 0:
            raise _Stop
        return 0

    cdef Lit retreat(self) except -1:
        self.level -= 1
        cdef Decision* decision = &self.decisions[self.level]
        self.branches.size = decision.position
        cdef Lit second_branch = Path.retreat(self)
        push(&self.branches, second_branch)
        # Stopping just after a large subtree leaves no branch that is too small to be worth a job.
        cdef long long subtree = self.search.work - decision.work_before
        if subtree + self.search.work // MOST_BUDGETS >= self.budget:
            raise _Stop
        return second_branch

    cdef list steps(self):
        cdef uint32_t index
        first_branches = {self.decisions[index].position for index in range(self.level)}
        return [
            (decode(self.branches.items[index]), index not in first_branches)
            for index in range(self.branches.size)
        ]


def search_cube(task, tuple cube, double budget):
    """Searches for about `budget` units of work; with 0, up to the first decision.

    Returns the outcome, and with UNKNOWN the steps from the cube to the node where it stopped.
    A step is a literal, and whether its negation has been refuted there.
    """
    cdef Search search = Lookahead(task._replace(assumptions=(*task.assumptions, *cube)))
    cdef GuidingPath path = GuidingPath(task.proof)
    path.follow(search, budget)
    search.depth = len(cube)
    try:
        return search.solve(), []
    except _Stop:
        return Outcome(UNKNOWN, stats=search.stats()), path.steps()

from libc.stdint cimport int32_t, uint32_t

from portfolio.backends.complete.dpll.path cimport Path
from portfolio.backends.complete.dpll.trail cimport Trail
from portfolio.native.literals cimport Lit
from portfolio.native.memory cimport Zone
from portfolio.native.vector cimport IntVector

cdef enum:
    # What `choose` returns when it has no literal to decide.
    PROGRESS = 0  # it has assigned something, and the node needs another visit
    REFUTED = 1  # by a finisher, so that there is no conflict on the trail


cdef struct Level:
    # The state just before the level's decision.
    uint32_t trail_size
    uint32_t open_count
    uint32_t learned_size
    uint32_t depth


cdef class Search:
    cdef object task
    cdef Zone zone
    cdef Trail trail
    cdef Path path
    cdef Level* levels
    cdef uint32_t level
    cdef uint32_t depth  # branches above this node: a second branch counts, but opens no level
    cdef IntVector learned  # the literals of the binary clauses that hold at this node
    cdef double* scores  # by variable, for a trace
    cdef long long decisions
    cdef long long conflicts
    cdef long long work
    cdef long long next_report

    cdef object tracer  # or None
    cdef uint32_t traced  # the literals of the trail that the tracer has seen
    cdef list forced

    cdef Lit choose(self) except -1
    cdef dict stats(self)
    cdef dict explain(self, Lit decision)

    cdef bint search(self) except -1
    cdef Lit next_step(self) except -1
    cdef int decide(self, Lit literal) except -1
    cdef int backtrack(self) except -1
    cdef int fix(self, Lit literal, str why) except -1
    cdef int fix_pure_literals(self) except -1
    cdef int learn_binary(self, Lit first, Lit second) except -1
    cdef bint propagate(self) except -1
    cdef int note_conflict(self) except -1
    cdef int trace_propagations(self) except -1
    cdef list clause_of(self, int32_t reason, Lit literal)
    cdef int spend(self, long long work) except -1

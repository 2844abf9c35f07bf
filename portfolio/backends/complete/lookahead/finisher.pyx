"""A finisher searches the whole subtree of a node whose residual formula has become small."""

from libc.stdint cimport int32_t, uintptr_t

from portfolio.backends.complete.dpll.search cimport Search
from portfolio.backends.complete.dpll.trail cimport Trail
from portfolio.backends.parts.propagator cimport NO_REASON, assign
from portfolio.native.literals cimport Lit, positive
from portfolio.native.memory cimport Zone

cdef enum:
    CACHE_LINE = 64


cdef class Finisher:
    def __init__(self, settings):
        self.zone = Zone()
        self.lighter_first = settings["direction"]

    cdef bint suits(self, Trail trail) noexcept:
        return False

    cdef int allocate(self) except -1:
        """Called once, before the first formula."""
        raise NotImplementedError

    cdef bint solve_residual(self) except -1:
        raise NotImplementedError

    cdef bint finish(self, Search search) except -1:
        """Extends the trail to a model, or the proof until propagation refutes the node."""
        cdef Trail trail = search.trail
        cdef int32_t index
        cdef Lit sign
        if self.search is None:
            self.search = search
            self.proving = search.path.proof is not None
            self.small_of = <Small*>self.zone.zeroed(trail.slots, sizeof(Small))
            self.original_of = <Lit*>self.zone.zeroed(trail.slots, sizeof(Lit))
            self.allocate()
        for index in range(trail.variable_count):
            for sign in range(2):
                self.small_of[positive(trail.variables[index]) + sign] = positive(index + 1) + sign
                self.original_of[positive(index + 1) + sign] = (
                    positive(trail.variables[index]) + sign
                )
        return self.solve_residual()

    cdef void* aligned(self, size_t count, size_t item_size) except NULL:
        cdef uintptr_t block = <uintptr_t>self.zone.zeroed(count * item_size + CACHE_LINE, 1)
        return <void*>(block + -block % CACHE_LINE)

    cdef void add_to_model(self, Lit literal) noexcept:
        """Takes a literal of the search."""
        if self.search.trail.values[literal] == 0:
            assign(self.search.trail, literal, NO_REASON)

"""For each literal of a formula, the clauses that hold it."""

from libc.stdint cimport int32_t, uint32_t

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.literals cimport encode
from portfolio.native.memory cimport Zone


cdef class Occurrences:
    def __cinit__(self, Formula formula not None):
        cdef size_t slots = 2 * <size_t>formula.num_variables + 3, slot
        cdef uint32_t index
        cdef int32_t literal
        self.zone = Zone()
        self.starts = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        self.clauses = <uint32_t*>self.zone.zeroed(formula.num_literals, sizeof(uint32_t))
        for literal in formula.literals[:formula.num_literals]:
            self.starts[encode(literal)] += 1
        for slot in range(1, slots):
            self.starts[slot] += self.starts[slot - 1]
        # Filling each list from its end leaves `starts` at its beginning.
        for index in reversed(range(formula.num_clauses)):
            for literal in clause_at(formula, index)[:clause_size(formula, index)]:
                slot = encode(literal)
                self.starts[slot] -= 1
                self.clauses[self.starts[slot]] = index

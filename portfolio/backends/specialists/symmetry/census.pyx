"""A few rounds of colour refinement by hashing, straight on the clauses: a cheap first look."""

cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memset

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport scrambled


cdef struct Tally:
    uint32_t key
    uint32_t variables
    uint32_t occurrences


@cython.final
cdef class Census:
    """Variables that a symmetry can exchange share a cell. Only those with both signs count."""

    cdef readonly int32_t variables
    cdef readonly int32_t cells
    cdef readonly int32_t in_shared_cells
    cdef readonly int32_t largest_cell
    cdef readonly int32_t like_their_negation
    # The most occurrences that the variables of one shared cell have together.
    cdef readonly uint32_t heaviest_cell
    # Whether further rounds would split nothing more.
    cdef readonly bint stable

    cdef Formula formula
    # Both are indexed by signed literal.
    cdef uint32_t* colours
    cdef uint32_t* sums
    cdef uint32_t* occurrences  # by variable
    cdef Tally* table
    cdef size_t slots
    cdef Zone zone

    def __cinit__(self, Formula formula not None, int32_t rounds):
        cdef int32_t count = formula.num_variables, literal
        self.formula = formula
        self.slots = 2 * <size_t>count + 1
        self.zone = Zone()
        self.colours = <uint32_t*>self.zone.zeroed(self.slots, sizeof(uint32_t)) + count
        self.sums = <uint32_t*>self.zone.zeroed(self.slots, sizeof(uint32_t)) + count
        self.table = <Tally*>self.zone.zeroed(self.slots, sizeof(Tally))
        self.occurrences = <uint32_t*>self.zone.zeroed(count + 1, sizeof(uint32_t))
        for literal in formula.literals[:formula.num_literals]:
            self.occurrences[abs(literal)] += 1
        for _ in range(rounds):
            before = (self.cells, self.like_their_negation)
            self.gather_clauses()
            self.recolour()
            self.stable = (self.cells, self.like_their_negation) == before
            if self.stable or self.in_shared_cells == self.like_their_negation == 0:
                self.stable = True
                break

    cdef void gather_clauses(self) noexcept:
        cdef const uint32_t* colours = self.colours
        cdef uint32_t* sums = self.sums
        cdef const int32_t* clause
        cdef uint32_t index, size, colour
        cdef uint64_t total
        cdef int32_t literal
        for index in range(self.formula.num_clauses):
            clause, size = clause_at(self.formula, index), clause_size(self.formula, index)
            total = size
            for literal in clause[:size]:
                total += colours[literal]
            colour = scrambled(total) | 1
            for literal in clause[:size]:
                sums[literal] += colour

    cdef void recolour(self) noexcept:
        cdef uint64_t positive, negative
        cdef int32_t variable
        memset(self.table, 0, self.slots * sizeof(Tally))
        self.variables = self.cells = self.in_shared_cells = 0
        self.largest_cell = self.heaviest_cell = self.like_their_negation = 0
        for variable in range(1, self.formula.num_variables + 1):
            positive, negative = self.sums[variable], self.sums[-variable]
            self.sums[variable] = self.sums[-variable] = 0
            self.colours[variable] += scrambled(positive << 32 | negative)
            self.colours[-variable] += scrambled(negative << 32 | positive)
            if positive and negative:
                self.count(variable)

    cdef void count(self, int32_t variable) noexcept:
        cdef uint64_t positive = self.colours[variable], negative = self.colours[-variable]
        cdef uint64_t bits = scrambled(min(positive, negative) << 32 | max(positive, negative))
        cdef size_t slot = (bits >> 32) * self.slots >> 32
        while self.table[slot].variables and self.table[slot].key != <uint32_t>bits:
            slot = slot + 1 if slot + 1 < self.slots else 0
        cdef int32_t size = self.table[slot].variables + 1
        cdef uint32_t weight = self.table[slot].occurrences + self.occurrences[variable]
        self.table[slot] = Tally(<uint32_t>bits, size, weight)
        if size > 1:
            self.heaviest_cell = max(self.heaviest_cell, weight)
        self.variables += 1
        self.cells += size == 1
        self.in_shared_cells += (size > 1) + (size == 2)
        self.largest_cell = max(self.largest_cell, size)
        self.like_their_negation += positive == negative

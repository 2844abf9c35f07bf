"""The pigeonhole argument, found without a linear program.

Of a variable's two literals one is true. So rows that share no literal cannot together demand
more true literals than they have variables. The search starts from one row, and answers each
literal with the strongest row that holds its negation.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.literals cimport encode
from portfolio.native.memory cimport Zone


@cython.final
cdef class Packing:
    cdef Formula rows
    cdef Occurrences occurrences
    cdef Zone zone
    cdef int64_t budget
    cdef int32_t* degrees
    cdef uint8_t* ever_chosen
    cdef uint32_t* owners  # by signed literal: one more than the chosen row that holds it
    cdef uint32_t* chosen
    cdef uint32_t count
    cdef int64_t surplus  # what the chosen rows demand, less their variables

    def __cinit__(self, Formula rows, list degrees, int64_t budget):
        cdef size_t variables = rows.num_variables
        cdef uint32_t row
        self.rows = rows
        self.budget = budget
        self.occurrences = Occurrences(rows)
        self.zone = Zone()
        self.degrees = <int32_t*>self.zone.zeroed(rows.num_clauses, sizeof(int32_t))
        self.ever_chosen = <uint8_t*>self.zone.zeroed(rows.num_clauses, 1)
        self.owners = <uint32_t*>self.zone.zeroed(2 * variables + 1, sizeof(uint32_t)) + variables
        self.chosen = <uint32_t*>self.zone.zeroed(rows.num_clauses, sizeof(uint32_t))
        for row in range(rows.num_clauses):
            self.degrees[row] = degrees[row]

    cdef void choose(self, uint32_t row) noexcept:
        cdef int32_t literal
        self.ever_chosen[row] = True
        self.chosen[self.count] = row
        self.count += 1
        self.surplus += self.degrees[row]
        self.budget -= clause_size(self.rows, row)
        for literal in clause_at(self.rows, row)[:clause_size(self.rows, row)]:
            self.owners[literal] = row + 1
            self.surplus -= self.owners[-literal] == 0

    cdef bint fits(self, uint32_t row, uint32_t asker) noexcept:
        cdef const int32_t* literals = clause_at(self.rows, row)
        cdef uint32_t size = clause_size(self.rows, row)
        cdef int32_t literal
        # The other half of an equality would cancel the asker and lead nowhere.
        if size > 1 and self.owners[-literals[0]] == self.owners[-literals[1]] == asker + 1:
            return False
        for literal in literals[:size]:
            self.budget -= 1
            if self.owners[literal]:
                return False
        return True

    cdef void answer(self, int32_t literal, uint32_t asker) noexcept:
        cdef uint32_t count = occurrence_count(self.occurrences, encode(-literal)), row, best = 0
        cdef double strength, highest = 0
        self.budget -= count
        for row in clauses_with(self.occurrences, encode(-literal))[:count]:
            strength = self.degrees[row] / <double>clause_size(self.rows, row)
            if strength > highest and self.fits(row, asker):
                best, highest = row, strength
        if highest > 0:
            self.choose(best)

    cdef bint overflows_from(self, uint32_t seed) noexcept:
        cdef uint32_t row, answered = 0
        cdef int32_t literal
        for row in self.chosen[:self.count]:
            for literal in clause_at(self.rows, row)[:clause_size(self.rows, row)]:
                self.owners[literal] = 0
        self.count = self.surplus = 0
        self.choose(seed)
        while answered < self.count and self.surplus <= 0 and self.budget > 0:
            row = self.chosen[answered]
            answered += 1
            for literal in clause_at(self.rows, row)[:clause_size(self.rows, row)]:
                if not self.owners[-literal]:
                    self.answer(literal, row)
        return self.surplus > 0


def find_overdemand(rows, int64_t budget):
    """The indices of at-least rows whose plain sum is a contradiction, or none."""
    cdef Packing packing = Packing(rows.literals, rows.totals, budget)
    cdef uint32_t seed, row
    for seed in range(packing.rows.num_clauses):
        if packing.budget > 0 and packing.degrees[seed] > 1 and not packing.ever_chosen[seed]:
            if packing.overflows_from(seed):
                return [row for row in packing.chosen[:packing.count]]
    return []

"""The weighted flip state that the MaxSAT local searches share. `flips.pxd` holds the flip."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memset

from portfolio.backends.incomplete.local_search.walker cimport Support, Walker, support_of
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.literals cimport Lit, encode, is_negative, negated, variable_of
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport random_below, random_bits

include "decimation.pxi"


cdef class FlipState(Walker):
    """The last clauses of the normalised formula are soft, one for each of `costs`."""

    def __cinit__(self, Formula formula not None, const int64_t[::1] costs not None, seed):
        if not 0 < costs.shape[0] <= formula.num_clauses:
            raise ValueError("the costs do not match the clauses")
        cdef size_t slots = formula.num_variables + 1
        cdef uint32_t clause
        cdef int32_t variable
        self.index = Occurrences(formula)
        self.num_hard = formula.num_clauses - costs.shape[0]
        self.clauses = <Clause*>self.zone.zeroed(formula.num_clauses, sizeof(Clause))
        self.gains = <Gain*>self.zone.zeroed(slots, sizeof(Gain))
        self.false_clauses[HARD] = <uint32_t*>self.zone.zeroed(self.num_hard, sizeof(uint32_t))
        self.false_clauses[SOFT] = <uint32_t*>self.zone.zeroed(costs.shape[0], sizeof(uint32_t))
        self.candidates = <int32_t*>self.zone.zeroed(slots, sizeof(int32_t))
        self.is_candidate = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))
        self.used = <int32_t*>self.zone.zeroed(slots, sizeof(int32_t))
        self.least_cost = -1
        for clause in range(formula.num_clauses):
            if clause_size(formula, clause) == 2:
                self.clauses[clause].pair = (
                    abs(clause_at(formula, clause)[0]) ^ abs(clause_at(formula, clause)[1])
                )
            if kind_of(self, clause) == SOFT:
                self.clauses[clause].cost = costs[clause - self.num_hard]
                self.total_cost += self.clauses[clause].cost
        for variable in range(1, formula.num_variables + 1):
            if (
                occurrence_count(self.index, 2 * variable)
                or occurrence_count(self.index, 2 * variable + 1)
            ):
                self.used[self.num_used] = variable
                self.num_used += 1

    @property
    def best_cost(self):
        """That of `best_assignment`, or None if no solution has been met since `start`."""
        return None if self.least_cost < 0 else self.least_cost

    def decimated(self):
        """A fresh assignment, built by unit propagation. The search stays where it is."""
        self.ticks += 4 * <uint64_t>self.formula.num_literals
        return Decimation(self).assignment()

    def weights(self):
        return [self.clauses[clause].weight for clause in range(self.formula.num_clauses)]

    def gains_of(self, int32_t variable):
        """What a flip would gain in hard weight, and in soft weight."""
        if not 0 < variable <= self.formula.num_variables:
            raise IndexError(variable)
        return self.gains[variable].of[HARD], self.gains[variable].of[SOFT]

    cdef void rebuild(self) noexcept:
        self.recount()
        self.least_cost = -1
        note_solution(self)

    cdef void recount(self) noexcept:
        """Derives the counts, gains and cost from the values and the weights."""
        cdef size_t slots = self.formula.num_variables + 1
        cdef uint32_t index
        cdef Clause* clause
        cdef Support support
        memset(self.gains, 0, slots * sizeof(Gain))
        memset(self.is_candidate, 0, slots)
        self.cost = self.num_candidates = self.num_false[HARD] = self.num_false[SOFT] = 0
        for index in range(self.formula.num_clauses):
            clause = self.clauses + index
            support = support_of(self, index)
            clause.count, clause.critical = support.count, support.variables
            if clause.count == 0:
                list_false(self, index)
                raise_gains(self, index, clause.weight)
            elif clause.count == 1:
                self.gains[clause.critical].of[kind_of(self, index)] -= clause.weight
        self.ticks += self.formula.num_literals

"""Recursive model rotation (Belov and Marques-Silva 2011).

A model of all clauses of an unsatisfiable set but one shows that this clause is necessary. Flip one
of its variables: if exactly one other clause is then false, that one is necessary too, and the
same can be tried from there. Each clause found so saves a call of the solver. The walk also passes
through clauses that earlier walks found (Wieringa 2012), since it meets them with another model.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.stdlib cimport abs

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.literals cimport encode
from portfolio.native.memory cimport Zone

cdef enum:
    UNDECIDED = 0
    NECESSARY = 1
    DISCARDED = 2
    NO_CLAUSE = -1


@cython.final
cdef class Rotation:
    cdef Formula formula
    cdef Occurrences index
    cdef Zone zone
    cdef uint8_t* states  # by clause
    cdef uint32_t* last_walk  # by clause, the latest walk that reached it
    cdef uint32_t walks

    def __cinit__(self, Formula formula not None):
        self.formula, self.index, self.zone = formula, Occurrences(formula), Zone()
        self.states = <uint8_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint8_t))
        self.last_walk = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))

    def discard(self, uint32_t clause):
        if clause >= self.formula.num_clauses:
            raise IndexError(clause)
        self.states[clause] = DISCARDED

    def necessary(self, uint32_t first, bytes model not None):
        """`first`, which alone of the clauses left is false, and those newly found from it."""
        if first >= self.formula.num_clauses or len(model) <= self.formula.num_variables:
            raise ValueError("the clause or the model does not belong to the formula")
        cdef bytearray values = bytearray(model)
        cdef uint8_t* is_true = values
        cdef list found = [first], path = [(first, 0, 0)]
        cdef uint32_t clause, position
        cdef int32_t literal, flipped, broken
        self.walks += 1
        self.states[first], self.last_walk[first] = NECESSARY, self.walks
        while path:
            # The false clause, its next literal to try, and the flip that led to it.
            clause, position, flipped = path.pop()
            if position == clause_size(self.formula, clause):
                is_true[flipped] ^= 1
                continue
            path.append((clause, position + 1, flipped))
            literal = clause_at(self.formula, clause)[position]
            is_true[abs(literal)] ^= 1
            broken = self.only_false_clause(-literal, is_true)
            if broken == NO_CLAUSE or self.last_walk[broken] == self.walks:
                is_true[abs(literal)] ^= 1
                continue
            if self.states[broken] == UNDECIDED:
                found.append(broken)
            self.states[broken], self.last_walk[broken] = NECESSARY, self.walks
            path.append((broken, 0, abs(literal)))
        return found

    cdef int32_t only_false_clause(self, int32_t holding, const uint8_t* is_true) noexcept:
        cdef int32_t only = NO_CLAUSE, literal
        cdef uint32_t clause, count = occurrence_count(self.index, encode(holding))
        for clause in clauses_with(self.index, encode(holding))[:count]:
            if self.states[clause] == DISCARDED or <int32_t>clause == only:
                continue
            for literal in clause_at(self.formula, clause)[:clause_size(self.formula, clause)]:
                if is_true[abs(literal)] == (literal > 0):
                    break
            else:
                if only != NO_CLAUSE:
                    return NO_CLAUSE
                only = clause
        return only

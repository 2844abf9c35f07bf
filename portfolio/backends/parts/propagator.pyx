"""Unit propagation by counters, for all the code that probes or searches without learning.

Each clause has a count of its literals that are not false. Making a literal true counts down the
clauses that hold its negation, and undoing it counts them up again. That visits more clauses than
watched literals do, but the formula needs no copy and is never reordered, and a branching rule
can read how far each clause has shrunk.

The checkers of proofs and certificates have propagators of their own, so that a fault here cannot
confirm itself.
"""

cimport cython
from libc.stdint cimport int8_t, int32_t, uint32_t

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.literals cimport Lit, encode, negated
from portfolio.native.memory cimport Zone
from portfolio.native.vector cimport IntVector, push, release


cdef inline bint demand(Propagator propagator, Lit literal, int32_t reason) noexcept:
    """Makes the literal true, or records the conflict and returns False."""
    if propagator.values[literal] == 0:
        assign(propagator, literal, reason)
    elif propagator.values[literal] < 0:
        propagator.conflict = reason
        propagator.conflict_literal = literal
        return False
    return True


cdef inline bint demand_last_literal(Propagator propagator, uint32_t clause) noexcept:
    cdef uint32_t size = clause_size(propagator.formula, clause)
    cdef int32_t signed_literal
    cdef Lit literal = 0
    propagator.unit_lengths += size
    for signed_literal in clause_at(propagator.formula, clause)[:size]:
        literal = encode(signed_literal)
        if propagator.values[literal] >= 0:
            break
    return demand(propagator, literal, clause)


@cython.no_gc_clear  # the lists to release are in the zone
cdef class Propagator:
    def __cinit__(self, Formula formula not None):
        """No clause may hold a variable twice. Nothing is assigned at first."""
        cdef size_t variables = <size_t>formula.num_variables + 1
        cdef uint32_t clause
        cdef Zone zone = Zone()
        self.formula = formula
        self.zone = zone
        self.slots = 2 * variables
        self.occurrences = Occurrences(formula)
        self.unfalsified = <uint32_t*>zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.values = <int8_t*>zone.zeroed(self.slots, sizeof(int8_t))
        self.reasons = <int32_t*>zone.zeroed(variables, sizeof(int32_t))
        self.positions = <uint32_t*>zone.zeroed(variables, sizeof(uint32_t))
        self.literals = <Lit*>zone.zeroed(variables, sizeof(Lit))
        self.values[0] = -1  # stands for the last literal of an empty clause
        for clause in range(formula.num_clauses):
            self.unfalsified[clause] = clause_size(formula, clause)

    def __dealloc__(self):
        cdef size_t literal
        if self.implied != NULL:
            for literal in range(self.slots):
                release(&self.implied[literal])

    cdef int list_binary_clauses(self) except -1:
        cdef uint32_t* starts = self.occurrences.starts
        cdef uint32_t kept = 0, start = 0, clause
        cdef const int32_t* pair
        cdef Lit literal, other
        self.implied = <IntVector*>self.zone.zeroed(self.slots, sizeof(IntVector))
        for literal in range(<Lit>self.slots):
            for clause in self.occurrences.clauses[start:starts[literal + 1]]:
                if clause_size(self.formula, clause) == 2:
                    pair = clause_at(self.formula, clause)
                    other = encode(pair[0]) ^ encode(pair[1]) ^ literal
                    push(&self.implied[negated(literal)], other)
                else:
                    self.occurrences.clauses[kept] = clause
                    kept += 1
            start, starts[literal + 1] = starts[literal + 1], kept
        return 0

    cdef bint enforce(self, uint32_t clause) noexcept:
        return demand_last_literal(self, clause)

    cdef bint assign_units(self) noexcept:
        cdef uint32_t clause
        for clause in range(self.formula.num_clauses):
            if clause_size(self.formula, clause) <= 1 and not demand_last_literal(self, clause):
                return False
        return True

    cdef bint propagate(self) noexcept:
        cdef bint consistent = True
        cdef Lit falsified, other
        cdef uint32_t clause, count
        cdef IntVector* implied
        while consistent and self.head < self.size:
            falsified = negated(self.literals[self.head])
            if self.implied != NULL:
                implied = &self.implied[negated(falsified)]
                for other in implied.items[:implied.size]:
                    if not demand(self, other, -falsified):
                        return False
            count = occurrence_count(self.occurrences, falsified)
            self.head += 1
            self.propagations += 1
            self.visits += count + 1
            # The loop goes on past a conflict, since `undo` counts the whole list up again.
            for clause in clauses_with(self.occurrences, falsified)[:count]:
                self.unfalsified[clause] -= 1
                if self.unfalsified[clause] == 1 and consistent:
                    consistent = demand_last_literal(self, clause)
        return consistent

    cdef bint assume(self, Lit literal) noexcept:
        return demand(self, literal, NO_REASON) and self.propagate()

    cdef void undo(self, uint32_t size) noexcept:
        cdef Lit falsified
        cdef uint32_t clause, count
        while self.head > size:
            self.head -= 1
            falsified = negated(self.literals[self.head])
            count = occurrence_count(self.occurrences, falsified)
            for clause in clauses_with(self.occurrences, falsified)[:count]:
                self.unfalsified[clause] += 1
        while self.size > size:
            self.size -= 1
            falsified = negated(self.literals[self.size])
            self.values[falsified] = self.values[negated(falsified)] = 0

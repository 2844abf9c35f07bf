"""Branch and bound. Each included file holds one technique; `engine.pxd` describes the state."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT32_MAX, int8_t, int32_t, int64_t, uint32_t
from libc.stdlib cimport abs, free
from libc.string cimport memcpy, memset

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.intrinsics cimport count_bits, lowest_bit, unlikely
from portfolio.native.literals cimport Lit, is_negative, negated, positive, variable_of
from portfolio.native.memory cimport Zone, resized
from portfolio.native.vector cimport IntVector, pop, push, release, reserve

include "clauses.pxi"
include "propagate.pxi"
include "rules.pxi"
include "bound.pxi"
include "branch.pxi"


def occurring_variables(formulas, size_t limit):
    """The variables of the formulas in order, or None if there are more than the limit."""
    cdef set found = set()
    cdef Formula formula
    cdef int32_t literal
    for formula in formulas:
        for literal in formula.literals[:formula.num_literals]:
            found.add(abs(literal))
            if <size_t>len(found) > limit:
                return None
    return sorted(found)


cdef int allocate(Search s) except -1:
    cdef Zone zone = Zone()
    s.zone = zone
    s.external = <int32_t*>zone.zeroed(s.literals, sizeof(int32_t))
    s.pairs = <Weight*>zone.zeroed(s.literals * s.literals, sizeof(Weight))
    s.is_collected = <char*>zone.zeroed(s.literals * s.literals, 1)
    s.partners = <Word*>zone.zeroed(s.literals * s.words, sizeof(Word))
    s.units = <Word*>zone.zeroed(5 * s.words, sizeof(Word))
    s.unassigned = s.units + s.words
    s.open = s.unassigned + s.words
    s.refuted = s.open + s.words
    s.harmless = s.refuted + s.words
    s.chosen = <int8_t*>zone.zeroed(s.literals, 1)
    s.values = <int8_t*>zone.zeroed(s.literals, 1)
    s.tallies = <Tally*>zone.zeroed(s.literals, sizeof(Tally))
    s.causes = <Cause*>zone.zeroed(s.literals, sizeof(Cause))
    s.trail = <Lit*>zone.zeroed(s.literals, sizeof(Lit))
    s.reach = <int32_t*>zone.zeroed(s.literals, sizeof(int32_t))
    s.candidates = <Lit*>zone.zeroed(s.literals, sizeof(Lit))
    s.occurrences = <IntVector*>zone.zeroed(s.literals, sizeof(IntVector))
    return 0


cdef int load(Search s, Formula formula, weights, dict numbers) except -1:
    """Without weights, the clauses are hard."""
    cdef uint32_t index
    cdef int32_t literal, size
    cdef Weight weight
    for index in range(formula.num_clauses):
        weight = HARD if weights is None else <Weight>weights[index]
        size = 0
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            s.trail[size] = positive(numbers[abs(literal)]) | (literal < 0)
            size += 1
        if size < 3:
            add_short(s, s.trail, size, weight)
        else:
            add_long(s, s.trail, size, weight)
    return 0


@cython.final
@cython.no_gc_clear  # `__dealloc__` reads the zone
cdef class Search:
    def __cinit__(self, task, list variables not None):
        if len(variables) > MAX_VARIABLES:
            raise ValueError("too many variables for branch and bound")
        self.task = task
        self.options = dict(task.settings)
        self.literals = 2 * len(variables)
        self.words = (self.literals + 63) // 64
        self.upper = HARD
        weights = task.objective.weights
        self.heaviest = max(weights, default=1)
        self.narrow_gap = min(3 * sum(weights) // max(len(weights), 1), HARD)
        allocate(self)
        numbers = {variable: number for number, variable in enumerate(variables)}
        for variable, number in numbers.items():
            self.external[<int32_t>number] = variable
            put(self.unassigned, positive(number), True)
            put(self.unassigned, negated(positive(number)), True)
        load(self, task.formula, None, numbers)
        load(self, task.objective.soft, weights, numbers)

    def __dealloc__(self):
        cdef Lit literal
        if self.occurrences != NULL:
            for literal in range(self.literals):
                release(self.occurrences + literal)
        free(self.changes)
        release(&self.arena)
        release(&self.branch)
        release(&self.agenda)
        release(&self.subset)
        release(&self.visited)
        release(&self.lemmas)
        release(&self.loans)

    def run(self):
        """The optimum, which the board then holds; None if the hard clauses have no model."""
        read_board(self)
        if self.options.symmetry and self.literals and is_self_dual(self):
            push(&self.agenda, choose_literal(self, False))
        descend(self, 0, True)
        return None if self.upper == HARD else self.upper

    def stats(self):
        return self.counters

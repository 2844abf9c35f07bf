"""Literals that unit propagation shows cannot all be true: pairs of them, and short cores."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport abs

from portfolio.backends.parts.propagator cimport NO_REASON, Propagator
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.literals cimport Lit, decode, encode, negated, variable_of
from portfolio.native.memory cimport Zone

cdef enum:
    VISITS_PER_PAIR = 20  # what two entries in Python sets cost
    LONGEST_CORE = 32  # a longer one is worth the SAT solver's minimising


def exclusions(Formula formula not None, list facts, list literals, int64_t budget):
    """For each literal that excludes others, those others. Stops after `budget` clause visits."""
    cdef int32_t literal
    cdef Lit implied
    if any(not 0 < abs(<int32_t>given) <= formula.num_variables for given in facts + literals):
        raise ValueError("a literal is not of the formula")
    cdef Propagator propagator = Propagator(formula)
    cdef dict excluded = {}
    if not (propagator.assign_units() and propagator.propagate()):
        return excluded
    for literal in facts:
        if not propagator.assume(encode(literal)):
            return excluded
    cdef Zone zone = Zone()
    cdef uint8_t* is_asked = <uint8_t*>zone.zeroed(2 * <size_t>formula.num_variables + 2, 1)
    for literal in literals:
        is_asked[encode(literal)] = True
    cdef uint32_t base = propagator.size
    propagator.visits = 0
    for literal in literals:
        if propagator.visits > budget:
            break
        if propagator.assume(encode(literal)):
            for implied in propagator.literals[base:propagator.size]:
                if is_asked[negated(implied)]:
                    excluded.setdefault(literal, set()).add(-decode(implied))
                    excluded.setdefault(-decode(implied), set()).add(literal)
                    propagator.visits += VISITS_PER_PAIR
        propagator.undo(base)
    return excluded


def disjoint_cores(Formula formula not None, list goals not None, int64_t budget):
    """Short cores that share no goal, in one pass. It stops after `budget` clause visits.

    The goals are assumed in turn, and one that conflicts is taken back. The others of its core stay
    assumed, since undoing them would make the pass quadratic. A later conflict that needs one of
    them is left to the next pass.
    """
    if any(not 0 < abs(<int32_t>given) <= formula.num_variables for given in goals):
        raise ValueError("a literal is not of the formula")
    cdef CoreFinder finder = CoreFinder(formula)
    cdef Propagator propagator = finder.propagator
    if not (propagator.assign_units() and propagator.propagate()):
        return []
    finder.base, propagator.visits = propagator.size, 0
    cdef uint32_t size
    cdef set used = set()
    cores = []
    for goal in goals:
        if propagator.visits > budget:
            break
        size = propagator.size
        if not propagator.assume(encode(goal)):
            core = finder.traced()
            propagator.undo(size)
            if len(core) <= LONGEST_CORE and used.isdisjoint(core):
                used.update(core)
                cores.append(core)
    propagator.undo(finder.base)
    return [finder.minimized(core) if propagator.visits < 2 * budget else core for core in cores]


@cython.final
cdef class CoreFinder:
    cdef Propagator propagator
    cdef uint32_t base  # the literals before it hold without any goal
    cdef Zone zone
    cdef uint8_t* is_reached  # by variable
    cdef int32_t* reached
    cdef uint32_t count

    def __cinit__(self, Formula formula):
        self.propagator, self.zone = Propagator(formula), Zone()
        self.is_reached = <uint8_t*>self.zone.zeroed(formula.num_variables + 1, 1)
        self.reached = <int32_t*>self.zone.zeroed(formula.num_variables + 1, sizeof(int32_t))

    cdef inline void reach(self, int32_t variable) noexcept:
        if not self.is_reached[variable] and self.propagator.positions[variable] >= self.base:
            self.is_reached[variable] = True
            self.reached[self.count] = variable
            self.count += 1

    cdef void reach_clause(self, uint32_t clause) noexcept:
        cdef Formula formula = self.propagator.formula
        cdef int32_t literal
        self.propagator.visits += 1
        for literal in clause_at(formula, clause)[:clause_size(formula, clause)]:
            self.reach(abs(literal))

    cdef list traced(self):
        """The assumed goals behind the conflict. It stops at one more than a core may have."""
        cdef Propagator propagator = self.propagator
        cdef uint32_t index = 0
        cdef int32_t variable
        cdef list core = []
        if propagator.conflict == NO_REASON:
            core.append(decode(propagator.conflict_literal))
            self.reach(variable_of(propagator.conflict_literal))
        else:
            self.reach_clause(propagator.conflict)
        while index < self.count and len(core) <= LONGEST_CORE:
            variable = self.reached[index]
            if propagator.reasons[variable] == NO_REASON:
                core.append(decode(propagator.literals[propagator.positions[variable]]))
            else:
                self.reach_clause(propagator.reasons[variable])
            index += 1
        while self.count:
            self.count -= 1
            self.is_reached[self.reached[self.count]] = False
        return core

    cdef list minimized(self, list core):
        """Without the goals that propagation does not need for a conflict."""
        cdef bint is_consistent
        for dropped in core[::-1]:
            is_consistent = True
            for goal in core:
                if is_consistent and goal != dropped:
                    is_consistent = self.propagator.assume(encode(goal))
            self.propagator.undo(self.base)
            if not is_consistent:
                core.remove(dropped)
        return core

"""Cardinality constraints behind auxiliary variables, found by what they propagate.

Any good encoding of "at most k" makes the other literals false once k are true, so no encoding
needs to be known by name (Biere, Le Berre, Lonca and Manthey 2014). The literals worth bounding
are those that long clauses demand.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport abs

from portfolio.backends.specialists.counting.clause_sets cimport add_clause
from portfolio.backends.parts.propagator cimport Propagator
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.native.literals cimport Lit, decode, encode
from portfolio.native.memory cimport Zone

from portfolio.backends.specialists.counting.rows import Rows

cdef enum:
    # Counters and totalisers are made of clauses shorter than this.
    LONG_CLAUSE = 4
    # Confirming "at most k of n" takes n choose k propagations.
    HIGHEST_BOUND = 4
    # What storing a clause or a set of literals costs, in steps of the budget.
    STORE_COST = 16


@cython.final
cdef class Prober:
    cdef Formula formula
    cdef Propagator propagator
    cdef Zone zone
    cdef int64_t budget
    cdef uint32_t root
    cdef uint8_t* is_demanded  # by signed literal
    cdef list demanded

    def __cinit__(self, Formula formula, Formula demands, uint32_t shortest, int64_t budget):
        cdef size_t variables = formula.num_variables
        cdef uint32_t index
        cdef int32_t literal
        self.formula = formula
        self.budget = budget
        self.propagator = Propagator(formula)
        cdef bint consistent = self.propagator.assign_units() and self.propagator.propagate()
        self.root = self.propagator.size
        self.zone = Zone()
        self.is_demanded = <uint8_t*>self.zone.zeroed(2 * variables + 1, 1) + variables
        self.demanded = []
        for index in range(demands.num_clauses if consistent else 0):
            if clause_size(demands, index) >= shortest:
                for literal in clause_at(demands, index)[:clause_size(demands, index)]:
                    if not self.is_demanded[literal] and self.value(literal) == 0:
                        self.is_demanded[literal] = True
                        self.demanded.append(literal)

    cdef inline int value(self, int32_t literal) noexcept:
        return self.propagator.values[encode(literal)]

    cdef inline bint assume(self, int32_t literal) noexcept:
        return self.propagator.assume(encode(literal))

    cdef inline bint has_budget(self) noexcept:
        return self.propagator.visits < self.budget

    cdef int add_exclusions(self, int32_t probe, FormulaBuilder builder) except -1:
        cdef Lit implied
        if self.assume(probe):
            for implied in self.propagator.literals[self.root + 1:self.propagator.size]:
                if self.is_demanded[-decode(implied)]:
                    add_literal(builder, -probe)
                    add_literal(builder, decode(implied))
                    end_clause(builder)
                    self.budget -= STORE_COST
        self.propagator.undo(self.root)
        return 0

    cdef list causes(self, int32_t implied):
        """The assumptions that a literal on the trail follows from, or none if they are many."""
        cdef int32_t reason, literal
        pending, seen, assumed = [implied], {abs(implied)}, []
        while pending and len(assumed) <= HIGHEST_BOUND:
            implied = pending.pop()
            reason = self.propagator.reasons[abs(implied)]
            if reason < 0:
                assumed.append(implied)
                continue
            self.budget -= STORE_COST * clause_size(self.formula, reason)
            for literal in clause_at(self.formula, reason)[:clause_size(self.formula, reason)]:
                if abs(literal) not in seen:
                    seen.add(abs(literal))
                    pending.append(-literal)
        return assumed if len(assumed) <= HIGHEST_BOUND else []

    cdef list dive(self, set bounded):
        """Assumes demanded literals, and lists the small sets of them that exclude another."""
        cdef uint32_t mark
        cdef int32_t literal
        cdef Lit implied
        seeds = []
        for literal in self.demanded:
            if literal in bounded or self.value(literal) or not self.has_budget():
                continue
            mark = self.propagator.size
            if not self.assume(literal):
                self.propagator.undo(mark)
            for implied in self.propagator.literals[mark:self.propagator.size]:
                if self.is_demanded[-decode(implied)] and self.has_budget():
                    assumed = self.causes(decode(implied))
                    if len(assumed) > 1:
                        seeds.append(assumed)
                        break
        self.propagator.undo(self.root)
        return seeds

    cdef list excluded(self, list candidates, list members, Py_ssize_t end, Py_ssize_t count):
        """The candidates made false by every choice of `count` among the first `end` members."""
        cdef uint32_t mark = self.propagator.size
        cdef Py_ssize_t position
        cdef int32_t literal
        if not self.has_budget():
            return []
        if count == 0:
            self.budget -= len(candidates)
            return [literal for literal in candidates if self.value(literal) < 0]
        for position in range(count - 1, end):
            if candidates and self.assume(members[position]):
                candidates = self.excluded(candidates, members, position, count - 1)
            self.propagator.undo(mark)
        return candidates

    cdef list extended(self, list seed):
        """A set around the seed, of which no more literals can be true than the seed has."""
        cdef Py_ssize_t bound = len(seed), position
        members = list(seed)
        candidates = self.excluded(self.demanded, members, bound, bound)
        for position in range(bound):
            # What fewer members exclude belongs to a tighter constraint.
            fewer = members[:position] + members[position + 1:]
            tighter = set(self.excluded(candidates, fewer, bound - 1, bound - 1))
            candidates = [literal for literal in candidates if literal not in tighter]
        while candidates:
            newcomer = candidates.pop()
            if -newcomer in members:
                continue
            if self.assume(newcomer):
                candidates = self.excluded(candidates, members, len(members), bound - 1)
            self.propagator.undo(self.root)
            members.append(newcomer)
        return members


def implied_exclusions(Formula formula not None, Formula demands not None, int64_t budget):
    """The longer clauses of `demands`, and binary ones that propagation finds among them."""
    cdef Prober prober = Prober(formula, demands, 3, budget)
    cdef FormulaBuilder builder = FormulaBuilder()
    cdef uint32_t index
    for literal in prober.demanded:
        if prober.has_budget():
            prober.add_exclusions(literal, builder)
    for index in range(demands.num_clauses):
        if clause_size(demands, index) >= 3:
            add_clause(builder, clause_at(demands, index), clause_size(demands, index))
    return builder.build(formula.num_variables)


def find_counters(Formula formula not None, Formula demands not None, int64_t budget):
    """At-least rows for the at-most-k constraints, k above 1, on the literals of `demands`."""
    cdef Prober prober = Prober(formula, demands, LONG_CLAUSE, budget)
    cdef Py_ssize_t known = -1
    rows, degrees, bounded = [], [], set()
    while known < len(rows):
        known = len(rows)
        for seed in prober.dive(bounded):
            members = [] if bounded.issuperset(seed) else prober.extended(seed)
            if len(members) > len(seed) + 1:
                bounded.update(members)
                rows.append([-literal for literal in members])
                degrees.append(len(members) - len(seed))
    return Rows(Formula(rows, formula.num_variables), degrees)

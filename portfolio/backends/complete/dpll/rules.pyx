"""The branching rules of plain DPLL. Ties go to the lower variable, then the positive literal."""

from libc.stdint cimport int32_t, int64_t, uint32_t

from portfolio.backends.complete.dpll.search cimport PROGRESS, Search
from portfolio.backends.complete.dpll.trail cimport next_clause
from portfolio.native.literals cimport Lit, decode, negated, positive, variable_of


cdef class Ordered(Search):
    """The lowest variable of any unsatisfied clause, true first."""

    cdef bint pure_literals

    def __init__(self, task):
        super().__init__(task)
        self.pure_literals = task.settings["pure_literals"]

    cdef Lit choose(self) except -1:
        if self.pure_literals and self.fix_pure_literals():
            return PROGRESS
        return self.best_literal()

    cdef Lit best_literal(self) noexcept:
        return positive(self.trail.variables[0])


cdef class Dlis(Ordered):
    """The literal in most unsatisfied clauses."""

    cdef Lit best_literal(self) noexcept:
        cdef uint32_t* counts = self.trail.counts
        cdef Lit best = 0, literal
        cdef int32_t variable
        for variable in self.trail.variables[:self.trail.variable_count]:
            for literal in range(positive(variable), positive(variable) + 2):
                if counts[literal] > counts[best]:
                    best = literal
        return best

    cdef dict explain(self, Lit decision):
        cdef uint32_t* counts = self.trail.counts
        cdef Lit literal
        scores = {}
        for literal in range(<Lit>self.trail.slots):
            if counts[literal]:
                scores[decode(literal)] = counts[literal]
        return {"score": counts[decision], "scores": scores}


cdef class Moms(Ordered):
    """The variable with most occurrences, and the best balanced, in the shortest clauses."""

    cdef int64_t* in_shortest

    def __init__(self, task):
        super().__init__(task)
        self.in_shortest = <int64_t*>self.zone.zeroed(self.trail.slots, sizeof(int64_t))

    cdef int64_t score(self, int32_t variable) noexcept:
        cdef int64_t* count = self.in_shortest + positive(variable)
        return count[0] + count[1] + count[0] * count[1]

    cdef Lit best_literal(self) noexcept:
        cdef Lit* clause = self.trail.residual
        cdef Lit literal
        cdef int32_t best = 0, variable
        for variable in self.trail.variables[:self.trail.variable_count]:
            self.in_shortest[positive(variable)] = self.in_shortest[negated(positive(variable))] = 0
        while clause < self.trail.residual_end:
            if clause[0] == self.trail.shortest:
                for literal in clause[1:clause[0] + 1]:
                    self.in_shortest[literal] += 1
            clause = next_clause(clause)
        for variable in self.trail.variables[:self.trail.variable_count]:
            if self.score(variable) > self.score(best):
                best = variable
        return positive(best)

    cdef dict explain(self, Lit decision):
        cdef int32_t variable
        scores = {}
        for variable in self.trail.variables[:self.trail.variable_count]:
            scores[variable] = self.score(variable)
        return {"score": scores[variable_of(decision)], "scores": scores}

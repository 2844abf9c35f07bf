"""A partial assignment, and the formula that remains under it, for the branching rules."""

from libc.stdint cimport INT32_MAX, int32_t, uint32_t
from libc.string cimport memset

from portfolio.backends.parts.propagator cimport Propagator
from portfolio.formula.cnf cimport Formula
from portfolio.native.literals cimport Lit, encode, negated, positive


cdef inline Lit* copy_reduced(Trail trail, uint32_t clause, Lit* copy) noexcept:
    """Returns the end of the copy, or NULL if the clause is satisfied."""
    cdef Lit* end = copy + 1
    cdef Lit literal
    for literal in literals_of(trail, clause)[:size_of(trail, clause)]:
        if trail.values[literal] > 0:
            return NULL
        end[0] = literal
        end += trail.values[literal] == 0
    copy[0] = <Lit>(end - copy - 1)
    return end


cdef void take_census(Trail trail) noexcept:
    cdef Lit* clause = trail.residual
    cdef Lit literal
    cdef int32_t variable
    memset(trail.counts, 0, trail.slots * sizeof(uint32_t))
    trail.shortest = INT32_MAX
    trail.longest = trail.binary_count = trail.variable_count = 0
    while clause < trail.residual_end:
        trail.shortest = min(trail.shortest, clause[0])
        trail.longest = max(trail.longest, clause[0])
        trail.binary_count += clause[0] == 2
        for literal in clause[1:clause[0] + 1]:
            trail.counts[literal] += 1
        clause = next_clause(clause)
    for variable in range(1, trail.formula.num_variables + 1):
        literal = positive(variable)
        trail.variables[trail.variable_count] = variable
        trail.variable_count += (trail.counts[literal] | trail.counts[negated(literal)]) != 0


cdef class Trail(Propagator):
    def __cinit__(self, Formula formula not None):
        cdef size_t clauses = formula.num_clauses, literals = formula.num_literals, index
        self.list_binary_clauses()
        self.clause_literals = <Lit*>self.zone.zeroed(literals, sizeof(Lit))
        self.open_clauses = <uint32_t*>self.zone.zeroed(clauses, sizeof(uint32_t))
        self.residual = <Lit*>self.zone.zeroed(literals + clauses, sizeof(Lit))
        self.counts = <uint32_t*>self.zone.zeroed(self.slots, sizeof(uint32_t))
        self.variables = <int32_t*>self.zone.zeroed(self.slots // 2, sizeof(int32_t))
        for index in range(literals):
            self.clause_literals[index] = encode(formula.literals[index])
        for index in range(clauses):
            self.open_clauses[index] = index
        self.open_count = clauses

    cdef void reduce(self) noexcept:
        """Closes satisfied clauses. Restoring an earlier `open_count` reopens them."""
        cdef uint32_t index = 0, clause
        cdef Lit* end
        self.residual_end = self.residual
        while index < self.open_count:
            clause = self.open_clauses[index]
            end = copy_reduced(self, clause, self.residual_end)
            if end == NULL:
                self.open_count -= 1
                self.open_clauses[index] = self.open_clauses[self.open_count]
                self.open_clauses[self.open_count] = clause
            else:
                self.residual_end = end
                index += 1
        take_census(self)

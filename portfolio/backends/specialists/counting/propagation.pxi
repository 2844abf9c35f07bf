# The checker's own unit propagation. It shares no code with the search that it checks.

@cython.final
cdef class Assignment:
    cdef Formula formula
    cdef Occurrences occurrences
    cdef Zone zone
    cdef int8_t* values  # by signed literal: 1, -1, or 0 if unassigned
    cdef uint32_t* false_counts  # by clause, over the first `propagated` literals of the trail
    cdef int32_t* trail
    cdef uint32_t assigned
    cdef uint32_t propagated
    cdef bint refuted  # by the unit clauses alone
    cdef int64_t visits

    def __cinit__(self, Formula formula not None):
        cdef size_t variables = formula.num_variables
        cdef uint32_t index
        self.formula = formula
        self.occurrences = Occurrences(formula)
        self.zone = Zone()
        self.values = <int8_t*>self.zone.zeroed(2 * variables + 1, 1) + variables
        self.false_counts = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.trail = <int32_t*>self.zone.zeroed(variables, sizeof(int32_t))
        for index in range(formula.num_clauses):
            if clause_size(formula, index) == 1 and not self.refuted:
                self.refuted = not self.assume(clause_at(formula, index)[0])

    cdef void assign(self, int32_t literal) noexcept:
        self.values[literal] = 1
        self.values[-literal] = -1
        self.trail[self.assigned] = literal
        self.assigned += 1

    cdef bint assign_last(self, uint32_t index) noexcept:
        """Makes true the one literal of a clause that is not false, if there is one."""
        cdef int32_t literal
        for literal in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
            if self.values[literal] == 0:
                self.assign(literal)
            if self.values[literal] > 0:
                return True
        return False

    cdef bint assume(self, int32_t literal) noexcept:
        """False on a conflict. Either way, `undo` takes it back."""
        self.visits += 1
        if self.values[literal]:
            return self.values[literal] > 0
        cdef bint consistent = True
        cdef uint32_t index, count
        cdef Lit falsified
        self.assign(literal)
        while consistent and self.propagated < self.assigned:
            falsified = encode(-self.trail[self.propagated])
            self.propagated += 1
            count = occurrence_count(self.occurrences, falsified)
            self.visits += 1 + count
            for index in clauses_with(self.occurrences, falsified)[:count]:
                self.false_counts[index] += 1
                if self.false_counts[index] + 1 >= clause_size(self.formula, index):
                    consistent &= self.assign_last(index)
        return consistent

    cdef void undo(self, uint32_t assigned) noexcept:
        cdef uint32_t index, count
        cdef int32_t literal
        while self.propagated > assigned:
            self.propagated -= 1
            literal = self.trail[self.propagated]
            count = occurrence_count(self.occurrences, encode(-literal))
            for index in clauses_with(self.occurrences, encode(-literal))[:count]:
                self.false_counts[index] -= 1
        for literal in self.trail[assigned:self.assigned]:
            self.values[literal] = self.values[-literal] = 0
        self.assigned = assigned

# Recursive weights, after Mijnders, de Wilde and Heule (2010), for clauses of any length.
#
# A clause needs one of its literals as much as its other literals are likely to be false, and
# a literal is likely to be false as much as its negation is needed.

cdef enum:
    LONGEST_WEIGHED = 10

# What a clause counts for, relative to one that is a literal longer.
cdef double BINARY_FACTOR = 5
cdef double LENGTH_FACTOR = 5
cdef double LEAST_NEED = 0.02
cdef double MOST_NEED = 10
cdef double LEAST_WEIGHT = 1e-9


cdef bint is_satisfied(Trail trail, uint32_t clause) noexcept:
    cdef Lit literal
    for literal in literals_of(trail, clause)[:size_of(trail, clause)]:
        if trail.values[literal] > 0:
            return True
    return False


@cython.final
cdef class Weights:
    cdef Trail trail
    cdef Zone zone
    cdef double* needs  # by literal, from the last round
    cdef double* falsities  # by literal: its negation's need, scaled to a mean of 1
    cdef double by_length[LONGEST_WEIGHED + 1]

    def __cinit__(self, Trail trail):
        cdef int length
        self.trail = trail
        self.zone = Zone()
        self.needs = <double*>self.zone.zeroed(trail.slots, sizeof(double))
        self.falsities = <double*>self.zone.zeroed(trail.slots, sizeof(double))
        self.by_length[2] = BINARY_FACTOR
        self.by_length[3] = 1
        for length in range(4, LONGEST_WEIGHED + 1):
            self.by_length[length] = self.by_length[length - 1] / LENGTH_FACTOR

    cdef void update(self, int rounds) noexcept:
        """With no rounds, a clause's weight depends on its length alone."""
        cdef int32_t variable
        for variable in self.trail.variables[:self.trail.variable_count]:
            self.falsities[positive(variable)] = self.falsities[positive(variable) + 1] = 1
        self.gather_needs()
        for index in range(rounds):
            if index:
                self.gather_needs()
            self.scale_needs()

    cdef void gather_needs(self) noexcept:
        cdef Lit* clause = self.trail.residual
        cdef int32_t variable
        cdef Lit literal
        cdef double weight
        for variable in self.trail.variables[:self.trail.variable_count]:
            self.needs[positive(variable)] = self.needs[positive(variable) + 1] = LEAST_WEIGHT
        while clause < self.trail.residual_end:
            if clause[0] <= LONGEST_WEIGHED:
                weight = self.by_length[clause[0]]
                for literal in clause[1:clause[0] + 1]:
                    weight *= self.falsities[literal]
                for literal in clause[1:clause[0] + 1]:
                    self.needs[literal] += weight / self.falsities[literal]
            else:
                for literal in clause[1:clause[0] + 1]:
                    self.needs[literal] += self.by_length[<int>LONGEST_WEIGHED] / clause[0]
            clause = next_clause(clause)

    cdef void scale_needs(self) noexcept:
        cdef double total = 0
        cdef int32_t variable
        cdef Lit literal
        for variable in self.trail.variables[:self.trail.variable_count]:
            total += self.needs[positive(variable)] + self.needs[positive(variable) + 1]
        cdef double scale = 2 * self.trail.variable_count / total
        for variable in self.trail.variables[:self.trail.variable_count]:
            for literal in range(positive(variable), positive(variable) + 2):
                self.falsities[negated(literal)] = min(
                    LEAST_NEED + self.needs[literal] * scale, MOST_NEED
                )

    cdef double of_clause(self, uint32_t clause) noexcept:
        """Positive, unless the clause is satisfied."""
        cdef uint32_t length = self.trail.unfalsified[clause]
        if length > LONGEST_WEIGHED:
            return LEAST_WEIGHT
        cdef double weight = self.by_length[length]
        cdef Lit literal
        for literal in literals_of(self.trail, clause)[:size_of(self.trail, clause)]:
            if self.trail.values[literal] > 0:
                return 0
            if self.trail.values[literal] == 0:
                weight *= self.falsities[literal]
        return weight + LEAST_WEIGHT

# Which way each variable leans, by message passing. `caution` runs from belief propagation at 0,
# which fails to converge on hard formulas, to survey propagation at 1, which says nothing about
# easy ones. Values in between serve for both.

cdef enum:
    BELIEF_SWEEPS = 2
    EDGES_AHEAD = 48

cdef double TINY = 1e-100
cdef double SETTLED = 1e-2  # mean change of a warning, relative to the mean warning


cdef struct Freedom:
    # For a literal, the probability that none of its clauses warns that it needs it.
    double current
    double fresh  # the same over this sweep so far, which sheds rounding and underflow


@cython.final
cdef class Messages:
    cdef Formula formula
    cdef Zone zone
    cdef double caution
    cdef float* warnings  # by position in the formula's literals
    cdef Freedom* freedoms
    cdef double* failures
    cdef double* earlier_failures
    cdef double change, total

    def __cinit__(self, Formula formula, uint32_t longest):
        cdef Lit literal
        self.formula = formula
        self.zone = Zone()
        self.warnings = <float*>self.zone.zeroed(formula.num_literals, sizeof(float))
        self.freedoms = <Freedom*>self.zone.zeroed(2 * formula.num_variables + 2, sizeof(Freedom))
        self.failures = <double*>self.zone.zeroed(longest, sizeof(double))
        self.earlier_failures = <double*>self.zone.zeroed(longest, sizeof(double))
        for literal in range(2 * formula.num_variables + 2):
            self.freedoms[literal] = Freedom(1, 1)

    cdef inline double failure(self, Lit literal, double own_warning) noexcept:
        """The probability that the clauses other than one's own make the literal false."""
        cdef double own = self.freedoms[literal].current
        cdef double opposite = self.freedoms[negated(literal)].current
        cdef double forced = own * (1 - self.caution * opposite)
        return forced / (forced + opposite * (1 - own_warning) + TINY)

    cdef inline double leaning(self, Lit literal) noexcept:
        """From -1, for surely false, to 1."""
        return self.failure(negated(literal), 0) - self.failure(literal, 0)

    cdef inline void update(self, uint32_t clause) noexcept:
        cdef const int32_t* literals = clause_at(self.formula, clause)
        cdef float* warnings = self.warnings + self.formula.offsets[clause]
        cdef uint32_t size = clause_size(self.formula, clause), position
        cdef double product = 1, old, new
        cdef Freedom* freedom
        cdef Lit literal
        for position in range(size):
            self.earlier_failures[position] = product
            literal = encode(literals[position])
            self.failures[position] = self.failure(literal, warnings[position])
            product *= self.failures[position]
        product = 1
        for position in reversed(range(size)):
            old = warnings[position]
            warnings[position] = min(product * self.earlier_failures[position], 0.999)
            new = warnings[position]
            product *= self.failures[position]
            freedom = &self.freedoms[encode(literals[position])]
            freedom.current *= (1 - new) / (1 - old)
            freedom.fresh *= 1 - new
            self.change += fabs(new - old)
            self.total += new

    cdef bint sweep(self, double caution) noexcept:
        """Updates every clause once, and says whether the messages have settled."""
        cdef uint32_t clause, edge = 0, ahead
        cdef Lit literal
        self.caution = caution
        self.change = self.total = 0
        for clause in range(self.formula.num_clauses):
            ahead = min(self.formula.offsets[clause] + EDGES_AHEAD, self.formula.num_literals)
            while edge < ahead:
                prefetch(&self.freedoms[encode(self.formula.literals[edge])])
                edge += 1
            self.update(clause)
        for literal in range(2 * self.formula.num_variables + 2):
            self.freedoms[literal] = Freedom(min(self.freedoms[literal].fresh + TINY, 1), 1)
        return self.change <= SETTLED * self.total

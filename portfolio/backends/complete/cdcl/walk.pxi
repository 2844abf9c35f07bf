# Improves the saved phases by a short probSAT walk (Balint and Schoening 2012; Cai et al. 2022).

cdef double WALK_EFFORT = 0.05

cdef enum:
    MAX_BREAKS = 31


@cython.final
cdef class Walker:
    cdef Zone zone
    cdef Formula formula
    cdef Occurrences occurrences
    cdef Phases* phases  # the saved ones are the walk's assignment
    cdef uint32_t* true_literals  # by clause
    cdef uint32_t* broken  # the false clauses
    cdef uint32_t* places  # by clause: its index in `broken`
    cdef uint32_t broken_size
    cdef double* cumulated  # by position in the chosen clause
    cdef double weights[MAX_BREAKS + 1]
    cdef IntVector since_best  # flipped variables
    cdef int64_t ticks

    def __dealloc__(self):
        release(&self.since_best)

    cdef int prepare(self, Formula formula, Phases* phases, double base) except -1:
        cdef uint32_t index
        cdef int32_t literal
        self.formula, self.phases = formula, phases
        self.occurrences = Occurrences(formula)
        self.zone = Zone()
        self.true_literals = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.broken = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.places = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.cumulated = <double*>self.zone.zeroed(formula.num_variables, sizeof(double))
        for index in range(MAX_BREAKS + 1):
            self.weights[index] = pow(base, -<double>index)
        for index in range(formula.num_clauses):
            for literal in clause_at(formula, index)[:clause_size(formula, index)]:
                self.true_literals[index] += (phases[abs(literal)].saved > 0) == (literal > 0)
            if self.true_literals[index] == 0:
                self.add_broken(index)
        return 0

    cdef inline void add_broken(self, uint32_t index) noexcept:
        self.places[index] = self.broken_size
        self.broken[self.broken_size] = index
        self.broken_size += 1

    cdef inline void remove_broken(self, uint32_t index) noexcept:
        self.broken_size -= 1
        cdef uint32_t last = self.broken[self.broken_size]
        self.broken[self.places[index]] = last
        self.places[last] = self.places[index]

    cdef inline double weight(self, Lit true_literal) noexcept:
        cdef uint32_t index, breaks = 0, size = occurrence_count(self.occurrences, true_literal)
        for index in clauses_with(self.occurrences, true_literal)[:size]:
            breaks += self.true_literals[index] == 1
        self.ticks += 1 + size // 4
        return self.weights[min(breaks, <uint32_t>MAX_BREAKS)]

    cdef Lit pick(self, Rng* rng) noexcept:
        cdef uint32_t index = self.broken[random_below(rng, self.broken_size)], position
        cdef const int32_t* clause = clause_at(self.formula, index)
        cdef uint32_t size = clause_size(self.formula, index)
        cdef double total = 0
        for position in range(size):
            total += self.weight(encode(-clause[position]))
            self.cumulated[position] = total
        total *= random_fraction(rng)
        position = 0
        while position + 1 < size and self.cumulated[position] <= total:
            position += 1
        return encode(clause[position])

    cdef void make_true(self, Lit literal) noexcept:
        cdef uint32_t index, made = occurrence_count(self.occurrences, literal)
        cdef uint32_t lost = occurrence_count(self.occurrences, negated(literal))
        self.phases[variable_of(literal)].saved = phase_of(literal)
        for index in clauses_with(self.occurrences, literal)[:made]:
            self.true_literals[index] += 1
            if self.true_literals[index] == 1:
                self.remove_broken(index)
        for index in clauses_with(self.occurrences, negated(literal))[:lost]:
            self.true_literals[index] -= 1
            if self.true_literals[index] == 0:
                self.add_broken(index)
        self.ticks += 2 + (made + lost) // 2

    cdef int run(self, Engine s, int64_t budget) except -1:
        """Leaves the best assignment that it met."""
        cdef uint32_t fewest = self.broken_size
        cdef int32_t variable
        cdef Lit literal
        while self.broken_size and self.ticks < budget:
            literal = self.pick(&s.rng)
            self.make_true(literal)
            s.counters.flips += 1
            push(&self.since_best, variable_of(literal))
            if self.broken_size < fewest:
                fewest = self.broken_size
                self.since_best.size = 0
        for variable in self.since_best.items[:self.since_best.size]:
            self.phases[variable].saved *= -1
        return 0


cdef int walk(Engine s) except -1:
    cdef int64_t budget = <int64_t>(WALK_EFFORT * (search_ticks(s) - s.due.walked_at))
    purge(s)
    cdef Formula formula = irredundant_clauses(s, False)
    cdef double length = formula.num_literals / (formula.num_clauses + 1.0)
    # Every other walk fits the base to the clause length, as for random formulas.
    cdef double base = 2.0 if s.counters.rephases % 2 else max(2.0, 2.5 * pow(1.3, length - 3))
    cdef Walker walker = Walker()
    walker.prepare(formula, s.phases, min(base, 7.5))
    s.due.walked_at = search_ticks(s)
    return walker.run(s, budget)

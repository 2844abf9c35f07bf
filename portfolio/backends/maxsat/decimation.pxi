# A start by unit propagation (Cai, Luo and Zhang 2017): hard units first, then soft ones, and a
# random value when there is no unit. Nothing is ever undone.

cdef enum:
    UNASSIGNED = 2
    SOFT_SAMPLES = 8


@cython.final
cdef class Decimation:
    cdef FlipState state
    cdef Zone zone
    cdef uint8_t* values
    cdef uint32_t* open_literals  # by clause; 0 once it is true
    cdef uint32_t* units[2]  # by kind: the clauses that came down to one open literal
    cdef uint32_t num_units[2]

    def __cinit__(self, FlipState state not None):
        cdef Formula formula = state.formula
        cdef uint32_t clause
        self.state = state
        self.zone = Zone()
        self.values = <uint8_t*>self.zone.zeroed(formula.num_variables + 1, sizeof(uint8_t))
        self.open_literals = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.units[HARD] = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.units[SOFT] = self.units[HARD] + state.num_hard
        for clause in range(formula.num_clauses):
            self.set_open(clause, clause_size(formula, clause))

    cdef bytes assignment(self):
        cdef FlipState s = self.state
        cdef int32_t* order = <int32_t*>self.zone.zeroed(s.num_used, sizeof(int32_t))
        cdef uint32_t position, other
        cdef int32_t variable
        for position in range(s.num_used):
            other = random_below(&s.rng, position + 1)
            order[position] = order[other]
            order[other] = s.used[position]
            self.values[s.used[position]] = UNASSIGNED
        for variable in order[:s.num_used]:
            self.propagate()
            if self.values[variable] == UNASSIGNED:
                self.assign(2 * variable + (random_bits(&s.rng) & 1))
        return self.values[:s.formula.num_variables + 1]

    cdef inline void set_open(self, uint32_t clause, uint32_t count) noexcept:
        cdef int kind = kind_of(self.state, clause)
        self.open_literals[clause] = count
        if count == 1:
            self.units[kind][self.num_units[kind]] = clause
            self.num_units[kind] += 1

    cdef void assign(self, Lit literal) noexcept:
        cdef Occurrences index = self.state.index
        cdef uint32_t clause
        self.values[variable_of(literal)] = not is_negative(literal)
        for clause in clauses_with(index, literal)[:occurrence_count(index, literal)]:
            self.open_literals[clause] = 0
        literal = negated(literal)
        for clause in clauses_with(index, literal)[:occurrence_count(index, literal)]:
            if self.open_literals[clause]:
                self.set_open(clause, self.open_literals[clause] - 1)

    cdef void propagate(self) noexcept:
        cdef Formula formula = self.state.formula
        cdef uint32_t clause
        cdef int32_t literal
        while self.num_units[HARD] or self.num_units[SOFT]:
            if self.num_units[HARD]:
                clause = self.take(HARD, self.num_units[HARD] - 1)
            else:
                clause = self.take(SOFT, self.costly_soft_unit())
            if self.open_literals[clause]:
                for literal in clause_at(formula, clause)[:clause_size(formula, clause)]:
                    if self.values[abs(literal)] == UNASSIGNED:
                        self.assign(encode(literal))

    cdef inline uint32_t take(self, int kind, uint32_t position) noexcept:
        cdef uint32_t clause = self.units[kind][position]
        self.num_units[kind] -= 1
        self.units[kind][position] = self.units[kind][self.num_units[kind]]
        return clause

    cdef uint32_t costly_soft_unit(self) noexcept:
        cdef uint32_t best = 0, position
        cdef int _
        cdef int64_t highest = 0
        for _ in range(SOFT_SAMPLES):
            position = random_below(&self.state.rng, self.num_units[SOFT])
            if self.state.clauses[self.units[SOFT][position]].cost > highest:
                best, highest = position, self.state.clauses[self.units[SOFT][position]].cost
        return best

# An order of the variables in which those that define others come first.
#
# A variable is *blocked* if all its resolvents are tautologies, as is the output of a gate that
# feeds nothing. Whatever the other variables are, it has a value that satisfies its clauses. So it
# goes last, its clauses are taken away, and more variables become blocked. A repair in this order
# simulates a circuit without a conflict. Where none is blocked, the one in the fewest clauses goes,
# which is more likely to belong to an encoding than to the problem.

cdef enum:
    MOST_RESOLVENTS = 64
    LEAST_GATE_CLAUSES = 3
    LONGEST_GATE_CLAUSE = 64


@cython.final
cdef class Peeling:
    cdef Engine engine
    cdef Formula formula
    cdef Occurrences index
    cdef Zone zone
    cdef uint8_t* is_gone  # by clause
    cdef uint32_t* remaining  # by literal: its clauses that are not gone
    cdef uint8_t* is_marked  # by literal
    cdef int32_t* waiting  # variables that have lost a clause since they were last tested
    cdef uint32_t num_waiting
    cdef uint8_t* is_waiting
    cdef int32_t peeled

    def __cinit__(self, Engine engine, Formula formula):
        cdef size_t slots = formula.num_variables + 1
        self.engine, self.formula, self.index = engine, formula, engine.in_hard
        self.zone = Zone()
        self.is_gone = <uint8_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint8_t))
        self.remaining = <uint32_t*>self.zone.zeroed(2 * slots, sizeof(uint32_t))
        self.is_marked = <uint8_t*>self.zone.zeroed(2 * slots, sizeof(uint8_t))
        self.waiting = <int32_t*>self.zone.zeroed(slots, sizeof(int32_t))
        self.is_waiting = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))

    cdef int run(self) except -1:
        """Sets the engine's `earliness` and `sources`, and borrows its empty heap for that."""
        cdef Engine s = self.engine
        cdef int32_t variable
        cdef Lit literal
        cdef bint is_gate
        for literal in range(2, 2 * s.count + 2):
            self.remaining[literal] = occurrence_count(self.index, literal)
        for variable in range(1, s.count + 1):
            self.revisit(variable)
        for literal in s.trail[:s.assigned]:
            self.remove_clauses(literal)
        while self.num_waiting or s.heap.size:
            if self.num_waiting:
                self.num_waiting -= 1
                variable = self.waiting[self.num_waiting]
                self.is_waiting[variable] = False
                if s.earliness[variable] or s.values[positive(variable)]:
                    continue
                if not self.is_blocked(variable):
                    raise_score(&s.heap, variable, 1.0 / self.degree(variable))
                    heap_insert(&s.heap, variable)
                    continue
                is_gate = self.degree(variable) >= LEAST_GATE_CLAUSES
            else:
                variable = heap_top(&s.heap)
                heap_pop(&s.heap)
                is_gate = False
                s.unblocked += not s.earliness[variable]
            if not s.earliness[variable]:
                self.peeled += 1
                s.earliness[variable] = <double>self.peeled / s.count
                self.remove_clauses(positive(variable))
                self.remove_clauses(negated(positive(variable)))
                if not is_gate and self.occurs(variable):
                    push(&s.sources, variable)
        return 0

    cdef inline bint occurs(self, int32_t variable) noexcept:
        return self.index.starts[2 * variable] != self.index.starts[2 * variable + 2]

    cdef inline uint32_t degree(self, int32_t variable) noexcept:
        return self.remaining[positive(variable)] + self.remaining[negated(positive(variable))]

    cdef inline void revisit(self, int32_t variable) noexcept:
        if not self.is_waiting[variable]:
            self.is_waiting[variable] = True
            self.waiting[self.num_waiting] = variable
            self.num_waiting += 1

    cdef void remove_clauses(self, Lit literal) noexcept:
        cdef uint32_t clause
        cdef int32_t other
        for clause in clauses_with(self.index, literal)[:occurrence_count(self.index, literal)]:
            if not self.is_gone[clause]:
                self.is_gone[clause] = True
                for other in clause_at(self.formula, clause)[:clause_size(self.formula, clause)]:
                    self.remaining[encode(other)] -= 1
                    self.revisit(abs(other))

    cdef bint is_blocked(self, int32_t variable) noexcept:
        cdef Lit literal = positive(variable)
        cdef uint64_t resolvents = <uint64_t>self.remaining[literal] * self.remaining[literal + 1]
        cdef uint32_t clause
        cdef bint is_blocked
        if resolvents == 0 or resolvents > MOST_RESOLVENTS:
            return resolvents == 0
        for clause in clauses_with(self.index, literal)[:occurrence_count(self.index, literal)]:
            if self.is_gone[clause]:
                continue
            if clause_size(self.formula, clause) > LONGEST_GATE_CLAUSE:
                return False
            self.mark(clause, True)
            self.is_marked[literal] = False
            is_blocked = self.all_clash(negated(literal))
            self.mark(clause, False)
            if not is_blocked:
                return False
        return True

    cdef inline void mark(self, uint32_t clause, bint value) noexcept:
        cdef int32_t literal
        for literal in clause_at(self.formula, clause)[:clause_size(self.formula, clause)]:
            self.is_marked[encode(literal)] = value

    cdef bint all_clash(self, Lit literal) noexcept:
        """Whether each clause with this literal has the negation of a marked one."""
        cdef uint32_t clause, size
        cdef int32_t other
        for clause in clauses_with(self.index, literal)[:occurrence_count(self.index, literal)]:
            if self.is_gone[clause]:
                continue
            size = min(clause_size(self.formula, clause), <uint32_t>LONGEST_GATE_CLAUSE)
            for other in clause_at(self.formula, clause)[:size]:
                if self.is_marked[encode(-other)]:
                    break
            else:
                return False
        return True

# Sweeping without gates (Biere, Fazekas, Fleury and Froleyks 2024), for a formula whose circuit
# simplification has blurred, or whose signals are equal only under its constraints.
#
# The clauses around a variable go into a small solver. Variables that agree in all of its models
# so far are candidates, and each is either proved equal, or told apart by a further model.

cdef enum:
    NEIGHBOURHOOD_CONFLICTS = 200
    LONGEST_NEIGHBOUR = 32  # literals
    CLAUSES_PER_VARIABLE = 4  # the most in a neighbourhood
    TICKS_PER_NEIGHBOUR = 4000  # the most for comparisons; it bounds the overrun of a turn
    INNER_PART = 4
    FEWEST_NEIGHBOURS = 100


cdef struct Neighbour:
    Lit image  # the variable itself, or the literal or constant that replaces it
    int32_t next_merged  # the variables with one image form a cycle
    int32_t head  # the first variable of its class; 0 for the constants
    int32_t successor  # as a head in a split: the first variable to leave its class, or -1
    bint phase  # in the first model


@cython.final
cdef class NeighbourhoodSweeper:
    cdef Formula formula
    cdef Occurrences occurrences
    cdef Prover prover
    cdef Zone zone
    cdef Neighbour* neighbours  # by variable
    cdef uint8_t* is_taken  # by clause
    cdef IntVector variables, clauses  # of the neighbourhood
    cdef IntVector clause
    cdef FormulaBuilder lemmas
    cdef uint32_t usual_variables, most_variables  # in a neighbourhood; in the one at hand
    cdef int32_t centre
    cdef readonly int64_t merged

    def __cinit__(self, Formula formula not None, task, uint32_t most_variables):
        cdef int32_t variable
        self.formula, self.occurrences = formula, Occurrences(formula)
        self.prover, self.lemmas = Prover(task, formula.num_variables), FormulaBuilder()
        self.usual_variables = most_variables
        self.zone = Zone()
        self.neighbours = <Neighbour*>self.zone.zeroed(formula.num_variables + 1, sizeof(Neighbour))
        self.is_taken = <uint8_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint8_t))
        for variable in range(formula.num_variables + 1):
            self.neighbours[variable].image = positive(variable)
            self.neighbours[variable].next_merged = variable

    def __dealloc__(self):
        release(&self.variables)
        release(&self.clauses)
        release(&self.clause)

    @property
    def ticks(self):
        return self.prover.engine.ticks

    @property
    def refuted(self):
        return self.prover.engine.refuted

    def found(self):
        """The equivalences and units, as clauses that the proof has already."""
        return self.lemmas.build(self.formula.num_variables)

    def sweep_next(self, uint8_t[::1] is_covered not None):
        """Sweeps around the first variable that is not covered. False if there is none.

        The inner part of a neighbourhood then counts as covered, since its own would be much the
        same. But merges bring more clauses within reach, so after one the same centre comes again.
        """
        cdef int64_t merged = self.merged
        cdef int32_t variable
        if is_covered.shape[0] <= self.formula.num_variables:
            raise ValueError("each variable needs a flag")
        while is_covered[self.centre] or not self.is_in_use(self.centre):
            if self.centre == self.formula.num_variables:
                return False
            self.centre += 1
        self.most_variables = self.usual_variables
        self.sweep_around(self.centre)
        if self.merged == merged:
            for variable in self.variables.items[:1 + self.variables.size // INNER_PART]:
                is_covered[variable] = True
        return True

    cdef inline bint is_in_use(self, int32_t variable) noexcept:
        cdef Lit literal = positive(variable)
        return self.image(literal) == literal and occurrence_count(self.occurrences, literal) > 0

    cdef inline Lit image(self, Lit literal) noexcept:
        while self.neighbours[variable_of(literal)].image != literal & ~1:
            literal = self.neighbours[variable_of(literal)].image ^ is_negative(literal)
        return literal

    cdef int sweep_around(self, int32_t centre) except -1:
        cdef Prover prover = self.prover
        cdef int32_t variable
        self.gather(centre)
        prover.draw_phases()
        cdef int verdict = prover.prove(NULL, 0, NEIGHBOURHOOD_CONFLICTS)
        if verdict == UNDECIDED and self.most_variables > FEWEST_NEIGHBOURS:
            # So large a part is as hard as the formula itself.
            self.most_variables = min(self.most_variables, self.variables.size) // 2 + 1
            return self.sweep_around(centre)
        if verdict != VIOLATED:
            return 0
        for variable in self.variables.items[:self.variables.size]:
            self.neighbours[variable].phase = prover.value(variable) > 0
            self.neighbours[variable].head = 0
        self.split()
        cdef int64_t deadline = prover.engine.ticks + TICKS_PER_NEIGHBOUR * self.variables.size
        for variable in self.variables.items[:self.variables.size]:
            while self.compare(variable) == VIOLATED:
                self.split()
            if prover.engine.refuted or prover.engine.ticks > deadline:
                break
        return 0

    cdef int gather(self, int32_t centre) except -1:
        """Loads the clauses nearest to the centre, breadth first."""
        cdef uint32_t expanded = 0, index
        cdef int32_t variable
        self.prover.clear()
        self.variables.size = self.clauses.size = 0
        self.reach(centre)
        while expanded < self.variables.size and not self.is_full():
            variable = self.variables.items[expanded]
            while True:
                self.take_clauses(positive(variable))
                self.take_clauses(negated(positive(variable)))
                variable = self.neighbours[variable].next_merged
                if variable == self.variables.items[expanded]:
                    break
            expanded += 1
        for index in self.clauses.items[:self.clauses.size]:
            self.is_taken[index] = False
        self.prover.focus(self.variables.items, self.variables.size)
        return 0

    cdef inline bint is_full(self) noexcept:
        cdef uint32_t most = self.most_variables
        return self.variables.size >= most or self.clauses.size >= CLAUSES_PER_VARIABLE * most

    cdef int take_clauses(self, Lit literal) except -1:
        cdef uint32_t index, count = occurrence_count(self.occurrences, literal)
        cdef int32_t other
        for index in clauses_with(self.occurrences, literal)[:count]:
            if self.is_full():
                break
            self.prover.engine.ticks += 1
            if self.is_taken[index] or clause_size(self.formula, index) > LONGEST_NEIGHBOUR:
                continue
            self.is_taken[index] = True
            push(&self.clauses, index)
            self.clause.size = 0
            for other in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
                push(&self.clause, self.image(encode(other)))
                self.reach(variable_of(self.clause.items[self.clause.size - 1]))
            self.prover.add_clause(self.clause.items, self.clause.size)
        return 0

    cdef inline int reach(self, int32_t variable) except -1:
        if variable and not self.prover.variables[variable]:
            self.prover.add_node(variable, variable, False)
            push(&self.variables, variable)
        return 0

    cdef int compare(self, int32_t variable) except -1:
        """With the head of its class. Merges the two if they are equal."""
        cdef Neighbour* neighbour = self.neighbours + variable
        cdef Lit target = positive(neighbour.head) | (
            neighbour.phase ^ self.neighbours[neighbour.head].phase
        )
        cdef int verdict = UNDECIDED if neighbour.head == variable else PROVED
        cdef Lit[2] lemma
        cdef Lit sign
        for sign in range(2):
            lemma = [positive(variable) ^ sign, negated(target) ^ sign]
            if verdict == PROVED and lemma[1] != TRUE:
                self.prover.draw_phases()
                verdict = self.prover.prove(lemma, 1 + (lemma[1] != FALSE), NEIGHBOURHOOD_CONFLICTS)
        if verdict == PROVED:
            self.merge(variable, target)
        return verdict

    cdef void split(self) noexcept:
        """Regroups the variables by the latest model."""
        cdef Neighbour* neighbour
        cdef Neighbour* head
        cdef int32_t variable
        self.neighbours[0].successor = -1
        for variable in self.variables.items[:self.variables.size]:
            neighbour = self.neighbours + variable
            neighbour.successor = -1
            head = self.neighbours + neighbour.head
            if self.has_flipped(variable) != self.has_flipped(neighbour.head):
                if head.successor < 0:
                    head.successor = variable
                neighbour.head = head.successor
        self.prover.engine.ticks += self.variables.size // 4

    cdef inline bint has_flipped(self, int32_t variable) noexcept:
        return variable and (self.prover.value(variable) > 0) != self.neighbours[variable].phase

    cdef bint has_clause(self, const Lit* literals, uint32_t size) noexcept:
        """A unit or a pair. Frozen variables are never replaced, so theirs come up each turn."""
        cdef uint32_t index, count = occurrence_count(self.occurrences, literals[0])
        cdef const int32_t* clause
        for index in clauses_with(self.occurrences, literals[0])[:count]:
            clause = clause_at(self.formula, index)
            if clause_size(self.formula, index) == size:
                if decode(literals[size - 1]) in (clause[0], clause[size - 1]):
                    return True
        return False

    cdef int merge(self, int32_t variable, Lit target) except -1:
        cdef Neighbour* source = self.neighbours + variable
        cdef Neighbour* sink = self.neighbours + variable_of(target)
        cdef bint is_new = False
        cdef uint32_t size
        cdef Lit sign, literal
        cdef Lit[2] lemma
        source.image = target
        for sign in range(2):
            lemma = [positive(variable) ^ sign, negated(target) ^ sign]
            size = 1 + (lemma[1] != FALSE)
            if lemma[1] != TRUE and not self.has_clause(lemma, size):
                is_new = True
                for literal in lemma[:size]:
                    add_literal(self.lemmas, decode(literal))
                end_clause(self.lemmas)
        self.merged += is_new
        if target > TRUE:
            source.next_merged, sink.next_merged = sink.next_merged, source.next_merged
        return 0

# Orders the variables from the inputs upwards. A variable becomes a gate as soon as its clauses
# over earlier variables force it under every assignment to them. That is checked exactly: by shape
# for an AND of any width, and by truth table for any other function. When no variable is forced,
# the likeliest input is taken.

cdef enum:
    TABLE_INPUTS = 10
    MOST_FAILED_CHECKS = 16
    MOST_REDUCIBLE_INPUTS = 400
    PLACED = 0xFF  # in place of a number of failed checks


cdef struct Candidate:
    # A clause is ready for its one variable that has not been passed on.
    uint64_t forced  # the samples in which a ready clause forces it
    uint32_t latest  # one more than the index of its latest ready clause, or 0
    uint8_t signs  # bit 0 is set if it is positive in a ready clause, and bit 1 if negative
    uint8_t waiting
    uint8_t failures
    uint8_t column  # one more than its place in the truth table at hand, or 0


cdef struct Progress:
    uint32_t unpassed  # variables of the clause; once it is ready, the link to the one before it
    Lit remainder  # the XOR of their literals


@cython.final
cdef class Ordering:
    cdef Netlist netlist
    cdef Formula formula
    cdef Occurrences occurrences
    cdef bytearray outputs
    cdef Zone zone
    cdef Candidate* candidates  # by variable
    cdef Progress* progress  # by clause
    cdef uint32_t* partners  # by literal: one more than a binary clause's index; 0 between uses
    cdef IntVector preference  # the variables that occur, the likeliest input first
    cdef IntVector waiting
    cdef IntVector ready  # of the variable at hand
    cdef IntVector support

    def __cinit__(self, Netlist netlist not None, Occurrences occurrences, bytearray outputs):
        cdef size_t slots = netlist.formula.num_variables + 1
        self.netlist, self.formula = netlist, netlist.formula
        self.occurrences, self.outputs = occurrences, outputs
        self.zone = Zone()
        self.candidates = <Candidate*>self.zone.zeroed(slots, sizeof(Candidate))
        self.progress = <Progress*>self.zone.zeroed(self.formula.num_clauses, sizeof(Progress))
        self.partners = <uint32_t*>self.zone.zeroed(2 * slots, sizeof(uint32_t))
        self.rank_inputs()

    def __dealloc__(self):
        release(&self.preference)
        release(&self.waiting)
        release(&self.ready)
        release(&self.support)

    cdef int rank_inputs(self) except -1:
        """Inputs are no gate's output, and tend to occur often."""
        cdef Ranking ranking = Ranking(NULL, NULL, 0, 0)
        cdef int32_t variable
        cdef uint32_t count
        cdef size_t place
        try:
            start_ranking(&ranking, self.formula.num_variables)
            for variable in range(1, self.formula.num_variables + 1):
                count = min(degree(self.occurrences, variable), 0x7FFFU)
                if count:
                    rank(&ranking, variable, (0xFFFF if self.outputs[variable] else 0x7FFF) - count)
            sort_ranking(&ranking)
            for place in range(ranking.size):
                push(&self.preference, ranked(&ranking, place))
        finally:
            release_ranking(&ranking)
        return 0

    cdef int run(self) except -1:
        """Fills the netlist."""
        cdef Netlist netlist = self.netlist
        cdef uint32_t passed = 0
        cdef int32_t variable
        self.start()
        passed = self.close(passed)
        for variable in self.preference.items[:self.preference.size]:
            if self.candidates[variable].failures != PLACED:
                netlist.num_inputs += 1
                self.place(variable, NULL, 0)
                passed = self.close(passed)
        return 0

    cdef int start(self) except -1:
        """A unit makes a constant of an input. On a gate it is a constraint."""
        cdef uint32_t index, size
        cdef int32_t literal, variable
        self.netlist.size = self.netlist.num_inputs = 0
        memset(self.netlist.roles, CONSTRAINT, self.formula.num_clauses)
        memset(self.candidates, 0, (self.formula.num_variables + 1) * sizeof(Candidate))
        for index in range(self.formula.num_clauses):
            size = clause_size(self.formula, index)
            self.progress[index] = Progress(size, 0)
            for literal in clause_at(self.formula, index)[:size]:
                self.progress[index].remainder ^= encode(literal)
            variable = variable_of(self.progress[index].remainder)
            if size == 1 and not self.outputs[variable]:
                if self.candidates[variable].failures != PLACED:
                    self.place(variable, <int32_t*>&index, 1)
        return 0

    cdef int64_t close(self, uint32_t passed) except -1:
        """Places all gates that the nodes so far lead to. Returns the number of nodes."""
        cdef int32_t variable
        while passed < self.netlist.size:
            passed += 1
            self.pass_on(positive(self.netlist.variables[passed]))
            self.pass_on(negated(positive(self.netlist.variables[passed])))
            while self.waiting.size:
                variable = pop(&self.waiting)
                self.candidates[variable].waiting = False
                self.check(variable)
        return passed

    cdef void place(self, int32_t variable, const int32_t* clauses, uint32_t count) noexcept:
        cdef Netlist netlist = self.netlist
        cdef int32_t index
        netlist.size += 1
        cdef uint32_t node = netlist.size, end = netlist.starts[node]
        netlist.variables[node], netlist.nodes[variable] = variable, node
        self.candidates[variable].failures = PLACED
        for index in clauses[:count]:
            netlist.clauses[end] = index
            netlist.roles[index] = DEFINITION
            end += 1
        netlist.starts[node + 1] = end

    cdef int pass_on(self, Lit literal) except -1:
        cdef uint32_t index, size = occurrence_count(self.occurrences, literal)
        cdef Progress* progress
        for index in clauses_with(self.occurrences, literal)[:size]:
            progress = self.progress + index
            progress.remainder ^= literal
            progress.unpassed -= 1
            if progress.unpassed == 1 and progress.remainder:
                self.make_ready(index, progress.remainder)
        return 0

    cdef inline int make_ready(self, uint32_t index, Lit literal) except -1:
        cdef Candidate* candidate = self.candidates + variable_of(literal)
        if candidate.failures >= MOST_FAILED_CHECKS:
            return 0
        self.progress[index].unpassed, candidate.latest = candidate.latest, index + 1
        candidate.signs |= 1 << (literal & 1)
        candidate.forced |= forcing_samples(self.formula, index, variable_of(literal), 0)
        if candidate.forced == ALL_ROWS and candidate.signs == 3 and not candidate.waiting:
            candidate.waiting = True
            push(&self.waiting, variable_of(literal))
        return 0

    cdef int check(self, int32_t variable) except -1:
        cdef uint32_t link = self.candidates[variable].latest
        self.ready.size = 0
        while link:
            push(&self.ready, link - 1)
            link = self.progress[link - 1].unpassed
        if not (
            self.place_conjunction(positive(variable))
            or self.place_conjunction(negated(positive(variable)))
            or self.place_table(variable)
        ):
            self.candidates[variable].failures += 1
        return 0

    cdef bint place_conjunction(self, Lit output) except -1:
        cdef int32_t index
        cdef bint found = False
        self.note_implied(output, True)
        for index in self.ready.items[:self.ready.size]:
            if self.progress[index].remainder == output and self.collect_conjunction(index, output):
                found = True
                break
        self.note_implied(output, False)
        if found:
            self.place(variable_of(output), self.support.items, self.support.size)
        return found

    cdef void note_implied(self, Lit output, bint noting) noexcept:
        cdef const int32_t* pair
        cdef int32_t index
        for index in self.ready.items[:self.ready.size]:
            if self.progress[index].remainder != output and clause_size(self.formula, index) == 2:
                pair = clause_at(self.formula, index)
                self.partners[encode(pair[0]) ^ encode(pair[1]) ^ negated(output)] = (
                    index + 1 if noting else 0
                )

    cdef bint collect_conjunction(self, uint32_t index, Lit output) except -1:
        """Whether `output` implies the negation of each other literal in the clause."""
        cdef int32_t literal
        self.support.size = 0
        push(&self.support, index)
        for literal in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
            if encode(literal) != output:
                if not self.partners[encode(-literal)]:
                    return False
                push(&self.support, self.partners[encode(-literal)] - 1)
        return True

    cdef bint place_table(self, int32_t variable) except -1:
        """Where the clauses force both values, those that force false remain constraints."""
        cdef uint64_t undecided = ALL_ROWS, contested = 0
        cdef uint64_t[2] forced
        cdef int32_t index, other
        cdef uint32_t word
        if self.number_support(variable):
            undecided = 0
            for word in range(1U << max(<int>self.support.size - WORD_INPUTS, 0)):
                forced[0] = forced[1] = 0
                for index in self.ready.items[:self.ready.size]:
                    forced[self.progress[index].remainder & 1] |= self.rows(index, variable, word)
                undecided |= ~(forced[0] | forced[1])
                contested |= forced[0] & forced[1]
        for other in self.support.items[:self.support.size]:
            self.candidates[other].column = 0
        if undecided:
            return False
        self.place(variable, self.ready.items, self.ready.size)
        for index in self.ready.items[:self.ready.size if contested else 0]:
            if self.progress[index].remainder & 1:
                self.netlist.roles[index] = CONSTRAINT
        return True

    cdef bint number_support(self, int32_t variable) except -1:
        """Gives a column to each input of the ready clauses. False if they are too many."""
        cdef int32_t index, literal
        self.support.size = 0
        for index in self.ready.items[:self.ready.size]:
            for literal in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
                if abs(literal) != variable and not self.candidates[abs(literal)].column:
                    if self.support.size == TABLE_INPUTS:
                        return False
                    push(&self.support, abs(literal))
                    self.candidates[abs(literal)].column = self.support.size
        return True

    cdef inline uint64_t rows(self, uint32_t index, int32_t output, uint32_t word) noexcept:
        """Those in one word of the truth table where the clause forces `output`."""
        cdef uint64_t rows = ALL_ROWS, values
        cdef int32_t literal, column
        for literal in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
            if abs(literal) != output:
                column = self.candidates[abs(literal)].column - 1
                if column < WORD_INPUTS:
                    values = COLUMNS[column]
                else:
                    values = -<uint64_t>(word >> (column - WORD_INPUTS) & 1)
                rows &= values if literal < 0 else ~values
        return rows

    cdef inline bint is_input(self, int32_t variable) noexcept:
        cdef uint32_t node = self.netlist.nodes[variable]
        return node and self.netlist.starts[node] == self.netlist.starts[node + 1]

    cdef int reduce_inputs(self, int64_t effort) except -1:
        """Tries to do without each input in turn, by making it the last choice."""
        cdef Netlist netlist = self.netlist
        cdef uint32_t fewest = netlist.num_inputs
        cdef int64_t runs = effort // (self.formula.num_literals + 1)
        if fewest > MOST_REDUCIBLE_INPUTS or runs < 2:
            return 0
        cdef list inputs = self.inputs(), untried = inputs[:]
        cdef list others = [variable for variable in self.preference.items[:self.preference.size]]
        while untried and runs > 1:
            spared = untried.pop()
            if spared in inputs:
                runs -= 1
                self.prefer([variable for variable in inputs if variable != spared], others, spared)
                if netlist.num_inputs < fewest:
                    fewest, inputs = netlist.num_inputs, self.inputs()
        return self.prefer(inputs, others, 0)

    cdef int prefer(self, list first, list others, int32_t last) except -1:
        cdef int32_t variable
        self.preference.size = 0
        for variable in first + others:
            if variable != last:
                push(&self.preference, variable)
        if last:
            push(&self.preference, last)
        return self.run()

    cdef list inputs(self):
        cdef const int32_t* order = self.netlist.variables + 1
        cdef int32_t variable
        return [variable for variable in order[:self.netlist.size] if self.is_input(variable)]

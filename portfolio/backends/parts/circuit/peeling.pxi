# Guesses which variables are the outputs of gates, from the circuit's outputs downwards (compare
# Iser, Manthey and Sinz 2015). Once the gates that read a signal are peeled off, the clauses left
# to it are its own gate: under any assignment they force it one way. This gives XOR gates their
# direction, which their clauses do not show. Where constraints hide the top of the circuit,
# peeling goes on from any gate whose clauses do show a direction.

cdef enum:
    UNIT = -1  # as the owner of a clause
    SAMPLE_BATCHES = 3
    FEW_CLAUSES = 32  # a variable with more is tested only so many times:
    TESTS_OF_BUSY_VARIABLE = 8
    MOST_SEEDS = 24
    MOST_SEEDED_CLAUSES = 200  # on the side that the seeds come from


cdef struct Signal:
    uint32_t unpeeled  # clauses, other than units
    uint8_t tests
    uint8_t waiting
    uint8_t is_input  # for certain: it is never peeled again


@cython.final
cdef class Peeling:
    cdef Formula formula
    cdef Occurrences occurrences
    cdef Zone zone
    cdef Signal* signals  # by variable
    cdef bytearray outputs
    cdef uint8_t* is_output  # by variable
    cdef int32_t* owners  # by clause: the variable that it was peeled with, or 0
    cdef uint8_t* marks  # by literal; clear between uses
    cdef uint32_t busiest_parity  # no variable with more clauses is peeled as an XOR's output
    cdef IntVector waiting
    cdef IntVector sides[2]  # the unpeeled clauses of the variable at hand, by its sign
    cdef IntVector gate[2]  # some of those
    cdef bint is_lopsided  # whether the gate last sampled had one value in all samples

    def __cinit__(self, Formula formula not None, Occurrences occurrences not None):
        cdef size_t slots = formula.num_variables + 1
        self.formula, self.occurrences = formula, occurrences
        self.zone = Zone()
        self.signals = <Signal*>self.zone.zeroed(slots, sizeof(Signal))
        self.owners = <int32_t*>self.zone.zeroed(formula.num_clauses, sizeof(int32_t))
        self.marks = <uint8_t*>self.zone.zeroed(2 * slots, sizeof(uint8_t))
        self.outputs = bytearray(slots)
        self.is_output = self.outputs
        self.busiest_parity = formula.num_clauses

    def __dealloc__(self):
        cdef int sign
        release(&self.waiting)
        for sign in range(2):
            release(&self.sides[sign])
            release(&self.gate[sign])

    cdef bytearray run(self):
        """For each variable, whether it seems to be an output."""
        cdef int32_t variable
        cdef uint32_t index
        for variable in range(1, self.formula.num_variables + 1):
            self.signals[variable].unpeeled = degree(self.occurrences, variable)
        for index in range(self.formula.num_clauses):
            if clause_size(self.formula, index) == 1:
                self.peel_clause(index, UNIT)
        self.peel_whole_gates()
        for variable in range(1, self.formula.num_variables + 1):
            self.schedule(variable)
        self.peel_whole_gates()
        for variable in range(1, self.formula.num_variables + 1):
            if self.is_open(variable) and self.find_stolen_gate(variable):
                self.reclaim(variable)
                self.peel_whole_gates()
        self.peel_out_of_order()
        return self.outputs

    cdef int peel_out_of_order(self) except -1:
        """Now an input may lose its readers before an XOR gate above them is peeled, and pass for
        that gate's output. So XOR gates wait, and then go to the variables with fewest clauses.
        """
        cdef int32_t variable
        cdef uint32_t previous
        self.busiest_parity = 0
        for variable in range(1, self.formula.num_variables + 1):
            if self.is_open(variable) and self.gather(variable, False):
                if self.find_gate(variable, True):
                    self.peel(variable, self.gate)
                    self.peel_whole_gates()
        while self.busiest_parity < self.formula.num_clauses:
            previous = self.busiest_parity
            self.busiest_parity += previous // 2 + 2
            for variable in range(1, self.formula.num_variables + 1):
                if previous < degree(self.occurrences, variable) <= self.busiest_parity:
                    self.signals[variable].tests = 0
                    self.schedule(variable)
            self.peel_whole_gates()
        return 0

    cdef inline bint is_open(self, int32_t variable) noexcept:
        return not (self.is_output[variable] or self.signals[variable].is_input)

    cdef inline int schedule(self, int32_t variable) except -1:
        cdef Signal* signal = self.signals + variable
        if signal.waiting or not self.is_open(variable) or signal.unpeeled < 2:
            return 0
        if signal.unpeeled > FEW_CLAUSES:
            if signal.tests == TESTS_OF_BUSY_VARIABLE:
                return 0
            signal.tests += 1
        signal.waiting = True
        return push(&self.waiting, variable)

    cdef int peel_whole_gates(self) except -1:
        cdef uint32_t done = 0
        cdef int32_t variable
        while done < self.waiting.size:
            variable = self.waiting.items[done]
            done += 1
            self.signals[variable].waiting = False
            if self.gather(variable, False) and self.is_whole_gate(variable):
                self.peel(variable, self.sides)
        self.waiting.size = 0
        return 0

    cdef int peel(self, int32_t variable, const IntVector* sides) except -1:
        cdef int32_t sign, index
        self.is_output[variable] = True
        for sign in range(2):
            for index in sides[sign].items[:sides[sign].size]:
                self.peel_clause(index, variable)
        return 0

    cdef int peel_clause(self, uint32_t index, int32_t owner) except -1:
        """With owner 0, puts the clause back."""
        cdef int32_t literal
        self.owners[index] = owner
        for literal in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
            self.signals[abs(literal)].unpeeled += -1 if owner else 1
            self.schedule(abs(literal))
        return 0

    cdef bint find_stolen_gate(self, int32_t variable) except -1:
        """Whether the clauses left to the variable form a gate with some that are peeled.

        An input that two multiplexers read can pass for a gate, with half of the clauses of each.
        """
        cdef uint32_t left = self.signals[variable].unpeeled
        cdef uint32_t clauses = degree(self.occurrences, variable)
        cdef int32_t sign, index
        if not 0 < left < clauses <= MOST_SEEDED_CLAUSES or not self.gather(variable, True):
            return False
        for sign in range(2):
            for index in self.sides[sign].items[:self.sides[sign].size]:
                if not self.owners[index]:
                    self.grow_gate(variable, sign, index)
                    return (
                        self.unpeeled_in_gate() == left
                        and not self.is_parity(self.gate)
                        and self.forces_one_way(self.gate, variable)
                    )
        return False

    cdef uint32_t unpeeled_in_gate(self) noexcept:
        cdef uint32_t count = 0
        cdef int32_t sign, index
        for sign in range(2):
            for index in self.gate[sign].items[:self.gate[sign].size]:
                count += not self.owners[index]
        return count

    cdef int reclaim(self, int32_t variable) except -1:
        """Peels `gate`, and makes inputs of the variables that had taken its clauses."""
        cdef int32_t sign, index, thief
        cdef uint32_t taken
        self.is_output[variable] = True
        for sign in range(2):
            for index in self.gate[sign].items[:self.gate[sign].size]:
                thief = self.owners[index]
                if not thief:
                    continue
                self.is_output[thief], self.signals[thief].is_input = False, True
                for taken in clauses_with(self.occurrences, positive(thief))[
                    :degree(self.occurrences, thief)
                ]:
                    if self.owners[taken] == thief:
                        self.peel_clause(taken, 0)
        return self.peel(variable, self.gate)

    cdef bint gather(self, int32_t variable, bint peeled_too) except -1:
        """Fills `sides`. False if one of them is empty."""
        cdef uint32_t index, size
        cdef int sign
        for sign in range(2):
            self.sides[sign].size = 0
            size = occurrence_count(self.occurrences, positive(variable) + sign)
            for index in clauses_with(self.occurrences, positive(variable) + sign)[:size]:
                if self.owners[index] == 0 or (peeled_too and self.owners[index] != UNIT):
                    push(&self.sides[sign], index)
            if self.sides[sign].size == 0:
                return False
        return True

    cdef inline uint64_t forced(self, uint32_t index, int32_t variable, uint64_t batch) noexcept:
        if clause_size(self.formula, index) > FEW_CLAUSES:  # too long to force any sample
            return 0
        return forcing_samples(self.formula, index, variable, batch)

    cdef bint forces_one_way(self, const IntVector* sides, int32_t variable) noexcept:
        cdef int batch, sign
        cdef uint64_t[2] forced
        cdef uint32_t place
        for batch in range(SAMPLE_BATCHES):
            # The sides take turns, since most tests fail on the first few clauses of each.
            forced[0] = forced[1] = 0
            for place in range(max(sides[0].size, sides[1].size)):
                for sign in range(2):
                    if place < sides[sign].size:
                        forced[sign] |= self.forced(sides[sign].items[place], variable, batch)
                if forced[0] & forced[1]:
                    return False
            if forced[0] | forced[1] != ALL_ROWS:
                return False
            self.is_lopsided = not (forced[0] and forced[1])
        return True

    cdef bint is_whole_gate(self, int32_t variable) except -1:
        if degree(self.occurrences, variable) > self.busiest_parity and self.is_parity(self.sides):
            return False
        if not self.forces_one_way(self.sides, variable):
            return False
        # Samples cannot tell a wide AND from a signal that many wide ANDs read.
        return not self.is_lopsided or self.find_gate(variable, False)

    cdef bint find_gate(self, int32_t variable, bint directed) except -1:
        """Looks among `sides` for a gate, and leaves it in `gate`."""
        cdef int sign = self.sides[1].size < self.sides[0].size
        cdef IntVector* seeds = &self.sides[sign]
        cdef int32_t seed
        if seeds.size > MOST_SEEDED_CLAUSES:
            return False
        for seed in seeds.items[:min(seeds.size, <uint32_t>MOST_SEEDS)]:
            self.grow_gate(variable, sign, seed)
            if self.gate[1 - sign].size and not (directed and self.is_parity(self.gate)):
                if self.forces_one_way(self.gate, variable):
                    return True
        return False

    cdef int grow_gate(self, int32_t variable, int sign, uint32_t seed) except -1:
        """A gate's clauses of opposite sign never force it at once: they clash on an input."""
        cdef IntVector* opposite = &self.gate[1 - sign]
        cdef int32_t index, other
        cdef uint32_t longest = self.sides[0].size + self.sides[1].size + 1
        self.gate[0].size = self.gate[1].size = 0
        if clause_size(self.formula, seed) > longest:
            return 0
        self.mark_inputs(seed, variable, True)
        for other in self.sides[1 - sign].items[:self.sides[1 - sign].size]:
            if self.clashes(other):
                push(opposite, other)
        self.mark_inputs(seed, variable, False)
        for index in self.sides[sign].items[:self.sides[sign].size if opposite.size else 0]:
            if clause_size(self.formula, index) > longest:
                continue
            self.mark_inputs(index, variable, True)
            for other in opposite.items[:opposite.size]:
                if not self.clashes(other):
                    break
            else:
                push(&self.gate[sign], index)
            self.mark_inputs(index, variable, False)
        return 0

    cdef inline void mark_inputs(self, uint32_t index, int32_t output, bint mark) noexcept:
        cdef int32_t literal
        for literal in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
            self.marks[encode(literal)] = mark and abs(literal) != output

    cdef inline bint clashes(self, uint32_t index) noexcept:
        cdef int32_t literal
        cdef uint32_t size = min(clause_size(self.formula, index), <uint32_t>FEW_CLAUSES)
        for literal in clause_at(self.formula, index)[:size]:
            if self.marks[encode(-literal)]:
                return True
        return False

    cdef bint is_parity(self, const IntVector* sides) noexcept:
        """Whether the clauses have the shape of an XOR or an equivalence."""
        cdef uint32_t count = sides[0].size, length
        cdef int32_t index
        if count != sides[1].size:
            return False
        for index in sides[0].items[:count]:
            length = clause_size(self.formula, index)
            if length > 16 or 1U << (length - 2) != count:
                return False
            if self.support_hash(index) != self.support_hash(sides[0].items[0]):
                return False
        return True

    cdef uint64_t support_hash(self, uint32_t index) noexcept:
        cdef uint64_t total = 0
        cdef int32_t literal
        for literal in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
            total += scrambled(abs(literal))
        return total

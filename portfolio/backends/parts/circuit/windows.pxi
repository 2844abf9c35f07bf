# Compares two signals in a prover that holds the gates nearest to them. Most equal signals are
# equal for a reason close by, and a small window finds it quickly, however deep the circuit.

cdef enum:
    CONFLICTS_NEARBY = 100
    # Once so many nodes of a kept window lie outside the cones at hand, they cost more in
    # propagation than loading the cones again does.
    MOST_IDLE_NODES = 2000


@cython.final
cdef class Window:
    cdef Gates gates
    cdef const uint8_t* phases
    cdef const uint8_t* is_opaque  # by node, or NULL: gates that it never looks into
    cdef Prover prover
    cdef Zone zone
    cdef uint8_t* has_gate  # by node: if the prover has it, whether with its clauses
    cdef uint8_t* marks  # by node; clear between uses
    cdef IntVector nodes  # of the question at hand, nearest first
    cdef IntVector inputs  # those among them
    cdef uint32_t expanded  # so many of the nodes come with their gates
    cdef IntVector clause

    def __cinit__(self, Classes classes not None, task):
        cdef size_t slots = classes.gates.size + 1
        self.gates, self.phases = classes.gates, classes.phases
        self.prover = Prover(task, classes.gates.size)
        self.zone = Zone()
        self.has_gate = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))
        self.marks = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))

    def __dealloc__(self):
        release(&self.nodes)
        release(&self.inputs)
        release(&self.clause)

    cdef int compare_nearby(
        self, uint32_t node, Lit target, uint32_t most_gates, int64_t conflicts=CONFLICTS_NEARBY
    ) except -1:
        self.prover.clear()
        self.collect(node, target, most_gates)
        return self.compare(node, target, conflicts)

    cdef int compare_cones(self, uint32_t node, Lit target, int64_t conflicts) except -1:
        self.collect(node, target, self.gates.size)
        if <uint32_t>self.prover.size > 2 * self.nodes.size + MOST_IDLE_NODES:
            self.prover.clear()
        return self.compare(node, target, conflicts)

    cdef int compare(self, uint32_t node, Lit target, int64_t conflicts) except -1:
        """VIOLATED only if the window reaches the inputs, so that the difference is real."""
        cdef int verdict = PROVED
        cdef Lit sign
        cdef Lit[2] lemma
        self.load()
        for sign in range(2):
            lemma = [positive(node) ^ sign, negated(target) ^ sign]
            if verdict == PROVED and lemma[1] != TRUE:
                verdict = self.prover.prove(lemma, 1 + (lemma[1] != FALSE), conflicts)
        return UNDECIDED if verdict == VIOLATED and self.expanded < self.nodes.size else verdict

    cdef int derive(self, const Lit* clause, uint32_t size) except -1:
        """Writes to the proof a clause that follows from the gates below its first literal.

        The window stays for the next clause, until the prover is cleared.
        """
        cdef uint32_t most_gates = SMALL_WINDOW
        cdef Lit literal
        while True:
            for literal in clause[:size]:
                self.introduce(variable_of(literal))
            if self.has_gate[variable_of(clause[0])]:
                if self.prover.prove(clause, size, most_gates) == PROVED:
                    return 0
                most_gates *= 4
            self.collect(variable_of(clause[0]), FALSE, most_gates)
            self.load()

    cdef int load(self) except -1:
        cdef int32_t node
        for node in self.nodes.items[:self.nodes.size]:
            self.introduce(node)
        for node in self.nodes.items[:self.expanded]:
            if not (self.has_gate[node] or self.hides(node)):
                self.load_gate(node)
        self.prover.focus(self.nodes.items, self.nodes.size)
        return 0

    cdef int collect(self, uint32_t node, Lit target, uint32_t most_gates) except -1:
        """Walks from both signals towards the inputs, breadth first."""
        cdef Gates gates = self.gates
        cdef const int32_t* cube
        cdef int32_t other
        cdef Lit signal
        self.nodes.size = self.inputs.size = self.expanded = 0
        self.marks[0] = True
        self.reach(node)
        self.reach(variable_of(target))
        while self.expanded < min(self.nodes.size, most_gates):
            other = self.nodes.items[self.expanded]
            self.expanded += 1
            if self.hides(other):
                continue
            if gates.is_input(other):
                push(&self.inputs, other)
            cube = gates.cubes.items + gates.gates[other].start
            while cube != gates.cubes.items + gates.gates[other].end:
                for signal in cube[1:1 + cube[0]]:
                    self.reach(variable_of(gates.image(signal)))
                cube += 1 + cube[0]
        self.marks[0] = False
        for other in self.nodes.items[:self.nodes.size]:
            self.marks[other] = False
        self.prover.engine.ticks += 4 * self.expanded
        return 0

    cdef inline bint hides(self, int32_t node) noexcept:
        return self.is_opaque != NULL and self.is_opaque[node]

    cdef inline int reach(self, int32_t node) except -1:
        if not self.marks[node]:
            self.marks[node] = True
            push(&self.nodes, node)
        return 0

    cdef inline void introduce(self, uint32_t node) noexcept:
        if not self.prover.variables[node]:
            self.prover.add_node(node, self.gates.netlist.variables[node], self.phases[node])
            self.has_gate[node] = False

    cdef int load_gate(self, uint32_t node) except -1:
        cdef Gate gate = self.gates.gates[node]
        cdef const int32_t* cubes = self.gates.cubes.items
        cdef uint32_t place = gate.start
        self.has_gate[node] = True
        while place != gate.end:
            self.load_clause(positive(node) | (place >= gate.middle), cubes + place)
            place += 1 + cubes[place]
        return 0

    cdef int load_clause(self, Lit output, const int32_t* cube) except -1:
        """Over the images of its literals."""
        cdef Lit literal
        self.clause.size = 0
        push(&self.clause, output)
        for literal in cube[1:1 + cube[0]]:
            push(&self.clause, negated(self.gates.image(literal)))
        return self.prover.add_clause(self.clause.items, self.clause.size)

    cdef int link(self, uint32_t node, Lit target) except -1:
        """Tells the prover of a merge, if clauses that it holds already mention the node."""
        cdef int32_t[2] cube
        cdef Lit sign
        if not self.prover.variables[node]:
            return 0
        if target > TRUE:
            self.introduce(variable_of(target))
        for sign in range(2):
            cube = [1, target ^ sign]
            self.load_clause(positive(node) ^ sign, cube)
        return 0

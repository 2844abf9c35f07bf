# Writes the clauses of the gates that a mapping has chosen. The variables keep their meaning, so
# every clause follows from the input, and the variables that go are computed from their gates.


@cython.final
cdef class Encoder:
    cdef Mapping mapping
    cdef Gates gates
    cdef FormulaBuilder builder
    cdef ProofWriter proof
    cdef Window window  # only for the proof
    cdef IntVector steps  # that compute the variables that go
    cdef IntVector clause

    def __cinit__(self, Mapping mapping not None, Classes classes not None, task):
        self.mapping, self.gates, self.builder = mapping, mapping.gates, FormulaBuilder()
        self.proof = task.proof
        if self.proof is not None:
            self.window = Window(classes, task)
            self.window.is_opaque = mapping.is_wide

    def __dealloc__(self):
        release(&self.steps)
        release(&self.clause)

    def run(self):
        cdef Formula formula = self.gates.netlist.formula
        cdef uint32_t node, index
        for node in range(1, self.gates.size + 1):
            if self.gates.is_merged(node):
                self.encode_equivalence(node)
            elif self.mapping.nodes[node].users and self.mapping.is_gate(node):
                self.encode_gate(node)
        for index in range(formula.num_clauses):
            if self.mapping.is_constraint[index]:
                add_clause_of(self.builder, formula, index)
        for node in range(self.gates.size, 0, -1):
            if not self.mapping.nodes[node].users:
                self.record_gate(node)
        formula = self.builder.build(formula.num_variables)
        if self.proof is not None:
            self.window.prover.clear()
            log_formula(self.proof, formula)
        return formula, packed_steps(&self.steps)

    cdef int encode_equivalence(self, uint32_t node) except -1:
        """Even where nothing needs it, since it lets the simplifier translate imported clauses."""
        cdef Lit image = self.gates.image(positive(node))
        if image <= TRUE or self.mapping.nodes[variable_of(image)].users:
            self.gates.add_implication(self.builder, positive(node), image)
            self.gates.add_implication(self.builder, image, positive(node))
        return 0

    cdef int encode_gate(self, uint32_t node) except -1:
        if self.mapping.is_wide[node]:
            return self.copy_gate(node)
        cdef const Cut* cut = &self.mapping.nodes[node].best
        cdef uint32_t cube, bit
        cdef Cover cover
        cdef Lit sign
        if self.proof is not None:
            PyErr_CheckSignals()
            self.window.prover.clear()
        for sign in range(2):
            cover = cover_of(~cut.table if sign else cut.table)
            for cube in cover.cubes[:cover.size]:
                self.clause.size = 0
                push(&self.clause, positive(node) | sign)
                for bit in range(2 * cut.size):
                    if cube >> bit & 1:
                        push(&self.clause, negated(positive(cut.leaves[bit // 2]) | bit % 2))
                self.add_clause()
        return 0

    cdef int add_clause(self) except -1:
        cdef Lit signal
        if self.proof is not None:
            self.window.derive(self.clause.items, self.clause.size)
        for signal in self.clause.items[:self.clause.size]:
            add_literal(self.builder, self.gates.literal_of(signal))
        return end_clause(self.builder)

    cdef int copy_gate(self, uint32_t node) except -1:
        cdef Netlist netlist = self.gates.netlist
        cdef uint32_t index
        for index in netlist.clauses[netlist.starts[node]:netlist.starts[node + 1]]:
            add_clause_of(self.builder, netlist.formula, index)
        return 0

    cdef int record_gate(self, uint32_t node) except -1:
        cdef Gate gate = self.gates.gates[node]
        cdef const int32_t* cubes = self.gates.cubes.items
        cdef uint32_t place = gate.start
        cdef Lit signal, output
        while place != gate.end:
            output = self.encoded(positive(node) | (place >= gate.middle))
            self.clause.size = 0
            for signal in cubes[place + 1:place + 1 + cubes[place]]:
                push(&self.clause, self.encoded(negated(signal)))
            remember(&self.steps, output, self.clause.items, self.clause.size)
            place += 1 + cubes[place]
        return 0

    cdef inline Lit encoded(self, Lit signal) noexcept:
        return encode(self.gates.literal_of(signal))

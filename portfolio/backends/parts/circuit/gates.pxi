# The gates of a netlist in a compact form, with the merges made so far. Literals are over nodes,
# and node 0 is the constant false.

cdef enum:
    FALSE = 0
    TRUE = 1


cdef struct Gate:
    # Places in `Gates.cubes`. The gate is true if a cube before `middle` is, and else false.
    uint32_t start, middle, end


cdef inline uint64_t sample_of(Lit literal) noexcept:
    """64 pseudo-random values of a signal, as if it were an input."""
    return scrambled(variable_of(literal)) ^ -<uint64_t>is_negative(literal)


@cython.final
cdef class Gates:
    cdef Netlist netlist
    cdef Zone zone
    cdef uint32_t size
    cdef Gate* gates  # by node; empty for an input
    # For each clause of a gate: how many literals follow, and those that force the output if true.
    cdef IntVector cubes
    cdef Lit* images  # by node: an earlier signal that it is merged with, or else itself

    def __cinit__(self, Netlist netlist not None):
        cdef uint32_t node
        self.netlist, self.size = netlist, netlist.size
        self.zone = Zone()
        self.gates = <Gate*>self.zone.zeroed(self.size + 1, sizeof(Gate))
        self.images = <Lit*>self.zone.zeroed(self.size + 1, sizeof(Lit))
        for node in range(1, self.size + 1):
            self.images[node] = positive(node)
            self.gates[node].start = self.cubes.size
            self.add_cubes(node, netlist.variables[node])
            self.gates[node].middle = self.cubes.size
            self.add_cubes(node, -netlist.variables[node])
            self.gates[node].end = self.cubes.size

    def __dealloc__(self):
        release(&self.cubes)

    cdef int add_cubes(self, uint32_t node, int32_t output) except -1:
        """A gate that also constrains its inputs counts as an input itself."""
        cdef Netlist netlist = self.netlist
        cdef uint32_t index, start
        cdef int32_t literal
        for index in netlist.clauses[netlist.starts[node]:netlist.starts[node + 1]]:
            if netlist.roles[index] == CONSTRAINT:
                return 0
        for index in netlist.clauses[netlist.starts[node]:netlist.starts[node + 1]]:
            start = self.cubes.size
            push(&self.cubes, clause_size(netlist.formula, index) - 1)
            for literal in clause_at(netlist.formula, index)[:clause_size(netlist.formula, index)]:
                if literal == -output:
                    self.cubes.size = start
                    break
                if literal != output:
                    push(&self.cubes, self.signal_of(-literal))
        return 0

    cdef inline Lit signal_of(self, int32_t literal) noexcept:
        return positive(self.netlist.nodes[abs(literal)]) | (literal < 0)

    cdef inline int32_t literal_of(self, Lit signal) noexcept:
        cdef int32_t variable = self.netlist.variables[variable_of(signal)]
        return -variable if is_negative(signal) else variable

    cdef inline bint is_input(self, uint32_t node) noexcept:
        return self.gates[node].start == self.gates[node].end

    cdef inline uint32_t clause_count(self, uint32_t node) noexcept:
        return self.netlist.starts[node + 1] - self.netlist.starts[node]

    cdef inline bint is_merged(self, uint32_t node) noexcept:
        return self.images[node] != positive(node)

    cdef inline Lit image(self, Lit signal) noexcept:
        while self.is_merged(variable_of(signal)):
            signal = self.images[variable_of(signal)] ^ is_negative(signal)
        return signal

    cdef uint64_t local_function(self, uint32_t node) noexcept:
        """The gate's value on the samples of its inputs."""
        cdef const int32_t* cube = self.cubes.items + self.gates[node].start
        cdef uint64_t function = 0, rows
        cdef Lit signal
        if self.is_input(node):
            return sample_of(positive(node))
        while cube != self.cubes.items + self.gates[node].middle:
            rows = ALL_ROWS
            for signal in cube[1:1 + cube[0]]:
                rows &= sample_of(self.image(signal))
            function |= rows
            cube += 1 + cube[0]
        return function

    cdef Lit signal_with(self, uint32_t node, uint64_t function) noexcept:
        """The constant or the input of the gate that has these samples, or -1."""
        cdef const int32_t* cube = self.cubes.items + self.gates[node].start
        cdef Lit signal
        if function == 0 or function == ALL_ROWS:
            return function & 1
        while cube != self.cubes.items + self.gates[node].middle:
            for signal in cube[1:1 + cube[0]]:
                if sample_of(self.image(signal)) == function:
                    return self.image(signal)
            cube += 1 + cube[0]
        return -1

    cdef bint falsify_constraint(self) noexcept:
        cdef Formula formula = self.netlist.formula
        cdef uint32_t index
        cdef int32_t literal
        for index in range(formula.num_clauses):
            if self.netlist.roles[index] == CONSTRAINT:
                for literal in clause_at(formula, index)[:clause_size(formula, index)]:
                    if self.image(self.signal_of(literal)) != FALSE:
                        break
                else:
                    return True
        return False

    cdef Formula swept_formula(self):
        cdef Netlist netlist = self.netlist
        cdef Formula formula = netlist.formula
        cdef FormulaBuilder builder = FormulaBuilder()
        cdef Zone scratch = Zone()
        cdef uint8_t* is_dropped = <uint8_t*>scratch.zeroed(formula.num_clauses, sizeof(uint8_t))
        cdef uint32_t node, index
        for node in range(1, self.size + 1):
            if self.is_merged(node):
                self.add_implication(builder, positive(node), self.images[node])
                self.add_implication(builder, self.images[node], positive(node))
                for index in netlist.clauses[netlist.starts[node]:netlist.starts[node + 1]]:
                    is_dropped[index] = not self.is_input(node)
        for index in range(formula.num_clauses):
            if not is_dropped[index]:
                add_clause_of(builder, formula, index)
        return builder.build(formula.num_variables)

    cdef int add_implication(self, FormulaBuilder builder, Lit premise, Lit conclusion) except -1:
        if premise == FALSE or conclusion == TRUE:
            return 0
        if premise != TRUE:
            add_literal(builder, -self.literal_of(premise))
        if conclusion != FALSE:
            add_literal(builder, self.literal_of(conclusion))
        return end_clause(builder)

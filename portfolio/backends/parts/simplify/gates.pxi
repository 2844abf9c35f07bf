# Extracts all gates of the formula, and brings a gate into a form that equal gates share.

cdef enum:
    TRUE = 0  # the literals of the unused variable 0 serve as constants
    FALSE = 1
    CONJUNCTION = -1  # in place of a truth table
    GATE_TABLE_INPUTS = 4
    GATE_WORDS = 3


cdef struct Gate:
    # Its inputs follow it.
    Lit output
    int32_t table  # bit r is the output if the inputs spell r in binary, the first input lowest
    uint32_t size


cdef inline Gate* gate_at(const IntVector* gates, uint32_t start) noexcept:
    return <Gate*>(gates.items + start)


cdef inline Lit* inputs_of(const Gate* gate) noexcept:
    return <Lit*>(gate + 1)


cdef inline int begin_gate(IntVector* gates, Lit output, int32_t table, uint32_t size) except -1:
    push(gates, output)
    push(gates, table)
    return push(gates, size)


cdef int extract_and_gates(
    Database db, const Side* side, const Side* opposite, IntVector* gates
) except -1:
    cdef uint32_t binaries = mark_implied(db, opposite, 1), index
    cdef const Neighbour* clause
    cdef Lit literal
    for index in range(side.size):
        clause = &side.clauses[index]
        if 2 < clause.size <= binaries + 1 and closes_and_gate(db, clause, side.pivot):
            begin_gate(gates, side.pivot, CONJUNCTION, clause.size - 1)
            for literal in literals_of(db, clause.ref)[:clause.size]:
                if literal != side.pivot:
                    push(gates, negated(literal))
            db.ticks += clause.size
    mark_implied(db, opposite, 0)
    return 0


cdef int extract_table_gates(Database db, IntVector* gates) except -1:
    cdef TableSearch search
    cdef int32_t variable
    start_table_search(db, &search, GATE_TABLE_INPUTS)
    while next_table_gate(db, &search):
        if search.inputs.size <= GATE_TABLE_INPUTS:
            begin_gate(gates, db.sides[0].pivot, search.table & 0xFFFF, search.inputs.size)
            for variable in search.inputs.variables[:search.inputs.size]:
                push(gates, positive(variable))
    return 0


cdef int extract_gates(Database db, IntVector* gates, int64_t tick_limit) except -1:
    cdef int32_t variable
    for variable in range(1, db.num_variables + 1):
        if db.ticks > tick_limit or gates.size > 2 * <size_t>db.arena.size:
            break
        if db.occurrences[2 * variable].live and db.occurrences[2 * variable + 1].live:
            gather(db, variable)
            extract_and_gates(db, &db.sides[0], &db.sides[1], gates)
            extract_and_gates(db, &db.sides[1], &db.sides[0], gates)
            extract_table_gates(db, gates)
    return 0


cdef int compare_literals(const void* first, const void* second) noexcept nogil:
    return (<const Lit*>first)[0] - (<const Lit*>second)[0]


cdef void sort_literals(Lit* literals, uint32_t size) noexcept:
    cdef uint32_t end, position
    if size > 8:
        qsort(literals, size, sizeof(Lit), compare_literals)
        return
    for end in range(1, size):
        position = end
        while position and literals[position] < literals[position - 1]:
            literals[position], literals[position - 1] = literals[position - 1], literals[position]
            position -= 1


cdef void normalize_conjunction(Gate* gate) noexcept:
    cdef Lit* inputs = inputs_of(gate)
    cdef Lit literal, previous = TRUE
    cdef uint32_t size = 0
    sort_literals(inputs, gate.size)
    for literal in inputs[:gate.size]:
        if literal == negated(previous):
            inputs[0] = FALSE
            size = 1
            break
        if literal != previous:
            inputs[size] = previous = literal
            size += 1
    gate.size = size


cdef uint32_t table_over(const Gate* gate, const Inputs* basis) noexcept:
    """The gate's truth table over other variables. Inputs outside them count as true."""
    cdef uint64_t[GATE_TABLE_INPUTS] columns
    cdef uint64_t table = 0, rows
    cdef uint32_t index, position, row
    for index in range(gate.size):
        position = input_position(basis, variable_of(inputs_of(gate)[index]))
        rows = COLUMNS[position] if position < basis.size else ALL_ROWS
        columns[index] = ~rows if is_negative(inputs_of(gate)[index]) else rows
    for row in range(1U << gate.size):
        if gate.table >> row & 1:
            rows = ALL_ROWS
            for index in range(gate.size):
                rows &= columns[index] if row >> index & 1 else ~columns[index]
            table |= rows
    return table & ((1U << (1U << basis.size)) - 1)


cdef Inputs relevant_variables(const Gate* gate) noexcept:
    """The variables on which a table gate really depends, in ascending order."""
    cdef Inputs distinct, relevant
    cdef uint32_t position
    cdef Lit literal
    distinct.size = relevant.size = relevant.signature = 0
    for literal in inputs_of(gate)[:gate.size]:
        if literal > FALSE and input_position(&distinct, variable_of(literal)) == distinct.size:
            distinct.variables[distinct.size] = variable_of(literal)
            distinct.size += 1
    sort_literals(distinct.variables, distinct.size)
    cdef uint64_t table = table_over(gate, &distinct)
    for position in range(distinct.size):
        if (table & COLUMNS[position]) >> (1 << position) != table & ~COLUMNS[position]:
            relevant.variables[relevant.size] = distinct.variables[position]
            relevant.size += 1
    return relevant


cdef void normalize_table(Gate* gate) noexcept:
    cdef Inputs basis = relevant_variables(gate)
    cdef uint32_t table = table_over(gate, &basis), position
    cdef uint32_t opposite = table ^ ((1U << (1U << basis.size)) - 1)
    if count_bits(table) != 1 and (count_bits(opposite) == 1 or table & 1):
        table = opposite
        gate.output = negated(gate.output)
    gate.size = basis.size
    gate.table = CONJUNCTION if count_bits(table) == 1 else <int32_t>table
    for position in range(basis.size):
        inputs_of(gate)[position] = positive(basis.variables[position])
        if gate.table == CONJUNCTION and not table & COLUMNS[position]:
            inputs_of(gate)[position] ^= 1


cdef inline void normalize_gate(Gate* gate) noexcept:
    """Afterwards a gate without inputs is true, and one with a single input equals it."""
    if gate.table == CONJUNCTION:
        normalize_conjunction(gate)
    else:
        normalize_table(gate)

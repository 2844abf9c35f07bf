# Finds clauses of the gathered pivot that define it as a function of other variables.
# AND gates of any width are matched by shape. XOR, if-then-else, majority and other small
# gates are all recognised alike, by their truth tables.

cdef enum:
    TWIN_LIMIT = 64
    TWIN_SEARCH_LIMIT = 1000  # clauses on the negative side
    FILTER_WORDS = 16


cdef struct Inputs:
    uint64_t signature
    uint32_t size
    int32_t variables[WORD_INPUTS]


cdef struct TableSearch:
    # A twin is a clause of the positive pivot with a like clause of the negative one. Gates are
    # sought over the variables of one twin, or of two ternary twins that share a variable.
    Neighbour twins[TWIN_LIMIT]
    uint32_t size
    uint32_t first
    uint32_t distance  # from the first twin back to the second
    Inputs inputs  # of the gate last found
    uint64_t table


cdef uint32_t mark_implied(Database db, const Side* side, uint8_t mark) noexcept:
    """Marks the negations of the literals that share a binary clause with the side's pivot."""
    cdef uint32_t index, binaries = 0
    for index in range(side.size):
        if side.clauses[index].size == 2:
            db.marks[negated(partner(db, side, index))] = mark
            binaries += 1
    return binaries


cdef inline bint closes_and_gate(Database db, const Neighbour* clause, Lit output) noexcept:
    """After `mark_implied` on the other side: is `output` true just if the rest are false?"""
    cdef Lit literal
    for literal in literals_of(db, clause.ref)[:clause.size]:
        if literal != output and not db.marks[literal]:
            return False
    return True


cdef inline void make_defining(Side* side, uint32_t index) noexcept:
    swap_neighbours(side, side.defining, index)
    side.defining += 1


cdef bint select_and_gate(Database db, Side* side, Side* opposite) noexcept:
    cdef uint32_t binaries = mark_implied(db, opposite, 1), index
    if binaries == 0:
        return False
    for index in range(side.size):
        if side.clauses[index].size <= binaries + 1:
            if closes_and_gate(db, &side.clauses[index], side.pivot):
                make_defining(side, index)
                break
    mark_implied(db, opposite, 0)
    if side.defining == 0:
        return False
    set_marks(db, side.clauses[0].ref, 1)
    for index in range(opposite.size):
        if opposite.clauses[index].size == 2 and db.marks[negated(partner(db, opposite, index))]:
            make_defining(opposite, index)
    set_marks(db, side.clauses[0].ref, 0)
    return True


cdef inline uint32_t input_position(const Inputs* inputs, int32_t variable) noexcept:
    """Where `variable` is among the inputs, or their number."""
    cdef uint32_t position = 0
    while position < inputs.size and inputs.variables[position] != variable:
        position += 1
    return position


cdef void add_inputs(Database db, Inputs* inputs, const Neighbour* clause) noexcept:
    cdef Lit literal
    inputs.signature |= clause.signature
    for literal in literals_of(db, clause.ref)[:clause.size]:
        if literal != db.sides[0].pivot:
            if input_position(inputs, variable_of(literal)) == inputs.size:
                inputs.variables[inputs.size] = variable_of(literal)
                inputs.size += 1


cdef inline uint64_t forcing_rows(
    Database db, const Neighbour* clause, Lit pivot, const Inputs* inputs
) noexcept:
    """The rows of the inputs' truth table in which `clause` forces `pivot`."""
    cdef uint64_t rows = ALL_ROWS
    cdef uint32_t position
    cdef Lit literal
    if clause.signature & ~inputs.signature or clause.size > inputs.size + 1:
        return 0
    for literal in literals_of(db, clause.ref)[:clause.size]:
        if literal != pivot:
            position = input_position(inputs, variable_of(literal))
            if position == inputs.size:
                return 0
            rows &= COLUMNS[position] if is_negative(literal) else ~COLUMNS[position]
    return rows


cdef uint64_t forced_rows(Database db, const Side* side, const Inputs* inputs) noexcept:
    cdef uint64_t rows = 0
    cdef uint32_t index
    db.ticks += 1 + side.size // 4
    for index in range(side.size):
        rows |= forcing_rows(db, &side.clauses[index], side.pivot, inputs)
    return rows


cdef inline uint32_t filter_slot(uint64_t signature) noexcept:
    return (signature * 0x9E3779B97F4A7C15ULL) >> 54


cdef inline bint has_signature(
    Database db, const Side* side, const uint64_t* seen, uint64_t wanted
) noexcept:
    cdef uint32_t slot = filter_slot(wanted), index
    if not seen[slot // 64] >> slot % 64 & 1:
        return False
    db.ticks += side.size // 16
    for index in range(side.size):
        if side.clauses[index].signature == wanted:
            return True
    return False


cdef void start_table_search(Database db, TableSearch* search, uint32_t most_inputs) noexcept:
    cdef Side* opposite = &db.sides[1]
    cdef Neighbour* clause
    cdef uint64_t[FILTER_WORDS] seen  # a Bloom filter of the negative side's signatures
    cdef uint32_t index, slot
    search.size = search.first = search.distance = 0
    if opposite.size > TWIN_SEARCH_LIMIT:
        return
    memset(seen, 0, sizeof(seen))
    for index in range(opposite.size):
        slot = filter_slot(opposite.clauses[index].signature)
        seen[slot // 64] |= 1ULL << slot % 64
    for index in range(db.sides[0].size):
        clause = &db.sides[0].clauses[index]
        if (
            2 < clause.size <= most_inputs + 1
            and search.size < TWIN_LIMIT
            and has_signature(db, opposite, seen, clause.signature)
            and not is_known_twin(db, search, clause)
        ):
            search.twins[search.size] = clause[0]
            search.size += 1


cdef bint is_known_twin(Database db, const TableSearch* search, const Neighbour* clause) noexcept:
    cdef Inputs inputs
    cdef uint32_t index
    for index in range(search.size):
        if search.twins[index].signature == clause.signature:
            inputs.size = inputs.signature = 0
            add_inputs(db, &inputs, &search.twins[index])
            if forcing_rows(db, clause, db.sides[0].pivot, &inputs):
                return True
    return False


cdef bint next_table_gate(Database db, TableSearch* search) noexcept:
    cdef Neighbour* first
    cdef Neighbour* second
    while search.first < search.size:
        first = &search.twins[search.first]
        second = first - search.distance
        search.distance += 1
        if search.distance > search.first:
            search.first += 1
            search.distance = 0
        if first != second and not (
            first.size == second.size == 3 and first.signature & second.signature
        ):
            continue
        search.inputs.size = search.inputs.signature = 0
        add_inputs(db, &search.inputs, first)
        add_inputs(db, &search.inputs, second)
        search.table = forced_rows(db, &db.sides[0], &search.inputs)
        if search.table | forced_rows(db, &db.sides[1], &search.inputs) == ALL_ROWS:
            if first == second:
                drop(first)
            return True
    return False


cdef bint select_table_gate(Database db) noexcept:
    cdef TableSearch search
    cdef uint64_t covered = 0, rows
    cdef uint32_t sign, index
    cdef Side* side
    start_table_search(db, &search, WORD_INPUTS)
    if not next_table_gate(db, &search):
        return False
    for sign in range(2):
        side = &db.sides[sign]
        for index in range(side.size):
            rows = forcing_rows(db, &side.clauses[index], side.pivot, &search.inputs)
            if rows & ~covered:
                covered |= rows
                make_defining(side, index)
    return True


cdef bint select_definition(Database db) noexcept:
    """Moves clauses that force the pivot under every assignment to the front of their sides."""
    return (
        select_and_gate(db, &db.sides[0], &db.sides[1])
        or select_and_gate(db, &db.sides[1], &db.sides[0])
        or select_table_gate(db)
    )

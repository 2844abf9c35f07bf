# Where each clause lies in memory. Clauses are grouped by length and, within a group, sorted into
# tiles by their first two variables, so that a sweep finds the pressure on those in the cache.

cdef enum:
    FEWEST_BLOCK_BITS = 15  # the pressure on so many variables fills 256 kB
    BLOCKS = 32
    TILES = BLOCKS * BLOCKS


cdef inline uint32_t tile_of(Formula formula, uint32_t index, int block_bits) noexcept:
    cdef const int32_t* clause = clause_at(formula, index)
    cdef int32_t second = clause[clause_size(formula, index) > 1]
    return (abs(clause[0]) >> block_bits) * BLOCKS + (abs(second) >> block_bits)


cdef uint32_t* form_groups(Graph* graph, Formula formula, Zone zone) except NULL:
    """Allocates a group for each length that occurs. Returns the group's number by length."""
    cdef uint32_t index, length, count, longest = 0
    for index in range(formula.num_clauses):
        longest = max(longest, clause_size(formula, index))
    cdef uint32_t* by_length = <uint32_t*>zone.zeroed(longest + 1, sizeof(uint32_t))
    for index in range(formula.num_clauses):
        by_length[clause_size(formula, index)] += 1

    # A sweep reads one batch ahead.
    cdef size_t edges = <size_t>formula.num_literals + MAX_LANES
    cdef Lit* literals = <Lit*>zone.zeroed(edges, sizeof(Lit))
    cdef uint16_t* messages = <uint16_t*>zone.zeroed(edges, sizeof(uint16_t))
    graph.groups = <Group*>zone.zeroed(min(longest, formula.num_clauses), sizeof(Group))
    for length in range(1, longest + 1):
        count, by_length[length] = by_length[length], graph.num_groups
        if count:
            graph.groups[graph.num_groups] = Group(length, count, count, literals, messages)
            graph.num_groups += 1
            literals += length * count
            messages += length * count
    return by_length


cdef int lay_out(Graph* graph, Formula formula, Zone zone) except -1:
    cdef const uint32_t* group_of = form_groups(graph, formula, zone)
    cdef int block_bits = FEWEST_BLOCK_BITS
    while formula.num_variables >> block_bits >= BLOCKS:
        block_bits += 1

    cdef Zone temporary = Zone()
    cdef uint32_t* ends = <uint32_t*>temporary.zeroed(graph.num_groups * TILES, sizeof(uint32_t))
    cdef uint32_t index, number, tile, position
    for index in range(formula.num_clauses):
        number = group_of[clause_size(formula, index)]
        ends[number * TILES + tile_of(formula, index, block_bits)] += 1
    for tile in range(graph.num_groups * TILES):
        if tile % TILES:
            ends[tile] += ends[tile - 1]

    cdef Group group
    cdef Lit* clause
    for index in reversed(range(formula.num_clauses)):
        number = group_of[clause_size(formula, index)]
        tile = number * TILES + tile_of(formula, index, block_bits)
        ends[tile] -= 1
        group = graph.groups[number]
        clause = group.literals + ends[tile]
        for position in range(group.length):
            clause[position * group.stride] = encode(clause_at(formula, index)[position])
    return 0


cdef Py_ssize_t drop_from_batch(
    Group group, Py_ssize_t first, Py_ssize_t kept, Weight* pressure, const uint8_t* is_true
) noexcept nogil:
    """Moves the open clauses of a batch down to follow the `kept` ones, and counts them."""
    cdef uint8_t satisfied[MAX_LANES]
    cdef int32_t order[MAX_LANES]  # the open lanes from the front, the others from the back
    cdef Py_ssize_t lanes = min(<Py_ssize_t>MAX_LANES, group.count - first), num_open = 0
    cdef Py_ssize_t position, lane, source, target
    memset(satisfied, 0, lanes)
    for position in range(group.length):
        source = position * group.stride + first
        for lane in range(lanes):
            satisfied[lane] |= is_true[group.literals[source + lane]]
    for lane in range(lanes):
        order[num_open] = order[lanes - 1 - (lane - num_open)] = lane
        num_open += not satisfied[lane]
    for position in range(group.length):
        source, target = position * group.stride + first, position * group.stride + kept
        for lane in order[num_open:lanes]:
            pressure[group.literals[source + lane]] -= group.messages[source + lane]
        for lane in range(num_open):
            group.literals[target + lane] = group.literals[source + order[lane]]
            group.messages[target + lane] = group.messages[source + order[lane]]
    return num_open


cdef void drop_from(Group* group, Weight* pressure, const uint8_t* is_true) noexcept nogil:
    cdef Py_ssize_t first = 0, kept = 0
    while first < group.count:
        kept += drop_from_batch(group[0], first, kept, pressure, is_true)
        first += MAX_LANES
    group.count = kept

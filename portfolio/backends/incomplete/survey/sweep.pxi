# The equations of survey propagation (Mezard, Parisi and Zecchina 2002), with the parameter rho
# of Maneva, Mossel and Wainwright (2005): 1 gives surveys, 0 beliefs.
#
# Let S and U be the chances that no other clause warns a literal to be true, and to be false.
# The literal is blocked with chance S (1 - rho U) / (S (1 - rho U) + U), and a clause warns a
# literal when all its other literals are blocked.
#
# A batch of clauses is updated side by side, one lane each. Scattered memory accesses have loops
# of their own, which leaves the arithmetic to the compiler's vectoriser.

cdef enum:
    BURST = 8  # scattered loads that are issued before any store, so that none waits for one


# One position of a batch's clauses.
cdef struct Column:
    Py_ssize_t lanes
    const Lit* literals
    uint16_t* messages
    float* blocked
    float* blocked_before  # the product of `blocked` over the earlier positions


cdef inline float floored(float probability) noexcept nogil:
    """Keeps long products out of the subnormal numbers, which are slow."""
    return max(probability, <float>1e-18)


cdef inline float chance_blocked(Weight support, Weight opposition, float rho) noexcept nogil:
    # Divided through by S, so that the denominator is positive even where S and U both vanish.
    cdef float opposed = <float>1 - rho * probability_of(opposition)
    return opposed / (opposed + probability_of(opposition - support))


cdef inline void gather(const Weight* pressure, Column column, Weight* pairs) noexcept nogil:
    """Copies the pressure on both signs of each literal's variable, as one word."""
    cdef uint64_t words[BURST]
    cdef const Lit* literals = column.literals
    cdef Py_ssize_t lane = 0, index
    while lane + BURST <= column.lanes:
        prefetch(literals + lane + 3 * MAX_LANES)
        prefetch(column.messages + lane + 2 * MAX_LANES)
        for index in range(BURST):
            memcpy(&words[index], pressure + (literals[lane + index] & ~1), sizeof(uint64_t))
        for index in range(BURST):
            memcpy(pairs + 2 * (lane + index), &words[index], sizeof(uint64_t))
        lane += BURST
    for index in range(lane, column.lanes):
        memcpy(pairs + 2 * index, pressure + (literals[index] & ~1), sizeof(uint64_t))


cdef inline void scatter(Weight* pressure, Column column, const Weight* steps) noexcept nogil:
    """Adds the steps, and meanwhile fetches the pressure that the next batch will gather."""
    cdef Lit targets[BURST]
    cdef const Lit* literals = column.literals
    cdef Py_ssize_t lane = 0, index
    while lane + BURST <= column.lanes:
        for index in range(BURST):
            prefetch(pressure + literals[column.lanes + lane + index])
        for index in range(BURST):
            targets[index] = literals[lane + index]
        for index in range(BURST):
            pressure[targets[index]] += steps[lane + index]
        lane += BURST
    for index in range(lane, column.lanes):
        pressure[literals[index]] += steps[index]


cdef inline Column column_at(
    const Graph* graph, const Group* group, Py_ssize_t position, Py_ssize_t first, Py_ssize_t lanes
) noexcept nogil:
    cdef Py_ssize_t edge = position * group.stride + first
    cdef float* scratch = graph.scratch + 2 * position * lanes
    return Column(lanes, group.literals + edge, group.messages + edge, scratch, scratch + lanes)


cdef inline void read_column(const Graph* graph, Column column, float* product) noexcept nogil:
    cdef Weight pairs[2 * MAX_LANES]
    cdef Weight support, opposition
    cdef float rho = graph.rho, blocked
    cdef Py_ssize_t lane
    gather(graph.pressure, column, pairs)
    for lane in range(column.lanes):
        support, opposition = pairs[2 * lane], pairs[2 * lane + 1]
        if is_negative(column.literals[lane]):
            support, opposition = opposition, support
        blocked = chance_blocked(support - column.messages[lane], opposition, rho)
        column.blocked[lane] = blocked
        column.blocked_before[lane] = product[lane]
        product[lane] = floored(product[lane] * blocked)


cdef inline void write_column(Graph* graph, Column column, float* blocked_after) noexcept nogil:
    cdef Weight steps[MAX_LANES]
    cdef Weight change = 0, old, message
    cdef float heaviest = graph.heaviest_message, damping = graph.damping, warning, target
    cdef Py_ssize_t lane
    for lane in range(column.lanes):
        warning = column.blocked_before[lane] * blocked_after[lane]
        blocked_after[lane] = floored(blocked_after[lane] * column.blocked[lane])
        target = min(halvings_of(<float>1 - warning) * <float>HALVING, heaviest)
        old = column.messages[lane]
        message = <Weight>(target + damping * (<float>old - target) + <float>0.5)
        column.messages[lane] = <uint16_t>message
        steps[lane] = message - old
        change += abs(message - old)
    scatter(graph.pressure, column, steps)
    graph.change += change


cdef inline void read_batch(
    const Graph* graph, const Group* group, Py_ssize_t first, Py_ssize_t lanes, float* all_blocked
) noexcept nogil:
    cdef Py_ssize_t position, lane
    for lane in range(lanes):
        all_blocked[lane] = 1
    for position in range(group.length):
        read_column(graph, column_at(graph, group, position, first, lanes), all_blocked)


cdef inline void update_batch(
    Graph* graph, const Group* group, Py_ssize_t first, Py_ssize_t lanes
) noexcept nogil:
    """Products from the left and from the right leave each literal out without a division."""
    cdef float product[MAX_LANES]
    cdef Py_ssize_t position, lane
    read_batch(graph, group, first, lanes, product)
    for lane in range(lanes):
        product[lane] = 1
    for position in reversed(range(group.length)):
        write_column(graph, column_at(graph, group, position, first, lanes), product)


cdef inline void sweep_baseline(Graph* graph) noexcept nogil:
    cdef Group group
    cdef Py_ssize_t first
    graph.change = 0
    for group in graph.groups[:graph.num_groups]:
        first = 0
        while first < group.count:
            update_batch(graph, &group, first, min(graph.lanes, group.count - first))
            first += graph.lanes


cdef Avx2Void sweep_avx2(Graph* graph) noexcept nogil:
    sweep_baseline(graph)


cdef Avx512Void sweep_avx512(Graph* graph) noexcept nogil:
    sweep_baseline(graph)

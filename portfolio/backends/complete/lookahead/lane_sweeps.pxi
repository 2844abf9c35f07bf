# The passes over a node that work on all lanes at once. `truth` is indexed by literal.

cdef struct Reduced:
    uint32_t lanes  # the measured ones in which a ternary clause has become this binary one
    float weight


cdef inline Wide* lanes_at(Wide* truth, size_t scaled) noexcept:
    return <Wide*>(<uint64_t*>truth + scaled)


cdef inline Wide* of_negation(Wide* lanes) noexcept:
    """A variable's two literals share a cache line."""
    return <Wide*>(<uintptr_t>lanes ^ sizeof(Wide))


cdef inline void sweep_binaries(Node* node, Wide* truth) noexcept:
    cdef Binary* pair
    cdef Wide* a
    cdef Wide* b
    for pair in node.binaries[:node.binary_count]:
        a, b = lanes_at(truth, pair.a), lanes_at(truth, pair.b)
        a[0] |= of_negation(b)[0]
        b[0] |= of_negation(a)[0]


cdef inline void sweep_ternaries(Node* node, Wide* truth) noexcept:
    cdef Ternary* triple
    cdef Wide* a
    cdef Wide* b
    cdef Wide* c
    cdef Wide not_a, not_b, not_c
    for triple in node.ternaries[:node.ternary_count]:
        a, b, c = lanes_at(truth, triple.a), lanes_at(truth, triple.b), lanes_at(truth, triple.c)
        not_a, not_b, not_c = of_negation(a)[0], of_negation(b)[0], of_negation(c)[0]
        a[0] |= not_b & not_c
        b[0] |= not_a & not_c
        c[0] |= not_a & not_b


cdef inline uint64_t* words_of(Wide* wide) noexcept:
    return <uint64_t*>wide


cdef inline uint32_t measured_at(Wide* truth, size_t scaled) noexcept:
    return <uint16_t>words_of(lanes_at(truth, scaled))[0]


cdef inline uint32_t measured(Wide* truth, size_t literal) noexcept:
    return measured_at(truth, 4 * literal)


cdef inline void project(Node* node, Wide* truth, int lane, int branch) noexcept:
    """Makes a lane's assignment that of a branch."""
    cdef uint32_t* images = node.images[branch]
    cdef uint32_t slots = 0, holds, fails, is_free
    cdef int literal
    for literal in range(0, node.slots, 2):
        holds = measured(truth, literal) >> lane & 1
        fails = measured(truth, literal + 1) >> lane & 1
        is_free = (holds | fails) - 1
        images[literal] = (slots & is_free) + holds * SATISFIED + fails * FALSIFIED
        images[literal + 1] = (slots + 4 & is_free) + fails * SATISFIED + holds * FALSIFIED
        slots += 8 & is_free


cdef inline Reduced* note_reduced(Reduced* end, uint32_t lanes, float weight) noexcept:
    """Keeps a clause that is new in some lane, and so not in the node's own."""
    end.lanes, end.weight = lanes, weight
    return end + ((lanes != 0) & ~lanes)


cdef inline void measure(Node* node, Wide* truth, Reduced* reduced, float* reductions) noexcept:
    """For each measured lane, sums the weights of the ternary clauses that became binary."""
    cdef Reduced* end = reduced
    cdef Reduced* clause
    cdef Ternary* triple
    cdef float a, b, c
    cdef uint32_t unsatisfied
    cdef uint32_t bits[MEASURED_LANES]
    cdef float totals[MEASURED_LANES]
    cdef int lane
    for triple in node.ternaries[:node.ternary_count]:
        a = float_at(node.falsities, triple.a)[0]
        b = float_at(node.falsities, triple.b)[0]
        c = float_at(node.falsities, triple.c)[0]
        unsatisfied = ~measured_at(truth, triple.a)
        unsatisfied &= ~(measured_at(truth, triple.b) | measured_at(truth, triple.c))
        end = note_reduced(end, measured_at(truth, triple.a ^ 4) & unsatisfied, b * c)
        end = note_reduced(end, measured_at(truth, triple.b ^ 4) & unsatisfied, a * c)
        end = note_reduced(end, measured_at(truth, triple.c ^ 4) & unsatisfied, a * b)
    for lane in range(MEASURED_LANES):
        bits[lane], totals[lane] = 1U << lane, 0
    for clause in reduced[:end - reduced]:
        for lane in range(MEASURED_LANES):
            totals[lane] += clause.weight * <int32_t>((clause.lanes & bits[lane]) != 0)
    memcpy(reductions, totals, sizeof(totals))

# LaneFinisher's copy of the residual formula at a node, and the weights of its literals.

cdef enum:
    # A literal's image in a child is one of these, or four times its new number.
    # Three may be added up.
    FALSIFIED = 1 << 16
    SATISFIED = 1 << 18

cdef float BINARY_FACTOR = 6
cdef float LEAST_FALSITY = 0.01
cdef float MOST_FALSITY = 6


# Clauses hold literals times four, which indexes floats and Wides without a shift.
cdef struct Binary:
    Small a, b


cdef struct Ternary:
    Small a, b, c


cdef struct Node:
    Node* parent
    int branch  # which of the parent's this is
    int slots  # for literals
    int binary_count, ternary_count
    Binary* binaries
    Ternary* ternaries
    Lit* originals
    float* falsities  # by literal: how much the formula needs its negation; the mean is 1
    uint32_t* images[2]  # by branch and literal
    Lit decision
    char* end  # of the memory in use


cdef inline float* float_at(float* floats, size_t scaled) noexcept:
    return <float*>(<char*>floats + scaled)


cdef inline uint32_t image_at(const uint32_t* images, size_t scaled) noexcept:
    return (<const uint32_t*>(<const char*>images + scaled))[0]


cdef inline void* take(Node* node, size_t size) noexcept:
    node.end += (size + 63) & ~<size_t>63
    return node.end - ((size + 63) & ~<size_t>63)


cdef inline void lay_out(Node* node, int slots, int clauses, int ternaries) noexcept:
    node.originals = <Lit*>take(node, slots * sizeof(Lit))
    node.falsities = <float*>take(node, slots * sizeof(float))
    node.images[0] = <uint32_t*>take(node, slots * sizeof(uint32_t))
    node.images[1] = <uint32_t*>take(node, slots * sizeof(uint32_t))
    node.binaries = <Binary*>take(node, (clauses + 1) * sizeof(Binary))
    node.ternaries = <Ternary*>take(node, (ternaries + 1) * sizeof(Ternary))


cdef inline void inherit_variables(Node* node, Node* parent) noexcept:
    cdef const uint32_t* images = parent.images[node.branch]
    cdef int slots = 0, literal
    for literal in range(0, parent.slots, 2):
        memcpy(node.originals + slots, parent.originals + literal, 2 * sizeof(Lit))
        memcpy(node.falsities + slots, parent.falsities + literal, 2 * sizeof(float))
        slots += 2 * (images[literal] < FALSIFIED)
    node.slots = slots


cdef inline void inherit_clauses(Node* node, Node* parent) noexcept:
    """The branch's assignment is closed under propagation, so no clause becomes a unit."""
    cdef const uint32_t* images = parent.images[node.branch]
    cdef Binary* binary = node.binaries
    cdef Ternary* ternary = node.ternaries
    cdef Binary* pair
    cdef Ternary* triple
    cdef uint32_t a, b, c, lost
    for pair in parent.binaries[:parent.binary_count]:
        a, b = image_at(images, pair.a), image_at(images, pair.b)
        binary.a, binary.b = a, b
        binary += a + b < FALSIFIED
    for triple in parent.ternaries[:parent.ternary_count]:
        a, b, c = image_at(images, triple.a), image_at(images, triple.b), image_at(images, triple.c)
        lost = (a + b + c) >> 16
        ternary.a, ternary.b, ternary.c = a, b, c
        ternary += lost == 0
        binary.a = a | (c & -(a >> 16))
        binary.b = b | (c & -(b >> 16))
        binary += lost == 1
    node.binary_count = binary - node.binaries
    node.ternary_count = ternary - node.ternaries


cdef inline void refine_weights(Node* node, float* needs) noexcept:
    """One round of recursive weights, which start from the parent's."""
    cdef float* falsities = node.falsities
    cdef Binary* pair
    cdef Ternary* triple
    cdef float a, b, c
    cdef float totals[8]
    cdef size_t group, index
    memset(needs, 0, (node.slots + 8) * sizeof(float))
    memset(totals, 0, sizeof(totals))
    for pair in node.binaries[:node.binary_count]:
        float_at(needs, pair.a)[0] += BINARY_FACTOR * float_at(falsities, pair.b)[0]
        float_at(needs, pair.b)[0] += BINARY_FACTOR * float_at(falsities, pair.a)[0]
    for triple in node.ternaries[:node.ternary_count]:
        a = float_at(falsities, triple.a)[0]
        b = float_at(falsities, triple.b)[0]
        c = float_at(falsities, triple.c)[0]
        float_at(needs, triple.a)[0] += b * c
        float_at(needs, triple.b)[0] += a * c
        float_at(needs, triple.c)[0] += a * b
    for group in range(<size_t>(node.slots + 7) // 8):
        for index in range(8):
            totals[index] += needs[8 * group + index]
    for index in range(1, 8):
        totals[0] += totals[index]
    cdef float scale = node.slots / totals[0]
    for index in range(<size_t>node.slots // 2):
        falsities[2 * index] = min(LEAST_FALSITY + scale * needs[2 * index + 1], MOST_FALSITY)
        falsities[2 * index + 1] = min(LEAST_FALSITY + scale * needs[2 * index], MOST_FALSITY)


cdef inline int rank_bucket(float product) noexcept:
    """Eight buckets to an octave, read off the bits of the float, from 256 downwards."""
    return min(max(8 * (127 + 8) - (float_bits(product) >> 20), 0), RANK_BUCKETS - 1)

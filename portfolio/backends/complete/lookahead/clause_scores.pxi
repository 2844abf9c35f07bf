# How BitsetFinisher chooses its variable. A literal's need is the weight of its clauses.

cdef enum:
    LONGEST_RECURSIVE = 4

cdef float LEAST_FALSITY = 0.01
cdef float SUM_WEIGHT = 500  # beside the product of a variable's needs


cdef inline int weight_of_length(int length) noexcept:
    if length <= 4:
        return 1500 if length == 2 else 320 if length == 3 else 70
    return 1 << 2 * (LONGEST - length)


cdef inline void add_counts(Node* node, int shortest, float* needs) noexcept:
    """Adds the clauses of three successive lengths to the needs."""
    cdef Matrix* matrix = node.matrix
    cdef uint64_t sets[MOST_WORDS][3]
    cdef int64_t firsts[GROUP]
    cdef int64_t seconds[GROUP]
    cdef int64_t thirds[GROUP]
    cdef int64_t totals[MOST_SLOTS]
    cdef const uint64_t* column = matrix.columns
    cdef int word, index, group
    for word in range(matrix.words):
        for index in range(3):
            sets[word][index] = of_length(node.lengths, word, shortest + index)
    for group in range(matrix.slots // GROUP):
        for index in range(GROUP):
            firsts[index] = seconds[index] = thirds[index] = 0
        for word in range(matrix.words):
            for index in range(GROUP):
                firsts[index] += count_bits(column[index] & sets[word][0])
                seconds[index] += count_bits(column[index] & sets[word][1])
                thirds[index] += count_bits(column[index] & sets[word][2])
            column += GROUP
        for index in range(GROUP):
            totals[<size_t>group * GROUP + index] = (
                weight_of_length(shortest) * firsts[index]
                + weight_of_length(shortest + 1) * seconds[index]
                + weight_of_length(shortest + 2) * thirds[index]
            )
    # In a loop of its own, the conversion is vectorised too.
    for index in range(matrix.slots):
        needs[index] += <int32_t>totals[index]


cdef inline void refine_needs(Node* node, float* needs) noexcept:
    """One round of recursive weights over the short clauses."""
    cdef Matrix* matrix = node.matrix
    cdef float falsities[MOST_SLOTS]
    cdef float total = 1
    cdef int free_count = 0, literal, length
    for literal in range(matrix.slots):
        total += needs[literal] * is_free(matrix, literal)
        free_count += is_free(matrix, literal)
    for literal in range(matrix.slots):
        falsities[literal] = 1
        if is_free(matrix, literal):
            falsities[literal] = LEAST_FALSITY + needs[negated(literal)] * free_count / total
    memset(needs, 0, matrix.slots * sizeof(float))
    for length in range(2, LONGEST_RECURSIVE + 1):
        add_products(node, length, falsities, needs)
    for literal in range(matrix.slots):
        needs[literal] /= falsities[literal]
    add_counts(node, LONGEST_RECURSIVE + 1, needs)


cdef inline void add_products(
    Node* node, int length, const float* falsities, float* needs
) noexcept:
    cdef int word, index
    cdef uint64_t clauses
    cdef Small* literals
    cdef float product
    for word in range(node.matrix.words):
        clauses = of_length(node.lengths, word, length)
        while clauses:
            literals = node.matrix.clauses[64 * word + lowest_bit(clauses)].literals
            clauses &= clauses - 1
            product = weight_of_length(length)
            for index in range(LONGEST):
                product *= falsities[literals[index]]
            for index in range(LONGEST):
                if literals[index]:
                    needs[literals[index]] += product


cdef inline Lit best_literal(Matrix* matrix, const float* needs) noexcept:
    """The positive literal of the best variable, or 0 if no free literal is needed.

    Positive floats order as their bits do. With the variable in the last byte, the search is
    a maximum of integers, which compilers vectorise.
    """
    cdef const Small* marks = matrix.unless_false
    cdef int32_t best = 0, key
    cdef float score
    cdef size_t variable
    for variable in range(<size_t>matrix.slots // 2):
        score = needs[2 * variable] * needs[2 * variable + 1]
        score += SUM_WEIGHT * (needs[2 * variable] + needs[2 * variable + 1])
        key = float_bits(score) & ~0xFF | <int32_t>variable
        key &= -<int32_t>((marks[2 * variable] != 0) & (marks[2 * variable + 1] != 0))
        best = max(best, key)
    return 2 * (best & 0xFF) if best > 0xFF else 0

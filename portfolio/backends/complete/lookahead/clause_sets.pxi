# The sets of clauses behind BitsetFinisher: propagation and compaction.

cdef struct Clause:
    Small literals[LONGEST + 1]  # padded with 0


cdef struct Matrix:
    int slots  # for literals: a multiple of GROUP
    int clause_count
    int words  # in a set of clauses
    int wides  # the same, rounded up
    Clause* clauses
    Wide* rows  # [wide][literal]
    uint64_t* columns  # the same bits as [literal // GROUP][word][literal % GROUP]
    Lit originals[MOST_SLOTS]
    Small unless_false[MOST_SLOTS]  # by literal: itself, or 0 if it is false


cdef struct Digits:
    Wide ones, twos, fours


cdef struct Node:
    Matrix* matrix
    Digits* start  # the lengths before `entry` is assigned
    Digits* lengths
    Small* assigned  # `entry` and what it implies
    int assigned_count
    int depth
    Small entry  # 0 at the root of a matrix
    Small decision


cdef inline uint64_t of_length(const Digits* lengths, size_t word, int length) noexcept:
    cdef const uint64_t* digits = <const uint64_t*>(lengths + word // WIDE_WORDS)
    digits += word % WIDE_WORDS
    return (
        (digits[0] if length & 1 else ~digits[0])
        & (digits[WIDE_WORDS] if length & 2 else ~digits[WIDE_WORDS])
        & (digits[2 * WIDE_WORDS] if length & 4 else ~digits[2 * WIDE_WORDS])
    )


cdef inline bint count_down(Node* node, int head, Digits* before, uint64_t* units) noexcept:
    """Applies the literals from `head` on to the lengths. False if a clause is left with none."""
    cdef size_t index, wides = node.matrix.wides, slots = node.matrix.slots
    cdef Wide* rows = node.matrix.rows
    cdef Digits* after = node.lengths
    cdef Small* first = node.assigned + head
    cdef size_t count = node.assigned_count - head, literal, position
    cdef Wide emptied = wide_of(0), ones, twos, fours, borrow, remaining
    for index in range(wides):
        ones, twos, fours = before[index].ones, before[index].twos, before[index].fours
        remaining = ones | twos | fours
        for position in range(count):
            literal = first[position]
            remaining &= ~rows[literal]
            borrow = rows[literal ^ 1]
            ones ^= borrow
            borrow &= ones
            twos ^= borrow
            fours ^= borrow & twos
        emptied |= remaining & ~(ones | twos | fours)
        after[index] = Digits(ones & remaining, twos & remaining, fours & remaining)
        (<Wide*>units)[index] = ones & remaining & ~(twos | fours)
        rows += slots
    return not wide_any(emptied)


cdef inline void assign(Node* node, Small literal) noexcept:
    node.assigned[node.assigned_count] = literal
    node.assigned_count += node.matrix.unless_false[negated(literal)] != 0
    node.matrix.unless_false[negated(literal)] = 0


cdef inline bint assign_units(Node* node, const uint64_t* units) noexcept:
    """False if two unit clauses contradict each other."""
    cdef Matrix* matrix = node.matrix
    cdef size_t base, word, words = matrix.words
    cdef uint64_t occupied, clauses
    cdef Small* literals
    cdef Small unit
    cdef int index
    for base in range(0, words, 64):
        occupied = 0
        for word in range(min(words - base, <size_t>64)):
            occupied |= <uint64_t>(units[base + word] != 0) << word
        while occupied:
            word = base + lowest_bit(occupied)
            occupied &= occupied - 1
            clauses = units[word]
            while clauses:
                literals = matrix.clauses[64 * word + lowest_bit(clauses)].literals
                clauses &= clauses - 1
                unit = 0
                for index in range(LONGEST):
                    unit |= matrix.unless_false[literals[index]]
                if unit == 0:
                    return False
                assign(node, unit)
    return True


cdef inline bint propagate(Node* node, uint64_t* units) noexcept:
    cdef Digits* before = node.start
    cdef int head = 0
    assign(node, node.entry)
    while head < node.assigned_count:
        if not count_down(node, head, before, units):
            return False
        before, head = node.lengths, node.assigned_count
        if not assign_units(node, units):
            return False
    return True


cdef inline int count_open(Node* node) noexcept:
    cdef int word, count = 0
    for word in range(node.matrix.words):
        count += count_bits(~of_length(node.lengths, word, 0))
    return count


cdef inline uint64_t* word_of_rows(Matrix* matrix, size_t word) noexcept:
    return <uint64_t*>(matrix.rows + word // WIDE_WORDS * matrix.slots) + word % WIDE_WORDS


cdef void index_clauses(Matrix* matrix, int literal_slots, Digits* lengths) noexcept:
    """Completes a matrix whose clauses and originals are filled in."""
    matrix.slots = (literal_slots + GROUP - 1) // GROUP * GROUP
    matrix.words = (matrix.clause_count + 63) // 64
    matrix.wides = (matrix.words + WIDE_WORDS - 1) // WIDE_WORDS
    cdef size_t word, literal
    cdef uint64_t* rows
    cdef uint64_t* digits
    cdef uint64_t bit, length
    cdef int clause, index
    memset(matrix.rows, 0, matrix.slots * matrix.wides * sizeof(Wide))
    memset(lengths, 0, matrix.wides * sizeof(Digits))
    for clause in range(matrix.clause_count):
        word, bit, length = clause >> 6, 1ULL << (clause & 63), 0
        rows = word_of_rows(matrix, word)
        for index in range(LONGEST):
            literal = matrix.clauses[clause].literals[index]
            rows[literal * WIDE_WORDS] |= bit
            length += literal != 0
        digits = <uint64_t*>(lengths + word // WIDE_WORDS) + word % WIDE_WORDS
        for index in range(3):
            digits[index * WIDE_WORDS] |= bit * (length >> index & 1)
    for literal in range(<size_t>matrix.slots):
        matrix.unless_false[literal] = literal if 2 <= literal < <size_t>literal_slots else 0
        for word in range(<size_t>matrix.words):
            matrix.columns[(literal // GROUP * matrix.words + word) * GROUP + literal % GROUP] = (
                word_of_rows(matrix, word)[literal * WIDE_WORDS]
            )


cdef inline bint is_free(Matrix* matrix, size_t literal) noexcept:
    return (matrix.unless_false[literal] != 0) & (matrix.unless_false[literal ^ 1] != 0)


cdef void compact(Node* node, Matrix* copy, Digits* lengths) noexcept:
    cdef Matrix* matrix = node.matrix
    cdef Small images[MOST_SLOTS]
    cdef int slots = 2, literal, word, index
    cdef uint64_t remaining
    cdef Small* literals
    for literal in range(matrix.slots):
        images[literal] = 0
        if is_free(matrix, literal):
            images[literal] = slots
            copy.originals[slots] = matrix.originals[literal]
            slots += 1
    copy.clause_count = 0
    for word in range(matrix.words):
        remaining = ~of_length(node.lengths, word, 0)
        while remaining:
            literals = matrix.clauses[64 * word + lowest_bit(remaining)].literals
            remaining &= remaining - 1
            for index in range(LONGEST):
                copy.clauses[copy.clause_count].literals[index] = images[literals[index]]
            copy.clause_count += 1
    index_clauses(copy, slots, lengths)

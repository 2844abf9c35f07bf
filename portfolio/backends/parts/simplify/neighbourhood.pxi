# Gathers the clauses of one variable, the pivot, into two small tables. The techniques that
# compare clauses in pairs then work on signatures in the cache, and clauses need store none.

cdef enum:
    SIGNATURE_SIZE_LIMIT = 64  # a longer clause would set nearly every bit


cdef inline uint64_t signature_bit(Lit literal) noexcept:
    return 1ULL << ((<uint32_t>variable_of(literal) * 0x9E3779B1U) >> 26)


cdef inline Neighbour neighbour(Database db, Ref ref, Lit pivot) noexcept:
    cdef uint32_t size = size_of(db, ref)
    cdef uint64_t signature = 0
    cdef Lit literal
    if size > SIGNATURE_SIZE_LIMIT:
        return Neighbour(~signature, ref, size)
    for literal in literals_of(db, ref)[:size]:
        signature |= signature_bit(literal) if literal != pivot else 0
    return Neighbour(signature, ref, size)


cdef int gather_side(Database db, Side* side, Lit pivot) except -1:
    cdef OccurrenceList* occurrences = &db.occurrences[pivot]
    cdef Ref* refs = refs_with(db, pivot)
    cdef uint32_t size = 0
    cdef Ref ref
    if occurrences.size > side.capacity:
        side.clauses = <Neighbour*>resized(side.clauses, occurrences.size, sizeof(Neighbour))
        side.capacity = occurrences.size
    db.ticks += 1 + occurrences.size
    for ref in refs[:occurrences.size]:
        if not is_garbage(db, ref):
            refs[size] = ref
            side.clauses[size] = neighbour(db, ref, pivot)
            size += 1
    side.size = occurrences.size = size
    side.defining = 0
    side.pivot = pivot
    return 0


cdef int gather(Database db, int32_t variable) except -1:
    cdef Lit literal
    cdef Ref ref
    for literal in range(positive(variable), positive(variable) + 2):
        for ref in refs_with(db, literal)[:min(db.occurrences[literal].size, 64)]:
            prefetch(header_of(db, ref))
    gather_side(db, &db.sides[0], positive(variable))
    return gather_side(db, &db.sides[1], negated(positive(variable)))


cdef inline Lit partner(Database db, const Side* side, uint32_t index) noexcept:
    """The literal beside the pivot in a binary clause."""
    cdef const Lit* literals = literals_of(db, side.clauses[index].ref)
    return literals[0] ^ literals[1] ^ side.pivot


cdef inline void swap_neighbours(Side* side, uint32_t first, uint32_t second) noexcept:
    side.clauses[first], side.clauses[second] = side.clauses[second], side.clauses[first]


cdef inline void drop(Neighbour* clause) noexcept:
    clause.signature = 0
    clause.size = 0

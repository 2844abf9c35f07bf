# Recognises repeats among the resolvents on one variable.

cdef enum:
    DRAFTED = 2  # a bit of a mark that resolution leaves alone


cdef struct Member:
    uint32_t hashed  # 0 in an empty slot
    Ref ref


@cython.final
cdef class ClauseSet:
    cdef Member* slots  # an open hash table
    cdef size_t capacity  # a power of two
    cdef size_t size
    cdef Zone zone


cdef int grow_set(ClauseSet clauses) except -1:
    cdef Zone zone = Zone()
    cdef size_t capacity = max(2 * clauses.capacity, <size_t>16), old, slot
    cdef Member* slots = <Member*>zone.zeroed(capacity, sizeof(Member))
    for old in range(clauses.capacity):
        if clauses.slots[old].hashed:
            slot = clauses.slots[old].hashed & (capacity - 1)
            while slots[slot].hashed:
                slot = (slot + 1) & (capacity - 1)
            slots[slot] = clauses.slots[old]
    clauses.slots, clauses.capacity, clauses.zone = slots, capacity, zone
    return 0


cdef bint equals_draft(Database db, Ref ref) noexcept:
    cdef uint32_t shared = 0
    cdef Lit literal
    for literal in db.draft.items[:db.draft.size]:
        db.marks[literal] |= DRAFTED
    for literal in literals_of(db, ref)[:size_of(db, ref)]:
        shared += db.marks[literal] & DRAFTED != 0
    for literal in db.draft.items[:db.draft.size]:
        db.marks[literal] &= ~DRAFTED
    return shared == db.draft.size == size_of(db, ref)


cdef bint admit_draft(Database db, ClauseSet clauses) except -1:
    """False if the draft is a repeat. Otherwise it must be the next clause added."""
    cdef uint32_t hashed = 0
    cdef Lit literal
    if db.draft.size == 1:
        return True
    if 2 * clauses.size >= clauses.capacity:
        grow_set(clauses)
    for literal in db.draft.items[:db.draft.size]:
        hashed += <uint32_t>scrambled(literal)
    hashed |= 0x80000000U
    cdef size_t slot = hashed & (clauses.capacity - 1)
    while clauses.slots[slot].hashed:
        if clauses.slots[slot].hashed == hashed and equals_draft(db, clauses.slots[slot].ref):
            return False
        slot = (slot + 1) & (clauses.capacity - 1)
    clauses.slots[slot] = Member(hashed, db.arena.size)
    clauses.size += 1
    return True

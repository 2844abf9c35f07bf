# The clause arena, the watch lists, and the proof of what enters and leaves them.

cdef enum:
    HEADER_WORDS = 3
    ARENA_LIMIT = 0x7FFFFFFF
    MAX_LBD = 0xFFFF
    # Flags of a clause.
    GARBAGE = 1
    VIVIFIED = 2


cdef inline Clause* clause_of(Engine s, Ref ref) noexcept:
    return <Clause*>(s.arena.items + ref)


cdef inline Lit* literals_of(Clause* clause) noexcept:
    return <Lit*>clause + <int>HEADER_WORDS


cdef inline Clause* first_clause(Engine s) noexcept:
    return clause_of(s, 1)


cdef inline Clause* next_clause(Clause* clause) noexcept:
    return <Clause*>(literals_of(clause) + clause.size)


cdef inline Clause* arena_end(Engine s) noexcept:
    return clause_of(s, s.arena.size)


cdef inline Ref ref_of(Engine s, Clause* clause) noexcept:
    return <Ref>(<int32_t*>clause - s.arena.items)


cdef inline size_t most_clauses(Engine s) noexcept:
    return s.arena.size // (HEADER_WORDS + 3)


cdef int reserve_watches(Watches* watches, uint32_t capacity) except -1:
    watches.items = <Watch*>resized(watches.items, capacity, sizeof(Watch))
    watches.capacity = capacity
    return 0


cdef inline int watch(Watches* watches, Lit blocker, Ref ref) except -1:
    if unlikely(watches.size == watches.capacity):
        reserve_watches(watches, watches.capacity + watches.capacity // 2 + 3)
    watches.items[watches.size] = Watch(blocker, ref)
    watches.size += 1
    return 0


cdef inline int watch_long(Engine s, const Lit* literals, Ref ref) except -1:
    watch(s.watches + literals[0], literals[1], ref)
    return watch(s.watches + literals[1], literals[0], ref)


cdef inline int insert_binary_watch(Watches* watches, Lit other) except -1:
    cdef uint32_t last = watches.size, place = last
    watch(watches, other, 0)
    while place and watches.items[place - 1].ref:
        place -= 1
    watches.items[last], watches.items[place] = watches.items[place], watches.items[last]
    return 0


cdef int watch_binary(Engine s, const Lit* literals) except -1:
    insert_binary_watch(s.watches + literals[0], literals[1])
    return insert_binary_watch(s.watches + literals[1], literals[0])


cdef Ref store(Engine s, const Lit* literals, uint32_t size, uint32_t lbd) except -1:
    cdef Ref ref = s.arena.size
    cdef size_t end = <size_t>ref + HEADER_WORDS + size
    if end > ARENA_LIMIT:
        raise MemoryError()
    reserve(&s.arena, end)
    s.arena.size = end
    clause_of(s, ref)[0] = Clause(size, 2, min(lbd, <uint32_t>MAX_LBD), 0, 0)
    memcpy(literals_of(clause_of(s, ref)), literals, size * sizeof(Lit))
    return ref


cdef int attach(Engine s, uint32_t lbd, Reason* reason) except -1:
    """Adds `s.clause`, and gives it as a reason for its first literal."""
    cdef Lit* literals = s.clause.items
    if s.clause.size == 1:
        reason[0] = 0
        return 0
    if s.clause.size == 2:
        reason[0] = -literals[1]
        return watch_binary(s, literals)
    reason[0] = store(s, literals, s.clause.size, lbd)
    return watch_long(s, literals, reason[0])


cdef inline Lit exported(Engine s, Lit literal) noexcept:
    return positive(s.external[variable_of(literal)]) | is_negative(literal)


cdef const Lit* as_input(Engine s, const Lit* literals, uint32_t size) except NULL:
    """A clause in the numbering of the input, valid until the next call."""
    cdef uint32_t index
    reserve(&s.proof_line, size + 1)
    for index in range(size):
        s.proof_line.items[index] = exported(s, literals[index])
    return s.proof_line.items


cdef inline int log_added(Engine s, const Lit* literals, uint32_t size) except -1:
    return 0 if s.proof is None else s.proof.add(as_input(s, literals, size), size)


cdef inline int log_deleted(Engine s, const Lit* literals, uint32_t size) except -1:
    return 0 if s.proof is None else s.proof.delete(as_input(s, literals, size), size)

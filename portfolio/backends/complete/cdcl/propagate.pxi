# The trail, and unit propagation by two watched literals (Moskewicz et al. 2001) with blockers
# (Chu, Harwood and Stuckey 2009) and a circular search for the next watch (Gent 2013).


cdef inline Assignment* assignment_of(Engine s, Lit literal) noexcept:
    return s.assignments + variable_of(literal)


cdef inline int32_t level_of(Engine s, Lit literal) noexcept:
    return assignment_of(s, literal).level


cdef inline uint32_t root_size(Engine s) noexcept:
    return s.levels[1].start if s.level else s.assigned


cdef inline void assign(Engine s, Lit literal, Reason reason) noexcept:
    cdef int8_t* values = s.values
    cdef uint32_t position = s.assigned
    prefetch(s.watches[negated(literal)].items)
    assignment_of(s, literal)[0] = Assignment(s.level, reason, position)
    s.trail[position] = literal
    s.assigned = position + 1
    values[literal] = 1
    values[negated(literal)] = -1


cdef inline void open_level(Engine s) noexcept:
    s.level += 1
    s.levels[s.level].start = s.assigned


cdef inline void assume(Engine s, Lit literal) noexcept:
    open_level(s)
    assign(s, literal, 0)


cdef inline Watch* visit_binaries(Engine s, Lit falsified, Watch* cursor, Watch* end) noexcept:
    """Returns the first watch of a long clause, or NULL at a conflict."""
    cdef const int8_t* values = s.values
    while cursor != end and cursor.ref == 0:
        if values[cursor.blocker] == 0:
            assign(s, cursor.blocker, -falsified)
        elif unlikely(values[cursor.blocker] < 0):
            s.conflict, s.conflict_literal = -falsified, cursor.blocker
            return NULL
        cursor += 1
    return cursor


cdef inline Watch* set_aside_unblocked(Engine s, Watch* read, Watch* end) noexcept:
    """Moves the watches without a true blocker to `s.pending`. Returns the end of the rest.

    No branch depends on a blocker, since it could not be predicted, and all the clauses are on
    their way from memory before the first is needed.
    """
    cdef const int8_t* values = s.values
    cdef const int32_t* arena = s.arena.items
    cdef Watch* write = read
    cdef Watch* pending = s.pending.items
    cdef Watch current
    cdef size_t blocked
    while read != end:
        current = read[0]
        read += 1
        blocked = values[current.blocker] > 0
        prefetch(arena + (current.ref & (blocked - 1)))
        write[0] = pending[0] = current
        write += blocked
        pending += 1 - blocked
    s.pending.size = pending - s.pending.items
    return write


cdef inline uint32_t next_watch(Clause* clause, const int8_t* values) noexcept:
    """The index of an unwatched literal that is not false, or 0."""
    cdef const Lit* literals = literals_of(clause)
    cdef uint32_t size = clause.size, start = clause.searched, index = start
    while values[literals[index]] < 0:
        index = index + 1 if index + 1 < size else 2
        if index == start:
            return 0
    return index


cdef inline Watch* visit_pending(Engine s, Lit falsified, Watch* write) except NULL:
    """Puts the watches that stay with `falsified` at `write`, and returns their end."""
    cdef const int8_t* values = s.values
    cdef int32_t* arena = s.arena.items
    cdef Watch* read = s.pending.items
    cdef Watch* end = read + s.pending.size
    cdef Clause* clause
    cdef Lit* literals
    cdef Lit other
    cdef Ref ref
    cdef uint32_t index
    while read != end:
        ref = read.ref
        read += 1
        clause = <Clause*>(arena + ref)
        literals = literals_of(clause)
        other = literals[0] ^ literals[1] ^ falsified
        if values[other] <= 0:
            index = next_watch(clause, values)
            if index:
                clause.searched = index
                literals[0], literals[1], literals[index] = other, literals[index], falsified
                watch(s.watches + literals[1], other, ref)
                continue
            if unlikely(ref == s.ignored):
                pass
            elif values[other] == 0:
                assign(s, other, ref)
            else:
                s.conflict, s.conflict_literal = ref, other
                write[0] = Watch(other, ref)
                memcpy(write + 1, read, (end - read) * sizeof(Watch))
                return write + 1 + (end - read)
        write[0] = Watch(other, ref)
        write += 1
    return write


cdef inline int visit_watches(Engine s, Lit falsified) except -1:
    """Leaves a conflict, if there is one, in `s.conflict`."""
    cdef Watches* watches = s.watches + falsified
    cdef Watch* end = watches.items + watches.size
    cdef Watch* cursor = visit_binaries(s, falsified, watches.items, end)
    s.ticks += 1 + watches.size // 16
    if cursor == end or cursor == NULL:
        return 0
    if unlikely(watches.size > s.pending.capacity):
        reserve_watches(&s.pending, watches.capacity)
    cursor = set_aside_unblocked(s, cursor, end)
    s.ticks += 2 * s.pending.size
    watches.size = visit_pending(s, falsified, cursor) - watches.items
    return 0


cdef bint propagate(Engine s) except -1:
    """False if it meets a conflict."""
    cdef uint32_t position = s.propagated
    s.conflict = 0
    while position < s.assigned and not s.conflict:
        visit_watches(s, negated(s.trail[position]))
        position += 1
    s.counters.propagations += position - s.propagated
    s.propagated = position
    return not s.conflict


cdef void backtrack(Engine s, int32_t level) noexcept:
    if level >= s.level:
        return
    cdef uint32_t start = s.levels[level + 1].start
    cdef int8_t* values = s.values
    cdef Lit literal
    for literal in s.trail[start:s.assigned]:
        values[literal] = values[negated(literal)] = 0
    # Inprocessing decides without the heuristics, so it has nothing to give back to them.
    if not s.inprocessing:
        release_variables(s, start)
    s.assigned = s.propagated = start
    s.traced = min(s.traced, start)
    s.level = level


cdef struct Span:
    const Lit* literals
    uint32_t size


cdef inline Span reason_span(Engine s, Reason reason, Lit* spare) noexcept:
    """The literals of a reason. Those of a long clause include the one that it implies."""
    if reason < 0:
        spare[0] = -reason
        return Span(spare, 1)
    return Span(literals_of(clause_of(s, reason)), clause_of(s, reason).size)

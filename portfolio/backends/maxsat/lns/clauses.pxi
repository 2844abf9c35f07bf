# The clauses, the trail, and unit propagation by two watched literals.

cdef enum:
    HEADER_WORDS = 2
    LEAST_LEARNED_WORDS = 100000  # between two collections
    NO_HORIZON = 0x7FFFFFFF


cdef inline Clause* clause_of(Engine s, int32_t place) noexcept:
    return <Clause*>(s.arena.items + place)


cdef inline Lit* literals_of(Clause* clause) noexcept:
    return <Lit*>clause + <int>HEADER_WORDS


cdef inline int watch(Engine s, Lit literal, Lit blocker, int32_t place) except -1:
    push(s.watches + literal, blocker)
    return push(s.watches + literal, place)


cdef inline int watch_clause(Engine s, int32_t place) except -1:
    cdef Lit* literals = literals_of(clause_of(s, place))
    watch(s, literals[0], literals[1], place)
    return watch(s, literals[1], literals[0], place)


cdef int32_t store_learned(Engine s, uint8_t scope) except -1:
    """Adds `s.learned`, which has two literals or more, and returns its place."""
    cdef int32_t place = s.arena.size
    cdef size_t end = <size_t>place + HEADER_WORDS + s.learned.size
    if end > NO_HORIZON:
        raise MemoryError()
    reserve(&s.arena, end)
    s.arena.size = end
    clause_of(s, place)[0] = Clause(s.learned.size, scope, False)
    memcpy(literals_of(clause_of(s, place)), s.learned.items, s.learned.size * sizeof(Lit))
    watch_clause(s, place)
    if scope != ROOT:
        push(&s.scoped[scope], place)
    return place


cdef int load(Engine s, Formula hard) except -1:
    """Binary clauses go first in the watch lists, where they stay."""
    cdef const int32_t* literals
    cdef uint32_t index, size
    cdef int32_t literal
    push(&s.arena, 0)
    for index in range(hard.num_clauses):
        literals, size = clause_at(hard, index), clause_size(hard, index)
        if size == 1:
            push(&s.units, encode(literals[0]))
        elif size == 2:
            watch(s, encode(literals[0]), encode(literals[1]), 0)
            watch(s, encode(literals[1]), encode(literals[0]), 0)
    for index in range(hard.num_clauses):
        if clause_size(hard, index) > 2:
            s.learned.size = 0
            for literal in clause_at(hard, index)[:clause_size(hard, index)]:
                push(&s.learned, encode(literal))
            store_learned(s, ROOT)
    s.first_learned = s.arena.size
    schedule_collection(s)
    return settle_at_root(s)


cdef inline void schedule_collection(Engine s) noexcept:
    s.next_collection = s.arena.size + LEAST_LEARNED_WORDS + s.first_learned // 4 + s.count


cdef int collect_garbage(Engine s) except -1:
    """At the root. A learned clause stays if it has been of use since the last time."""
    cdef uint32_t read, write, words
    cdef IntVector* watches
    cdef Lit literal
    for literal in range(2, 2 * s.count + 2):
        watches, write = s.watches + literal, 0
        for read in range(0, watches.size, 2):
            if <uint32_t>watches.items[read + 1] < s.first_learned:
                memmove(watches.items + write, watches.items + read, 2 * sizeof(int32_t))
                write += 2
        watches.size = write
    read = write = s.first_learned
    while read < s.arena.size:
        words = HEADER_WORDS + clause_of(s, read).size
        if clause_of(s, read).scope == ROOT and clause_of(s, read).is_used:
            memmove(s.arena.items + write, s.arena.items + read, words * sizeof(int32_t))
            clause_of(s, write).is_used = False
            watch_clause(s, write)
            write += words
        read += words
    s.arena.size = write
    s.ticks += s.count + s.first_learned // 8
    schedule_collection(s)
    return 0


cdef int settle_at_root(Engine s) except -1:
    """What holds at the root holds in every solution, so it changes nothing."""
    cdef Lit unit
    while s.units.size:
        unit = pop(&s.units)
        if s.values[unit] == 0:
            assign(s, unit, 0)
    propagate(s, NO_HORIZON)
    s.inspected = s.assigned
    if s.arena.size >= s.next_collection:
        collect_garbage(s)
    return 0


cdef inline void assign(Engine s, Lit literal, int32_t reason) noexcept:
    cdef Variable* variable = s.variables + variable_of(literal)
    variable.level, variable.reason = s.level, reason
    s.values[literal], s.values[negated(literal)] = 1, -1
    s.trail[s.assigned] = literal
    s.assigned += 1


cdef inline void open_level(Engine s) noexcept:
    s.level += 1
    s.levels[s.level] = Level(s.assigned, s.changes.size, s.losses.size)


cdef inline void decide(Engine s, Lit literal) noexcept:
    open_level(s)
    assign(s, literal, 0)


cdef void backtrack(Engine s, int32_t level) noexcept:
    if level >= s.level:
        return
    cdef Level first = s.levels[level + 1]
    cdef Lit literal
    while s.changes.size > first.changes:
        undo_change(s)
    for literal in s.trail[first.trail:s.assigned]:
        s.values[literal] = s.values[negated(literal)] = 0
    if s.touched.size:
        for literal in s.trail[first.trail:s.assigned]:
            if s.variables[variable_of(literal)].is_touched:
                heap_insert(&s.heap, variable_of(literal))
    s.assigned = s.propagated = s.inspected = first.trail
    s.losses.size = first.losses
    s.level = level


cdef void close_scope(Engine s, int32_t scope) noexcept:
    """Leaves its level. The watches of its clauses go when they are next met."""
    backtrack(s, scope - 1)
    while s.scoped[scope].size:
        clause_of(s, pop(&s.scoped[scope])).scope = EXPIRED


cdef int note_conflict(Engine s, const Lit* literals, uint32_t size, uint8_t scope) except -1:
    reserve(&s.conflict, size)
    memcpy(s.conflict.items, literals, size * sizeof(Lit))
    s.conflict.size, s.scope = size, scope
    return 0


cdef inline bint visit_watches(Engine s, Lit falsified) except -1:
    """False at a conflict."""
    cdef const int8_t* values = s.values
    cdef IntVector* watches = s.watches + falsified
    cdef int32_t* read = watches.items
    cdef int32_t* write = read
    cdef int32_t* end = read + watches.size
    cdef Clause* clause
    cdef Lit* literals
    cdef Lit other
    cdef Lit pair[2]
    cdef int32_t place
    cdef uint32_t index
    cdef bint is_consistent = True
    s.ticks += 1 + watches.size // 16
    while read != end:
        other, place = read[0], read[1]
        read += 2
        if values[other] <= 0 and is_consistent:
            if place:
                clause = clause_of(s, place)
                if clause.scope == EXPIRED:
                    continue
                s.ticks += 1
                literals = literals_of(clause)
                other = literals[0] ^ literals[1] ^ falsified
                if values[other] <= 0:
                    index = 2
                    while index < clause.size and values[literals[index]] < 0:
                        index += 1
                    if index < clause.size:
                        literals[0], literals[1] = other, literals[index]
                        literals[index] = falsified
                        watch(s, literals[1], other, place)
                        continue
            if values[other] == 0:
                assign(s, other, place if place else -falsified)
            elif values[other] < 0:
                is_consistent = False
                if place:
                    clause.is_used = True
                    note_conflict(s, literals, clause.size, clause.scope)
                else:
                    pair[0], pair[1] = other, falsified
                    note_conflict(s, pair, 2, ROOT)
        write[0], write[1] = other, place
        write += 2
    watches.size = write - watches.items
    return is_consistent


cdef bint propagate(Engine s, uint32_t horizon) except -1:
    """False at a conflict. It stops early once the trail is as long as `horizon`."""
    while s.propagated < s.assigned < horizon:
        s.propagated += 1
        if not visit_watches(s, negated(s.trail[s.propagated - 1])):
            return False
    return True

# What the objective wishes of variables that are not in it.
#
# Most encodings only force a counter up, never down. When a move removes the cause, the counter
# stays high, and the gain goes unseen. So wishes spread from the soft clauses: a clause that has
# the negation of a wished literal wishes for its other literals. After a change, a variable that
# stands against its wish is *released* if no clause needs it so.


cdef int spread_wishes(Engine s) except -1:
    """Breadth first. The queue is `s.seen`, which analysis does not need yet."""
    cdef uint32_t clause, visited = 0
    cdef int32_t other
    cdef Lit literal, wished
    cdef Zone zone = Zone()
    cdef uint8_t* is_met = <uint8_t*>zone.zeroed(s.hard.num_clauses, sizeof(uint8_t))
    for literal in range(2, 2 * s.count + 2):
        if occurrence_count(s.in_soft, literal):
            s.distances[variable_of(literal)] = 1
            if not occurrence_count(s.in_soft, negated(literal)):
                wish_for(s, literal)
    while visited < s.seen.size:
        wished = s.seen.items[visited]
        visited += 1
        literal = negated(wished)
        for clause in clauses_with(s.in_hard, literal)[:occurrence_count(s.in_hard, literal)]:
            if is_met[clause]:
                continue
            is_met[clause] = True
            for other in clause_at(s.hard, clause)[:clause_size(s.hard, clause)]:
                if s.distances[abs(other)] == 0:
                    s.distances[abs(other)] = s.distances[variable_of(wished)] + 1
                    wish_for(s, encode(other))
    s.seen.size = 0
    return 0


cdef inline int wish_for(Engine s, Lit literal) except -1:
    if s.values[literal]:
        return 0
    s.is_wished[literal] = True
    return push(&s.seen, literal)


cdef int find_counters(Engine s) except -1:
    """The variables that only measure the cost: the largest autarky against the wishes.

    If all of them go against their wishes, every clause that has one of them is true.
    """
    cdef Zone zone = Zone()
    cdef uint32_t* supports = <uint32_t*>zone.zeroed(s.hard.num_clauses, sizeof(uint32_t))
    cdef uint32_t clause
    cdef Lit literal
    for literal in range(2, 2 * s.count + 2):
        if s.is_wished[literal]:
            s.is_counter[variable_of(literal)] = True
            count_supports(s, supports, negated(literal))
    for literal in s.trail[:s.assigned]:
        count_supports(s, supports, literal)
    for clause in range(s.hard.num_clauses):
        if supports[clause] == 0:
            rule_out_counters(s, clause)
    while s.seen.size:
        literal = pop(&s.seen)
        for clause in clauses_with(s.in_hard, literal)[:occurrence_count(s.in_hard, literal)]:
            supports[clause] -= 1
            if supports[clause] == 0:
                rule_out_counters(s, clause)
    return 0


cdef inline void count_supports(Engine s, uint32_t* supports, Lit literal) noexcept:
    cdef uint32_t clause
    for clause in clauses_with(s.in_hard, literal)[:occurrence_count(s.in_hard, literal)]:
        supports[clause] += 1


cdef int rule_out_counters(Engine s, uint32_t clause) except -1:
    cdef int32_t literal
    for literal in clause_at(s.hard, clause)[:clause_size(s.hard, clause)]:
        if s.is_counter[abs(literal)]:
            s.is_counter[abs(literal)] = False
            push(&s.seen, encode(-literal))
    return 0


cdef inline bint is_denied(Engine s, Lit wished) noexcept:
    return s.is_wished[wished] and not s.holds[wished] and s.values[wished] == 0


cdef int note_releases(Engine s, Lit made_true) except -1:
    cdef uint32_t clause
    cdef int32_t literal
    for clause in clauses_with(s.in_hard, made_true)[:occurrence_count(s.in_hard, made_true)]:
        s.ticks += 1
        for literal in clause_at(s.hard, clause)[:clause_size(s.hard, clause)]:
            if is_denied(s, encode(-literal)):
                push(&s.releases, encode(-literal))
    return 0


cdef bint can_grant(Engine s, Lit wished) noexcept:
    """Whether each clause that it breaks can be mended by granting a wish nearer the objective."""
    cdef Lit literal, broken = negated(wished)
    cdef uint32_t clause, distance = s.distances[variable_of(wished)]
    cdef int32_t other
    if not is_denied(s, wished):
        return False
    for clause in clauses_with(s.in_hard, broken)[:occurrence_count(s.in_hard, broken)]:
        s.ticks += 1
        for other in clause_at(s.hard, clause)[:clause_size(s.hard, clause)]:
            literal = encode(other)
            if literal != broken and s.holds[literal]:
                break
            if is_denied(s, literal) and s.distances[abs(other)] < distance:
                break
        else:
            return False
    return True


cdef inline Lit next_release(Engine s) noexcept:
    cdef Lit wished
    while s.releases.size:
        wished = pop(&s.releases)
        if can_grant(s, wished):
            return wished
    return 0

# Clause deletion in three tiers by LBD (Oh 2015), and compaction of the arena.

cdef enum:
    # For how many reductions an unused clause of each tier is safe.
    CORE_GRACE = 30
    TIER_GRACE = 1


cdef inline Lit implied_literal(Engine s, Clause* clause) noexcept:
    """The literal for which the clause is the reason, or 0."""
    cdef Lit literal
    for literal in literals_of(clause)[:2]:
        if s.values[literal] > 0 and assignment_of(s, literal).reason == ref_of(s, clause):
            return literal
    return 0


cdef inline bint is_protected(Engine s, Clause* clause) noexcept:
    if clause.lbd <= s.options.core_lbd and clause.idle <= CORE_GRACE:
        return True
    if clause.lbd <= s.options.tier_lbd and clause.idle <= TIER_GRACE:
        return True
    return implied_literal(s, clause) != 0


cdef int condemn_useless_clauses(Engine s) except -1:
    cdef Clause* clause = first_clause(s)
    cdef uint32_t badness
    cdef size_t place
    start_ranking(&s.ranking, most_clauses(s))
    while clause != arena_end(s):
        if clause.lbd:
            if not is_protected(s, clause):
                badness = <uint32_t>clause.lbd << 16 | min(clause.size, 0xFFFFU)
                rank(&s.ranking, ref_of(s, clause), ~badness)
            clause.idle += clause.idle <= CORE_GRACE
        clause = next_clause(clause)
    sort_ranking(&s.ranking)
    # From a half at first towards nine tenths.
    cdef double share = 0.9 - 0.4 / log10(s.counters.reductions + 9.0)
    for place in range(<size_t>(share * s.ranking.size)):
        clause_of(s, ranked(&s.ranking, place)).flags |= GARBAGE
        s.counters.deleted_clauses += 1
    return 0


cdef int reduce_clauses(Engine s) except -1:
    s.counters.reductions += 1
    s.due.reduce = s.counters.conflicts + <int64_t>(
        s.options.reduce_interval * sqrt(s.counters.reductions + 1.0)
    )
    condemn_useless_clauses(s)
    return collect_garbage(s, False)


cdef int keep_binary_watches(Engine s, Lit literal, bint purging) except -1:
    cdef Watches* watches = s.watches + literal
    cdef uint32_t kept = 0, index
    cdef Lit pair[2]
    if watches.capacity > 4 * watches.size + 16:
        reserve_watches(watches, 2 * watches.size + 4)
    pair[0] = literal
    for index in range(watches.size):
        if watches.items[index].ref:
            break
        pair[1] = watches.items[index].blocker
        if not purging or not (s.values[literal] or s.values[pair[1]]):
            watches.items[kept] = watches.items[index]
            kept += 1
        elif literal < pair[1]:
            log_deleted(s, pair, 2)
    watches.size = kept
    return 0


cdef int strip_fixed_literals(Engine s, Clause* clause) except -1:
    """May leave the clause shorter than its room in the arena, or as garbage."""
    cdef Lit literal
    s.clause.size = 0
    for literal in literals_of(clause)[:clause.size]:
        if s.values[literal] > 0:
            clause.flags |= GARBAGE
            return 0
        if s.values[literal] == 0:
            append(&s.clause, literal)
    if s.clause.size == clause.size:
        return 0
    log_added(s, s.clause.items, s.clause.size)
    if s.clause.size == 2:
        clause.flags |= GARBAGE
        return watch_binary(s, s.clause.items)
    log_deleted(s, literals_of(clause), clause.size)
    memcpy(literals_of(clause), s.clause.items, s.clause.size * sizeof(Lit))
    clause.size, clause.searched = s.clause.size, 2
    return 0


cdef int compact_arena(Engine s, bint purging) except -1:
    cdef Clause* following = first_clause(s)
    cdef Clause* target = following
    cdef Clause* clause
    cdef Lit implied
    while following != arena_end(s):
        clause, following = following, next_clause(following)
        if purging and not clause.flags & GARBAGE:
            strip_fixed_literals(s, clause)
        if clause.flags & GARBAGE:
            log_deleted(s, literals_of(clause), clause.size)
            continue
        if target != clause:
            implied = implied_literal(s, clause)
            if implied:
                assignment_of(s, implied).reason = ref_of(s, target)
            memmove(target, clause, sizeof(Clause) + clause.size * sizeof(Lit))
        target = next_clause(target)
    s.arena.size = ref_of(s, target)
    return 0


cdef int watch_arena(Engine s) except -1:
    cdef Clause* clause = first_clause(s)
    while clause != arena_end(s):
        watch_long(s, literals_of(clause), ref_of(s, clause))
        clause = next_clause(clause)
    return 0


cdef int collect_garbage(Engine s, bint purging) except -1:
    """Rebuilds the watch lists too."""
    cdef Lit literal
    for literal in range(2, 2 * s.variables + 2):
        keep_binary_watches(s, literal, purging)
    compact_arena(s, purging)
    return watch_arena(s)


cdef int detach_units(Engine s) except -1:
    """States the new units in the proof, so that their reasons may go."""
    cdef uint32_t position
    for position in range(s.purged_units, s.assigned):
        if assignment_of(s, s.trail[position]).reason:
            log_added(s, s.trail + position, 1)
            assignment_of(s, s.trail[position]).reason = 0
    s.purged_units = s.assigned
    return 0


cdef int purge(Engine s) except -1:
    """Rids the clauses of garbage and of fixed variables. Needs level 0, fully propagated."""
    cdef bint has_new_units = s.assigned > s.purged_units
    if s.tracing:
        trace_propagations(s)
    detach_units(s)
    return collect_garbage(s, has_new_units)

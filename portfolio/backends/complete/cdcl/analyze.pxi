# Conflict analysis: the first UIP (Marques-Silva and Sakallah 1996; Zhang et al. 2001), or the
# decisions that reach the conflict. Clauses are rated by LBD (Audemard and Simon 2009).

cdef enum:
    # In the length of a jump, a level counts as at most so many literals. Those of a few large
    # levels are mostly needed for the conflict.
    LITERALS_PER_LEVEL = 200

cdef enum:
    # Marks of a variable.
    SEEN = 1
    IMPLIED = 2  # by the clause being learned
    NOT_IMPLIED = 4
    OPEN = 8  # waits to be resolved in shrinking


cdef inline void append(IntVector* vector, int32_t item) noexcept:
    """For the vectors of analysis, which have room for every variable."""
    vector.items[vector.size] = item
    vector.size += 1


cdef inline bint see(Engine s, Lit literal) noexcept:
    """Marks a variable, unless it is marked already or fixed."""
    cdef int32_t variable = variable_of(literal)
    if s.marks[variable] or s.assignments[variable].level == 0:
        return False
    append(&s.analyzed, variable)
    s.marks[variable] = SEEN
    return True


cdef void clear_marks(Engine s) noexcept:
    cdef uint8_t* marks = s.marks
    cdef int32_t variable
    for variable in s.analyzed.items[:s.analyzed.size]:
        marks[variable] = 0
    for variable in s.examined.items[:s.examined.size]:
        marks[variable] = 0
    s.analyzed.size = s.examined.size = 0


cdef inline uint32_t count_levels(
    Engine s, const Lit* literals, uint32_t size, uint32_t at_most
) noexcept:
    cdef uint32_t count = 0, stamp = s.level_stamp + 1
    cdef Level* level
    cdef Lit literal
    s.level_stamp = stamp
    for literal in literals[:size]:
        level = s.levels + level_of(s, literal)
        count += level.stamp != stamp
        level.stamp = stamp
        if count == at_most:
            break
    return max(count, 1U)  # a stale stamp can hide a level once the counter has wrapped


cdef inline int note_use(Engine s, Reason reason) except -1:
    if reason < 0:
        return 0
    cdef Clause* clause = clause_of(s, reason)
    cdef uint32_t lbd = clause.lbd
    clause.idle = 0
    if lbd > <uint32_t>s.options.core_lbd:
        clause.lbd = count_levels(s, literals_of(clause), clause.size, lbd)
        if clause.lbd < lbd:
            offer_clause(s, literals_of(clause), clause.size, clause.lbd)
    return 0


cdef inline bint resolve_literal(Engine s, Lit literal) noexcept:
    """Whether the literal is new and of the conflict's level. Lower ones join the clause."""
    if not see(s, literal):
        return False
    if level_of(s, literal) == s.level:
        return True
    append(&s.clause, literal)
    return False


cdef int derive_first_uip(Engine s) except -1:
    """Builds `s.clause`, with the asserting literal first."""
    cdef const Lit* cursor = s.trail + s.assigned
    cdef Reason reason = s.conflict
    cdef Lit literal, spare = 0
    cdef Span span
    s.clause.size = 1
    cdef uint32_t unresolved = resolve_literal(s, s.conflict_literal)
    while True:
        note_use(s, reason)
        span = reason_span(s, reason, &spare)
        for literal in span.literals[:span.size]:
            unresolved += resolve_literal(s, literal)
        cursor -= 1
        while not s.marks[variable_of(cursor[0])]:
            cursor -= 1
        unresolved -= 1
        if unresolved == 0:
            break
        reason = assignment_of(s, cursor[0]).reason
    s.clause.items[0] = negated(cursor[0])
    return 0


cdef inline void see_reason(Engine s, Reason reason) noexcept:
    cdef Lit literal, spare = 0
    cdef Span span = reason_span(s, reason, &spare)
    for literal in span.literals[:span.size]:
        see(s, literal)


cdef void derive_decisions(Engine s) noexcept:
    """Builds `s.clause` from the negated decisions that reach the marked variables."""
    cdef uint32_t index = 0
    cdef Assignment* assignment
    s.clause.size = 0
    while index < s.analyzed.size:
        assignment = s.assignments + s.analyzed.items[index]
        if assignment.reason:
            see_reason(s, assignment.reason)
        else:
            append(&s.clause, negated(s.trail[assignment.position]))
        index += 1
    s.ticks += index


cdef inline void see_conflict(Engine s) noexcept:
    see(s, s.conflict_literal)
    see_reason(s, s.conflict)


cdef int sort_latest_first(Engine s) except -1:
    cdef uint32_t index
    cdef Lit literal
    start_ranking(&s.ranking, s.clause.size)
    for literal in s.clause.items[:s.clause.size]:
        rank(&s.ranking, literal, ~assignment_of(s, literal).position)
    sort_ranking(&s.ranking)
    for index in range(s.clause.size):
        s.clause.items[index] = ranked(&s.ranking, index)
    return 0


cdef int derive_clause(Engine s) except -1:
    """Builds `s.clause` from the conflict, latest literal first, and leaves the marks set."""
    if s.options.learning == DECISIONS:
        see_conflict(s)
        derive_decisions(s)
        return sort_latest_first(s)
    derive_first_uip(s)
    return shorten_clause(s)


cdef inline int32_t level_to_return_to(Engine s) noexcept:
    """The level at which `s.clause` becomes unit, unless that is very far back.

    In a large formula, a far jump mostly undoes assignments that have nothing to do with the
    conflict, and the search only makes them again. So it goes back one level instead (Nadel and
    Ryvchin 2018), and the asserted literal counts as of that level. A later jump may unassign the
    literal while its clause is still unit. If the literal then turns false, that clause is a
    conflict that takes no resolution, and this time it gets the whole jump.
    """
    if s.clause.size == 1:
        return 0
    cdef int32_t top = level_of(s, s.clause.items[0]), bottom = level_of(s, s.clause.items[1])
    cdef int64_t undone = s.levels[top].start - s.levels[bottom + 1].start
    cdef int64_t distance = min(undone, <int64_t>(top - bottom) * LITERALS_PER_LEVEL)
    if distance <= s.options.longest_jump or s.analyzed.size == s.clause.size:
        return bottom
    s.counters.shortened_jumps += 1
    return top - 1


cdef int learn(Engine s) except -1:
    """Learns a clause from the conflict, jumps back, and asserts its first literal."""
    cdef Reason reason = 0
    derive_clause(s)
    cdef Lit* literals = s.clause.items
    cdef uint32_t size = s.clause.size, lbd = count_levels(s, literals, size, size)
    cdef int32_t jump = level_to_return_to(s)
    s.counters.learned_literals += size
    s.counters.summed_lbd += lbd
    update_averages(s, lbd)
    if s.options.branching == VSIDS:
        bump_variables(s)
        if s.stable:
            update_target_and_best(s)
    clear_marks(s)
    log_added(s, literals, size)
    offer_clause(s, literals, size, lbd)
    if s.tracing:
        trace_learning(s, lbd, jump)
    backtrack(s, jump)
    attach(s, lbd, &reason)
    assign(s, literals[0], reason)
    return 0


cdef tuple failed_assumptions(Engine s, Lit falsified):
    see(s, falsified)
    derive_decisions(s)
    clear_marks(s)
    cdef Lit literal
    culprits = {-decode(exported(s, literal)) for literal in s.clause.items[:s.clause.size]}
    culprits.add(decode(exported(s, falsified)))
    return tuple([assumed for assumed in dict.fromkeys(s.task.assumptions) if assumed in culprits])

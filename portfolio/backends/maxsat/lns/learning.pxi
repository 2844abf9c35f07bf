# First-UIP learning with scopes. Literals that the neighbourhood fixes are left out of a learned
# clause, which keeps it short, and the clause then expires with the neighbourhood. One that rests
# on the cost bound expires with the move. All others follow from the hard clauses, and are kept.

cdef double ACTIVITY_GROWTH = 1.05
cdef double FIRST_BUMP = 2  # above the earliness of any variable

cdef enum:
    MINIMIZING_DEPTH = 8


cdef struct Span:
    const Lit* literals
    uint32_t size


cdef inline Span reason_of(Engine s, int32_t variable, Lit* spare) noexcept:
    """A long clause includes the variable's own literal."""
    cdef int32_t reason = s.variables[variable].reason
    if reason < 0:
        spare[0] = -reason
        return Span(spare, 1)
    cdef Clause* clause = clause_of(s, reason)
    clause.is_used = True
    s.scope = max(s.scope, clause.scope)
    s.ticks += 1
    return Span(literals_of(clause), clause.size)


cdef inline bint needs_a_look(Engine s, Lit literal) noexcept:
    cdef Variable* variable = s.variables + variable_of(literal)
    if variable.level < TARGET:
        s.scope = max(s.scope, variable.level)
        return False
    return not variable.is_seen


cdef inline int see(Engine s, int32_t variable) except -1:
    s.variables[variable].is_seen = True
    return push(&s.seen, variable)


cdef int derive_first_uip(Engine s) except -1:
    cdef const Lit* cursor = s.trail + s.assigned
    cdef Span span = Span(s.conflict.items, s.conflict.size)
    cdef uint32_t unresolved = 0
    cdef Lit literal, spare = 0
    s.learned.size = 0
    push(&s.learned, 0)
    while True:
        for literal in span.literals[:span.size]:
            if needs_a_look(s, literal):
                see(s, variable_of(literal))
                bump(s, variable_of(literal))
                if s.variables[variable_of(literal)].level == s.level:
                    unresolved += 1
                else:
                    push(&s.learned, literal)
        cursor -= 1
        while not s.variables[variable_of(cursor[0])].is_seen:
            cursor -= 1
        unresolved -= 1
        if unresolved == 0:
            s.learned.items[0] = negated(cursor[0])
            return 0
        span = reason_of(s, variable_of(cursor[0]), &spare)


cdef bint is_implied(Engine s, int32_t variable, int depth) except -1:
    """Whether the other literals of the learned clause imply this variable's value."""
    if s.variables[variable].reason == 0 or depth == 0:
        return False
    cdef Lit literal, spare = 0
    cdef Span span = reason_of(s, variable, &spare)
    for literal in span.literals[:span.size]:
        if variable_of(literal) != variable and needs_a_look(s, literal):
            if not is_implied(s, variable_of(literal), depth - 1):
                return False
            see(s, variable_of(literal))
    return True


cdef int shorten(Engine s) except -1:
    """Drops implied literals, and puts the latest of the others second."""
    cdef Lit* literals = s.learned.items
    cdef uint32_t index, size = 1
    for index in range(1, s.learned.size):
        if not is_implied(s, variable_of(literals[index]), MINIMIZING_DEPTH):
            literals[size] = literals[index]
            if level_of(s, literals[size]) > level_of(s, literals[1]):
                literals[1], literals[size] = literals[size], literals[1]
            size += 1
    s.learned.size = size
    while s.seen.size:
        s.variables[pop(&s.seen)].is_seen = False
    return 0


cdef inline int32_t level_of(Engine s, Lit literal) noexcept:
    return s.variables[variable_of(literal)].level


cdef bint learn(Engine s) except -1:
    """Jumps back from `s.conflict`. False if the move's bound alone rules everything out."""
    cdef int32_t latest = ROOT
    cdef Lit literal
    for literal in s.conflict.items[:s.conflict.size]:
        latest = max(latest, level_of(s, literal))
    s.conflicts += 1
    if latest < TARGET:
        return False
    backtrack(s, latest)
    derive_first_uip(s)
    shorten(s)
    s.increment *= ACTIVITY_GROWTH
    literal = s.learned.items[0]
    if s.learned.size > 1:
        backtrack(s, level_of(s, s.learned.items[1]))
        assign(s, literal, store_learned(s, s.scope))
        return True
    if s.scope == ROOT:
        push(&s.units, literal)
    backtrack(s, MOVE)
    assign(s, literal, 0)
    return True


cdef inline int touch(Engine s, int32_t variable, double priority) except -1:
    if s.variables[variable].is_touched:
        return 0
    s.variables[variable].is_touched = True
    s.heap.scores[variable] = priority
    heap_insert(&s.heap, variable)
    s.ticks += 2
    return push(&s.touched, variable)


cdef inline int bump(Engine s, int32_t variable) except -1:
    touch(s, variable, 0)
    raise_score(&s.heap, variable, s.heap.scores[variable] + s.increment)
    return 0


cdef void forget_activities(Engine s) noexcept:
    cdef int32_t variable
    for variable in s.touched.items[:s.touched.size]:
        s.variables[variable].is_touched = False
        s.heap.places[variable] = 0
    s.touched.size = s.heap.size = 0

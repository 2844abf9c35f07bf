# Shortens a first-UIP clause. Minimisation drops the literals that the others imply (Soerensson
# and Biere 2009); shrinking replaces those of a level by their UIP (Fleury and Biere 2021).

cdef enum:
    MAX_IMPLICATION_DEPTH = 200


cdef inline void add_mark(Engine s, int32_t variable, uint8_t mark) noexcept:
    if not s.marks[variable]:
        append(&s.examined, variable)
    s.marks[variable] |= mark


cdef inline bint is_implied(Engine s, int32_t variable, int depth) noexcept:
    """Whether the value of a variable below the conflict's level follows from the clause."""
    cdef uint8_t mark = s.marks[variable]
    cdef Assignment* assignment = s.assignments + variable
    if mark & (SEEN | IMPLIED) or assignment.level == 0:
        return True
    if mark & NOT_IMPLIED or depth > MAX_IMPLICATION_DEPTH:
        return False
    cdef Level* level = s.levels + assignment.level
    if not level.in_clause or assignment.position <= level.earliest:
        return False
    cdef bint implied = has_implied_reason(s, variable, depth + 1)
    add_mark(s, variable, IMPLIED if implied else NOT_IMPLIED)
    return implied


cdef bint has_implied_reason(Engine s, int32_t variable, int depth) noexcept:
    cdef Lit literal, spare = 0
    cdef Span span = reason_span(s, s.assignments[variable].reason, &spare)
    for literal in span.literals[:span.size]:
        if variable_of(literal) != variable and not is_implied(s, variable_of(literal), depth):
            return False
    return True


cdef void minimize(Engine s) noexcept:
    cdef uint32_t kept = 1
    cdef Assignment* assignment
    cdef Lit literal
    for literal in s.clause.items[1:s.clause.size]:
        assignment = assignment_of(s, literal)
        if (
            assignment.position == s.levels[assignment.level].earliest
            or not has_implied_reason(s, variable_of(literal), 0)
        ):
            s.clause.items[kept] = literal
            kept += 1
    s.counters.minimized_literals += s.clause.size - kept
    s.clause.size = kept


cdef inline int open_reason(Engine s, int32_t variable) noexcept:
    """How many literals of its level the reason opens, or -1 if it needs a new lower one."""
    cdef Assignment* assignment = s.assignments + variable
    cdef Lit literal, spare = 0
    cdef Span span = reason_span(s, assignment.reason, &spare)
    cdef int opened = 0
    for literal in span.literals[:span.size]:
        if level_of(s, literal) != assignment.level:
            if not is_implied(s, variable_of(literal), 0):
                return -1
        elif not s.marks[variable_of(literal)] & OPEN:
            add_mark(s, variable_of(literal), OPEN)
            opened += 1
    return opened


cdef Lit level_uip(Engine s, const Lit* block, uint32_t size) noexcept:
    """One literal that can stand for these of one level, which come latest first; or 0."""
    cdef const Lit* cursor = s.trail + assignment_of(s, block[0]).position
    cdef int unresolved = size, opened
    cdef Lit literal
    for literal in block[:size]:
        s.marks[variable_of(literal)] |= OPEN
    while True:
        while not s.marks[variable_of(cursor[0])] & OPEN:
            cursor -= 1
        if unresolved == 1:
            return negated(cursor[0])
        opened = open_reason(s, variable_of(cursor[0]))
        if opened < 0:
            return 0
        unresolved += opened - 1
        cursor -= 1


cdef void shrink(Engine s) noexcept:
    """Goes from high levels to low, so that a level relies only on levels not yet shrunk."""
    cdef Lit* literals = s.clause.items
    cdef uint32_t kept = 1, start = 1, end
    cdef Lit uip
    while start < s.clause.size:
        end = start + 1
        while end < s.clause.size and level_of(s, literals[end]) == level_of(s, literals[start]):
            end += 1
        uip = level_uip(s, literals + start, end - start) if end - start > 1 else literals[start]
        if uip:
            if not s.marks[variable_of(uip)] & SEEN:
                s.marks[variable_of(uip)] |= SEEN
                append(&s.analyzed, variable_of(uip))
            literals[kept] = uip
            kept += 1
        else:
            memmove(literals + kept, literals + start, (end - start) * sizeof(Lit))
            kept += end - start
        start = end
    s.counters.shrunken_literals += s.clause.size - kept
    s.clause.size = kept


cdef int shorten_clause(Engine s) except -1:
    """Also sorts the clause, latest literal first."""
    cdef Assignment* assignment
    cdef Level* level
    cdef Lit literal
    for literal in s.clause.items[1:s.clause.size]:
        assignment = assignment_of(s, literal)
        level = s.levels + assignment.level
        if not level.in_clause or assignment.position < level.earliest:
            level.earliest = assignment.position
        level.in_clause = True
    if s.options.minimize:
        minimize(s)
    sort_latest_first(s)
    if s.options.shrink:
        shrink(s)
    # Neither step removes the last literal of a level.
    for literal in s.clause.items[1:s.clause.size]:
        s.levels[level_of(s, literal)].in_clause = False
    return 0

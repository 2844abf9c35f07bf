# The engine's side of the exchange between members. Simplification only projects variables away,
# and assumptions are decisions, so every clause that the engine holds follows from the input. For
# the same reason a clause that follows from the input may join a simplified formula.

cdef enum:
    CONFLICTS_BETWEEN_IMPORTS = 200
    # An input variable that the simplifier has fixed is replaced by one of these.
    TRUE = 0
    FALSE = 1


cdef inline int offer_clause(Engine s, const Lit* literals, uint32_t size, uint32_t lbd) except -1:
    if s.exchange is not None and is_wanted(s.exchange, size, lbd):
        s.exchange.offer(as_input(s, literals, size), size, lbd)
    return 0


cdef int offer_units(Engine s) except -1:
    while s.offered_units < root_size(s):
        offer_clause(s, s.trail + s.offered_units, 1, 1)
        s.offered_units += 1
    return 0


cdef int cover_images(Engine s, int32_t variables) except -1:
    """Added variables need an image too, since one may represent an input variable."""
    while s.exchange is not None and s.images.size <= <uint32_t>variables:
        push(&s.images, positive(s.images.size))
    return 0


cdef int note_replacements(Engine s, const Lit[::1] pairs) except -1:
    cdef Lit literal, image
    cdef Py_ssize_t place
    for place in range(0, pairs.shape[0], 2):
        literal, image = pairs[place], pairs[place + 1]
        cover_images(s, variable_of(image))
        if image == TRUE:
            s.exchange.offer(&literal, 1, 1)
        else:
            s.exchange.offer_equivalence(literal, image)
        # After a new start, two variables may be merged the other way round than before.
        while s.images.items[variable_of(image)] != image & ~1:
            image = s.images.items[variable_of(image)] ^ is_negative(image)
        if variable_of(literal) <= s.exchange.variables and literal | 1 != image | 1:
            s.images.items[variable_of(literal)] = image ^ is_negative(literal)
    return 0


cdef inline bint imports_are_due(Engine s) except -1:
    """Starts a round of imports if it answers True."""
    if s.exchange is None or s.counters.conflicts < s.due.imports:
        return False
    s.due.imports = s.counters.conflicts + CONFLICTS_BETWEEN_IMPORTS
    offer_units(s)
    return s.exchange.poll(s.counters.conflicts)


cdef int import_clauses(Engine s) except -1:
    """Needs level 0, fully propagated, and leaves it so."""
    cdef Reason reason = 0
    cdef bint usable
    while not s.refuted and s.exchange.receive():
        usable = translate_received(s)
        clear_marks(s)
        if not usable:
            continue
        if s.clause.size == 0:
            s.refuted = True
        elif s.clause.size == 1:
            assign(s, s.clause.items[0], 0)
            s.refuted = not propagate(s)
        elif s.clause.size > 2 or not has_binary(s, s.clause.items):
            attach(s, max(1U, min(<uint32_t>s.exchange.received.lbd, s.clause.size)), &reason)
    return 0


cdef bint translate_received(Engine s) noexcept:
    """Builds `s.clause` from the free literals. False if satisfied, or if a variable is gone."""
    cdef Lit literal
    cdef int32_t variable
    s.clause.size = 0
    for literal in s.exchange.received.literals[:s.exchange.received.size]:
        while not (
            s.internal[variable_of(literal)] or s.images.items[variable_of(literal)] == literal & ~1
        ):
            literal = s.images.items[variable_of(literal)] ^ is_negative(literal)
        if literal == FALSE:
            continue
        variable = s.internal[variable_of(literal)]
        literal = positive(variable) | is_negative(literal)
        if variable == 0 or s.values[literal] > 0 or s.marks[variable] == 2 - is_negative(literal):
            return False
        if s.values[literal] == 0 and not s.marks[variable]:
            add_mark(s, variable, 1 + is_negative(literal))
            append(&s.clause, literal)
    return True


cdef bint has_binary(Engine s, const Lit* pair) noexcept:
    cdef int shorter = s.watches[pair[1]].size < s.watches[pair[0]].size
    cdef Watch entry
    for entry in s.watches[pair[shorter]].items[:s.watches[pair[shorter]].size]:
        if entry.ref or entry.blocker == pair[1 - shorter]:
            return entry.ref == 0
    return False

# Literals on a cycle of implications are equivalent, so one of them can stand for all
# (Aspvall, Plass and Tarjan 1979). Components are found by Gabow's path-based search.

cdef enum:
    SETTLED = 0x7FFFFFFF  # as a depth: the literal's component is known


@cython.final
cdef class Components:
    cdef Implications graph
    cdef int32_t* depths  # by literal: one more than its position in `open`, or 0 if unseen
    cdef Lit* images  # by literal: what replaces it, or 0
    cdef IntVector open  # literals whose component is not settled yet
    cdef IntVector roots  # the depths at which components may begin
    cdef IntVector path  # pairs of a literal and its next edge
    cdef IntVector replaced  # positive literals that have an image
    cdef Zone zone

    def __cinit__(self, Database db not None):
        cdef size_t slots = 2 * <size_t>db.num_variables + 2
        self.graph = Implications(db)
        self.zone = Zone()
        self.depths = <int32_t*>self.zone.zeroed(slots, sizeof(int32_t))
        self.images = <Lit*>self.zone.zeroed(slots, sizeof(Lit))

    def __dealloc__(self):
        release(&self.open)
        release(&self.roots)
        release(&self.path)
        release(&self.replaced)


cdef inline bint is_frozen(Database db, Lit literal) noexcept:
    return db.variables[variable_of(literal)].flags & FROZEN


cdef int settle_component(Database db, Components search, uint32_t start) except -1:
    """The lowest literal, frozen if possible, represents it: so its mirror image agrees."""
    cdef const Lit* members = search.open.items + start
    cdef uint32_t size = search.open.size - start
    cdef Lit best = members[0], literal
    for literal in members[:size]:
        if <int32_t>start < search.depths[negated(literal)] < SETTLED:
            learn_unit(db, literal)
            return learn_unit(db, negated(literal))
        if is_frozen(db, literal) != is_frozen(db, best):
            best = literal if is_frozen(db, literal) else best
        else:
            best = min(best, literal)
    for literal in members[:size]:
        search.depths[literal] = SETTLED
        if literal != best and not is_frozen(db, literal):
            search.images[literal] = best
            if not is_negative(literal):
                push(&search.replaced, literal)
    search.open.size = start
    return 0


cdef inline int enter(Components search, Lit literal) except -1:
    push(&search.open, literal)
    search.depths[literal] = search.open.size
    push(&search.roots, search.open.size)
    push(&search.path, literal)
    return push(&search.path, <int32_t>search.graph.starts[literal])


cdef int search_components(Database db, Components search, Lit origin) except -1:
    cdef Lit literal, target
    cdef uint32_t* edge
    enter(search, origin)
    while search.path.size and not db.unsatisfiable:
        literal = search.path.items[search.path.size - 2]
        edge = <uint32_t*>&search.path.items[search.path.size - 1]
        if edge[0] == search.graph.starts[literal + 1]:
            search.path.size -= 2
            if search.roots.items[search.roots.size - 1] == search.depths[literal]:
                settle_component(db, search, pop(&search.roots) - 1)
            continue
        target = search.graph.targets[edge[0]]
        edge[0] += 1
        if search.depths[target] == 0:
            enter(search, target)
        while search.roots.items[search.roots.size - 1] > search.depths[target]:
            search.roots.size -= 1
    return 0


cdef int rewrite_clause(Database db, Ref ref, const Lit* images) except -1:
    """In place, so that only the lists of the images grow."""
    cdef bint tautology = False
    cdef Lit literal
    db.draft.size = 0
    for literal in literals_of(db, ref)[:size_of(db, ref)]:
        if not images[literal]:
            db.marks[literal] = 1
            push(&db.draft, literal)
    cdef uint32_t kept = db.draft.size
    for literal in literals_of(db, ref)[:size_of(db, ref)]:
        if images[literal] and not db.marks[images[literal]]:
            tautology |= db.marks[negated(images[literal])]
            db.marks[images[literal]] = 1
            push(&db.draft, images[literal])
    for literal in db.draft.items[:db.draft.size]:
        db.marks[literal] = 0
    if tautology:
        return remove_clause(db, ref)
    for literal in db.draft.items[kept:db.draft.size]:
        link(db, literal, ref)
    return replace_by_draft(db, ref)


cdef int postpone_clauses_with(Database db, Lit literal) except -1:
    """Also forgets the literal's list."""
    cdef Ref ref
    for ref in refs_with(db, literal)[:db.occurrences[literal].size]:
        if not header_of(db, ref)[0] & (GARBAGE | STALE):
            postpone(db, ref)
    db.occurrences[literal].size = 0
    return 0


cdef int substitute(Database db, const IntVector* replaced, const Lit* images) except -1:
    cdef Lit[2] implication
    cdef Lit variable_literal, literal
    # The proof holds each equivalence directly, while the cycles behind it are dissolved.
    for variable_literal in replaced.items[:replaced.size]:
        push(&db.substitutions, variable_literal)
        push(&db.substitutions, images[variable_literal])
        for literal in range(variable_literal, variable_literal + 2):
            implication = [literal, negated(images[literal])]
            prove(db, implication, 2)
            remember(&db.steps, literal, implication, 2)
            postpone_clauses_with(db, literal)
    while db.stale.size:
        rewrite_clause(db, next_stale(db), images)
    for variable_literal in replaced.items[:replaced.size]:
        for literal in range(variable_literal, variable_literal + 2):
            implication = [literal, negated(images[literal])]
            retract(db, implication, 2)
    db.counters.substituted += replaced.size
    propagate(db)
    return collect_garbage(db)


def substitute_equivalences(Database db not None):
    if db.unsatisfiable:
        return False
    cdef Components search = Components(db)
    cdef Lit literal
    for literal in range(2, 2 * db.num_variables + 2):
        if out_degree(search.graph, literal) and search.depths[literal] == 0:
            search_components(db, search, literal)
            if db.unsatisfiable:
                return True
    search.graph = None
    if search.replaced.size:
        substitute(db, &search.replaced, search.images)
    return search.replaced.size > 0

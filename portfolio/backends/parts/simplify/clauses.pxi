# The steps that change the formula, each with its lines of proof, and unit propagation.

cdef enum:
    # Longer clauses lose their false literals in one go, not once for each unit.
    EAGER_CLEANING_SIZE = 16


cdef inline int prove(Database db, const Lit* literals, uint32_t size) except -1:
    return 0 if db.proof is None or db.unsatisfiable else db.proof.add(literals, size)


cdef inline int retract(Database db, const Lit* literals, uint32_t size) except -1:
    return 0 if db.proof is None or db.unsatisfiable else db.proof.delete(literals, size)


cdef inline int touch(Database db, Lit literal) except -1:
    cdef Variable* variable = &db.variables[variable_of(literal)]
    if not variable.flags & TOUCHED:
        variable.flags |= TOUCHED
        push(&db.touched, variable_of(literal))
    return 0


cdef inline int assign(Database db, Lit literal) except -1:
    if db.values[literal] < 0:
        db.unsatisfiable = True
    elif db.values[literal] == 0:
        db.values[literal] = 1
        db.values[negated(literal)] = -1
        push(&db.trail, literal)
    return 0


cdef int learn_unit(Database db, Lit literal) except -1:
    if db.values[literal] <= 0:
        prove(db, &literal, 1)
    return assign(db, literal)


cdef int add_clause(Database db, const Lit* literals, uint32_t size) except -1:
    """Adds an implied clause, not itself in the arena, that holds no propagated variable."""
    if size == 1:
        return learn_unit(db, literals[0])
    prove(db, literals, size)
    cdef Ref ref = db.arena.size
    cdef Lit literal
    reserve(&db.arena, <size_t>ref + 1 + size)
    header_of(db, ref)[0] = size << FLAG_BITS
    memcpy(literals_of(db, ref), literals, size * sizeof(Lit))
    db.arena.size += 1 + size
    for literal in literals[:size]:
        link(db, literal, ref)
        db.occurrences[literal].live += 1
        db.variables[variable_of(literal)].flags |= RENEWED
    db.ticks += size
    return 0


cdef int remove_clause(Database db, Ref ref) except -1:
    cdef uint32_t size = size_of(db, ref)
    cdef Lit literal
    retract(db, literals_of(db, ref), size)
    header_of(db, ref)[0] |= GARBAGE
    db.wasted += 1 + size
    for literal in literals_of(db, ref)[:size]:
        db.occurrences[literal].live -= 1
        touch(db, literal)
    return 0


cdef int replace_by_draft(Database db, Ref ref) except -1:
    """Replaces a clause by an implied one that is no longer. The caller sees to the links."""
    cdef uint32_t size = db.draft.size, old_size = size_of(db, ref), position
    cdef Lit* literals = literals_of(db, ref)
    if size == 0:
        db.unsatisfiable = True
        return 0
    if size == 1:
        learn_unit(db, db.draft.items[0])
        return remove_clause(db, ref)
    prove(db, db.draft.items, size)
    retract(db, literals, old_size)
    for position in range(old_size):
        db.occurrences[literals[position]].live -= 1
        touch(db, literals[position])
        literals[position] = 0
    for position in range(size):
        literals[position] = db.draft.items[position]
        db.occurrences[literals[position]].live += 1
        db.variables[variable_of(literals[position])].flags |= RENEWED
    header_of(db, ref)[0] -= (old_size - size) << FLAG_BITS
    db.wasted += old_size - size
    return 0


cdef int strengthen(Database db, Ref ref, Lit redundant) except -1:
    cdef Lit literal
    db.draft.size = 0
    for literal in literals_of(db, ref)[:size_of(db, ref)]:
        if literal != redundant:
            push(&db.draft, literal)
    unlink(db, redundant, ref)
    db.counters.strengthened += 1
    return replace_by_draft(db, ref)


cdef int clean(Database db, Ref ref) except -1:
    """Removes a satisfied clause, or else its false literals."""
    cdef Lit literal
    db.draft.size = 0
    db.ticks += 1 + size_of(db, ref) // 8
    for literal in literals_of(db, ref)[:size_of(db, ref)]:
        if db.values[literal] > 0:
            return remove_clause(db, ref)
        if db.values[literal] == 0:
            push(&db.draft, literal)
    return replace_by_draft(db, ref) if db.draft.size < size_of(db, ref) else 0


cdef inline int postpone(Database db, Ref ref) except -1:
    header_of(db, ref)[0] |= STALE
    return push(&db.stale, <int32_t>ref)


cdef inline Ref next_stale(Database db) noexcept:
    cdef Ref ref = <Ref>pop(&db.stale)
    header_of(db, ref)[0] &= ~STALE
    return ref


cdef int clean_clauses_with(Database db, Lit literal) except -1:
    cdef Ref ref
    for ref in refs_with(db, literal)[:db.occurrences[literal].size]:
        if header_of(db, ref)[0] & (GARBAGE | STALE):
            continue
        if size_of(db, ref) <= EAGER_CLEANING_SIZE:
            clean(db, ref)
        else:
            postpone(db, ref)
    db.occurrences[literal].size = 0
    return 0


cdef int propagate(Database db) except -1:
    """Afterwards no clause holds an assigned variable, unless the formula is refuted."""
    cdef Lit literal
    while not db.unsatisfiable:
        if db.propagated < db.trail.size:
            literal = db.trail.items[db.propagated]
            db.propagated += 1
            clean_clauses_with(db, literal)
            clean_clauses_with(db, negated(literal))
        elif db.stale.size:
            clean(db, next_stale(db))
        else:
            break
    return 0

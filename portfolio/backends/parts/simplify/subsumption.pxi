# Subsumption and self-subsuming resolution (Een and Biere 2005). All that a clause can subsume
# or shorten lies in the neighbourhood of its rarest variable.

cdef enum:
    SUBSUMPTION_SIZE_LIMIT = 500
    # A pass may spend a part of its budget in vain. It earns the rest, so much for each success.
    TRIAL_PARTS = 5
    TICKS_PER_REDUCTION = 2000


cdef struct Subsumption:
    bint remove
    bint shorten
    int64_t tick_limit


cdef inline int64_t reductions(Database db) noexcept:
    return db.counters.subsumed + db.counters.strengthened


cdef int remove_subsumed(Database db, Neighbour* clause) except -1:
    remove_clause(db, clause.ref)
    drop(clause)
    db.counters.subsumed += 1
    return 0


cdef int shorten_neighbour(Database db, Neighbour* clause, Lit pivot, Lit redundant) except -1:
    strengthen(db, clause.ref, redundant)
    if redundant == pivot or is_garbage(db, clause.ref):
        drop(clause)
    else:
        clause[0] = neighbour(db, clause.ref, pivot)
    return 0


cdef uint32_t put_binaries_last(Side* side) noexcept:
    """Returns the number of longer clauses."""
    cdef uint32_t longer = 0, index
    for index in range(side.size):
        if side.clauses[index].size > 2:
            swap_neighbours(side, longer, index)
            longer += 1
    return longer


cdef int mark_binary(
    Database db, uint32_t sign, uint32_t index, const Subsumption* options
) except -1:
    """Sets bit `sign` in the partner's mark. Finds duplicates, and pairs that resolve to a unit."""
    cdef Side* side = &db.sides[sign]
    cdef Lit other = partner(db, side, index)
    if options.remove and db.marks[other] & (1 << sign):
        return remove_subsumed(db, &side.clauses[index])
    if options.shorten and db.marks[negated(other)] & (1 << sign):
        db.counters.strengthened += 1
        learn_unit(db, side.pivot)
    elif options.shorten and db.marks[other] & (2 >> sign):
        db.counters.strengthened += 1
        learn_unit(db, other)
    db.marks[other] |= 1 << sign
    return 0


cdef inline int reduce_by_binaries(
    Database db, uint32_t sign, Neighbour* target, const Subsumption* options
) except -1:
    cdef Lit pivot = db.sides[sign].pivot, redundant = 0, literal
    cdef uint8_t held = 0
    db.ticks += 1 + target.size // 8
    for literal in literals_of(db, target.ref)[:target.size]:
        held |= db.marks[literal]
        if db.marks[negated(literal)] & (1 << sign):
            redundant = literal
    if held & (2 >> sign):
        redundant = pivot
    if held & (1 << sign) and options.remove:
        remove_subsumed(db, target)
    elif redundant and options.shorten:
        shorten_neighbour(db, target, pivot, redundant)
    return 0


cdef int try_binaries(Database db, const uint32_t* longer, const Subsumption* options) except -1:
    """Tries all binary clauses at once, in linear time: their signatures would say too little."""
    cdef uint32_t sign, index
    cdef uint64_t partners = 0
    cdef Neighbour* clause
    for sign in range(2):
        for index in range(longer[sign], db.sides[sign].size):
            partners |= db.sides[sign].clauses[index].signature
            mark_binary(db, sign, index, options)
    for sign in range(2):
        for index in range(longer[sign]):
            clause = &db.sides[sign].clauses[index]
            if clause.signature & partners and clause.size <= SUBSUMPTION_SIZE_LIMIT:
                reduce_by_binaries(db, sign, clause, options)
    for sign in range(2):
        for index in range(longer[sign], db.sides[sign].size):
            db.marks[partner(db, &db.sides[sign], index)] = 0
    return 0


cdef int reduce_by_marked(
    Database db, Neighbour* target, Lit pivot, uint32_t marked, const Subsumption* options
) except -1:
    """Removes or shortens `target`, if the clause of `marked` marked literals allows it."""
    cdef Lit literal, clashing = 0
    cdef uint32_t shared = 0
    db.ticks += 1 + target.size // 8
    for literal in literals_of(db, target.ref)[:target.size]:
        shared += db.marks[literal]
        if db.marks[negated(literal)]:
            if clashing:
                return 0
            clashing = literal
    if shared == marked and options.remove:
        remove_subsumed(db, target)
    elif shared + 1 == marked and clashing and options.shorten:
        shorten_neighbour(db, target, pivot, clashing)
    return 0


cdef int try_subsumer(
    Database db, const Neighbour* subsumer, const uint32_t* longer, const Subsumption* options
) except -1:
    cdef uint64_t signature = subsumer.signature
    cdef bint marked = False
    cdef uint32_t sign, index
    cdef Neighbour* clauses
    for sign in range(2):
        clauses = db.sides[sign].clauses
        db.ticks += longer[sign] // 16
        for index in range(longer[sign]):
            if likely(signature & ~clauses[index].signature != 0) or &clauses[index] == subsumer:
                continue
            if subsumer.size <= clauses[index].size <= SUBSUMPTION_SIZE_LIMIT:
                if not marked:
                    set_marks(db, subsumer.ref, 1)
                    marked = True
                reduce_by_marked(db, &clauses[index], db.sides[sign].pivot, subsumer.size, options)
    if marked:
        set_marks(db, subsumer.ref, 0)
    return 0


cdef inline bint claim_subsumer(Database db, Ref ref, Lit pivot) noexcept:
    if header_of(db, ref)[0] & SUBSUMER and literals_of(db, ref)[0] == pivot:
        header_of(db, ref)[0] &= ~SUBSUMER
        return True
    return False


cdef int subsume_neighbours(Database db, bint all_pairs, const Subsumption* options) except -1:
    """Leaves dropped clauses in the tables, and units unpropagated."""
    cdef uint32_t[2] longer = [put_binaries_last(&db.sides[0]), put_binaries_last(&db.sides[1])]
    cdef uint32_t sign, index
    cdef Neighbour* clause
    try_binaries(db, longer, options)
    for sign in range(2):
        for index in range(longer[sign]):
            clause = &db.sides[sign].clauses[index]
            if db.ticks > options.tick_limit:
                return 0
            if clause.size and (all_pairs or claim_subsumer(db, clause.ref, db.sides[sign].pivot)):
                try_subsumer(db, clause, longer, options)
    return 0


cdef void nominate_subsumer(Database db, Ref ref) noexcept:
    """If all its variables are RENEWED, flags the clause and puts its rarest variable first."""
    cdef Lit* literals = literals_of(db, ref)
    cdef uint32_t position, rarest = 0, least = 0xFFFFFFFFU
    for position in range(size_of(db, ref)):
        if not db.variables[variable_of(literals[position])].flags & RENEWED:
            return
    for position in range(size_of(db, ref)):
        if degree(db, variable_of(literals[position])) < least:
            least = degree(db, variable_of(literals[position]))
            rarest = position
    literals[0], literals[rarest] = literals[rarest], literals[0]
    header_of(db, ref)[0] |= SUBSUMER
    db.variables[variable_of(literals[0])].flags |= PIVOT


cdef int subsumption_pass(Database db, const Subsumption* options) except -1:
    cdef Ref ref = live_from(db, 0)
    cdef int32_t variable
    while ref < db.arena.size:
        nominate_subsumer(db, ref)
        ref = live_after(db, ref)
    db.ticks += db.arena.size // 8
    for variable in range(1, db.num_variables + 1):
        db.variables[variable].flags &= ~RENEWED

    cdef int64_t trial_end = db.ticks + (options.tick_limit - db.ticks) // TRIAL_PARTS
    cdef int64_t before = reductions(db), earned
    for variable in range(1, db.num_variables + 1):
        if db.variables[variable].flags & PIVOT:
            earned = TICKS_PER_REDUCTION * (reductions(db) - before)
            if db.unsatisfiable or db.ticks > min(options.tick_limit, trial_end + earned):
                break
            db.variables[variable].flags &= ~PIVOT
            gather(db, variable)
            subsume_neighbours(db, False, options)
            propagate(db)
    return 0


def subsume(Database db not None, int64_t tick_limit, bint remove, bint shorten):
    cdef Subsumption options = Subsumption(remove, shorten, tick_limit)
    cdef int64_t before = reductions(db)
    subsumption_pass(db, &options)
    return reductions(db) > before

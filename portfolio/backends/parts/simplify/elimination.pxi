# Variable elimination by resolution, where the formula hardly grows (Een and Biere 2005).
# A pure literal is the case with no resolvents.

cdef enum:
    HOPELESS = 255  # as a variable's growth
    DEGREE_LIMIT = 2000
    ALL_PAIRS_DEGREE_LIMIT = 40


cdef struct Elimination:
    uint32_t bound  # on the clauses that one elimination adds
    uint32_t final_bound  # what `bound` will rise to
    uint32_t length
    bint gates
    Subsumption subsumption


cdef inline uint32_t partners_of(Database db, uint32_t index) noexcept:
    """How many clauses of the negative side to resolve with this one of the positive side.

    Given a definition, the resolvents of two clauses outside it follow from the others.
    """
    cdef bint defined = db.sides[0].defining or db.sides[1].defining
    return db.sides[1].defining if defined and index >= db.sides[0].defining else db.sides[1].size


cdef inline int32_t new_literals(Database db, const Neighbour* clause) noexcept:
    """How many literals a negative clause adds to the marked one, or -1 for a tautology."""
    cdef int32_t count = 0
    cdef Lit literal
    for literal in literals_of(db, clause.ref)[:clause.size]:
        if literal != db.sides[1].pivot:
            if db.marks[negated(literal)]:
                return -1
            count += not db.marks[literal]
    return count


cdef uint32_t growth_of_pivot(Database db, const Elimination* options) noexcept:
    """How many clauses elimination would add, or HOPELESS if it is beyond the limits."""
    cdef int64_t growth = -<int64_t>db.sides[0].size - db.sides[1].size
    cdef uint32_t index, other
    cdef int32_t added
    cdef const Neighbour* first
    cdef const Neighbour* second
    for index in range(db.sides[0].size):
        first = &db.sides[0].clauses[index]
        if first.size > options.length + 1:
            return HOPELESS
        set_marks(db, first.ref, 1)
        for other in range(partners_of(db, index)):
            second = &db.sides[1].clauses[other]
            added = second.size - 1
            if first.signature & second.signature and second.size <= options.length + 1:
                added = new_literals(db, second)
                db.ticks += 1
            if added >= 0:
                growth += 1 if first.size - 1 + added <= options.length else 1LL << 32
        set_marks(db, first.ref, 0)
        db.ticks += 1 + partners_of(db, index) // 8
        if growth > <int64_t>options.final_bound:
            return HOPELESS
    return <uint32_t>max(growth, 0)


cdef int add_resolvents(Database db, uint32_t index, ClauseSet added) except -1:
    """Adds the resolvents of one clause of the positive side: with `added`, only the new ones."""
    cdef const Neighbour* first = &db.sides[0].clauses[index]
    cdef const Neighbour* second
    cdef uint32_t other
    cdef Lit literal
    db.draft.size = 0
    for literal in literals_of(db, first.ref)[:first.size]:
        if literal != db.sides[0].pivot:
            push(&db.draft, literal)
    set_marks(db, first.ref, 1)
    for other in range(partners_of(db, index)):
        second = &db.sides[1].clauses[other]
        db.ticks += 1
        if first.signature & second.signature and new_literals(db, second) < 0:
            continue
        db.draft.size = first.size - 1
        for literal in literals_of(db, second.ref)[:second.size]:
            if literal != db.sides[1].pivot and not db.marks[literal]:
                push(&db.draft, literal)
        if added is None or admit_draft(db, added):
            add_clause(db, db.draft.items, db.draft.size)
            db.counters.resolvents += 1
    set_marks(db, first.ref, 0)
    return 0


cdef int remove_pivot(Database db) except -1:
    """Once its resolvents are in, removes the pivot's clauses and records how to set it."""
    cdef uint32_t[2] needed
    cdef uint32_t sign, index
    cdef bint defined = db.sides[0].defining or db.sides[1].defining
    for sign in range(2):
        needed[sign] = db.sides[sign].defining if defined else db.sides[sign].size
    # The pivot takes the other side's value, unless one of the fewer clauses objects.
    sign = needed[1] < needed[0]
    cdef Side* side = &db.sides[sign]
    for index in range(needed[sign]):
        remember(
            &db.steps,
            side.pivot,
            literals_of(db, side.clauses[index].ref),
            side.clauses[index].size,
        )
    remember(&db.steps, negated(side.pivot), &side.pivot, 0)
    for sign in range(2):
        for index in range(db.sides[sign].size):
            remove_clause(db, db.sides[sign].clauses[index].ref)
    db.counters.eliminated += 1
    propagate(db)
    return collect_garbage(db)


cdef bint gather_reduced(Database db, int32_t variable, const Subsumption* options) except -1:
    """Gathers a variable's clauses after subsumption among them. False if none is left."""
    cdef int64_t before = reductions(db)
    gather(db, variable)
    if not (options.remove or options.shorten) or not db.variables[variable].flags & RENEWED:
        return True
    if degree(db, variable) <= ALL_PAIRS_DEGREE_LIMIT:
        subsume_neighbours(db, True, options)
    if reductions(db) > before:
        propagate(db)
        if db.unsatisfiable or degree(db, variable) == 0:
            return False
        gather(db, variable)
    return True


cdef int try_to_eliminate(Database db, int32_t variable, const Elimination* options) except -1:
    cdef bint pure = bucket_for(db, variable) == 1
    cdef uint32_t index
    if pure:
        gather(db, variable)
        return remove_pivot(db)
    db.variables[variable].growth = HOPELESS
    if degree(db, variable) > DEGREE_LIMIT:
        return 0
    if not gather_reduced(db, variable, &options.subsumption):
        return 0
    if options.gates:
        select_definition(db)
    db.variables[variable].growth = <uint8_t>growth_of_pivot(db, options)
    if db.variables[variable].growth <= options.bound:
        for index in range(db.sides[0].size):
            add_resolvents(db, index, None)
        remove_pivot(db)
    return 0


def eliminate(
    Database db not None,
    int64_t tick_limit,
    uint32_t bound,
    uint32_t final_bound,
    uint32_t length,
    bint gates,
    bint remove,
    bint shorten,
):
    cdef Elimination options = Elimination(
        bound, final_bound, length, gates, Subsumption(remove, shorten, tick_limit)
    )
    cdef Schedule schedule = schedule_within(db, bound)
    cdef int64_t before = db.counters.eliminated
    cdef int32_t variable
    while not db.unsatisfiable and db.ticks <= tick_limit:
        variable = next_variable(db, schedule)
        if variable == 0:
            break
        try_to_eliminate(db, variable, &options)
    return db.counters.eliminated > before

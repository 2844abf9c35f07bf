# The current solution, and the changes that a move makes to it.


cdef inline Lit current_literal(Engine s, int32_t variable) noexcept:
    return positive(variable) + (not s.holds[positive(variable)])


cdef inline void make_true(Engine s, Lit literal) noexcept:
    cdef const uint32_t* starts = s.in_soft.starts
    cdef const uint32_t* clauses = s.in_soft.clauses
    cdef Lit opposite = negated(literal)
    cdef uint32_t index
    cdef Soft* soft
    s.holds[literal], s.holds[opposite] = True, False
    for index in clauses[starts[literal]:starts[literal + 1]]:
        soft = s.softs + index
        s.cost -= soft.weight * (soft.true_literals == 0)
        soft.true_literals += 1
    for index in clauses[starts[opposite]:starts[opposite + 1]]:
        soft = s.softs + index
        soft.true_literals -= 1
        s.cost += soft.weight * (soft.true_literals == 0)
    s.ticks += 1 + starts[(literal | 1) + 1] - starts[literal & ~1]


cdef inline void undo_change(Engine s) noexcept:
    make_true(s, negated(pop(&s.changes)))


cdef inline bint is_lost(Engine s, uint32_t clause) noexcept:
    return s.softs[clause].true_literals == 0 and s.softs[clause].place == 0


cdef int inspect_trail(Engine s) except -1:
    """Makes the changes that are new on the trail, and looks at the clauses that they break.

    A clause that is found true stays so until a later change, which looks at it again, or until
    this level is undone, which also undoes the change.
    """
    cdef uint32_t clause, first = s.changes.size
    cdef Lit literal
    for literal in s.trail[s.inspected:s.assigned]:
        if not s.holds[literal]:
            make_true(s, literal)
            push(&s.changes, literal)
    s.inspected = s.assigned
    for literal in s.changes.items[first:s.changes.size]:
        if s.tactic.releases:
            note_releases(s, literal)
        literal = negated(literal)
        # Without pruning it only matters whether there is a loss.
        if s.tactic.prunes or s.losses.size == 0:
            for clause in clauses_with(s.in_soft, literal)[:occurrence_count(s.in_soft, literal)]:
                if is_lost(s, clause):
                    push(&s.losses, clause)
        for clause in clauses_with(s.in_hard, literal)[:occurrence_count(s.in_hard, literal)]:
            touch_if_false(s, clause)
    return 0


cdef inline int touch_if_false(Engine s, uint32_t clause) except -1:
    """Its variables will be decided as they are, the earliest first, until the last must change."""
    cdef const int32_t* literals = clause_at(s.hard, clause)
    cdef uint32_t size = clause_size(s.hard, clause)
    cdef int32_t literal
    s.ticks += 1
    for literal in literals[:size]:
        if s.holds[encode(literal)]:
            return 0
    for literal in literals[:size]:
        if s.values[encode(literal)] == 0:
            touch(
                s,
                abs(literal),
                s.earliness[abs(literal)] + s.tactic.noise * random_fraction(&s.rng),
            )
    return 0


cdef inline int file_soft(Engine s, uint32_t clause) except -1:
    """Brings its entry among the false clauses up to date."""
    cdef Soft* soft = s.softs + clause
    cdef int32_t last
    if soft.true_literals == 0 and soft.place == 0:
        push(&s.false_softs, clause)
        soft.place = s.false_softs.size
    elif soft.true_literals and soft.place:
        last = pop(&s.false_softs)
        s.false_softs.items[soft.place - 1] = last
        s.softs[last].place = soft.place
        soft.place = 0
    return 0


cdef int keep_changes(Engine s) except -1:
    cdef const uint32_t* starts = s.in_soft.starts
    cdef uint32_t clause
    cdef int32_t variable
    while s.changes.size:
        variable = variable_of(pop(&s.changes))
        for clause in s.in_soft.clauses[starts[2 * variable]:starts[2 * variable + 2]]:
            file_soft(s, clause)
        if not s.variables[variable].has_strayed:
            s.variables[variable].has_strayed = True
            push(&s.strayed, variable)
    s.kept_moves += 1
    if s.cost <= s.best_cost:
        note_best(s)
    return 0


cdef void note_best(Engine s) noexcept:
    cdef int32_t variable
    s.best_cost = s.cost
    while s.strayed.size:
        variable = pop(&s.strayed)
        s.variables[variable].has_strayed = False
        s.best[variable] = s.holds[positive(variable)]


cdef int adopt(Engine s, const uint8_t* model) except -1:
    cdef int32_t variable, literal
    cdef uint32_t clause
    cdef Soft* soft
    for variable in range(1, s.count + 1):
        s.best[variable] = s.holds[positive(variable)] = model[variable] != 0
        s.holds[negated(positive(variable))] = model[variable] == 0
    s.cost = 0
    s.kept_moves += 1
    for clause in range(s.soft.num_clauses):
        soft = s.softs + clause
        soft.true_literals = 0
        for literal in clause_at(s.soft, clause)[:clause_size(s.soft, clause)]:
            soft.true_literals += s.holds[encode(literal)]
        s.cost += soft.weight * (soft.true_literals == 0)
        file_soft(s, clause)
    s.ticks += s.soft.num_clauses + s.count // 8
    note_best(s)
    return 0

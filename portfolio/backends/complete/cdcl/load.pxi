# Moves a formula into the engine and out again. Between an unload and the next load, the engine
# holds only its learned clauses and what it knows of each variable.


cdef inline Lit imported(Engine s, int32_t signed_literal) noexcept:
    return positive(s.internal[abs(signed_literal)]) | (signed_literal < 0)


cdef int number_variables(Engine s, Formula formula) except -1:
    cdef int32_t* internal = <int32_t*>s.zone.zeroed(s.input_variables + 1, sizeof(int32_t))
    cdef int32_t literal, variable
    s.internal = internal
    for literal in formula.literals[:formula.num_literals]:
        internal[abs(literal)] = 1
    for literal in (*s.task.assumptions, *s.task.decisions):
        if not 0 < abs(literal) <= s.input_variables:
            raise UsageError(f"the formula has no variable {abs(literal)}")
        internal[abs(literal)] = 1
    s.variables = 0
    for variable in range(1, s.input_variables + 1):
        s.variables += internal[variable]
        internal[variable] *= s.variables
    s.external = <int32_t*>s.zone.zeroed(s.variables + 1, sizeof(int32_t))
    for variable in range(1, s.input_variables + 1):
        s.external[internal[variable]] = variable
    return 0


cdef int allocate(Engine s) except -1:
    cdef size_t slots = s.variables + 1
    s.values = <int8_t*>s.zone.zeroed(2 * slots, sizeof(int8_t))
    s.watches = <Watches*>s.zone.zeroed(2 * slots, sizeof(Watches))
    s.assignments = <Assignment*>s.zone.zeroed(slots, sizeof(Assignment))
    s.trail = <Lit*>s.zone.zeroed(slots, sizeof(Lit))
    s.levels = <Level*>s.zone.zeroed(slots + len(s.task.assumptions), sizeof(Level))
    s.marks = <uint8_t*>s.zone.zeroed(slots, sizeof(uint8_t))
    s.phases = <Phases*>s.zone.zeroed(slots, sizeof(Phases))
    s.heap.entries = <uint64_t*>s.zone.zeroed(slots + 1, sizeof(uint64_t))
    s.heap.places = <uint32_t*>s.zone.zeroed(slots, sizeof(uint32_t))
    s.heap.scores = <double*>s.zone.zeroed(slots, sizeof(double))
    s.queue = Queue(<Link*>s.zone.zeroed(slots, sizeof(Link)), 0, 0)
    reserve(&s.analyzed, slots)
    reserve(&s.examined, slots)
    reserve(&s.clause, slots)
    return 0


cdef int make_room(Engine s, Formula formula) except -1:
    """Sizes the arena and each watch list in one go."""
    cdef size_t words = 1
    cdef uint32_t index, size
    cdef int32_t literal
    for index in range(formula.num_clauses):
        size = clause_size(formula, index)
        words += HEADER_WORDS + size if size > 2 else 0
        for literal in clause_at(formula, index)[:min(size, 2U)]:
            s.watches[imported(s, literal)].capacity += 1
    for literal in range(2, 2 * s.variables + 2):
        if s.watches[literal].capacity:
            reserve_watches(s.watches + literal, s.watches[literal].capacity | 1)
    reserve(&s.arena, words)
    s.arena.size = 1
    return 0


cdef int load_clause(
    Engine s, const int32_t* signed_literals, uint32_t size, uint32_t lbd
) except -1:
    """Leaves a long clause unwatched, so that binary ones need not be sorted in."""
    cdef Lit* literals = s.clause.items
    cdef uint32_t index
    for index in range(size):
        literals[index] = imported(s, signed_literals[index])
    if size > 2:
        store(s, literals, size, lbd)
    elif size == 2:
        watch_binary(s, literals)
    elif s.values[literals[0]] == 0:
        assign(s, literals[0], 0)
    elif s.values[literals[0]] < 0 and not s.refuted:
        s.refuted, s.conflict, s.conflict_literal = True, 0, literals[0]
        if s.tracing:
            trace_conflict(s)
    return 0


cdef int load_kept_clauses(Engine s) except -1:
    """Drops those over a variable that is gone."""
    cdef const int32_t* record = s.kept.items
    cdef const int32_t* literals
    cdef int32_t literal, size
    while record != s.kept.items + s.kept.size:
        size, literals = record[0], record + 3
        for literal in literals[:size]:
            if s.internal[abs(literal)] == 0:
                log_input_deleted(s, literals, size)
                break
        else:
            load_clause(s, literals, size, record[1])
            clause_of(s, s.arena.size - size - HEADER_WORDS).idle = record[2]
        record = literals + size
    release(&s.kept)
    return 0


cdef int log_input_deleted(Engine s, const int32_t* signed_literals, uint32_t size) except -1:
    cdef int32_t literal
    if s.proof is None:
        return 0
    s.proof_line.size = 0
    for literal in signed_literals[:size]:
        push(&s.proof_line, encode(literal))
    return s.proof.delete(s.proof_line.items, size)


cdef int recall_variables(Engine s) except -1:
    cdef Memo* memo
    cdef int32_t variable
    # A seed rotates the first order: a shuffle would part variables that belong together.
    cdef int32_t rotation = random_below(&s.rng, s.variables) if s.task.seed else 0
    start_ranking(&s.ranking, s.variables)
    for variable in range(1, s.variables + 1):
        if s.memos == NULL:
            s.phases[variable].saved = initial_phase(s)
            rank(&s.ranking, variable, (variable - 1 + rotation) % s.variables)
            continue
        memo = s.memos + (s.external[variable] if s.external[variable] <= s.remembered else 0)
        s.heap.scores[variable] = memo.score
        s.phases[variable] = memo.phases
        rank(&s.ranking, variable, memo.stamp)
    sort_ranking(&s.ranking)
    for variable in range(s.variables):
        enqueue(&s.queue, ranked(&s.ranking, variable))
    release_ranking(&s.ranking)
    s.memos, s.memo_zone = NULL, None
    choose_order(s)
    return 0


cdef int load_formula(Engine s, Formula formula) except -1:
    cdef uint32_t index
    s.zone = Zone()
    number_variables(s, formula)
    allocate(s)
    make_room(s, formula)
    for index in range(formula.num_clauses):
        load_clause(s, clause_at(formula, index), clause_size(formula, index), 0)
    load_kept_clauses(s)
    watch_arena(s)
    for literal in s.task.assumptions:
        push(&s.assumptions, imported(s, literal))
    if s.memos == NULL:
        for literal in reversed(s.task.decisions):
            push(&s.forced, imported(s, literal))
    recall_variables(s)
    if s.options.branching != VSIDS:
        s.counts = Counts(irredundant_clauses(s, False), s.options.branching)
    return 0


cdef int export_clause(
    Engine s, FormulaBuilder builder, const Lit* literals, uint32_t size, bint external
) except -1:
    cdef Lit literal
    for literal in literals[:size]:
        add_literal(builder, decode(exported(s, literal) if external else literal))
    return end_clause(builder)


cdef Formula irredundant_clauses(Engine s, bint external):
    """With learned binary clauses. As input, in its numbering and with the units."""
    cdef FormulaBuilder builder = FormulaBuilder()
    cdef Clause* clause = first_clause(s)
    cdef Watch* watches
    cdef Lit pair[2]
    cdef Lit literal
    cdef uint32_t index
    for index in range(s.assigned if external else 0):
        export_clause(s, builder, s.trail + index, 1, external)
    for literal in range(2, 2 * s.variables + 2):
        watches = s.watches[literal].items
        for index in range(s.watches[literal].size):
            if watches[index].ref == 0 and literal < watches[index].blocker:
                pair[0], pair[1] = literal, watches[index].blocker
                export_clause(s, builder, pair, 2, external)
    while clause != arena_end(s):
        if clause.lbd == 0:
            export_clause(s, builder, literals_of(clause), clause.size, external)
        clause = next_clause(clause)
    return builder.build(s.input_variables if external else s.variables)


cdef int remember(Engine s) except -1:
    cdef Clause* clause = first_clause(s)
    cdef Memo* memo
    cdef int32_t variable, item
    while clause != arena_end(s):
        if clause.lbd:
            push(&s.kept, clause.size)
            push(&s.kept, clause.lbd)
            push(&s.kept, clause.idle)
            for item in literals_of(clause)[:clause.size]:
                push(&s.kept, decode(exported(s, item)))
        clause = next_clause(clause)
    s.memo_zone, s.remembered = Zone(), s.input_variables
    s.memos = <Memo*>s.memo_zone.zeroed(s.input_variables + 1, sizeof(Memo))
    for variable in range(1, s.variables + 1):
        memo = s.memos + s.external[variable]
        memo.score = s.heap.scores[variable] if s.counts is None else 0
        memo.stamp = s.queue.links[variable].stamp
        memo.phases = s.phases[variable]
    return 0


cdef void free_formula(Engine s) noexcept:
    cdef Lit literal
    if s.watches != NULL:
        for literal in range(2, 2 * s.variables + 2):
            free(s.watches[literal].items)
    s.watches = NULL
    release(&s.arena)
    release(&s.analyzed)
    release(&s.examined)
    release(&s.clause)
    release(&s.assumptions)
    release(&s.forced)
    release_ranking(&s.ranking)
    s.assigned = s.propagated = s.traced = s.purged_units = s.target_size = s.best_size = 0
    s.offered_units = 0

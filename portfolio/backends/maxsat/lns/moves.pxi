# A move: force a target literal, repair, and keep the result if it is cheap enough.
#
# The dearest acceptable cost is drawn before the search, by the rule of simulated annealing, so
# that it can prune. The pruning is a heuristic: it overlooks gains that later changes would bring.


cdef enum:
    MOST_LOSSES = 1000  # a pruned search that has lost so many soft clauses has gone astray
    TICKS_PER_CONFLICT = 20000  # in a deep circuit a conflict can cost a pass over all of it


cdef inline int64_t draw_bound(Engine s, double temperature) noexcept:
    cdef double allowance = -temperature * log(1 - random_fraction(&s.rng))
    return s.cost + <int64_t>min(allowance, <double>((INT64_MAX - s.cost) // 2))


cdef Lit open_literal_of(Engine s, uint32_t soft_clause) noexcept:
    """A random one that is not on the trail, or 0."""
    cdef const int32_t* literals = clause_at(s.soft, soft_clause)
    cdef uint32_t size = clause_size(s.soft, soft_clause), step
    cdef uint32_t first = random_below(&s.rng, size)
    for step in range(size):
        if s.values[encode(literals[(first + step) % size])] == 0:
            return encode(literals[(first + step) % size])
    return 0


cdef inline uint32_t random_item(Engine s, IntVector* items) noexcept:
    return items.items[random_below(&s.rng, items.size)]


cdef Lit any_target(Engine s) noexcept:
    """A literal of a false soft clause, or else a change to the next source in turn."""
    if s.sources.size == 0 or random_fraction(&s.rng) < s.tactic.aim:
        return open_literal_of(s, random_item(s, &s.false_softs))
    s.next_source = (s.next_source + 1) % s.sources.size
    return negated(current_literal(s, s.sources.items[s.next_source]))


cdef Lit rescue_or_explain(Engine s, int64_t bound) except -1:
    """A literal that would win a lost clause back. Else 0, with enough losses as the conflict."""
    cdef int64_t excess = s.cost - bound
    cdef uint32_t index, clause
    cdef int32_t literal
    s.ticks += s.losses.size
    for index in reversed(range(s.losses.size)):
        clause = s.losses.items[index]
        if is_lost(s, clause):
            literal = open_literal_of(s, clause)
            if literal:
                return literal
    s.conflict.size, s.scope = 0, MOVE
    for index in range(s.losses.size):
        clause = s.losses.items[index]
        if not is_lost(s, clause):
            continue
        if s.softs[clause].weight < excess:
            excess -= s.softs[clause].weight
            continue
        for literal in clause_at(s.soft, clause)[:clause_size(s.soft, clause)]:
            push(&s.conflict, encode(literal))
    return 0


cdef inline Lit next_decision(Engine s) noexcept:
    """0 when no hard clause is false."""
    cdef int32_t variable
    while s.heap.size:
        variable = heap_top(&s.heap)
        heap_pop(&s.heap)
        if s.values[positive(variable)] == 0:
            return current_literal(s, variable)
    return 0


cdef bint repair(Engine s, Lit target, int64_t bound) except -1:
    """Whether it finds a solution that has the target and is within the bound."""
    cdef uint64_t last_conflict = s.conflicts + s.tactic.conflicts
    cdef uint64_t last_tick = s.ticks + <uint64_t>s.tactic.conflicts * TICKS_PER_CONFLICT
    cdef Lit literal
    while True:
        literal = 0
        if propagate(s, NO_HORIZON):
            inspect_trail(s)
            if s.level == MOVE:
                if s.values[target] < 0:
                    return False
                open_level(s)
                if s.values[target] == 0:
                    assign(s, target, 0)
                continue
            literal = next_release(s)
            if not literal and (s.cost <= bound or not s.tactic.prunes):
                literal = next_decision(s)
                if not literal:
                    return s.cost <= bound
            elif not literal:
                if s.losses.size > MOST_LOSSES:
                    return False
                literal = rescue_or_explain(s, bound)
        if literal:
            decide(s, literal)
        elif s.conflicts == last_conflict or s.ticks > last_tick:
            s.exhausted_moves += 1
            return False
        elif not learn(s):
            return False


cdef int move(Engine s, Lit target, double temperature) except -1:
    s.ticks += 4
    s.moves += 1
    if not target or s.values[target] or s.holds[target]:
        return 0
    s.increment = FIRST_BUMP
    open_level(s)
    if s.tactic.fixes_keys:
        touch_open_literals(s)
    if repair(s, target, draw_bound(s, temperature)):
        s.exchanges += s.losses.size > 0
        keep_changes(s)
    forget_activities(s)
    s.releases.size = 0
    close_scope(s, MOVE)
    return 0

# Branching on the variables of recent conflicts: exponential VSIDS (Moskewicz et al. 2001; Een and
# Soerensson 2003), or its limit for fast decay, the move-to-front queue.

cdef double MAX_INCREMENT = 1e150
# With more decisions a conflict than this, bumping the reason side scatters the search.
cdef double MAX_RATE_FOR_REASON_BUMPING = 10

cdef enum:
    REASON_BUMPS_PER_VARIABLE = 10
    LATEST_CLOCK = 0x70000000


cdef void see_reason_side(Engine s) noexcept:
    """Adds the reasons of the learned clause to what is bumped (Liang et al. 2016)."""
    cdef uint32_t before = s.analyzed.size
    cdef Lit literal, other, spare = 0
    cdef int32_t variable
    cdef Span span
    for literal in s.clause.items[:s.clause.size]:
        if assignment_of(s, literal).reason == 0:
            continue
        span = reason_span(s, assignment_of(s, literal).reason, &spare)
        for other in span.literals[:span.size]:
            if not s.marks[variable_of(other)] & SEEN and level_of(s, other):
                s.marks[variable_of(other)] |= SEEN
                append(&s.analyzed, variable_of(other))
        if s.analyzed.size > <size_t>before * REASON_BUMPS_PER_VARIABLE:
            for variable in s.analyzed.items[before:s.analyzed.size]:
                s.marks[variable] = 0
            s.analyzed.size = before
            return


cdef int bump_in_queue(Engine s) except -1:
    """Keeps the order among the bumped variables."""
    cdef int32_t variable
    cdef size_t place
    if s.queue.clock > LATEST_CLOCK:
        restamp(&s.queue)
    start_ranking(&s.ranking, s.analyzed.size)
    for variable in s.analyzed.items[:s.analyzed.size]:
        rank(&s.ranking, variable, s.queue.links[variable].stamp)
    sort_ranking(&s.ranking)
    for place in range(s.ranking.size):
        move_to_front(&s.queue, ranked(&s.ranking, place))
    return 0


cdef void bump_in_heap(Engine s) noexcept:
    cdef int32_t variable
    for variable in s.analyzed.items[:s.analyzed.size]:
        raise_score(&s.heap, variable, s.heap.scores[variable] + s.increment)
    s.increment /= s.options.decay
    if s.increment > MAX_INCREMENT:
        for variable in range(1, s.variables + 1):
            s.heap.scores[variable] /= s.increment
        s.increment = 1
        heap_refill(&s.heap, s.variables)


cdef int bump_variables(Engine s) except -1:
    if s.options.bump_reasons and s.averages[s.stable].decisions < MAX_RATE_FOR_REASON_BUMPING:
        see_reason_side(s)
    if s.uses_queue:
        return bump_in_queue(s)
    bump_in_heap(s)
    return 0


cdef void release_variables(Engine s, uint32_t start) noexcept:
    """Makes the trail from `start` on eligible for decisions again, and saves its phases."""
    cdef Link* links = s.queue.links
    cdef int32_t cursor = s.queue.cursor
    cdef uint32_t stamp = links[cursor].stamp
    cdef Phases* phases = s.phases
    cdef Lit literal
    if s.uses_queue:
        for literal in s.trail[start:s.assigned]:
            phases[variable_of(literal)].saved = phase_of(literal)
            if links[variable_of(literal)].stamp > stamp:
                cursor = variable_of(literal)
                stamp = links[cursor].stamp
        s.queue.cursor = cursor
        return
    for literal in s.trail[start:s.assigned]:
        phases[variable_of(literal)].saved = phase_of(literal)
        heap_insert(&s.heap, variable_of(literal))
    if s.counts is not None:
        s.counts.agreed = min(s.counts.agreed, start)


cdef inline int32_t most_active_variable(Engine s) noexcept:
    """Some variable must be free."""
    cdef int32_t variable
    if s.uses_queue:
        variable = s.queue.cursor
        while s.values[positive(variable)]:
            variable = s.queue.links[variable].older
        s.queue.cursor = variable
        return variable
    while s.values[positive(heap_top(&s.heap))]:
        heap_pop(&s.heap)
    return heap_top(&s.heap)


cdef inline double activity(Engine s, int32_t variable) noexcept:
    return s.queue.links[variable].stamp if s.uses_queue else s.heap.scores[variable] / s.increment


cdef void choose_order(Engine s) noexcept:
    """Puts the queue or the heap in charge, as the mode demands."""
    s.uses_queue = s.options.branching == VSIDS and s.options.move_to_front and not s.stable
    if s.uses_queue:
        rewind(&s.queue)
    else:
        heap_refill(&s.heap, s.variables)

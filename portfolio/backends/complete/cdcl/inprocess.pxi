# Probing and vivification between restarts, each for a share of the ticks that search has spent.

cdef double PROBE_EFFORT = 0.02
cdef double CORE_EFFORT = 0.06
cdef double TIER_EFFORT = 0.10
cdef double IRREDUNDANT_EFFORT = 0.04

cdef enum:
    # Shortening the input's clauses hides its gates from the simplifier, which may not have run.
    ROUNDS_SPARING_GATES = 3


cdef inline bint may_inprocess(Engine s, int64_t deadline) except -1:
    report_if_due(s)
    return s.ticks < deadline and s.counters.propagations < s.options.max_propagations


cdef int learn_unit(Engine s, Lit unit, str why) except -1:
    backtrack(s, 0)
    log_added(s, &unit, 1)
    if s.tracing:
        trace_inprocessing(s, &unit, 1, why)
    assign(s, unit, 0)
    s.refuted = not propagate(s)
    if s.refuted and s.tracing:
        trace_conflict(s)
    return 0


cdef inline bint in_binary_clause(Engine s, Lit literal) noexcept:
    return s.watches[literal].size and s.watches[literal].items[0].ref == 0


cdef int probe(Engine s, int64_t deadline) except -1:
    """Looks for failed literals, going on from where the last round ended."""
    cdef Zone zone = Zone()
    # What a probe implies without a conflict cannot fail itself.
    cdef uint8_t* is_covered = <uint8_t*>zone.zeroed(2 * s.variables + 2, 1)
    cdef Lit literal, implied
    for _ in range(2 * s.variables):
        if s.refuted or not may_inprocess(s, deadline):
            break
        literal = s.last_probe = s.last_probe + 1 if 2 <= s.last_probe <= 2 * s.variables else 2
        if s.values[literal] or is_covered[literal] or not in_binary_clause(s, negated(literal)):
            continue
        assume(s, literal)
        if propagate(s):
            for implied in s.trail[s.levels[1].start:s.assigned]:
                is_covered[implied] = True
            backtrack(s, 0)
        else:
            derive_first_uip(s)
            clear_marks(s)
            s.counters.failed_probes += 1
            learn_unit(s, s.clause.items[0], "failed literal")
    return 0


cdef int vivify(Engine s, int64_t budget) except -1:
    """What one kind of clause leaves of its share goes to the next."""
    cdef int64_t deadline = s.ticks + <int64_t>(CORE_EFFORT * budget)
    Vivifier(s).run(CORE_CLAUSES, deadline)
    deadline += <int64_t>(TIER_EFFORT * budget)
    Vivifier(s).run(TIER_CLAUSES, deadline)
    if s.due.inprocessings >= ROUNDS_SPARING_GATES:
        Vivifier(s).run(IRREDUNDANT_CLAUSES, s.ticks + <int64_t>(IRREDUNDANT_EFFORT * budget))
    backtrack(s, 0)
    return 0


cdef inline bint inprocessing_is_due(Engine s) noexcept:
    return (s.options.probe or s.options.vivify) and s.counters.conflicts >= s.due.inprocess


cdef int inprocess(Engine s) except -1:
    """Needs level 0, fully propagated."""
    cdef int64_t started = s.ticks, budget = search_ticks(s) - s.due.inprocessed_at
    s.due.inprocessed_at = search_ticks(s)
    s.inprocessing = True
    if s.options.probe:
        probe(s, s.ticks + <int64_t>(PROBE_EFFORT * budget))
    if s.options.vivify:
        vivify(s, budget)
    s.inprocessing = False
    s.inprocessing_ticks += s.ticks - started
    s.due.inprocessings += 1
    s.due.inprocess = s.counters.conflicts + stretched(
        s.options.inprocess_interval, s.due.inprocessings, 1
    )
    return 0 if s.refuted else purge(s)

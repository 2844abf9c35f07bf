# The main loop. Whatever needs an empty trail waits for a restart that the policy has called.

cdef enum:
    SEARCHING, SATISFIED, REFUTED, EXHAUSTED, PAUSED

cdef enum:
    REPORT_TICKS = 1000000


cdef inline int report_if_due(Engine s) except -1:
    if unlikely(s.ticks >= s.due.report_ticks):
        s.due.report_ticks = s.ticks + REPORT_TICKS
        PyErr_CheckSignals()
        s.task.report(s.stats())
    return 0


cdef inline int decide(Engine s, Lit literal, str why) except -1:
    s.counters.decisions += 1
    if s.tracing:
        trace_decision(s, literal, why)
    assume(s, literal)
    return SEARCHING


cdef int decide_assumption(Engine s) except -1:
    cdef Lit literal = s.assumptions.items[s.level]
    if s.values[literal] == 0:
        return decide(s, literal, "assumption")
    if s.values[literal] < 0:
        s.core = failed_assumptions(s, literal)
        return REFUTED
    open_level(s)
    return SEARCHING


cdef inline int branch(Engine s) except -1:
    cdef Lit literal
    while s.forced.size:
        literal = pop(&s.forced)
        if s.values[literal] == 0:
            return decide(s, literal, "forced")
    if s.counts is None:
        return decide(s, in_preferred_phase(s, most_active_variable(s)), None)
    literal = best_counted_literal(s, s.counts)
    return decide(s, literal, None) if literal else SATISFIED


cdef int restart(Engine s) except -1:
    cdef bint pausing = pause_is_due(s)
    if pausing:
        s.due.imports = 0  # the simplifier can use the others' units and equivalences
    cdef bint importing = imports_are_due(s)
    cdef bint to_root = pausing or switch_is_due(s) or rephase_is_due(s) or inprocessing_is_due(s)
    backtrack(s, 0 if to_root or importing else reusable_level(s))
    s.counters.restarts += 1
    if s.tracing:
        emit(s, "restart", s.level, {})
    if switch_is_due(s):
        switch_mode(s)
    if to_root and rephase_is_due(s):
        rephase(s)
    if inprocessing_is_due(s):
        inprocess(s)
    if importing:
        import_clauses(s)
    schedule_restart(s)
    if s.refuted:
        return REFUTED
    return PAUSED if pausing else SEARCHING


cdef inline int handle_conflict(Engine s) except -1:
    s.counters.conflicts += 1
    if s.tracing:
        trace_conflict(s)
    if s.level == 0:
        s.refuted = True
        return REFUTED
    learn(s)
    return EXHAUSTED if s.counters.conflicts >= s.options.max_conflicts else SEARCHING


cdef inline int step(Engine s) except -1:
    report_if_due(s)
    if not propagate(s):
        return handle_conflict(s)
    if s.tracing:
        trace_propagations(s)
    if <uint32_t>s.level < s.assumptions.size:
        return decide_assumption(s)
    if s.assigned == <uint32_t>s.variables:
        return SATISFIED
    if s.counters.propagations >= s.options.max_propagations:
        return EXHAUSTED
    if restart_is_due(s):
        return restart(s)
    if s.options.reduce and s.counters.conflicts >= s.due.reduce:
        reduce_clauses(s)
    return branch(s)


cdef int search(Engine s) except -1:
    cdef int state = REFUTED if s.refuted else SEARCHING
    while state == SEARCHING:
        state = step(s)
    return state

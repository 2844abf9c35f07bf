# The events of a trace. Propagations are read off the trail afterwards, so that the inner loop
# knows nothing of tracing.


cdef list signed_clause(Engine s, const Lit* literals, uint32_t size):
    cdef Lit literal
    return sorted([decode(exported(s, literal)) for literal in literals[:size]], key=magnitude)


def magnitude(int32_t signed_literal):
    return abs(signed_literal)


cdef list signed_reason(Engine s, Lit literal, Reason reason):
    if reason > 0:
        return signed_clause(s, literals_of(clause_of(s, reason)), clause_of(s, reason).size)
    cdef Lit pair[2]
    pair[0], pair[1] = literal, -reason
    return signed_clause(s, pair, 2 if reason else 1)


cdef int emit(Engine s, str event, int32_t level, dict details) except -1:
    s.task.trace({"event": event, "level": level, **details})
    return 0


cdef int trace_propagations(Engine s) except -1:
    cdef uint32_t end = root_size(s) if s.inprocessing else s.assigned
    cdef Lit literal
    while s.traced < end:
        literal = s.trail[s.traced]
        s.traced += 1
        reason = signed_reason(s, literal, assignment_of(s, literal).reason)
        details = {"literal": decode(exported(s, literal)), "reason": reason}
        emit(s, "propagate", level_of(s, literal), details)
    return 0


cdef dict free_scores(Engine s):
    """By literal for DLIS, else by variable."""
    cdef int32_t variable
    scores = {}
    for variable in range(1, s.variables + 1):
        if s.values[positive(variable)]:
            continue
        name = s.external[variable]
        if s.options.branching == DLIS:
            scores[name], scores[-name] = s.counts.counts[variable], s.counts.counts[-variable]
        elif s.options.branching == MOMS:
            scores[name] = int(counted_score(s.counts, variable))
        elif s.uses_queue:
            scores[name] = s.queue.links[variable].stamp
        else:
            scores[name] = activity(s, variable)
    return scores


cdef int trace_decision(Engine s, Lit literal, str why) except -1:
    """Comes just before the decision. `why` is None for a choice of the heuristic."""
    chosen = decode(exported(s, literal))
    details = {"literal": chosen}
    if why is not None:
        details["why"] = why
    elif s.options.branching != ORDERED:
        scores = free_scores(s)
        details["score"] = scores[chosen if s.options.branching == DLIS else magnitude(chosen)]
        details["scores"] = scores
    s.traced = s.assigned + 1
    return emit(s, "decide", s.level + 1, details)


cdef int trace_conflict(Engine s) except -1:
    trace_propagations(s)
    clause = signed_reason(s, s.conflict_literal, s.conflict)
    return emit(s, "conflict", s.level, {"clause": clause})


cdef int trace_learning(Engine s, uint32_t lbd, int32_t jump) except -1:
    clause = signed_clause(s, s.clause.items, s.clause.size)
    emit(s, "learn", s.level, {"clause": clause, "lbd": lbd})
    return emit(s, "backtrack", jump, {})


cdef int trace_inprocessing(Engine s, const Lit* literals, uint32_t size, str why) except -1:
    trace_propagations(s)
    return emit(s, "learn", 0, {"clause": signed_clause(s, literals, size), "why": why})

# Lucky phases, as in CaDiCaL and Kissat. Some formulas are satisfied by setting the variables one
# after the other to the same value, with propagation in between. Search seldom finds that model
# once it has had its first conflicts, and a try costs at most two propagations for each variable.


cdef bint is_lucky(Engine s, bint forward, bint negative) except -1:
    """Leaves a model on the trail, or else the trail at level 0."""
    cdef int32_t step, variable
    cdef Lit literal
    cdef int64_t deadline = s.ticks + 4 * <int64_t>s.arena.size + 20 * <int64_t>s.variables
    for step in range(s.variables):
        variable = step + 1 if forward else s.variables - step
        literal = positive(variable) | negative
        if s.values[literal]:
            continue
        if s.ticks > deadline or not (holds(s, literal) or holds(s, negated(literal))):
            backtrack(s, 0)
            return False
    return True


cdef inline bint holds(Engine s, Lit literal) except -1:
    assume(s, literal)
    if propagate(s):
        return True
    backtrack(s, s.level - 1)
    return False


cdef bint try_lucky_phases(Engine s) except -1:
    cdef bint lucky = False
    if s.refuted or s.assumptions.size:
        return False
    if not propagate(s):
        s.refuted = True
        return False
    s.inprocessing = True
    for attempt in range(4):
        lucky = lucky or is_lucky(s, attempt < 2, attempt % 2)
    s.inprocessing = False
    return lucky

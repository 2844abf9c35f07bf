# Which value a VSIDS decision takes: saved phases (Pipatsrisawat and Darwiche 2007), and in stable
# mode target phases and rephasing (Biere and Fleury 2020).

cdef enum:
    REPHASE_INTERVAL = 1000


cdef inline int8_t phase_of(Lit literal) noexcept:
    return 1 - 2 * is_negative(literal)


cdef inline int8_t initial_phase(Engine s) noexcept:
    return 1 if s.options.initial_phase else -1


cdef inline Lit in_preferred_phase(Engine s, int32_t variable) noexcept:
    cdef Phases phases = s.phases[variable]
    cdef int8_t phase = phases.saved if s.options.phase_saving else initial_phase(s)
    if s.stable and s.options.target_phases and phases.target:
        phase = phases.target
    return positive(variable) | (phase < 0)


cdef void update_target_and_best(Engine s) noexcept:
    """Remembers the longest trails without a conflict."""
    cdef uint32_t size = s.levels[s.level].start
    cdef Lit literal
    if size > s.target_size:
        s.target_size = size
        for literal in s.trail[:size]:
            s.phases[variable_of(literal)].target = phase_of(literal)
    if size > s.best_size:
        s.best_size = size
        for literal in s.trail[:size]:
            s.phases[variable_of(literal)].best = phase_of(literal)


cdef inline bint rephase_is_due(Engine s) noexcept:
    return (
        s.stable
        and s.options.rephase
        and s.options.branching == VSIDS
        and s.counters.conflicts >= s.due.rephase
    )


cdef int rephase(Engine s) except -1:
    """Cycles through best, walk, inverted, best, walk, initial. Needs level 0."""
    cdef int step = s.counters.rephases % 6
    cdef Phases* phases
    cdef int32_t variable
    if step % 3 == 1 and s.options.walk:
        walk(s)
    for variable in range(1, s.variables + 1):
        phases = s.phases + variable
        if step % 3 == 0 and phases.best:
            phases.saved = phases.best
        elif step % 3 == 2:
            phases.saved = initial_phase(s) if step == 5 else -initial_phase(s)
        phases.target = phases.saved
    s.target_size = 0
    if step % 3 == 0:
        s.best_size = 0
    s.counters.rephases += 1
    s.due.rephase = s.counters.conflicts + stretched(REPHASE_INTERVAL, s.counters.rephases, 3)
    return 0

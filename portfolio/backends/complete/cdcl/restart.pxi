# Restart policies: fixed, geometric, Luby (Luby, Sinclair and Zuckerman 1993) and Glucose (Audemard
# and Simon 2012, with the averages of Biere and Froehlich 2015).
# Stable and focused modes (Oh 2015).

cdef double FAST_WEIGHT = 1.0 / 33
cdef double SLOW_WEIGHT = 1e-5
cdef double FAR_FUTURE = 1e18

cdef enum:
    # The fewest conflicts between Glucose restarts.
    FOCUSED_GAP = 2
    STABLE_GAP = 1000
    FIRST_MODE_CONFLICTS = 1000


cdef inline int64_t search_ticks(Engine s) noexcept:
    return s.ticks - s.inprocessing_ticks


cdef inline int64_t stretched(int64_t interval, int64_t count, int log_power) noexcept:
    """An interval that grows a little faster than the number of times it has passed."""
    return <int64_t>(interval * count * pow(log10(count + 9.0), log_power))


cdef void update_averages(Engine s, uint32_t lbd) noexcept:
    cdef Averages* averages = s.averages + s.stable
    averages.samples += 1
    # Until its window has filled, an average is a plain mean.
    cdef double share = 1.0 / averages.samples
    cdef double decisions = s.counters.decisions - s.decisions_at_conflict
    averages.fast_lbd += (lbd - averages.fast_lbd) * max(share, FAST_WEIGHT)
    averages.slow_lbd += (lbd - averages.slow_lbd) * max(share, SLOW_WEIGHT)
    averages.decisions += (decisions - averages.decisions) * max(share, SLOW_WEIGHT)
    s.decisions_at_conflict = s.counters.decisions


cdef int64_t luby(int64_t index) noexcept:
    """1, 1, 2, 1, 1, 2, 4, ..., from index 1."""
    cdef int64_t half
    while True:
        half = 1
        while 2 * half <= index:
            half *= 2
        if index == 2 * half - 1:
            return half
        index -= half - 1


cdef void schedule_restart(Engine s) noexcept:
    cdef double gap = s.options.restart_interval
    if s.options.restarts == NEVER:
        gap = FAR_FUTURE
    elif s.options.restarts == GEOMETRIC:
        gap *= pow(s.options.restart_growth, s.counters.restarts)
    elif s.options.restarts == LUBY:
        gap *= luby(s.counters.restarts + 1)
    elif s.options.restarts == GLUCOSE:
        gap = STABLE_GAP if s.stable else FOCUSED_GAP
    s.due.restart = s.counters.conflicts + <int64_t>min(gap, FAR_FUTURE)


cdef inline bint pause_is_due(Engine s) noexcept:
    return s.counters.conflicts >= s.due.pause and s.ticks >= s.due.pause_ticks


cdef inline bint restart_is_due(Engine s) noexcept:
    if s.options.restarts != GLUCOSE:
        return s.counters.conflicts >= s.due.restart
    # A falling LBD can put the next restart off for ever, and these two cannot wait that long.
    if switch_is_due(s) or pause_is_due(s):
        return True
    cdef Averages* averages = s.averages + s.stable
    cdef double margin = 1 if s.stable else s.options.restart_margin
    return s.counters.conflicts >= s.due.restart and averages.fast_lbd >= margin * averages.slow_lbd


cdef int32_t reusable_level(Engine s) noexcept:
    """The levels that a restart would only repeat (van der Tak, Ramos and Heule 2011)."""
    cdef int32_t level = min(<int32_t>s.assumptions.size, s.level)
    if not s.options.reuse_trail or s.options.branching != VSIDS:
        return level
    cdef double rival = activity(s, most_active_variable(s))
    while level < s.level and activity(s, variable_of(s.trail[s.levels[level + 1].start])) > rival:
        level += 1
        s.counters.reused_levels += 1
    return level


cdef inline bint switch_is_due(Engine s) noexcept:
    if s.options.mode != ALTERNATE:
        return False
    if s.stable:
        return search_ticks(s) >= s.due.switch_ticks
    return s.counters.conflicts >= s.due.switch


cdef void switch_mode(Engine s) noexcept:
    """A stable period gets as many ticks as the focused one before it took."""
    s.stable = not s.stable
    s.counters.mode_switches += 1
    cdef int64_t period = s.counters.mode_switches // 2 + 1
    s.due.switch = s.counters.conflicts + stretched(FIRST_MODE_CONFLICTS, period, 4)
    s.due.switch_ticks = 2 * search_ticks(s) - s.due.switched_at + 1
    s.due.switched_at = search_ticks(s)
    choose_order(s)

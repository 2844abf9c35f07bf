# DLIS (Marques-Silva 1999), MOMS (Freeman 1995) and ordered branching, which all ask how often a
# literal occurs in unsatisfied clauses. Learned clauses are not counted.
#
# The counts catch up with the trail only at a decision, and only by the difference: what a
# conflict undoes at once, or a restart undoes and repeats, costs nothing. The heap holds upper
# bounds of the scores, which are corrected as they reach the top.


@cython.final
cdef class Counts:
    def __cinit__(self, Formula formula not None, int rule):
        cdef size_t slots = formula.num_variables + 1
        cdef uint32_t index
        self.formula, self.rule = formula, rule
        self.occurrences = Occurrences(formula)
        self.zone = Zone()
        self.coverage = <Coverage*>self.zone.zeroed(formula.num_clauses, sizeof(Coverage))
        self.counts = <int32_t*>self.zone.zeroed(2 * slots, sizeof(int32_t)) + slots
        self.longer = <int32_t*>self.zone.zeroed(2 * slots, sizeof(int32_t)) + slots
        self.with_length = <uint32_t*>self.zone.zeroed(slots + 2, sizeof(uint32_t))
        self.counted = <Lit*>self.zone.zeroed(slots, sizeof(Lit))
        self.is_counted = <uint8_t*>self.zone.zeroed(2 * slots, 1)
        self.risen = <int32_t*>self.zone.zeroed(slots, sizeof(int32_t))
        self.has_risen = <uint8_t*>self.zone.zeroed(slots, 1)
        for index in range(formula.num_clauses):
            self.coverage[index].length = clause_size(formula, index)
            tally(self, index, 1)


cdef inline void note_rise(Counts c, int32_t variable) noexcept:
    # Without a branch: the slot after the last variable is spare.
    c.risen[c.risen_size] = variable
    c.risen_size += not c.has_risen[variable]
    c.has_risen[variable] = True


cdef inline void tally_literals(Counts c, int32_t* counts, uint32_t index, int change) noexcept:
    cdef int32_t literal
    for literal in clause_at(c.formula, index)[:clause_size(c.formula, index)]:
        counts[literal] += change
        if change > 0:
            note_rise(c, abs(literal))


cdef inline void tally(Counts c, uint32_t index, int change) noexcept:
    """Enters an unsatisfied clause into the counts (1), or takes it out (-1)."""
    cdef uint32_t length = c.coverage[index].length
    c.unsatisfied += change
    if c.rule != MOMS:
        tally_literals(c, c.counts, index, change)
        return
    c.with_length[length] += change
    if length == 2:
        tally_literals(c, c.counts, index, change)
    elif length == c.longer_length and length:
        tally_literals(c, c.longer, index, change)


cdef inline void count_literal(Counts c, Lit literal, int change) noexcept:
    """Takes account of an assignment (1), or of its undoing (-1)."""
    cdef uint32_t index, size = occurrence_count(c.occurrences, literal)
    cdef Coverage* coverage
    c.is_counted[literal] = change > 0
    c.ticks += 1 + size
    for index in clauses_with(c.occurrences, literal)[:size]:
        coverage = c.coverage + index
        coverage.true_literals += change
        if coverage.true_literals == <uint32_t>(change > 0):
            tally(c, index, -change)
    if c.rule != MOMS:
        return
    size = occurrence_count(c.occurrences, negated(literal))
    for index in clauses_with(c.occurrences, negated(literal))[:size]:
        coverage = c.coverage + index
        if coverage.true_literals:
            coverage.length -= change
        else:
            tally(c, index, -1)
            coverage.length -= change
            tally(c, index, 1)


cdef void catch_up(Engine s, Counts c) noexcept:
    cdef uint32_t position
    cdef Lit literal
    for literal in c.counted[c.agreed:c.counted_size]:
        if s.values[literal] <= 0:
            count_literal(c, literal, -1)
    for position in range(c.agreed, s.assigned):
        literal = c.counted[position] = s.trail[position]
        if not c.is_counted[literal]:
            count_literal(c, literal, 1)
    c.agreed = c.counted_size = s.assigned


cdef void score_shortest_clauses(Counts c) noexcept:
    """Points MOMS at the right counts. Those of a longer length are rebuilt when it changes."""
    cdef uint32_t shortest = 2, index
    cdef int32_t variable
    while c.with_length[shortest] == 0:
        shortest += 1
    if shortest > 2 and shortest != c.longer_length:
        c.longer_length = shortest
        for variable in range(1, c.formula.num_variables + 1):
            c.longer[variable] = c.longer[-variable] = 0
        for index in range(c.formula.num_clauses):
            if c.coverage[index].length == shortest and not c.coverage[index].true_literals:
                tally_literals(c, c.longer, index, 1)
        c.ticks += c.formula.num_clauses // 8
    if c.scoring_longer != (shortest > 2):
        c.scoring_longer = shortest > 2
        for variable in range(1, c.formula.num_variables + 1):
            note_rise(c, variable)
        c.ticks += c.formula.num_variables // 8


cdef inline double counted_score(Counts c, int32_t variable) noexcept:
    cdef const int32_t* counts = c.longer if c.scoring_longer else c.counts
    cdef double plus = counts[variable], minus = counts[-variable]
    if c.rule == MOMS:
        return plus + minus + plus * minus
    return max(plus, minus) if c.rule == DLIS else <double>(plus + minus > 0)


cdef int32_t best_counted_variable(Engine s, Counts c) noexcept:
    cdef int32_t variable
    cdef double score
    for variable in c.risen[:c.risen_size]:
        c.has_risen[variable] = False
        score = counted_score(c, variable)
        if score > s.heap.scores[variable]:
            raise_score(&s.heap, variable, score)
    c.risen_size = 0
    while True:
        variable = most_active_variable(s)
        score = counted_score(c, variable)
        if score == s.heap.scores[variable]:
            return variable
        lower_top_score(&s.heap, score)


cdef Lit best_counted_literal(Engine s, Counts c) noexcept:
    """0 if every clause is satisfied. Propagation must be complete."""
    catch_up(s, c)
    s.ticks += c.ticks
    c.ticks = 0
    if c.unsatisfied == 0:
        return 0
    if c.rule == MOMS:
        score_shortest_clauses(c)
    cdef int32_t variable = best_counted_variable(s, c)
    return positive(variable) | (c.rule == DLIS and c.counts[-variable] > c.counts[variable])

# Each rule gives the variable to flip next. Some clause is false.

cdef struct Clause:
    const int32_t* literals
    uint32_t size


cdef inline bint chance(TextbookWalker walker, double probability) noexcept:
    return random_fraction(&walker.rng) < probability


cdef inline Clause random_false_clause(TextbookWalker walker) noexcept:
    cdef uint32_t index = walker.false.clauses[random_below(&walker.rng, walker.unsatisfied)]
    return Clause(clause_at(walker.formula, index), clause_size(walker.formula, index))


cdef inline int32_t random_variable(TextbookWalker walker, Clause clause) noexcept:
    return abs(clause.literals[random_below(&walker.rng, clause.size)])


cdef inline uint32_t end_of_tie(TextbookWalker walker, uint32_t position) noexcept:
    """The first rank that scores less than this one."""
    return walker.ranking.at_least[walker.scores[walker.ranking.variables[position]]]


cdef inline int32_t pick_gsat(TextbookWalker walker) noexcept:
    return walker.ranking.variables[random_below(&walker.rng, end_of_tie(walker, 0))]


cdef inline int32_t pick_gwsat(TextbookWalker walker) noexcept:
    if chance(walker, walker.noise):
        return random_variable(walker, random_false_clause(walker))
    return pick_gsat(walker)


cdef inline int32_t pick_hsat(TextbookWalker walker) noexcept:
    cdef int32_t oldest = pick_gsat(walker), variable
    for variable in walker.ranking.variables[:end_of_tie(walker, 0)]:
        if walker.flipped_at[oldest] == 0:
            break
        if walker.flipped_at[variable] < walker.flipped_at[oldest]:
            oldest = variable
    return oldest


cdef inline bint is_tabu(TextbookWalker walker, int32_t variable) noexcept:
    cdef uint64_t flipped_at = walker.flipped_at[variable]
    return flipped_at != 0 and walker.flips - flipped_at < walker.tabu_tenure


cdef inline int32_t pick_gsat_tabu(TextbookWalker walker) noexcept:
    cdef uint32_t ranked = walker.ranking.at_least[-walker.ranking.reach], first = 0
    while first < ranked and is_tabu(walker, walker.ranking.variables[first]):
        first += 1
    if first == ranked:
        return pick_hsat(walker)
    cdef uint32_t tied = end_of_tie(walker, first) - first
    cdef int32_t variable
    while True:
        variable = walker.ranking.variables[first + random_below(&walker.rng, tied)]
        if not is_tabu(walker, variable):
            return variable


cdef inline int32_t pick_walksat(TextbookWalker walker) noexcept:
    cdef Clause clause = random_false_clause(walker)
    cdef int32_t least = INT32_MAX, literal, breaks
    cdef uint32_t tied = 0
    for literal in clause.literals[:clause.size]:
        least = min(least, -walker.scores[abs(literal)])
    if least > 0 and chance(walker, walker.noise):
        return random_variable(walker, clause)
    for literal in clause.literals[:clause.size]:
        breaks = -walker.scores[abs(literal)]
        walker.ties[tied] = abs(literal)
        tied += breaks == least
    return walker.ties[random_below(&walker.rng, tied)]


cdef inline double break_odds(TextbookWalker walker, int32_t literal) noexcept:
    return walker.odds[min(-walker.scores[abs(literal)], walker.most_breaks)]


cdef inline int32_t pick_probsat(TextbookWalker walker) noexcept:
    cdef Clause clause = random_false_clause(walker)
    cdef double total = 0
    cdef int32_t literal
    cdef uint32_t chosen = 0
    for literal in clause.literals[:clause.size]:
        total += break_odds(walker, literal)
    total *= random_fraction(&walker.rng)
    for literal in clause.literals[:clause.size - 1]:
        total -= break_odds(walker, literal)
        chosen += total >= 0
    return abs(clause.literals[chosen])


cdef struct Leaders:
    int32_t best
    int32_t second  # 0 unless the best is the clause's most recently flipped variable


cdef inline bint outranks(TextbookWalker walker, int32_t variable, int32_t other) noexcept:
    if other == 0 or walker.scores[variable] > walker.scores[other]:
        return True
    return (
        walker.scores[variable] == walker.scores[other]
        and walker.flipped_at[variable] < walker.flipped_at[other]
    )


cdef inline Leaders leaders_of(TextbookWalker walker, Clause clause) noexcept:
    cdef int32_t best = 0, second = 0, literal, variable
    cdef uint64_t latest = 1
    for literal in clause.literals[:clause.size]:
        variable = abs(literal)
        latest = max(latest, walker.flipped_at[variable])
        if outranks(walker, variable, best):
            best, second = variable, best
        elif outranks(walker, variable, second):
            second = variable
    return Leaders(best, second if walker.flipped_at[best] == latest else 0)


cdef inline int32_t pick_novelty(TextbookWalker walker) noexcept:
    cdef Clause clause = random_false_clause(walker)
    if chance(walker, walker.random_walk):
        return random_variable(walker, clause)
    cdef Leaders leaders = leaders_of(walker, clause)
    return leaders.second if leaders.second and chance(walker, walker.noise) else leaders.best


cdef inline int32_t pick_r_novelty(TextbookWalker walker) noexcept:
    cdef Clause clause = random_false_clause(walker)
    if walker.flips % 100 == 99:
        return random_variable(walker, clause)
    cdef Leaders leaders = leaders_of(walker, clause)
    if leaders.second == 0:
        return leaders.best
    cdef bint clear_lead = walker.scores[leaders.best] - walker.scores[leaders.second] > 1
    return leaders.second if chance(walker, 2 * walker.noise - clear_lead) else leaders.best

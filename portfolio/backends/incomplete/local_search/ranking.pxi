# The variables in order of score. A score moves by one at a time, which takes one swap.

cdef struct Ranking:
    int32_t* variables  # best first
    uint32_t* positions
    uint32_t* at_least  # by score, which may be negative: how many variables reach it
    int32_t reach  # no score is further from zero


cdef inline void move_to(Ranking* ranking, int32_t variable, uint32_t position) noexcept:
    cdef int32_t displaced = ranking.variables[position]
    ranking.variables[ranking.positions[variable]] = displaced
    ranking.positions[displaced] = ranking.positions[variable]
    ranking.variables[position] = variable
    ranking.positions[variable] = position


cdef inline void promote(Ranking* ranking, int32_t variable, int32_t old_score) noexcept:
    move_to(ranking, variable, ranking.at_least[old_score + 1])
    ranking.at_least[old_score + 1] += 1


cdef inline void demote(Ranking* ranking, int32_t variable, int32_t old_score) noexcept:
    ranking.at_least[old_score] -= 1
    move_to(ranking, variable, ranking.at_least[old_score])


cdef int allocate_ranking(Ranking* ranking, Zone zone, Occurrences index, int32_t count) except -1:
    cdef Lit literal
    for literal in range(2 * count + 2):
        ranking.reach = max(ranking.reach, <int32_t>occurrence_count(index, literal))
    ranking.variables = <int32_t*>zone.zeroed(count, sizeof(int32_t))
    ranking.positions = <uint32_t*>zone.zeroed(count + 1, sizeof(uint32_t))
    ranking.at_least = <uint32_t*>zone.zeroed(2 * <size_t>ranking.reach + 2, sizeof(uint32_t))
    ranking.at_least += ranking.reach
    return 0


cdef void reset_ranking(Ranking* ranking, Occurrences index, int32_t count) noexcept:
    """Ranks all at score zero, but for unused variables: those would soak up sideways moves."""
    cdef uint32_t ranked = 0
    cdef int32_t variable, score
    for variable in range(1, count + 1):
        if occurrence_count(index, 2 * variable) or occurrence_count(index, 2 * variable + 1):
            ranking.variables[ranked] = variable
            ranking.positions[variable] = ranked
            ranked += 1
    for score in range(-ranking.reach, ranking.reach + 2):
        ranking.at_least[score] = ranked if score <= 0 else 0

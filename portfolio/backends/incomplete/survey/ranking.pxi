# Ranks variables by the doubt about their value. Ranks are coarse logarithms, so that one
# histogram finds any number of the best or the worst in linear time.

cdef enum:
    RANKS_PER_HALVING = 32
    RANKS = 1024  # of free variables; as many of fixed ones follow
    SUREST_FREE = 0
    SUREST_FIXED = RANKS
    LAST_RANK = 2 * RANKS - 1


cdef struct Ranking:
    int32_t num_variables
    uint16_t* ranks  # by variable
    int32_t histogram[2 * RANKS]
    int64_t free_pressure


cdef inline float doubt(Weight support, Weight opposition, float rho) noexcept nogil:
    """The share of clusters that force the other value, plus half of those that force neither."""
    cdef float odds = probability_of(support - opposition)
    cdef float unforced = rho * probability_of(support)
    cdef float against = odds * (<float>1 - rho * probability_of(opposition))
    return (against + unforced / <float>2) / (<float>1 + odds - unforced)


cdef inline void rank_baseline(Ranking* ranking, const Weight* pressure, float rho) noexcept nogil:
    cdef uint16_t* ranks = ranking.ranks
    cdef Weight strong, weak
    cdef int64_t free_pressure = 0
    cdef float halvings
    cdef int32_t sureness
    cdef Py_ssize_t variable
    for variable in range(1, ranking.num_variables + 1):
        strong = max(pressure[2 * variable], pressure[2 * variable + 1])
        weak = min(pressure[2 * variable], pressure[2 * variable + 1])
        halvings = halvings_of(doubt(strong & ~FIXED, weak, rho))
        sureness = max(0, min(<int32_t>(halvings * <float>RANKS_PER_HALVING), RANKS - 1))
        ranks[variable] = (RANKS if strong & FIXED else 0) + RANKS - 1 - sureness
        free_pressure += 0 if strong & FIXED else strong + weak
    ranking.free_pressure = free_pressure


cdef Avx2Void rank_avx2(Ranking* ranking, const Weight* pressure, float rho) noexcept nogil:
    rank_baseline(ranking, pressure, rho)


cdef Avx512Void rank_avx512(Ranking* ranking, const Weight* pressure, float rho) noexcept nogil:
    rank_baseline(ranking, pressure, rho)


cdef void rank_variables(
    Ranking* ranking, const Weight* pressure, float rho, int vector_bits
) noexcept nogil:
    cdef uint16_t rank
    if vector_bits >= 512:
        rank_avx512(ranking, pressure, rho)
    elif vector_bits >= 256:
        rank_avx2(ranking, pressure, rho)
    else:
        rank_baseline(ranking, pressure, rho)
    memset(ranking.histogram, 0, sizeof(ranking.histogram))
    for rank in ranking.ranks[1:ranking.num_variables + 1]:
        ranking.histogram[rank] += 1


cdef int32_t pick(
    const Ranking* ranking, int32_t first, int32_t direction, int32_t count, int32_t* chosen
) noexcept nogil:
    """Lists up to `count` variables from rank `first` on, all free or all fixed. Says how many."""
    cdef int32_t last = first, end = first + direction * (RANKS - 1), found = 0, variable
    if count <= 0:
        return 0
    while last != end and ranking.histogram[last] < count:
        count -= ranking.histogram[last]
        last += direction
    cdef uint32_t lowest = min(first, last), span = abs(last - first)
    for variable in range(1, ranking.num_variables + 1):
        if ranking.ranks[variable] - lowest > span:
            continue
        if ranking.ranks[variable] == last:
            if count == 0:
                continue
            count -= 1
        chosen[found] = variable
        found += 1
    return found

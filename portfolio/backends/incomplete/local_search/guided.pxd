from libc.stdint cimport uint32_t

from portfolio.backends.incomplete.local_search.walker cimport Walker
from portfolio.native.rng cimport random_fraction

cdef enum:
    MOST_BREAKS = 63  # greater counts have the same odds


cdef class GuidedWalker(Walker):
    # The odds of making a literal true are the product of these two.
    cdef float* appeals  # by literal
    cdef float break_odds[MOST_BREAKS + 1]
    cdef float* leanings  # by variable, from -1 for surely false to 1 for surely true
    cdef float* running_odds  # scratch, by position in a clause
    cdef bint has_started


cdef inline float odds_of_breaking(GuidedWalker walker, uint32_t breaks) noexcept:
    return walker.break_odds[min(breaks, <uint32_t>MOST_BREAKS)]


cdef inline uint32_t draw_position(GuidedWalker walker, const float* sums, uint32_t size) noexcept:
    """Draws by the running sums of odds, without a branch that depends on the outcome."""
    cdef float mark = sums[size - 1] * <float>random_fraction(&walker.rng)
    cdef uint32_t chosen = 0, position
    for position in range(size - 1):
        chosen += sums[position] <= mark
    return chosen

"""The variable graph, walked through the clauses: a long clause never becomes a clique.

Two variables are neighbours if they share a clause. Each clause spreads a weight of 1 over its
pairs (Ansotegui, Giraldez-Cru and Levy 2012).
"""

from libc.stdint cimport int32_t, uint32_t

from portfolio.formula.occurrences cimport Occurrences, clauses_with
from portfolio.native.literals cimport positive
from portfolio.native.memory cimport Zone


cdef inline double pair_weight(uint32_t length) noexcept nogil:
    return 2 / (length * (length - 1.0)) if length >= 2 else 0


cdef inline const uint32_t* clauses_on(Occurrences index, int32_t variable) noexcept nogil:
    """With either sign: the two lists lie side by side."""
    return clauses_with(index, positive(variable))


cdef inline uint32_t degree_of(Occurrences index, int32_t variable) noexcept nogil:
    return index.starts[positive(variable + 1)] - index.starts[positive(variable)]


cdef inline int32_t* by_falling_degree(Occurrences index, int32_t variables, Zone zone) except NULL:
    """A counting sort. Ties go to the lower variable."""
    cdef int32_t* order = <int32_t*>zone.zeroed(variables, sizeof(int32_t))
    cdef uint32_t highest = 0, degree
    cdef int32_t variable
    for variable in range(1, variables + 1):
        highest = max(highest, degree_of(index, variable))
    cdef uint32_t* ends = <uint32_t*>zone.zeroed(highest + 1, sizeof(uint32_t))
    for variable in range(1, variables + 1):
        ends[degree_of(index, variable)] += 1
    for degree in reversed(range(highest)):
        ends[degree] += ends[degree + 1]
    for variable in range(variables, 0, -1):
        degree = degree_of(index, variable)
        ends[degree] -= 1
        order[ends[degree]] = variable
    return order

from libc.stdint cimport int32_t, int64_t

from portfolio.backends.specialists.symmetry.graph cimport Graph
from portfolio.backends.specialists.symmetry.matcher cimport Matcher
from portfolio.backends.specialists.symmetry.sorting cimport Entry
from portfolio.native.literals cimport Lit
from portfolio.native.memory cimport Zone
from portfolio.native.vector cimport IntVector


cdef class Chain:
    # Signed literals, the most significant first. The base is a subsequence.
    cdef readonly list order
    # Each maps the variables that it moves to signed literals. Those of early levels come first.
    cdef readonly list generators
    # The base-2 logarithm of the product of the orbit sizes.
    cdef readonly double log_order
    # Orbits of base literals, last level first, each opening with its base literal.
    cdef IntVector orbits
    cdef IntVector orbit_ends

    cdef Graph graph
    cdef Matcher matcher
    cdef int64_t patience  # the work that may still go into searches that find nothing
    cdef int32_t* rank
    # A union-find forest of the orbits so far. A root is the first of its orbit by rank.
    cdef Lit* parent
    cdef int32_t* orbit_size
    cdef Entry* candidates
    cdef Zone zone

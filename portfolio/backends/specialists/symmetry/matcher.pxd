from libc.stdint cimport int32_t, int64_t

from portfolio.backends.specialists.symmetry.graph cimport Graph, Vertex
from portfolio.backends.specialists.symmetry.pairing cimport Pairing
from portfolio.backends.specialists.symmetry.partition cimport Partition
from portfolio.native.memory cimport Zone


cdef class Matcher:
    cdef Graph graph
    cdef Partition left
    cdef Partition right
    cdef int32_t shared_cells  # the partitions agreed when they had this many cells
    cdef int32_t dead_ends
    cdef int64_t deadline

    # The vertices that lie in different cells on the two sides.
    cdef Vertex* moved
    cdef int32_t moved_count
    cdef Pairing pairing  # holds the automorphism after a success
    cdef Zone zone

    # Looks for an automorphism that maps the literal last individualised on the left to `target`.
    # The right side is one step behind, and both come back as they were.
    # After `patience` steps of work, the next dead end ends the search.
    cdef bint find(self, Vertex target, int64_t patience) except -1

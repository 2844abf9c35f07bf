from libc.stdint cimport int32_t, uint8_t, uint64_t

from portfolio.backends.specialists.symmetry.graph cimport Graph, Vertex
from portfolio.backends.specialists.symmetry.partition cimport Partition
from portfolio.native.memory cimport Zone

cdef enum:
    NONE = -1


cdef struct Signature:
    uint64_t left
    uint64_t right


cdef class Pairing:
    cdef Graph graph
    cdef Partition left
    cdef Partition right
    # The vertices to be paired. All others map to themselves.
    cdef Vertex* loose
    cdef int32_t count
    cdef uint8_t* is_loose
    cdef Vertex* image

    cdef Signature* signatures  # by vertex
    cdef Signature* next_signatures  # by index in `loose`
    cdef Vertex* table
    cdef uint8_t* marks
    cdef Zone zone

    # Whether an automorphism was found that moves no other literal. If so, `image` holds it.
    cdef bint find(self, const Vertex* moved, int32_t count) noexcept

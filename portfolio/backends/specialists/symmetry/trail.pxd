from libc.stdint cimport int8_t, int32_t

from portfolio.backends.specialists.symmetry.graph cimport Graph, Vertex
from portfolio.native.literals cimport Lit
from portfolio.native.memory cimport Zone

cdef enum:
    NOT_FORCED = -1


cdef class Trail:
    # Starts with what the unit clauses imply.
    cdef Graph graph
    cdef int8_t* values  # by literal: 1, -1, or 0 for unassigned
    cdef Lit* literals
    cdef int32_t size
    cdef bint conflict
    cdef Zone zone

    cdef void assume(self, Lit literal) noexcept
    # Goes back to an earlier size at which there was no conflict.
    cdef void undo(self, int32_t size) noexcept
    # A reason why some literal of the same class must be true: the literal's negation, or its
    # neighbour through a clause whose other literals are all false or in the class.
    cdef Vertex forcing_neighbour(self, Lit literal, const int32_t* class_of) noexcept

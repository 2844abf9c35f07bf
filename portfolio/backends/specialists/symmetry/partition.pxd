from libc.stdint cimport int32_t, uint64_t

from portfolio.backends.specialists.symmetry.graph cimport Graph, Vertex
from portfolio.backends.specialists.symmetry.sorting cimport Entry
from portfolio.native.memory cimport Zone


cdef struct Cell:
    int32_t start
    int32_t size
    int32_t parent  # the cell that it was cut from
    int32_t touched  # members with a key, during a round of refinement
    uint64_t trace  # a hash of all cuts up to the one that made this cell


cdef class Partition:
    # Cells are ranges of `members`, numbered as they are made. Numbers and ranges depend on
    # structure alone: an automorphism that maps one partition to another preserves both.
    cdef Graph graph
    cdef Vertex* members
    cdef int32_t* position
    cdef int32_t* cell_of
    cdef Cell* cells
    cdef int32_t count

    cdef uint64_t* keys  # zero between rounds
    cdef Vertex* touched
    cdef int32_t touched_count
    cdef Entry* touched_cells
    cdef Entry* entries
    cdef Entry* pieces
    cdef Zone zone

    # Both are false when the budget ran out, or when the cuts strayed from those of `model`.
    cdef bint start(self) noexcept
    cdef bint individualise(self, Vertex vertex, Partition model) noexcept
    cdef void undo(self, int32_t count) noexcept
    cdef Partition copy(self)


cdef inline int32_t cell_size(Partition partition, Vertex vertex) noexcept:
    return partition.cells[partition.cell_of[vertex]].size


cdef inline Vertex* members_of(Partition partition, int32_t cell) noexcept:
    return partition.members + partition.cells[cell].start

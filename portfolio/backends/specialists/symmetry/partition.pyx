"""Colour refinement of an ordered partition, with individualisation and undo.

A cell splits in place, small pieces first, and among equals those most closely tied to the cause.
The largest piece keeps the cell's number and is not used to split others (Hopcroft), so that a step
costs only as much as it changes.
"""

from libc.stdint cimport UINT64_MAX, int32_t, uint64_t
from libc.string cimport memcpy

from portfolio.backends.specialists.symmetry.graph cimport (
    Graph, Vertex, degree, exhausted, is_literal, is_preferred, neighbours
)
from portfolio.backends.specialists.symmetry.sorting cimport Entry, sort_entries
from portfolio.native.literals cimport negated
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport scrambled

cdef enum:
    # What moving and sorting a vertex costs, in visits of an edge.
    SPLIT_COST = 4


cdef class Partition:
    def __cinit__(self, Graph graph not None):
        self.graph = graph
        self.zone = Zone()
        self.members = <Vertex*>self.zone.zeroed(graph.size, sizeof(Vertex))
        self.position = <int32_t*>self.zone.zeroed(graph.size, sizeof(int32_t))
        self.cell_of = <int32_t*>self.zone.zeroed(graph.size, sizeof(int32_t))
        self.cells = <Cell*>self.zone.zeroed(graph.size, sizeof(Cell))
        self.keys = <uint64_t*>self.zone.zeroed(graph.size, sizeof(uint64_t))
        self.touched = <Vertex*>self.zone.zeroed(graph.size, sizeof(Vertex))
        self.touched_cells = <Entry*>self.zone.zeroed(graph.size, sizeof(Entry))
        self.entries = <Entry*>self.zone.zeroed(graph.size, sizeof(Entry))
        self.pieces = <Entry*>self.zone.zeroed(graph.size, sizeof(Entry))

    cdef bint start(self) noexcept:
        cdef Vertex vertex
        cdef int32_t index
        for vertex in range(self.graph.size):
            self.entries[vertex] = Entry(first_colour(self.graph, vertex), vertex)
        sort_entries(self.entries, self.graph.size)
        for index in range(self.graph.size):
            if index == 0 or self.entries[index].key != self.entries[index - 1].key:
                self.cells[self.count].start = index
                self.count += 1
            place(self, self.entries[index].item, index)
            self.cell_of[self.entries[index].item] = self.count - 1
            self.cells[self.count - 1].size += 1
        return refine(self, 0, None)

    cdef bint individualise(self, Vertex vertex, Partition model) noexcept:
        cdef int32_t cell = self.cell_of[vertex]
        swap_into(self, vertex, self.cells[cell].start)
        cut(self, cell, 1, 0)
        return refine(self, self.count - 1, model)

    cdef void undo(self, int32_t count) noexcept:
        cdef Cell* cell
        cdef Vertex vertex
        while self.count > count:
            self.count -= 1
            cell = &self.cells[self.count]
            for vertex in members_of(self, self.count)[:cell.size]:
                self.cell_of[vertex] = cell.parent
            self.cells[cell.parent].start -= cell.size
            self.cells[cell.parent].size += cell.size

    cdef Partition copy(self):
        cdef Partition twin = Partition(self.graph)
        memcpy(twin.members, self.members, self.graph.size * sizeof(Vertex))
        memcpy(twin.position, self.position, self.graph.size * sizeof(int32_t))
        memcpy(twin.cell_of, self.cell_of, self.graph.size * sizeof(int32_t))
        memcpy(twin.cells, self.cells, self.count * sizeof(Cell))
        twin.count = self.count
        return twin


cdef inline uint64_t first_colour(Graph graph, Vertex vertex) noexcept:
    """Sorts preferred literals first, by falling pressure, then their negations, then clauses."""
    if not is_literal(graph, vertex):
        return (3ULL << 60) + degree(graph, vertex)
    return ((1ULL if is_preferred(graph, vertex) else 2ULL) << 60) - graph.pressure[vertex]


cdef inline void place(Partition partition, Vertex vertex, int32_t position) noexcept:
    partition.members[position] = vertex
    partition.position[vertex] = position


cdef inline void swap_into(Partition partition, Vertex vertex, int32_t position) noexcept:
    place(partition, partition.members[position], partition.position[vertex])
    place(partition, vertex, position)


cdef bint refine(Partition partition, int32_t first_new, Partition model) noexcept:
    cdef int32_t cell
    while first_new < partition.count:
        if exhausted(partition.graph) or (model is not None and strays(partition, model)):
            return False
        for cell in range(first_new, partition.count):
            touch_neighbours(partition, cell)
        first_new = partition.count
        split_touched(partition)
    return model is None or partition.count == model.count


cdef inline bint strays(Partition partition, Partition model) noexcept:
    cdef int32_t last = partition.count - 1
    return last >= model.count or partition.cells[last].trace != model.cells[last].trace


cdef inline uint64_t salt_for(uint64_t number) noexcept:
    """A hash close to 2**33: a sum of these grows with their count, and never wraps to zero."""
    return 1ULL << 33 | scrambled(number + 1) >> 34


cdef void touch_neighbours(Partition partition, int32_t cell) noexcept:
    cdef uint64_t salt = salt_for(2 * <uint64_t>cell)
    cdef uint64_t negation_salt = salt_for(2 * <uint64_t>cell + 1)
    cdef Graph graph = partition.graph
    cdef Vertex vertex, neighbour
    for vertex in members_of(partition, cell)[:partition.cells[cell].size]:
        graph.work += degree(graph, vertex) + 1
        for neighbour in neighbours(graph, vertex)[:degree(graph, vertex)]:
            touch(partition, neighbour, salt)
        if is_literal(graph, vertex):
            touch(partition, negated(vertex), negation_salt)


cdef inline void touch(Partition partition, Vertex vertex, uint64_t salt) noexcept:
    if partition.keys[vertex] == 0:
        partition.touched[partition.touched_count] = vertex
        partition.touched_count += 1
    partition.keys[vertex] += salt


cdef void split_touched(Partition partition) noexcept:
    cdef int32_t cell_count = 0, index
    cdef Vertex vertex
    cdef Cell* cell
    for vertex in partition.touched[:partition.touched_count]:
        index = partition.cell_of[vertex]
        cell = &partition.cells[index]
        if cell.size == 1:
            continue
        if cell.touched == 0:
            partition.touched_cells[cell_count] = Entry(index, index)
            cell_count += 1
        swap_into(partition, vertex, cell.start + cell.touched)
        cell.touched += 1
    sort_entries(partition.touched_cells, cell_count)
    for index in range(cell_count):
        split(partition, partition.touched_cells[index].item)
    for vertex in partition.touched[:partition.touched_count]:
        partition.keys[vertex] = 0
    partition.graph.work += SPLIT_COST * <uint64_t>partition.touched_count
    partition.touched_count = 0


cdef void split(Partition partition, int32_t cell) noexcept:
    """Splits a cell whose touched members stand at its front."""
    cdef int32_t size = partition.cells[cell].size, listed = partition.cells[cell].touched, index
    cdef const Vertex* members = members_of(partition, cell)
    cdef Entry* entries = partition.entries
    partition.cells[cell].touched = 0
    for index in range(listed):
        entries[index] = Entry(~partition.keys[members[index]], members[index])
    sort_entries(entries, listed)
    if entries[0].key == entries[listed - 1].key and listed == size:
        return
    # Untouched members that are sure to be the largest piece stay where they are.
    if 2 * <uint64_t>listed > <uint64_t>size:
        for index in range(listed, size):
            entries[index] = Entry(UINT64_MAX, members[index])
        listed = size
    cut_pieces(partition, cell, listed)


cdef void cut_pieces(Partition partition, int32_t cell, int32_t listed) noexcept:
    """Makes a cell of each run of equal keys among the first entries, in order of size."""
    cdef const Entry* entries = partition.entries
    cdef int32_t count = 0, first = 0, index, piece, size
    for index in range(1, listed + 1):
        if index == listed or entries[index].key != entries[first].key:
            partition.pieces[count] = Entry(<uint64_t>(index - first) << 32 | first, first)
            count += 1
            first = index
    sort_entries(partition.pieces, count)
    for piece in range(count):
        first, size = partition.pieces[piece].item, partition.pieces[piece].key >> 32
        for index in range(size):
            place(partition, entries[first + index].item, partition.cells[cell].start + index)
        if size < partition.cells[cell].size:
            cut(partition, cell, size, entries[first].key)


cdef inline void cut(Partition partition, int32_t parent, int32_t size, uint64_t key) noexcept:
    """Makes a new cell of the first members of `parent`."""
    cdef int32_t cell = partition.count
    cdef uint64_t trace = partition.cells[cell - 1].trace + key + (<uint64_t>parent << 32 | size)
    cdef Vertex vertex
    partition.cells[cell] = Cell(partition.cells[parent].start, size, parent, 0, scrambled(trace))
    partition.cells[parent].start += size
    partition.cells[parent].size -= size
    partition.count += 1
    for vertex in members_of(partition, cell)[:size]:
        partition.cell_of[vertex] = cell

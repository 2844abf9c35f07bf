"""Searches for an automorphism that maps one partition to another, and moves little else.

As in saucy (Darga, Sakallah and Markov 2008), only vertices on which the two partitions disagree
are looked at. The search branches when they cannot be paired off directly.
"""

from libc.stdint cimport int32_t, int64_t

from portfolio.backends.specialists.symmetry.graph cimport Vertex, is_literal
from portfolio.backends.specialists.symmetry.pairing cimport NONE, Pairing
from portfolio.backends.specialists.symmetry.partition cimport Partition, cell_size, members_of
from portfolio.native.memory cimport Zone

cdef enum:
    MAX_DEPTH = 1000
    MAX_BRANCHES = 32
    MAX_DEAD_ENDS = 100


cdef class Matcher:
    def __cinit__(self, Partition left not None):
        self.graph = left.graph
        self.left = left
        self.right = left.copy()
        self.pairing = Pairing(left, self.right)
        self.zone = Zone()
        self.moved = <Vertex*>self.zone.zeroed(self.graph.size, sizeof(Vertex))

    cdef bint find(self, Vertex target, int64_t patience) except -1:
        self.deadline = self.graph.work + patience
        self.shared_cells = self.right.count
        self.dead_ends = 0
        return try_target(self, target, 0)


cdef bint try_target(Matcher matcher, Vertex target, int32_t depth) except -1:
    cdef int32_t count = matcher.right.count
    cdef bint found = matcher.right.individualise(target, matcher.left) and search(matcher, depth)
    matcher.right.undo(count)
    matcher.dead_ends += not found
    return found


cdef bint search(Matcher matcher, int32_t depth) except -1:
    collect_moved(matcher)
    cdef Vertex source = branching_vertex(matcher)
    # Pairing that failed near the root will mostly fail again, so it is tried ever more rarely.
    if source == NONE or depth & (depth - 1) == 0:
        if matcher.pairing.find(matcher.moved, matcher.moved_count):
            return True
    if source == NONE or depth == MAX_DEPTH:
        return False
    cdef Vertex targets[MAX_BRANCHES]
    cdef int32_t branches = list_targets(matcher, source, targets), count = matcher.left.count
    cdef bint found = False
    cdef Vertex target
    if matcher.left.individualise(source, None):
        for target in targets[:branches]:
            found = try_target(matcher, target, depth + 1)
            if found or matcher.dead_ends > MAX_DEAD_ENDS or matcher.graph.work > matcher.deadline:
                break
    matcher.left.undo(count)
    return found


cdef inline bint is_moved(Matcher matcher, Vertex vertex) noexcept:
    return matcher.left.cell_of[vertex] != matcher.right.cell_of[vertex]


cdef void collect_moved(Matcher matcher) noexcept:
    cdef int32_t cell, size, count = 0
    cdef Vertex vertex
    for cell in range(matcher.shared_cells, matcher.left.count):
        size = matcher.left.cells[cell].size
        matcher.graph.work += 2 * size
        for vertex in members_of(matcher.left, cell)[:size]:
            if matcher.right.cell_of[vertex] != cell:
                matcher.moved[count] = vertex
                count += 1
        for vertex in members_of(matcher.right, cell)[:size]:
            if matcher.left.cell_of[vertex] < matcher.shared_cells:
                matcher.moved[count] = vertex
                count += 1
    matcher.moved_count = count


cdef inline Vertex swap_partner(Matcher matcher, Vertex vertex) noexcept:
    """The vertex known to map to this one, if this one can map back to it."""
    if cell_size(matcher.right, vertex) > 1:
        return NONE
    cdef Vertex partner = members_of(matcher.left, matcher.right.cell_of[vertex])[0]
    return partner if matcher.right.cell_of[partner] == matcher.left.cell_of[vertex] else NONE


cdef Vertex branching_vertex(Matcher matcher) noexcept:
    """A moved vertex with an open image: one that completes a swap, else one in a small cell."""
    cdef Vertex best = NONE, vertex
    cdef int64_t best_cost = 0, cost
    for vertex in matcher.moved[:matcher.moved_count]:
        cost = cell_size(matcher.left, vertex)
        if cost == 1:
            continue
        if swap_partner(matcher, vertex) != NONE:
            return vertex
        if not is_literal(matcher.graph, vertex):
            cost += matcher.graph.size
        if best == NONE or cost < best_cost:
            best, best_cost = vertex, cost
    return best


cdef int32_t list_targets(Matcher matcher, Vertex source, Vertex* targets) noexcept:
    """Images for `source`, first those that would move no further vertex."""
    cdef int32_t cell = matcher.left.cell_of[source], count = 0
    cdef Vertex partner = swap_partner(matcher, source), vertex
    if partner != NONE:
        targets[0], count = partner, 1
    for vertex in matcher.moved[:matcher.moved_count]:
        if count < MAX_BRANCHES and matcher.right.cell_of[vertex] == cell and vertex != partner:
            targets[count] = vertex
            count += 1
    for vertex in members_of(matcher.right, cell)[:matcher.right.cells[cell].size]:
        if count == MAX_BRANCHES:
            break
        if not is_moved(matcher, vertex):
            targets[count] = vertex
            count += 1
    return count

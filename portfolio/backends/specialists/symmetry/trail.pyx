"""Unit propagation on the graph, to see what fixing a literal would achieve."""

from libc.stdint cimport int8_t, int32_t

from portfolio.backends.specialists.symmetry.graph cimport (
    Graph, Vertex, degree, is_literal, neighbours
)
from portfolio.native.literals cimport Lit, negated
from portfolio.native.memory cimport Zone


cdef class Trail:
    def __cinit__(self, Graph graph not None):
        cdef Vertex clause
        self.graph = graph
        self.zone = Zone()
        self.values = <int8_t*>self.zone.zeroed(graph.first_clause, sizeof(int8_t))
        self.literals = <Lit*>self.zone.zeroed(graph.first_clause, sizeof(Lit))
        for clause in range(graph.first_clause, graph.size):
            if degree(graph, clause) == 1:
                self.assume(neighbours(graph, clause)[0])

    cdef void assume(self, Lit literal) noexcept:
        cdef int32_t propagated = self.size
        cdef Vertex neighbour
        cdef Lit falsified
        assign(self, literal)
        while propagated < self.size and not self.conflict and self.graph.work <= self.graph.budget:
            falsified = negated(self.literals[propagated])
            propagated += 1
            self.graph.work += degree(self.graph, falsified) + 1
            for neighbour in neighbours(self.graph, falsified)[:degree(self.graph, falsified)]:
                if is_literal(self.graph, neighbour):
                    assign(self, neighbour)
                else:
                    propagate_clause(self, neighbour)

    cdef void undo(self, int32_t size) noexcept:
        cdef Lit literal
        for literal in self.literals[size:self.size]:
            self.values[literal] = self.values[negated(literal)] = 0
        self.size = size
        self.conflict = False

    cdef Vertex forcing_neighbour(self, Lit literal, const int32_t* class_of) noexcept:
        cdef int32_t wanted = class_of[literal]
        cdef Vertex neighbour
        if class_of[negated(literal)] == wanted:
            return negated(literal)
        self.graph.work += degree(self.graph, literal)
        for neighbour in neighbours(self.graph, literal)[:degree(self.graph, literal)]:
            if is_literal(self.graph, neighbour):
                if class_of[neighbour] == wanted:
                    return neighbour
            elif lies_within(self, neighbour, class_of, wanted):
                return neighbour
        return NOT_FORCED


cdef inline void assign(Trail trail, Lit literal) noexcept:
    if trail.values[literal] < 0:
        trail.conflict = True
    elif trail.values[literal] == 0:
        trail.values[literal] = 1
        trail.values[negated(literal)] = -1
        trail.literals[trail.size] = literal
        trail.size += 1


cdef inline void propagate_clause(Trail trail, Vertex clause) noexcept:
    cdef Lit literal, open_literal = 0
    for literal in neighbours(trail.graph, clause)[:degree(trail.graph, clause)]:
        trail.graph.work += 1
        if trail.values[literal] < 0:
            continue
        if trail.values[literal] > 0 or open_literal != 0:
            return
        open_literal = literal
    if open_literal == 0:
        trail.conflict = True
    else:
        assign(trail, open_literal)


cdef inline bint lies_within(
    Trail trail, Vertex clause, const int32_t* class_of, int32_t wanted
) noexcept:
    cdef Lit literal
    for literal in neighbours(trail.graph, clause)[:degree(trail.graph, clause)]:
        trail.graph.work += 1
        if trail.values[literal] >= 0 and class_of[literal] != wanted:
            return False
    return True

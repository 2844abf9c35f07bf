"""The graph of literals and clauses, whose automorphisms are the symmetries of a formula."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.literals cimport encode
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport scrambled

# A clause weighs this, halved for each of its literals, and at least 1.
cdef uint32_t FULL_WEIGHT = 1 << 20


cdef class Graph:
    def __cinit__(self, Formula formula not None, int64_t budget):
        cdef Zone scratch = Zone()
        cdef uint8_t* repeated = <uint8_t*>scratch.zeroed(formula.num_clauses, 1)
        mark_repeated(formula, repeated)
        self.budget = budget
        self.zone = Zone()
        self.first_clause = 2 * formula.num_variables + 2
        self.pressure = <uint64_t*>self.zone.zeroed(self.first_clause, sizeof(uint64_t))
        self.starts = <uint32_t*>self.zone.zeroed(
            <size_t>self.first_clause + formula.num_clauses + 1, sizeof(uint32_t)
        )
        count_edges(self, formula, repeated)
        self.edges = <Vertex*>self.zone.zeroed(self.starts[self.size], sizeof(Vertex))
        fill_edges(self, formula, repeated)


cdef int mark_repeated(Formula formula, uint8_t* repeated) except -1:
    cdef size_t mask = 1, slot
    while mask < 2 * <size_t>formula.num_clauses:
        mask = 2 * mask + 1
    cdef Zone zone = Zone()
    cdef uint64_t* seen = <uint64_t*>zone.zeroed(mask + 1, sizeof(uint64_t))
    cdef uint64_t key
    cdef uint32_t index
    cdef int32_t literal
    for index in range(formula.num_clauses):
        key = 1
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            key += scrambled(encode(literal))
        slot = key & mask
        while seen[slot] != 0 and seen[slot] != key:
            slot = (slot + 1) & mask
        repeated[index] = seen[slot] != 0
        seen[slot] = key
    return 0


cdef void count_edges(Graph graph, Formula formula, const uint8_t* repeated) noexcept:
    """Leaves each of `starts` at the end of its list."""
    cdef uint32_t index, size
    cdef int32_t literal
    cdef Vertex vertex
    graph.size = graph.first_clause
    for index in range(formula.num_clauses):
        if repeated[index]:
            continue
        size = clause_size(formula, index)
        for literal in clause_at(formula, index)[:size]:
            graph.starts[encode(literal)] += 1
            graph.pressure[encode(-literal)] += max(1U, FULL_WEIGHT >> min(size, 31U))
        if size != 2:
            graph.starts[graph.size] = size
            graph.size += 1
    for vertex in range(graph.size):
        graph.starts[vertex + 1] += graph.starts[vertex]


cdef void fill_edges(Graph graph, Formula formula, const uint8_t* repeated) noexcept:
    cdef Vertex vertex = graph.first_clause
    cdef const int32_t* clause
    cdef uint32_t index
    cdef int32_t literal
    for index in range(formula.num_clauses):
        if repeated[index]:
            continue
        clause = clause_at(formula, index)
        if clause_size(formula, index) == 2:
            connect(graph, encode(clause[0]), encode(clause[1]))
            continue
        for literal in clause[:clause_size(formula, index)]:
            connect(graph, encode(literal), vertex)
        vertex += 1


cdef inline void connect(Graph graph, Vertex first, Vertex second) noexcept:
    graph.starts[first] -= 1
    graph.edges[graph.starts[first]] = second
    graph.starts[second] -= 1
    graph.edges[graph.starts[second]] = first

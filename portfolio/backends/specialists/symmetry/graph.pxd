from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from portfolio.native.literals cimport Lit, negated
from portfolio.native.memory cimport Zone

ctypedef int32_t Vertex


cdef class Graph:
    # Encoded literals come first, then a vertex for each distinct clause that is not binary.
    # A binary clause is an edge. The edge between a literal and its negation is not stored.
    cdef Vertex first_clause
    cdef Vertex size
    cdef uint32_t* starts
    cdef Vertex* edges
    # How much a true literal constrains the rest: the Jeroslow-Wang weight of its negation.
    cdef uint64_t* pressure
    # Steps taken by everything that walks the graph, and the count at which they give up.
    cdef readonly int64_t work
    cdef public int64_t budget
    cdef Zone zone


cdef inline const Vertex* neighbours(Graph graph, Vertex vertex) noexcept:
    return graph.edges + graph.starts[vertex]


cdef inline uint32_t degree(Graph graph, Vertex vertex) noexcept:
    return graph.starts[vertex + 1] - graph.starts[vertex]


cdef inline bint is_literal(Graph graph, Vertex vertex) noexcept:
    return vertex < graph.first_clause


cdef inline bint is_preferred(Graph graph, Lit literal) noexcept:
    """Whether this is the sign of its variable that breaking clauses should push to true."""
    return graph.pressure[literal] >= graph.pressure[negated(literal)]


cdef inline bint has_both_signs(Graph graph, Lit literal) noexcept:
    return degree(graph, literal) != 0 and degree(graph, negated(literal)) != 0


cdef inline bint exhausted(Graph graph) noexcept:
    return graph.work > graph.budget

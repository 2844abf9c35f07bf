"""A formula under an assignment, for code that works with signed literals."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, uint32_t

from portfolio.backends.specialists.symmetry.graph cimport (
    Graph, Vertex, degree, is_literal, neighbours
)
from portfolio.backends.specialists.symmetry.trail cimport NOT_FORCED, Trail
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.native.literals cimport Lit, decode, encode
from portfolio.native.memory cimport Zone


@cython.final
cdef class Restriction:
    """Holds what the unit clauses and the assumed literals imply by unit propagation."""

    cdef Formula formula
    cdef Graph graph
    cdef Trail trail
    cdef int32_t* in_orbit  # by literal
    cdef Zone zone

    def __cinit__(self, Formula formula not None):
        self.formula = formula
        self.graph = Graph(formula, INT64_MAX)
        self.trail = Trail(self.graph)
        self.zone = Zone()
        self.in_orbit = <int32_t*>self.zone.zeroed(self.graph.first_clause, sizeof(int32_t))

    @property
    def conflict(self):
        return self.trail.conflict

    def is_open(self, int32_t literal):
        """After a conflict, none is."""
        return not self.trail.conflict and self.trail.values[encode(literal)] == 0

    def assume(self, int32_t literal):
        self.trail.assume(encode(literal))

    def clause_within(self, orbit):
        """The open literals of a clause of the leader, if all are in its orbit; else None."""
        cdef Lit leader = encode(orbit[0]), literal
        for member in orbit:
            self.in_orbit[encode(member)] = True
        cdef Vertex reason = self.trail.forcing_neighbour(leader, self.in_orbit)
        for member in orbit:
            self.in_orbit[encode(member)] = False
        if reason == NOT_FORCED:
            return None
        if is_literal(self.graph, reason):
            return [decode(leader), decode(reason)]
        return [
            decode(literal)
            for literal in neighbours(self.graph, reason)[:degree(self.graph, reason)]
            if self.trail.values[literal] >= 0
        ]

    def remainder(self):
        """The clauses that are not satisfied, without their false literals. Needs no conflict."""
        cdef FormulaBuilder builder = FormulaBuilder()
        cdef const int32_t* clause
        cdef uint32_t index, size
        cdef int32_t literal
        if self.trail.size == 0:
            return self.formula
        for index in range(self.formula.num_clauses):
            clause, size = clause_at(self.formula, index), clause_size(self.formula, index)
            for literal in clause[:size]:
                if self.trail.values[encode(literal)] > 0:
                    break
            else:
                for literal in clause[:size]:
                    if self.trail.values[encode(literal)] == 0:
                        add_literal(builder, literal)
                end_clause(builder)
        return builder.build()

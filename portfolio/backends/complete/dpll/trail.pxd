from libc.stdint cimport int32_t, uint32_t

from portfolio.backends.parts.propagator cimport Propagator
from portfolio.native.literals cimport Lit


cdef class Trail(Propagator):
    cdef Lit* clause_literals  # the formula's, encoded

    # Every unsatisfied clause is among the first `open_count` of `open_clauses`.
    cdef uint32_t* open_clauses
    cdef uint32_t open_count

    # The residual formula as of the last `reduce`: each clause's size, then its free literals.
    cdef Lit* residual
    cdef Lit* residual_end
    cdef int32_t shortest
    cdef int32_t longest
    cdef uint32_t binary_count
    cdef uint32_t* counts  # by literal
    cdef int32_t* variables  # those that occur, ascending
    cdef int32_t variable_count

    cdef void reduce(self) noexcept


cdef inline Lit* literals_of(Trail trail, uint32_t clause) noexcept:
    return trail.clause_literals + trail.formula.offsets[clause]


cdef inline uint32_t size_of(Trail trail, uint32_t clause) noexcept:
    return trail.formula.offsets[clause + 1] - trail.formula.offsets[clause]


cdef inline Lit* next_clause(Lit* residual_clause) noexcept:
    return residual_clause + residual_clause[0] + 1

from libc.stdint cimport uint16_t

from portfolio.backends.complete.dpll.search cimport Search
from portfolio.backends.complete.dpll.trail cimport Trail
from portfolio.native.literals cimport Lit, negated
from portfolio.native.memory cimport Zone

# A literal of a finisher, whose variables are numbered from 1 without gaps.
ctypedef uint16_t Small


cdef class Finisher:
    cdef Search search
    cdef Zone zone
    cdef bint proving
    cdef bint lighter_first
    cdef Small* small_of  # by literal of the search
    cdef Lit* original_of  # by small literal

    cdef bint suits(self, Trail trail) noexcept
    cdef int allocate(self) except -1
    cdef bint solve_residual(self) except -1

    cdef bint finish(self, Search search) except -1
    cdef void* aligned(self, size_t count, size_t item_size) except NULL
    cdef void add_to_model(self, Lit literal) noexcept


cdef inline Lit first_branch(
    Lit literal, double reduction, double negation_reduction, bint lighter_first
) noexcept:
    """The branch that constrains the formula less is likelier to hold a model."""
    return negated(literal) if lighter_first and negation_reduction < reduction else literal

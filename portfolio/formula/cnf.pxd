from libc.stdint cimport int32_t, uint32_t

from portfolio.native.vector cimport IntVector, push

cdef enum:
    VARIABLE_LIMIT = 268435455
    SIZE_LIMIT = 2000000000  # on literals, and on clauses


cdef class Storage:
    cdef IntVector numbers


cdef class Formula:
    # Clause i is literals[offsets[i]:offsets[i + 1]], signed as in DIMACS.
    cdef const int32_t* literals
    cdef const uint32_t* offsets
    cdef readonly int32_t num_variables  # no literal exceeds it
    cdef readonly uint32_t num_clauses
    cdef readonly uint32_t num_literals
    cdef Storage literal_storage
    cdef Storage offset_storage


cdef class FormulaBuilder:
    cdef IntVector literals
    cdef IntVector offsets


cdef inline int add_literal(FormulaBuilder builder, int32_t signed_literal) except -1:
    return push(&builder.literals, signed_literal)


cdef inline int end_clause(FormulaBuilder builder) except -1:
    return push(&builder.offsets, <int32_t>builder.literals.size)


cdef inline const int32_t* clause_at(Formula formula, uint32_t index) noexcept nogil:
    return formula.literals + formula.offsets[index]


cdef inline uint32_t clause_size(Formula formula, uint32_t index) noexcept nogil:
    return formula.offsets[index + 1] - formula.offsets[index]


cdef inline int add_clause_of(FormulaBuilder builder, Formula formula, uint32_t index) except -1:
    cdef int32_t literal
    for literal in clause_at(formula, index)[:clause_size(formula, index)]:
        add_literal(builder, literal)
    return end_clause(builder)

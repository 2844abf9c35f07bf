"""What the recognisers share: finding clauses by a hash, and setting the explained ones aside."""

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.native.memory cimport Zone


cdef struct KeyTable:
    uint64_t* keys  # of each clause
    uint32_t* slots  # 0 if empty, else one more than the index of a clause
    size_t mask


cdef inline KeyTable key_table(Zone zone, size_t clauses) except *:
    cdef KeyTable table
    table.mask = 15
    while table.mask < 2 * clauses:
        table.mask = 2 * table.mask + 1
    table.keys = <uint64_t*>zone.zeroed(clauses, sizeof(uint64_t))
    table.slots = <uint32_t*>zone.zeroed(table.mask + 1, sizeof(uint32_t))
    return table


cdef inline uint32_t* slot_for(const KeyTable* table, uint64_t key) noexcept nogil:
    """The slot of a clause with this key, or the empty slot where one belongs."""
    cdef size_t place = key & table.mask
    while table.slots[place] and table.keys[table.slots[place] - 1] != key:
        place = (place + 1) & table.mask
    return table.slots + place


cdef inline int add_clause(FormulaBuilder builder, const int32_t* clause, uint32_t size) except -1:
    cdef int32_t literal
    for literal in clause[:size]:
        add_literal(builder, literal)
    return end_clause(builder)


cdef inline Formula without(Formula formula, const uint8_t* dropped):
    cdef FormulaBuilder builder = FormulaBuilder()
    cdef uint32_t index
    for index in range(formula.num_clauses):
        if dropped[index]:
            break
    else:
        return formula
    for index in range(formula.num_clauses):
        if not dropped[index]:
            add_clause(builder, clause_at(formula, index), clause_size(formula, index))
    return builder.build(formula.num_variables)

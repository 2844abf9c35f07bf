"""Brings a formula into the form that backends and features rely on."""

from libc.stdint cimport int32_t, int8_t, uint32_t
from libc.stdlib cimport abs

from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.native.memory cimport Zone

from portfolio.formula.cnf import of_same_kind, with_variables

cdef enum:
    # Up to this length, comparing all pairs beats marking variables in a table.
    SHORT_CLAUSE = 8


cdef bint repeats_variable(const int32_t* clause, uint32_t size, int8_t* marks) noexcept nogil:
    cdef uint32_t position, earlier
    cdef bint repeats = False
    if size <= SHORT_CLAUSE:
        for position in range(1, size):
            for earlier in range(position):
                repeats |= abs(clause[position]) == abs(clause[earlier])
        return repeats
    for position in range(size):
        repeats |= marks[abs(clause[position])] != 0
        marks[abs(clause[position])] = 1
    for position in range(size):
        marks[abs(clause[position])] = 0
    return repeats


cdef int add_cleaned(
    FormulaBuilder builder, const int32_t* clause, uint32_t size, int8_t* marks
) except -1:
    cdef uint32_t start = builder.literals.size
    cdef bint tautology = False
    cdef int32_t literal
    cdef int8_t sign
    for literal in clause[:size]:
        sign = 1 if literal > 0 else -1
        if marks[abs(literal)] == 0:
            marks[abs(literal)] = sign
            add_literal(builder, literal)
        tautology |= marks[abs(literal)] != sign
    for literal in clause[:size]:
        marks[abs(literal)] = 0
    if tautology:
        builder.literals.size = start
        return 0
    return end_clause(builder)


def normalized(Formula formula not None, int32_t at_least=0):
    """Without tautologies, repeated literals, and unused trailing variables above `at_least`.

    A formula that is clean already is not copied.
    """
    formula = with_variables(formula, at_least)
    cdef Zone zone = Zone()
    cdef int8_t* marks = <int8_t*>zone.zeroed(formula.num_variables + 1, sizeof(int8_t))
    cdef uint32_t index
    for index in range(formula.num_clauses):
        if repeats_variable(clause_at(formula, index), clause_size(formula, index), marks):
            break
    else:
        return formula
    cdef FormulaBuilder builder = FormulaBuilder()
    for index in range(formula.num_clauses):
        add_cleaned(builder, clause_at(formula, index), clause_size(formula, index), marks)
    return of_same_kind(builder.build(formula.num_variables), formula)


def has_empty_clause(Formula formula not None):
    cdef uint32_t index
    for index in range(formula.num_clauses):
        if clause_size(formula, index) == 0:
            return True
    return False


def renumbered(Formula formula not None, dict new_numbers not None):
    """A copy in which each variable has the number that `new_numbers` gives it."""
    cdef FormulaBuilder builder = FormulaBuilder()
    cdef uint32_t index
    cdef int32_t literal, number
    for index in range(formula.num_clauses):
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            number = new_numbers[abs(literal)]
            add_literal(builder, number if literal > 0 else -number)
        end_clause(builder)
    return builder.build(len(new_numbers))

"""Closes the gaps in the numbering of variables, so that each one is a node of the graphs."""

from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport abs

from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.native.memory cimport Zone


def compacted(Formula formula not None):
    """The formula itself if all its variables occur, else a copy that keeps their order."""
    cdef Zone zone = Zone()
    cdef int32_t* names = <int32_t*>zone.zeroed(formula.num_variables + 1, sizeof(int32_t))
    cdef int32_t literal, variable, used = 0
    cdef uint32_t index
    for literal in formula.literals[:formula.num_literals]:
        names[abs(literal)] = 1
    for variable in range(1, formula.num_variables + 1):
        if names[variable]:
            used += 1
            names[variable] = used
    if used == formula.num_variables:
        return formula
    cdef FormulaBuilder builder = FormulaBuilder()
    for index in range(formula.num_clauses):
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            add_literal(builder, names[literal] if literal > 0 else -names[-literal])
        end_clause(builder)
    return builder.build()

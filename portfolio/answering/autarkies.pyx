"""Autarkies: partial assignments that satisfy every clause of which they touch a variable.

No refutation needs the clauses that one satisfies. A pure literal is an autarky, and so is a model
of a part that shares no variable with the rest.
"""

from libc.stdint cimport int32_t, uint32_t

from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)


cpdef int32_t made_true(int32_t literal) noexcept:
    """The variable of `autarky_formula` that says that the autarky makes this literal true."""
    return 2 * literal - 1 if literal > 0 else -2 * literal


def autarky_formula(Formula formula not None):
    """Its models are the autarkies of the formula."""
    cdef FormulaBuilder builder = FormulaBuilder()
    cdef int32_t literal, variable, touched = 2 * formula.num_variables
    cdef uint32_t index
    for variable in range(1, formula.num_variables + 1):
        add_literal(builder, -made_true(variable))
        add_literal(builder, -made_true(-variable))
        end_clause(builder)
    for index in range(formula.num_clauses):
        touched += 1
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            add_literal(builder, -made_true(-literal))
            add_literal(builder, touched)
            end_clause(builder)
        add_literal(builder, -touched)
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            add_literal(builder, made_true(literal))
        end_clause(builder)
    return builder.build(touched)

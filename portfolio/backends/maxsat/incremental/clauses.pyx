"""The loops over clauses and literals that would be too slow in Python."""

from libc.stdint cimport int32_t, uint32_t

from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)


def relaxed(Formula soft not None):
    """For each soft clause a literal that implies it, and the clauses that say so."""
    cdef FormulaBuilder builder = FormulaBuilder()
    cdef int32_t literal, variables = soft.num_variables
    cdef uint32_t index
    cdef list selectors = []
    for index in range(soft.num_clauses):
        if clause_size(soft, index) == 1:
            selectors.append(clause_at(soft, index)[0])
            continue
        variables += 1
        selectors.append(variables)
        for literal in clause_at(soft, index)[:clause_size(soft, index)]:
            add_literal(builder, literal)
        add_literal(builder, -variables)
        end_clause(builder)
    return selectors, builder.build(variables)


def add_sums(
    FormulaBuilder builder not None,
    list left not None,
    list right not None,
    list sums not None,
    Py_ssize_t done,
):
    """Of three unary numbers: left + right >= k implies sums[k - 1], for each k above `done`."""
    cdef Py_ssize_t total, from_left
    for total in range(done + 1, len(sums) + 1):
        for from_left in range(max(0, total - len(right)), min(total, len(left)) + 1):
            if from_left:
                add_literal(builder, -<int32_t>left[from_left - 1])
            if from_left < total:
                add_literal(builder, -<int32_t>right[total - from_left - 1])
            add_literal(builder, sums[total - 1])
            end_clause(builder)

"""Chooses where to split an application formula, from the clauses that CDCL has learned on it.

Look-ahead alone favours variables that propagate far but play no part in the conflicts. The most
frequent variable in the learned clauses alone often leaves one half as hard as the whole. So the
frequent ones are the candidates, and each is scored by its frequency times the propagations of
both its values.
"""

from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport abs

from portfolio.backends.parts.propagator cimport Propagator
from portfolio.formula.cnf cimport Formula
from portfolio.native.literals cimport Lit, negated, positive

from heapq import nlargest

cdef enum:
    CANDIDATES = 200


cdef uint32_t propagations(Propagator propagator, Lit literal) noexcept:
    cdef uint32_t before = propagator.size
    propagator.assume(literal)
    cdef uint32_t count = propagator.size - before
    propagator.undo(before)
    return count


def split_variable(Formula formula not None, Formula learned not None):
    """0 if propagation leaves nothing to split. `learned` has no variable beyond the formula's."""
    cdef Propagator propagator = Propagator(formula)
    if not (propagator.assign_units() and propagator.propagate()):
        return 0
    cdef list frequencies = [1] * (formula.num_variables + 1)
    cdef int32_t literal, variable, best = 0
    for literal in learned.literals[:learned.num_literals]:
        frequencies[abs(literal)] += 1
    free = [
        variable
        for variable in range(1, formula.num_variables + 1)
        if propagator.values[positive(variable)] == 0
    ]
    cdef double score, best_score = 0
    for variable in nlargest(CANDIDATES, free, key=frequencies.__getitem__):
        score = frequencies[variable]
        score *= propagations(propagator, positive(variable))
        score *= propagations(propagator, negated(positive(variable)))
        if score > best_score:
            best, best_score = variable, score
    return best

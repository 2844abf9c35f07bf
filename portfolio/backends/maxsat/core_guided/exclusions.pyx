"""Pairs of literals that unit propagation shows cannot both be true."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from portfolio.backends.propagator cimport Propagator
from portfolio.formula.cnf cimport Formula
from portfolio.native.literals cimport Lit, decode, encode, negated
from portfolio.native.memory cimport Pool

cdef enum:
    VISITS_PER_PAIR = 20  # what two entries in Python sets cost


def exclusions(Formula formula not None, list facts, list literals, int64_t budget):
    """For each literal that excludes others, those others. Stops after `budget` clause visits."""
    cdef int32_t literal
    cdef Lit implied
    if any(not 0 < abs(given) <= formula.num_variables for given in facts + literals):
        raise ValueError("a literal is not of the formula")
    cdef Propagator propagator = Propagator(formula)
    cdef dict excluded = {}
    if not (propagator.assign_units() and propagator.propagate()):
        return excluded
    for literal in facts:
        if not propagator.assume(encode(literal)):
            return excluded
    cdef Pool pool = Pool()
    cdef uint8_t* is_asked = <uint8_t*>pool.zeroed(2 * <size_t>formula.num_variables + 2, 1)
    for literal in literals:
        is_asked[encode(literal)] = True
    cdef uint32_t base = propagator.size
    propagator.visits = 0
    for literal in literals:
        if propagator.visits > budget:
            break
        if propagator.assume(encode(literal)):
            for implied in propagator.literals[base:propagator.size]:
                if is_asked[negated(implied)]:
                    excluded.setdefault(literal, set()).add(-decode(implied))
                    excluded.setdefault(-decode(implied), set()).add(literal)
                    propagator.visits += VISITS_PER_PAIR
        propagator.undo(base)
    return excluded

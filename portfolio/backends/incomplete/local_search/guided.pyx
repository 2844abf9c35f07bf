"""probSAT's rule, with the odds of each flip tilted towards the value that message passing favours.

The walk also starts from those values. `sparse` and `dense` are two data layouts for it.
"""

cimport cython
from libc.math cimport exp, fabs
from libc.stdint cimport int32_t, uint32_t

from portfolio.backends.incomplete.local_search.walker cimport Walker
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.intrinsics cimport prefetch
from portfolio.native.literals cimport Lit, encode, negated, positive
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport random_fraction

include "leanings.pxi"


cdef class GuidedWalker(Walker):
    def __cinit__(self, Formula formula not None, settings, seed):
        cdef size_t slots = formula.num_variables + 1, variable
        cdef double tilt = settings["tilt"]
        self.break_odds = settings["odds"]
        self.running_odds = <float*>self.zone.zeroed(self.longest, sizeof(float))
        self.leanings = <float*>self.zone.zeroed(slots, sizeof(float))
        self.appeals = <float*>self.zone.zeroed(2 * slots, sizeof(float))
        if settings["sweeps"]:
            find_leanings(self, settings["sweeps"], settings["caution"])
        for variable in range(slots):
            self.appeals[positive(variable)] = exp(tilt * self.leanings[variable])
            self.appeals[negated(positive(variable))] = 1 / self.appeals[positive(variable)]

    cdef void draw_values(self) noexcept:
        """The favoured values at first. Later tries draw by leaning, so that they differ."""
        cdef int32_t variable
        cdef double mark
        for variable in range(1, self.formula.num_variables + 1):
            mark = 0
            if self.has_started or self.leanings[variable] == 0:
                mark = 2 * random_fraction(&self.rng) - 1
            self.values[variable] = self.leanings[variable] > mark
        self.has_started = True


cdef int find_leanings(GuidedWalker walker, int sweeps, double caution) except -1:
    cdef Messages messages = Messages(walker.formula, walker.longest)
    cdef int32_t variable, sweep
    for sweep in range(sweeps):
        # Belief propagation goes first, or silence, a fixed point of surveys, would persist.
        if messages.sweep(caution if sweep >= BELIEF_SWEEPS else 0):
            break
    for variable in range(1, walker.formula.num_variables + 1):
        walker.leanings[variable] = messages.leaning(positive(variable))
    return 0

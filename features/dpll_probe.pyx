"""What unit propagation achieves on one greedy dive and on many random ones.

The depths of the random dives estimate the size of the search tree (Knuth 1975; Lobjois and
Lemaitre 1998).
"""

cimport cython
from libc.math cimport exp2, log2
from libc.stdint cimport int32_t, int64_t

from features.incidence cimport by_falling_degree
from portfolio.backends.parts.propagator cimport Propagator
from portfolio.formula.cnf cimport Formula
from portfolio.formula.occurrences cimport occurrence_count
from portfolio.native.literals cimport Lit, negated, positive
from portfolio.native.rng cimport Rng, random_below

from portfolio.features.compact import compacted
from portfolio.features.group import FeatureGroup

DEPTHS = (1, 4, 16, 64, 256)
FEATURES = {
    "dpll_fixed_share": "share of the variables that unit propagation fixes before any decision",
    "dpll_greedy_depth": "greedy decisions before a dead end or a model, up to 256",
    **{
        f"dpll_implied_share_{depth}": f"share of the variables implied by greedy depth {depth}"
        for depth in DEPTHS
    },
    "dpll_dive_depth": "mean decisions of a random dive, per variable",
    "dpll_dive_implications": "implied literals per random decision",
    "dpll_tree_bits": "log2 of the estimated leaves of the search tree, per variable",
}

cdef enum:
    MOST_DIVES = 256
    BASE_STEPS = 500000


@cython.final
cdef class Diver(Propagator):
    cdef int32_t* variables
    cdef int64_t last_step
    cdef Rng rng

    def __cinit__(self, Formula formula not None):
        self.variables = by_falling_degree(self.occurrences, formula.num_variables, self.zone)

    cdef void renew_budget(self) noexcept:
        self.last_step = self.visits + self.unit_lengths + BASE_STEPS + self.formula.num_literals

    cdef inline bint has_budget(self) noexcept:
        return self.visits + self.unit_lengths < self.last_step

    cdef inline int64_t degree(self, Lit literal) noexcept:
        return occurrence_count(self.occurrences, literal)

    cdef bint try_decision(self, Lit literal) noexcept:
        cdef int32_t before = self.size
        if self.assume(literal):
            return True
        self.undo(before)
        return False

    cdef bint decide_greedily(self, int32_t variable) noexcept:
        """Falsifies the commoner literal, or on a conflict the other. Fails at a dead end."""
        cdef Lit literal = positive(variable)
        if self.degree(literal) > self.degree(negated(literal)):
            literal = negated(literal)
        return self.try_decision(literal) or self.try_decision(negated(literal))

    cdef dict dive_greedily(self):
        """Takes the commonest variables first. Its last count stands for all greater depths."""
        cdef int32_t fixed = self.size, variable
        implied = [0]
        self.renew_budget()
        for variable in self.variables[:self.formula.num_variables]:
            if self.values[positive(variable)] == 0:
                if not (self.has_budget() and self.decide_greedily(variable)):
                    break
                implied.append(self.size - fixed - len(implied))
                if len(implied) > max(DEPTHS):
                    break
        self.undo(fixed)
        reached = len(implied) - 1
        features = {"dpll_greedy_depth": reached} if self.has_budget() else {}
        for depth in DEPTHS:
            if depth <= reached or self.has_budget():
                features[f"dpll_implied_share_{depth}"] = self.share(implied[min(depth, reached)])
        return features

    cdef int32_t random_depth(self) noexcept:
        """The decisions until a conflict or a model. Shuffles the variables as far as it gets."""
        cdef int32_t* variables = self.variables
        cdef int32_t count = self.formula.num_variables, depth = 0, place, other
        for place in range(count):
            other = place + random_below(&self.rng, count - place)
            variables[place], variables[other] = variables[other], variables[place]
            self.last_step -= 1
            if self.values[positive(variables[place])] == 0:
                depth += 1
                if not self.assume(positive(variables[place]) + random_below(&self.rng, 2)):
                    break
        return depth

    cdef dict dive_randomly(self):
        cdef int32_t fixed = self.size, dives = 0, deepest = 0, depth
        cdef double decisions = 0, assignments = 0, leaves = 0  # in units of 2 ** deepest
        self.renew_budget()
        while dives < MOST_DIVES and self.has_budget():
            depth = self.random_depth()
            leaves *= exp2(min(0, deepest - depth))
            deepest = max(deepest, depth)
            leaves += exp2(depth - deepest)
            dives += 1
            decisions += depth
            assignments += self.size - fixed
            self.undo(fixed)
        return {
            "dpll_dive_depth": self.share(decisions / dives),
            "dpll_dive_implications": assignments / decisions - 1 if decisions else 0.0,
            "dpll_tree_bits": self.share(deepest + log2(leaves / dives)),
        }

    cdef inline double share(self, double variables) noexcept:
        return variables / self.formula.num_variables


def measure(Formula formula not None):
    cdef Diver diver = Diver(compacted(formula))
    if formula.num_literals == 0 or not (diver.assign_units() and diver.propagate()):
        return {}
    features = {"dpll_fixed_share": diver.share(diver.size)}
    features |= diver.dive_greedily()
    return features | diver.dive_randomly()


GROUP = FeatureGroup("dpll_probe", FEATURES, measure)

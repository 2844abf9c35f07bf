"""The fractal dimension of the variable graph (Ansotegui, Bonet, Giraldez-Cru and Levy 2014).

It is the d for which about r ** -d circles of radius r cover the graph. A circle holds the
variables less than r steps from its centre: the most frequent variable not yet covered.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memset

from features.incidence cimport by_falling_degree, clauses_on, degree_of
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences
from portfolio.native.intrinsics cimport prefetch
from portfolio.native.memory cimport Zone

from portfolio.features.compact import compacted
from portfolio.features.group import FeatureGroup

FEATURES = {
    "fractal_dimension": "fractal dimension of the variable graph",
    "fractal_cover_share": "share of the variables that, with their neighbours, cover all",
}

cdef enum:
    LARGEST_RADIUS = 6
cdef uint32_t AHEAD = 8


@cython.final
cdef class Covering:
    cdef Formula formula
    cdef Occurrences index
    cdef Zone zone
    cdef int32_t* centres
    cdef int32_t* variable_ring
    cdef uint32_t* clause_ring
    # The most radius that any circle had left here. A later circle goes on only if it has more,
    # so a covering passes each clause fewer than `radius` times.
    cdef uint8_t* variable_reach
    cdef uint8_t* clause_reach

    def __cinit__(self, Formula formula not None):
        self.formula = formula
        self.index = Occurrences(formula)
        self.zone = zone = Zone()
        self.centres = by_falling_degree(self.index, formula.num_variables, zone)
        self.variable_ring = <int32_t*>zone.zeroed(formula.num_variables + 1, sizeof(int32_t))
        self.clause_ring = <uint32_t*>zone.zeroed(formula.num_clauses + 1, sizeof(uint32_t))
        self.variable_reach = <uint8_t*>zone.zeroed(formula.num_variables + 1, 1)
        self.clause_reach = <uint8_t*>zone.zeroed(formula.num_clauses, 1)

    cdef uint32_t count_circles(self, uint8_t radius) noexcept:
        cdef uint32_t circles = 0
        cdef int32_t centre
        memset(self.variable_reach, 0, self.formula.num_variables + 1)
        memset(self.clause_reach, 0, self.formula.num_clauses)
        for centre in self.centres[:self.formula.num_variables]:
            if self.variable_reach[centre] == 0:
                self.cover(centre, radius)
                circles += 1
        return circles

    cdef void cover(self, int32_t centre, uint8_t radius) noexcept:
        """Ring by ring, so that the loads of a whole ring can overlap."""
        cdef uint32_t size = 1
        cdef uint8_t reach
        self.variable_ring[0] = centre
        self.variable_reach[centre] = radius
        for reach in reversed(range(1, radius)):
            size = self.reach_variables(self.reach_clauses(size, reach), reach)

    cdef uint32_t reach_clauses(self, uint32_t variables, uint8_t reach) noexcept:
        cdef uint32_t* ring = self.clause_ring
        cdef uint8_t* reaches = self.clause_reach
        cdef uint32_t size = 0, place, clause
        cdef int32_t variable
        for place in range(variables):
            prefetch(clauses_on(self.index, self.variable_ring[min(place + AHEAD, variables - 1)]))
            variable = self.variable_ring[place]
            for clause in clauses_on(self.index, variable)[:degree_of(self.index, variable)]:
                ring[size] = clause
                size += reaches[clause] < reach
                reaches[clause] = max(reaches[clause], reach)
        return size

    cdef uint32_t reach_variables(self, uint32_t clauses, uint8_t reach) noexcept:
        cdef int32_t* ring = self.variable_ring
        cdef uint8_t* reaches = self.variable_reach
        cdef uint32_t size = 0, place, clause
        cdef int32_t literal
        for place in range(clauses):
            prefetch(self.formula.offsets + self.clause_ring[min(place + 2 * AHEAD, clauses - 1)])
            prefetch(clause_at(self.formula, self.clause_ring[min(place + AHEAD, clauses - 1)]))
            clause = self.clause_ring[place]
            for literal in clause_at(self.formula, clause)[:clause_size(self.formula, clause)]:
                ring[size] = abs(literal)
                size += reaches[abs(literal)] < reach
                reaches[abs(literal)] = max(reaches[abs(literal)], reach)
        return size


cdef double log_log_slope(list counts) except? 0:
    cdef double points = len(counts), sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0, x, y
    for radius, count in enumerate(counts, 1):
        x, y = log(radius), log(count)
        sum_x += x
        sum_y += y
        sum_xx += x * x
        sum_xy += x * y
    return (points * sum_xy - sum_x * sum_y) / (points * sum_xx - sum_x * sum_x)


def measure(Formula formula not None):
    cdef Covering covering = Covering(compacted(formula))
    cdef uint32_t variables = covering.formula.num_variables, circles, previous = variables
    counts = [variables]
    for radius in range(2, LARGEST_RADIUS + 1):
        circles = covering.count_circles(radius)
        if circles >= previous:
            break
        counts.append(circles)
        previous = circles
    if len(counts) < 2:
        return {}
    return {
        "fractal_dimension": -log_log_slope(counts),
        "fractal_cover_share": counts[1] / <double>variables,
    }


GROUP = FeatureGroup("fractal", FEATURES, measure)

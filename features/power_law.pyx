"""The power law that best fits the occurrences of variables (Ansotegui, Bonet and Levy 2009).

The exponent is that of greatest likelihood, and the tail starts where the fit is closest
(Clauset, Shalizi and Newman 2009).
"""

from libc.math cimport fabs, log, pow
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport abs

from features.distribution cimport Distribution, integers_up_to, record
from portfolio.formula.cnf cimport Formula
from portfolio.native.memory cimport Zone

from portfolio.features.group import FeatureGroup

FEATURES = {
    "power_law_exponent": "exponent of the power law that best fits the occurrences of variables",
    "power_law_distance": "Kolmogorov distance of the occurrences from that law",
    "power_law_tail_share": "share of the variables that the law covers",
}

cdef enum:
    MOST_STARTS = 100
    # A law fits any tail that is short enough.
    FEWEST_BINS = 3
    FEWEST_VARIABLES = 10
cdef double LEAST_SHARE = 0.02


cdef struct Bin:
    double degree, variables


cdef struct Fit:
    double exponent, distance, variables


cdef Fit fit_tail(const Bin* tail, uint32_t size) noexcept nogil:
    """Treats each degree as a continuous value that was rounded."""
    cdef double start = tail[0].degree - 0.5, variables = 0, logarithms = 0
    cdef Bin entry
    for entry in tail[:size]:
        variables += entry.variables
        logarithms += entry.variables * log(entry.degree / start)
    cdef double slope = variables / logarithms, beyond = 1, distance = 0
    for entry in tail[:size]:
        distance = max(distance, fabs(beyond - pow(start / (entry.degree - 0.5), slope)))
        beyond -= entry.variables / variables
        distance = max(distance, fabs(beyond - pow(start / (entry.degree + 0.5), slope)))
    return Fit(1 + slope, distance, variables)


cdef Distribution count_degrees(Formula formula, Zone zone) except *:
    cdef uint32_t* counts = <uint32_t*>zone.zeroed(formula.num_variables + 1, sizeof(uint32_t))
    cdef Distribution degrees = integers_up_to(formula.num_clauses, zone)
    cdef int32_t literal
    cdef uint32_t degree
    for literal in formula.literals[:formula.num_literals]:
        counts[abs(literal)] += 1
    for degree in counts[:formula.num_variables + 1]:
        if degree:
            record(&degrees, degree, 1)
    return degrees


def measure(Formula formula not None):
    cdef Zone zone = Zone()
    cdef Distribution degrees = count_degrees(formula, zone)
    cdef Bin* bins = <Bin*>zone.zeroed(<size_t>degrees.highest, sizeof(Bin))
    cdef int32_t size = 0, degree, first
    for degree in range(1, <int32_t>degrees.highest + 1):
        if degrees.histogram[degree]:
            bins[size] = Bin(degree, degrees.histogram[degree])
            size += 1
    cdef Fit fit, best = Fit(0, 1, 0)
    for first in range(min(size - FEWEST_BINS + 1, MOST_STARTS)):
        fit = fit_tail(bins + first, size - first)
        if fit.variables < FEWEST_VARIABLES or fit.variables < LEAST_SHARE * degrees.count:
            break
        if fit.distance < best.distance:
            best = fit
    if best.variables == 0:
        return {}
    return {
        "power_law_exponent": best.exponent,
        "power_law_distance": best.distance,
        "power_law_tail_share": best.variables / degrees.count,
    }


GROUP = FeatureGroup("power_law", FEATURES, measure)

"""Sums up a stream of values by the five statistics that SATzilla made usual.

All inline, and cimported as `features.distribution`: Cython finds files by their source path.
"""

from libc.math cimport INFINITY, log, sqrt
from libc.stdint cimport uint32_t

from portfolio.native.memory cimport Zone


cdef struct Distribution:
    double count, total, total_of_squares, lowest, highest
    # Bin i counts the values whose product with `bins_per_unit` rounds down to i.
    uint32_t* histogram
    double bins_per_unit


cdef inline Distribution integers_up_to(size_t limit, Zone zone) except *:
    return Distribution(0, 0, 0, INFINITY, 0, <uint32_t*>zone.zeroed(limit + 1, 4), 1)


cdef inline Distribution shares(Zone zone) except *:
    """For values from 0 to 1."""
    cdef Distribution values = integers_up_to(100, zone)
    values.bins_per_unit = 100
    return values


cdef inline void record(Distribution* values, double value, uint32_t times) noexcept nogil:
    values.histogram[<uint32_t>(value * values.bins_per_unit)] += times
    values.count += times
    values.total += times * value
    values.total_of_squares += times * value * value
    values.lowest = min(values.lowest, value)
    values.highest = max(values.highest, value)


cdef inline double mean(const Distribution* values) noexcept nogil:
    return values.total / values.count


cdef inline double variance(const Distribution* values) noexcept nogil:
    if values.lowest == values.highest:
        return 0
    return max(0.0, values.total_of_squares / values.count - mean(values) * mean(values))


cdef inline double entropy(const Distribution* values) noexcept nogil:
    cdef double nats = 0
    cdef uint32_t times
    for times in values.histogram[:<size_t>(values.highest * values.bins_per_unit) + 1]:
        if times:
            nats += times / values.count * log(values.count / times)
    return nats


cdef inline dict summary(const Distribution* values, str prefix):
    """The features that `summaries.describe` names."""
    if values.count == 0:
        return {}
    return {
        prefix + "_mean": mean(values),
        prefix + "_cv": sqrt(variance(values)) / mean(values) if values.total else 0.0,
        prefix + "_min": values.lowest,
        prefix + "_max": values.highest,
        prefix + "_entropy": entropy(values),
    }

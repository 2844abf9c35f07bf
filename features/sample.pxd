"""Visits the nodes of a graph in random order, until all are seen or the budget is spent."""

from libc.stdint cimport int64_t, uint32_t

from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport Rng, random_below

cdef enum:
    FEWEST_SAMPLES = 8
    MOST_SAMPLES = 4096
    BASE_STEPS = 2000000
    STEPS_PER_LITERAL = 2


cdef struct Sample:
    uint32_t population, taken
    int64_t steps_left  # the visitor deducts what each node cost
    # A Fisher-Yates shuffle that needs no filling: place i holds node i ^ displaced[i].
    uint32_t* displaced
    Rng rng


cdef inline Sample new_sample(uint32_t population, uint32_t literals, Zone zone) except *:
    cdef uint32_t* displaced = <uint32_t*>zone.zeroed(population, sizeof(uint32_t))
    cdef int64_t steps = BASE_STEPS + STEPS_PER_LITERAL * <int64_t>literals
    return Sample(population, 0, steps, displaced, Rng(0))


cdef inline bint wants_more(const Sample* sample) noexcept nogil:
    return sample.steps_left > 0 and sample.taken < min(sample.population, <uint32_t>MOST_SAMPLES)


cdef inline bint is_large_enough(const Sample* sample) noexcept nogil:
    return sample.taken >= min(sample.population, <uint32_t>FEWEST_SAMPLES)


cdef inline uint32_t next_node(Sample* sample) noexcept nogil:
    cdef uint32_t first = sample.taken
    cdef uint32_t place = first + random_below(&sample.rng, sample.population - first)
    cdef uint32_t node = place ^ sample.displaced[place]
    sample.displaced[place] = place ^ first ^ sample.displaced[first]
    sample.taken += 1
    return node

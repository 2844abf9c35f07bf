from libc.stdint cimport int32_t

from portfolio.backends.specialists.symmetry.graph cimport Graph
from portfolio.backends.specialists.symmetry.partition cimport Partition
from portfolio.backends.specialists.symmetry.trail cimport Trail
from portfolio.native.rng cimport Rng
from portfolio.native.vector cimport IntVector


cdef class Base:
    cdef Graph graph
    cdef Partition partition  # with every base literal individualised
    cdef Trail trail  # with the forced ones assumed
    cdef IntVector literals
    cdef IntVector cell_counts  # of the partition, just before each literal was individualised
    cdef Rng rng
    # The first literals, which look as if symmetry lets them be set to true.
    cdef readonly int32_t forced
    # The base-2 logarithm of the product of the base literals' cell sizes.
    cdef readonly double log_bound

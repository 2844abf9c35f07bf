"""Probabilities as weights: -log2 p in fixed point.

A product of probabilities becomes a sum of integers, which cannot underflow and from which a term
can be taken back exactly. The conversions have no branch, call or table, so their loops vectorise.
"""

from libc.stdint cimport int32_t

ctypedef int32_t Weight

cdef enum:
    FRACTION_BITS = 12
    HALVING = 1 << FRACTION_BITS  # the weight of one half
    MANTISSA_BITS = 23
    EXPONENT_BIAS = 127
    # Two probabilities of this weight still multiply to a normal float.
    NEGLIGIBLE = 60 * HALVING


cdef union FloatBits:
    float number
    int32_t bits


cdef inline float probability_of(Weight weight) noexcept nogil:
    """Exact at whole halvings. Saturates at NEGLIGIBLE; a negative weight gives odds above 1."""
    cdef Weight exponent = -max(min(weight, <Weight>NEGLIGIBLE), -<Weight>NEGLIGIBLE)
    cdef float x = <float>(exponent & (HALVING - 1)) * <float>(1.0 / HALVING)
    cdef FloatBits power
    cdef float tail = <float>0.05176606 + x * <float>0.01368946
    power.number = <float>1 + x * (<float>0.69300488 + x * (<float>0.24153961 + x * tail))
    power.bits += (exponent >> FRACTION_BITS) * (1 << MANTISSA_BITS)
    return power.number


cdef inline float halvings_of(float probability) noexcept nogil:
    """-log2, within 0.00002. Zero gives EXPONENT_BIAS."""
    cdef FloatBits split
    split.number = probability
    cdef int32_t whole = EXPONENT_BIAS - (split.bits >> MANTISSA_BITS)
    split.bits = (split.bits & ((1 << MANTISSA_BITS) - 1)) | (EXPONENT_BIAS << MANTISSA_BITS)
    cdef float x = split.number - <float>1
    cdef float tail = <float>0.41355505 + x * (<float>-0.19126251 + x * <float>0.04424374)
    return <float>whole - x * (<float>1.44183587 + x * (<float>-0.70837215 + x * tail))

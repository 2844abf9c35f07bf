from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy


cdef extern from "portfolio/native/wide.h" nogil:
    # Four words, on which the bitwise operators and shifts act together.
    ctypedef uint64_t Wide
    Wide wide_of(uint64_t word) noexcept
    bint wide_any(Wide wide) noexcept
    uint64_t wide_word(Wide wide, int index) noexcept


ctypedef int (*Kernel)(void* engine, void* node) except -1

cdef enum:
    WIDE_WORDS = 4


cdef inline int32_t float_bits(float number) noexcept:
    cdef int32_t bits
    memcpy(&bits, &number, sizeof(bits))
    return bits

"""Functions of up to six inputs as the bits of one word, in which input 0 changes fastest."""

from libc.stdint cimport uint64_t

cdef extern from * nogil:
    """
    static const uint64_t truth_table_columns[6] = {
        0xAAAAAAAAAAAAAAAAULL, 0xCCCCCCCCCCCCCCCCULL, 0xF0F0F0F0F0F0F0F0ULL,
        0xFF00FF00FF00FF00ULL, 0xFFFF0000FFFF0000ULL, 0xFFFFFFFF00000000ULL,
    };
    """
    const uint64_t* COLUMNS "truth_table_columns"  # the table of each input by itself
    const uint64_t ALL_ROWS "UINT64_MAX"

cdef enum:
    WORD_INPUTS = 6

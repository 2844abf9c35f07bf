from libc.stdint cimport uint32_t

from portfolio.native.literals cimport Lit
from portfolio.native.memory cimport Zone


cdef class Occurrences:
    # The clauses that hold an encoded literal are clauses[starts[lit]:starts[lit + 1]], ascending.
    cdef uint32_t* starts
    cdef uint32_t* clauses
    cdef Zone zone


cdef inline const uint32_t* clauses_with(Occurrences index, Lit literal) noexcept nogil:
    return index.clauses + index.starts[literal]


cdef inline uint32_t occurrence_count(Occurrences index, Lit literal) noexcept nogil:
    return index.starts[literal + 1] - index.starts[literal]

from libc.stdint cimport int32_t, int64_t, uint8_t

from portfolio.native.literals cimport Lit


cdef class ProofWriter:
    cdef readonly int descriptor
    cdef public int32_t variables  # the highest that the formula or the proof has used
    cdef int64_t room  # the bytes that the current attempt may still write
    cdef size_t used
    cdef uint8_t buffer[65536]

    # Literals are encoded, in the numbering of the input formula.
    cdef int add(self, const Lit* literals, size_t size) except -1
    cdef int delete(self, const Lit* literals, size_t size) except -1
    cdef int write_step(self, uint8_t kind, const Lit* literals, size_t size) except -1
    cpdef int32_t new_variable(self) except -1
    cpdef int flush(self) except -1

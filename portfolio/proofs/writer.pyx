"""Streams the binary steps of a DRAT or DSR proof to a file."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint32_t

from portfolio.native.literals cimport Lit, encode
from portfolio.native.vector cimport IntVector, push, release

import os

cdef enum:
    # Room for the kind of a step and its first literal.
    STEP_RESERVE = 8
    HIGHEST_VARIABLE = 0x3FFFFFFF  # whose literals still fit a Lit


class TooLarge(Exception):
    """Ends an attempt."""


cdef class ProofWriter:
    def __cinit__(self, int descriptor):
        self.descriptor = descriptor
        self.room = INT64_MAX

    cdef int add(self, const Lit* literals, size_t size) except -1:
        return self.write_step(b"a", literals, size)

    cdef int delete(self, const Lit* literals, size_t size) except -1:
        return self.write_step(b"d", literals, size)

    cdef int write_step(self, uint8_t kind, const Lit* literals, size_t size) except -1:
        cdef size_t position
        cdef uint32_t rest
        self.buffer[self.used] = kind
        self.used += 1
        for position in range(size + 1):
            rest = literals[position] if position < size else 0
            while rest > 127:
                self.buffer[self.used] = (rest & 127) | 128
                self.used += 1
                rest >>= 7
            self.buffer[self.used] = rest
            self.used += 1
            if self.used > sizeof(self.buffer) - STEP_RESERVE:
                self.flush()
        return 0

    def add_clause(self, literals):
        """Takes signed literals. If the clause is RAT, its pivot comes first."""
        write_signed(self, b"a", literals)

    def delete_clause(self, literals):
        write_signed(self, b"d", literals)

    def add_empty_clause(self):
        self.add(NULL, 0)

    cpdef int32_t new_variable(self) except -1:
        """One that neither the formula nor an earlier step holds."""
        if self.variables >= HIGHEST_VARIABLE:
            raise TooLarge("the proof needs too many variables")
        self.variables += 1
        return self.variables

    def attempt(self, prove, int64_t most_bytes):
        """Calls `prove`. If it writes too much, stops it, takes its steps back and gives False."""
        self.flush()
        start = os.lseek(self.descriptor, 0, os.SEEK_CUR)
        variables, room = self.variables, self.room
        self.room = min(most_bytes, room)
        try:
            prove()
            self.flush()
        except TooLarge:
            self.used, self.variables = 0, variables
            os.ftruncate(self.descriptor, os.lseek(self.descriptor, start, os.SEEK_SET))
            return False
        finally:
            self.room = room - (os.lseek(self.descriptor, 0, os.SEEK_CUR) - start)
        return True

    cpdef int flush(self) except -1:
        self.room -= self.used
        if self.room < 0:
            raise TooLarge()
        pending = self.buffer[:self.used]
        self.used = 0
        while pending:
            pending = pending[os.write(self.descriptor, pending):]
        return 0


cdef int write_signed(ProofWriter writer, uint8_t kind, object literals) except -1:
    cdef IntVector encoded = IntVector(NULL, 0, 0)
    try:
        for literal in literals:
            push(&encoded, encode(literal))
        return writer.write_step(kind, encoded.items, encoded.size)
    finally:
        release(&encoded)

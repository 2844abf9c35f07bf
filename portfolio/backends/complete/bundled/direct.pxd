from libc.stdint cimport int32_t, int64_t

from portfolio.formula.cnf cimport Formula
from portfolio.native.memory cimport Zone

cdef extern from "<stdbool.h>":
    ctypedef bint flag "bool"

ctypedef void (*Act)(void* solver) noexcept
ctypedef void (*ActOnNumber)(void* solver, int number) noexcept
ctypedef int (*Solve)(void* solver) noexcept
ctypedef int (*CadicalValue)(void* solver, int literal, flag use_default) noexcept
ctypedef flag (*CadicalSet)(void* solver, const char* name, int value) noexcept
ctypedef flag (*CadicalFailed)(void* solver, int literal) noexcept
ctypedef int64_t (*CadicalCounter)(void* solver, const char* name) noexcept


cdef class Library:
    cdef void* handle
    cdef bytes prefix

    cdef void* find(self, bytes name) except NULL


cdef class Cadical:
    cdef Library library
    cdef Zone zone
    cdef void* solver
    cdef ActOnNumber add, assume
    cdef Solve search
    cdef CadicalValue value
    cdef CadicalFailed failed
    cdef CadicalCounter count

    cdef void load(self, Formula formula) noexcept
    cdef int solve(self, assumptions) except -1
    cdef bytes model(self, int32_t variables)
    cdef list core(self, assumptions)

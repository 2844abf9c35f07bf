from portfolio.native.literals cimport Lit
from portfolio.native.vector cimport IntVector
from portfolio.proofs.writer cimport ProofWriter


cdef class Path:
    cdef ProofWriter proof  # or None
    cdef bint is_followed  # if not, a finisher may leave its decisions out
    cdef IntVector negated_decisions
    cdef IntVector lemmas  # two literals each, the second perhaps 0
    cdef IntVector lemma_marks  # by level

    cdef int descend(self, Lit decision) except -1
    cdef int derive(self, Lit first, Lit second) except -1
    cdef Lit retreat(self) except -1
    cdef int write(self, bint adding, Lit first, Lit second) except -1

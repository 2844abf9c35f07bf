"""The decisions that lead to a node of a search tree, and the tree's DRAT proof.

What holds at a node is written as a clause that starts with the negated decisions, and is
deleted when the node is refuted. Every such lemma follows by unit propagation.

Pure literals and autarkies leave no mark: they satisfy every clause they touch, so the
refutation below them uses only clauses that they left as they were.
"""

from portfolio.native.literals cimport Lit, negated
from portfolio.native.vector cimport pop, push, release
from portfolio.proofs.writer cimport ProofWriter


cdef class Path:
    def __cinit__(self, ProofWriter proof):
        self.proof = proof
        self.is_followed = proof is not None

    def __dealloc__(self):
        release(&self.negated_decisions)
        release(&self.lemmas)
        release(&self.lemma_marks)

    cdef int descend(self, Lit decision) except -1:
        push(&self.lemma_marks, self.lemmas.size)
        return push(&self.negated_decisions, negated(decision))

    cdef int derive(self, Lit first, Lit second) except -1:
        """Records that the decisions imply `first` or, unless it is 0, `second`."""
        if self.proof is None:
            return 0
        push(&self.lemmas, first)
        push(&self.lemmas, second)
        return self.write(True, first, second)

    cdef Lit retreat(self) except -1:
        """Leaves a node where propagation fails. Returns the negation of its decision."""
        cdef size_t mark = pop(&self.lemma_marks)
        cdef Lit first, second
        if self.proof is None:
            return pop(&self.negated_decisions)
        self.write(True, 0, 0)
        while self.lemmas.size > mark:
            second = pop(&self.lemmas)
            first = pop(&self.lemmas)
            self.write(False, first, second)
        first = pop(&self.negated_decisions)
        push(&self.lemmas, first)
        push(&self.lemmas, 0)
        return first

    cdef int write(self, bint adding, Lit first, Lit second) except -1:
        cdef size_t size = self.negated_decisions.size + (first != 0) + (second != 0)
        push(&self.negated_decisions, first)
        push(&self.negated_decisions, second)
        self.negated_decisions.size -= 2
        if adding:
            return self.proof.add(self.negated_decisions.items, size)
        return self.proof.delete(self.negated_decisions.items, size)

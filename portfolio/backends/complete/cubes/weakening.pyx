"""Turns a solver's proof for one cube into steps of the proof for the whole formula.

The solver took the cube's literals as given. If a lemma follows from them by unit propagation, then
the lemma together with their negations follows without them. The solver's deletions of clauses that
it did not add are dropped, since other cubes still need those.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from portfolio.native.literals cimport Lit, encode, negated
from portfolio.native.rng cimport scrambled
from portfolio.native.vector cimport IntVector, push, release
from portfolio.proofs.writer cimport ProofWriter


@cython.final
cdef class Steps:
    """Reads binary DRAT, and weakens each step by a cube."""

    cdef bytes content
    cdef Py_ssize_t position
    cdef IntVector clause  # the negated cube, and then the step's other literals
    cdef uint32_t cube_size
    cdef bint is_addition, is_satisfied
    cdef uint64_t key  # of the literals as the solver wrote them, in any order

    def __cinit__(self, bytes content not None, cube):
        self.content = content
        for literal in cube:
            push(&self.clause, encode(-literal))
        self.cube_size = self.clause.size

    def __dealloc__(self):
        release(&self.clause)

    cdef int next_byte(self) except -1:
        if self.position == len(self.content):
            raise ValueError("a cube's proof ends within a step")
        self.position += 1
        return (<const uint8_t*>self.content)[self.position - 1]

    cdef Lit next_literal(self) except -1:
        cdef Lit literal = 0
        cdef int byte = 128, shift = 0
        while byte >= 128:
            byte = self.next_byte()
            literal |= (byte & 127) << shift
            shift += 7
        return literal

    cdef bint advance(self) except -1:
        if self.position == len(self.content):
            return False
        self.is_addition = self.next_byte() == b"a"
        self.clause.size, self.key, self.is_satisfied = self.cube_size, 0, False
        cdef Lit other, literal = self.next_literal()
        while literal:
            self.key += scrambled(literal)
            for other in self.clause.items[:self.cube_size]:
                self.is_satisfied |= other == negated(literal)
                if other == literal:
                    break
            else:
                push(&self.clause, literal)
            literal = self.next_literal()
        return True


cdef uint64_t key_of(clause) except? 0:
    cdef uint64_t key = 0
    for literal in clause:
        key += scrambled(encode(literal))
    return key


def weaken(bytes content, tuple cube, conclusions, lemmas, ProofWriter proof not None):
    """Writes the weakened steps and then the `conclusions`, and deletes all else that it added.

    Those of the `lemmas` that are among the steps stay too, weakened, and are returned.
    """
    cdef dict wanted = {key_of(lemma): lemma for lemma in lemmas}
    cdef dict copies = {}  # of each clause that is to be deleted
    cdef list kept = []
    cdef Steps steps = Steps(content, cube)
    while steps.advance():
        key = steps.key
        if steps.is_satisfied:
            continue
        if not steps.is_addition:
            delete_own(steps, copies, proof)
            continue
        proof.add(steps.clause.items, steps.clause.size)
        if key in wanted:
            kept.append(wanted.pop(key))
        else:
            copies[key] = copies.get(key, 0) + 1
    for clause in conclusions:
        proof.add_clause(clause)
    steps = Steps(content, cube)
    while copies and steps.advance():
        delete_own(steps, copies, proof)
    return kept


cdef int delete_own(Steps steps, dict copies, ProofWriter proof) except -1:
    count = copies.pop(steps.key, 0)
    if count > 1:
        copies[steps.key] = count - 1
    # Checkers differ on what the deletion of a unit means.
    if count and steps.clause.size > 1:
        proof.delete(steps.clause.items, steps.clause.size)
    return 0

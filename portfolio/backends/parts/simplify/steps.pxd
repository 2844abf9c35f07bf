"""The stack of removed clauses, from which `engine.extend_model` completes a model.

A step is a clause's witness, its other literals, and its size. The stacks of successive
simplifications may be joined, in order.
"""

from libc.stdint cimport uint32_t

from portfolio.native.literals cimport Lit
from portfolio.native.vector cimport IntVector, push


cdef inline int remember(IntVector* steps, Lit witness, const Lit* clause, uint32_t size) except -1:
    """Records the clause of `witness` and the given literals, which may include it."""
    cdef uint32_t start = steps.size
    cdef Lit literal
    push(steps, witness)
    for literal in clause[:size]:
        if literal != witness:
            push(steps, literal)
    return push(steps, steps.size - start)


cdef inline bytes packed_steps(const IntVector* steps):
    return (<const char*>steps.items)[:steps.size * sizeof(Lit)]

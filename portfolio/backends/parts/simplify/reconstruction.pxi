# Extends a model over the variables that simplification removed (Jarvisalo, Heule and Biere 2012).


@cython.final
cdef class Reconstruction:
    # Removed clauses, each as its witness, its other literals, and its size.
    cdef IntVector stack

    def __dealloc__(self):
        release(&self.stack)

    def steps(self):
        """For `extend_model`. Those of successive simplifications may be joined, in order."""
        return (<char*>self.stack.items)[:self.stack.size * sizeof(Lit)]


def extend_model(bytes steps not None, model):
    """Going back through the removed clauses, makes the witness of each false one true."""
    cdef bytearray extended = bytearray(model)
    cdef uint8_t* is_true = extended
    cdef const Lit* stack = <const Lit*><const char*>steps
    cdef size_t start = len(steps) // sizeof(Lit), size
    cdef bint satisfied
    cdef Lit literal
    while start:
        size = stack[start - 1]
        start -= size + 1
        satisfied = False
        for literal in stack[start:start + size]:
            if variable_of(literal) >= len(extended):
                raise ValueError("the model does not give every variable")
            satisfied |= (is_true[variable_of(literal)] != 0) != is_negative(literal)
        if not satisfied:
            is_true[variable_of(stack[start])] = not is_negative(stack[start])
    return bytes(extended)


cdef int remember(Reconstruction steps, Lit witness, const Lit* clause, uint32_t size) except -1:
    """Records the clause of `witness` and the given literals, which may include it."""
    cdef uint32_t start = steps.stack.size
    cdef Lit literal
    push(&steps.stack, witness)
    for literal in clause[:size]:
        if literal != witness:
            push(&steps.stack, literal)
    return push(&steps.stack, steps.stack.size - start)

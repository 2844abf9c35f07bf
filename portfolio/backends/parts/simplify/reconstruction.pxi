# Extends a model over the variables that simplification removed (Jarvisalo, Heule and Biere 2012).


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

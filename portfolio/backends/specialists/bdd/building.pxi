# The diagram of a linear constraint. A state is a position in the list of terms, and the total
# that the terms from there on still have to reach.

cdef struct Term:
    int32_t level
    Lit literal
    int64_t coefficient
    int64_t least, most  # that this term and the later ones can add up to
    bint is_uniform  # whether their coefficients differ only in sign


cdef Term* read_terms(list given, Zone zone) except NULL:
    """One more term, without a literal, ends the array."""
    cdef Term* terms = <Term*>zone.zeroed(len(given) + 1, sizeof(Term))
    cdef Term* term
    cdef Py_ssize_t position
    for position in reversed(range(len(given))):
        term = terms + position
        level, literal, coefficient = given[position]
        term.level, term.literal, term.coefficient = level, encode(literal), coefficient
        term.least = term[1].least + min(term.coefficient, 0)
        term.most = term[1].most + max(term.coefficient, 0)
        term.is_uniform = not term[1].literal or (
            term[1].is_uniform and llabs(term.coefficient) == llabs(term[1].coefficient)
        )
    return terms


cdef int32_t find_state(
    Triples states, const Term* terms, int32_t position, int64_t total, int64_t modulus
) except -1:
    """TRUE or FALSE where the outcome is settled, else two more than the state's index."""
    if modulus:
        total = (total % modulus + modulus) % modulus
        if not terms[position].literal:
            return FALSE if total else TRUE
    elif total <= terms[position].least:
        return TRUE
    elif total > terms[position].most:
        return FALSE
    if states.size > MOST_STATES:
        raise TooLarge()
    return 2 + states.index(Triple(position, <int32_t>(total >> 32), <int32_t>total))


cdef Edge build(Nodes nodes, list given, int64_t total, int64_t modulus) except -1:
    """Finds the states from the top down, and then makes their nodes from the bottom up."""
    cdef Zone zone = Zone()
    cdef const Term* terms = read_terms(given, zone)
    cdef const Term* term
    cdef Triples states = Triples()
    cdef Triple state
    cdef IntVector successors = IntVector(NULL, 0, 0)  # two for each state
    cdef int32_t root = find_state(states, terms, 0, total, modulus), trend
    cdef uint32_t index
    cdef Edge* edges
    try:
        while successors.size < 2 * states.size:
            state = states.items[successors.size // 2]
            total = <int64_t>(<uint64_t>state.second << 32 | <uint32_t>state.third)
            push(&successors, find_state(states, terms, state.first + 1, total, modulus))
            total -= terms[state.first].coefficient
            push(&successors, find_state(states, terms, state.first + 1, total, modulus))
        edges = <Edge*>zone.zeroed(states.size + 2, sizeof(Edge))
        edges[TRUE], edges[FALSE] = TRUE, FALSE
        for index in reversed(range(states.size)):
            term = terms + states.items[index].first
            # With uniform coefficients the two children share a child, and propagation through
            # it shows that one implies the other.
            trend = 0 if modulus or not term.is_uniform else 1 if term.coefficient > 0 else -1
            edges[index + 2] = nodes.make(
                term.level,
                term.literal,
                edges[successors.items[2 * index]],
                edges[successors.items[2 * index + 1]],
                trend,
            )
        return edges[root]
    finally:
        release(&successors)

# Connects CaDiCaL to the exchange, through its documented callbacks.
#
# It exports as it learns. It can take clauses only between two calls of `solve`, and keeps them for
# good, so it is interrupted at growing intervals and given only the very best.

cdef enum:
    INTERRUPTED = 0
    FIRST_SLICE = 2000  # conflicts; the n-th slice has at least n times as many
    MAX_IMPORTED_LBD = 2
    MAX_IMPORTED_SIZE = 8


# A C++ object with virtual methods starts with a pointer to their table, and that with two
# destructors, which CaDiCaL never calls.
cdef struct Listener:
    void** methods
    void* owner
    void* table[4]

ctypedef void (*Connect)(void* solver, Listener* listener) noexcept


@cython.final
cdef class CadicalSearch:
    cdef Cadical cadical
    cdef Connection connection
    cdef Listener learner, unit_listener, terminator
    cdef Lit learned[<int>MAX_SIZE]
    cdef uint32_t size
    cdef int64_t conflicts, slices, slice_end

    cdef int listen(self, Listener* listener, bytes connect, void* first, void* second) except -1:
        listener.methods, listener.owner = listener.table, <void*>self
        listener.table[2], listener.table[3] = first, second
        (<Connect>self.cadical.library.find(connect))(self.cadical.solver, listener)
        return 0

    cdef int import_clauses(self) except -1:
        """Leaves out those with an eliminated variable, which CaDiCaL would have to bring back."""
        cdef Cadical cadical = self.cadical
        cdef CadicalFailed is_eliminated = <CadicalFailed>cadical.library.find(b"10is_witnessEi")
        cdef Connection connection = self.connection
        cdef Lit* literals = connection.received.literals
        cdef Lit literal
        cdef uint32_t size
        connection.poll(self.conflicts)
        while connection.receive():
            size = connection.received.size
            if size > MAX_IMPORTED_SIZE or connection.received.lbd > MAX_IMPORTED_LBD:
                continue
            for literal in literals[:size]:
                if is_eliminated(cadical.solver, decode(literal)):
                    break
            else:
                for literal in literals[:size]:
                    cadical.add(cadical.solver, decode(literal))
                cadical.add(cadical.solver, 0)
        self.slices += 1
        self.slice_end = self.conflicts + FIRST_SLICE * self.slices
        return 0


cdef inline uint32_t guessed_lbd(uint32_t size) noexcept:
    """CaDiCaL does not tell the true one."""
    return size // 2 + 1


cdef flag wants_clause(Listener* listener, int size) noexcept:
    cdef CadicalSearch search = <CadicalSearch>listener.owner
    search.conflicts += 1
    return is_wanted(search.connection, size, guessed_lbd(size))


cdef void on_literal(Listener* listener, int literal) noexcept:
    cdef CadicalSearch search = <CadicalSearch>listener.owner
    if literal:
        search.learned[search.size] = encode(literal)
        search.size += 1
    else:
        search.connection.offer(search.learned, search.size, guessed_lbd(search.size))
        search.size = 0


cdef void on_fixed(Listener* listener, int literal) noexcept:
    cdef Lit unit = encode(literal)
    (<CadicalSearch>listener.owner).connection.offer(&unit, 1, 1)


cdef flag slice_is_over(Listener* listener) noexcept:
    cdef CadicalSearch search = <CadicalSearch>listener.owner
    return search.conflicts >= search.slice_end and search.connection.poll(search.conflicts)


cdef int solve_cadical_connected(Cadical cadical, assumptions, Connection connection) except -1:
    cdef CadicalSearch search = CadicalSearch()
    search.cadical, search.connection = cadical, connection
    cdef int code = INTERRUPTED
    try:
        search.listen(
            &search.learner,
            b"15connect_learnerEPNS_7LearnerE",
            <void*>wants_clause,
            <void*>on_literal,
        )
        search.listen(
            &search.unit_listener,
            b"22connect_fixed_listenerEPNS_23FixedAssignmentListenerE",
            <void*>on_fixed,
            NULL,
        )
        search.listen(
            &search.terminator,
            b"18connect_terminatorEPNS_10TerminatorE",
            <void*>slice_is_over,
            NULL,
        )
        while code == INTERRUPTED:
            search.import_clauses()
            code = cadical.solve(assumptions)
    finally:
        for name in (
            b"18disconnect_learnerEv",
            b"25disconnect_fixed_listenerEv",
            b"21disconnect_terminatorEv",
        ):
            (<Act>cadical.library.find(name))(cadical.solver)
    return code

# Connects Kissat to the exchange.
#
# Kissat has no interface for sharing, and parallel solvers patch its source to give it one. We have
# only its library, but that calls its own functions through a table. For the time of one search, a
# few entries point here: where Kissat learns or improves a clause we export it, and after a restart
# we import. Kissat's search is untouched until another member has something for it.
#
# All that Kissat 4.0.4 derives follows from its input, or defines an extension variable. That takes
# the first number which no clause uses, and so may bear the number of an unused input variable.
# No clause with an extension variable passes, either way.

cdef extern from "portfolio/backends/complete/bundled/redirect.h":
    bint redirect_calls(void* handle, const char* name, void* function) noexcept

cdef enum:
    # An import undoes all decisions, which a restart would mostly have kept.
    CONFLICTS_BETWEEN_IMPORTS = 200


# As much of Kissat's layout as we need. `layout_is_known` tests it before any use.

cdef struct Stack:
    void* begin
    void* end
    void* allocated

cdef struct Import:  # what became of one of the input's variables
    uint32_t literal
    uint8_t extension, imported, eliminated

cdef struct Clause:
    uint32_t bits, searched, size
    uint32_t literals[3]

cdef struct Kissat:
    uint8_t before_exports[0x38]
    Stack exports  # for each of Kissat's variables, its signed literal in the input
    uint8_t before_imports[0x18]
    Stack imports
    uint8_t before_flags[0x38]
    uint32_t* flags  # for each variable; the lowest bit tells whether it is in use
    uint8_t before_values[0x08]
    int8_t* values
    uint8_t before_clause[0x230]
    Stack clause  # the literals of the clause that is being added


ctypedef uint32_t (*AddLearned)(Kissat* solver, uint32_t glue) noexcept
ctypedef void (*ActOnLiteral)(Kissat* solver, uint32_t literal) noexcept
ctypedef void (*ActOnPair)(Kissat* solver, uint32_t first, uint32_t second) noexcept
ctypedef void (*Promote)(Kissat* solver, Clause* clause, uint32_t glue) noexcept

cdef struct Functions:
    AddLearned new_redundant_clause
    ActOnPair new_binary_clause, new_unwatched_binary_clause
    ActOnLiteral mark_fixed_literal, learned_unit
    Promote promote_clause
    ActOnNumber backtrack_in_consistent_state
    Act restart, terminate


@cython.final
cdef class KissatSearch:
    """The one search of this process that is connected."""

    cdef Kissat* solver
    cdef Connection connection
    cdef int64_t conflicts, next_import
    cdef bint refuted
    cdef object error


cdef Functions original
cdef KissatSearch search = KissatSearch()


cdef void export(Kissat* solver, const uint32_t* literals, uint32_t size, uint32_t glue) noexcept:
    """Kissat's glue is one less than the LBD."""
    if solver != search.solver or not is_wanted(search.connection, size, glue + 1):
        return
    cdef Lit[<int>MAX_SIZE] clause
    cdef const int32_t* in_input = <int32_t*>solver.exports.begin
    cdef const Import* imports = <Import*>solver.imports.begin
    cdef uint32_t position
    for position in range(size):
        clause[position] = encode(in_input[literals[position] >> 1]) ^ (literals[position] & 1)
        if imports[variable_of(clause[position])].extension:
            return
    search.connection.offer(clause, size, glue + 1)


cdef inline void export_binary(Kissat* solver, uint32_t first, uint32_t second) noexcept:
    cdef uint32_t[2] pair = [first, second]
    export(solver, pair, 2, 1)


cdef uint32_t on_learned_clause(Kissat* solver, uint32_t glue) noexcept:
    cdef uint32_t* literals = <uint32_t*>solver.clause.begin
    export(solver, literals, <uint32_t*>solver.clause.end - literals, glue)
    search.conflicts += 1
    return original.new_redundant_clause(solver, glue)


cdef void on_promotion(Kissat* solver, Clause* clause, uint32_t glue) noexcept:
    export(solver, clause.literals, clause.size, glue)
    original.promote_clause(solver, clause, glue)


cdef void on_binary(Kissat* solver, uint32_t first, uint32_t second) noexcept:
    export_binary(solver, first, second)
    original.new_binary_clause(solver, first, second)


cdef void on_unwatched_binary(Kissat* solver, uint32_t first, uint32_t second) noexcept:
    export_binary(solver, first, second)
    original.new_unwatched_binary_clause(solver, first, second)


cdef void on_unit(Kissat* solver, uint32_t literal) noexcept:
    export(solver, &literal, 1, 0)
    original.mark_fixed_literal(solver, literal)


cdef void on_restart(Kissat* solver) noexcept:
    original.restart(solver)
    if solver != search.solver or search.conflicts < search.next_import:
        return
    search.next_import = search.conflicts + CONFLICTS_BETWEEN_IMPORTS
    if not search.connection.poll(search.conflicts):
        return
    original.backtrack_in_consistent_state(solver, 0)
    try:
        while not search.refuted and search.connection.receive():
            import_received(solver, search.connection)
    except BaseException as error:  # it cannot pass through Kissat's frames
        search.error = error
    if search.refuted or search.error is not None:
        original.terminate(solver)


cdef void import_received(Kissat* solver, Connection connection) noexcept:
    """With no decision on the trail. Kissat propagates the new units before it decides again."""
    cdef uint32_t[<int>MAX_SIZE] unassigned
    cdef uint32_t literal, size = 0
    cdef const Import* imports = <Import*>solver.imports.begin
    cdef const Import* variable
    cdef Lit received
    for received in connection.received.literals[:connection.received.size]:
        variable = imports + variable_of(received)
        if variable >= <Import*>solver.imports.end or not variable.imported:
            return
        if variable.eliminated or variable.extension:
            return
        literal = variable.literal ^ is_negative(received)
        if solver.values[literal] < 0:
            continue
        if solver.values[literal] > 0 or not solver.flags[literal >> 1] & 1:
            return
        unassigned[size] = literal
        size += 1
    cdef Stack own_clause = solver.clause
    if size == 0:
        search.refuted = True
    elif size == 1:
        original.learned_unit(solver, unassigned[0])
    else:
        solver.clause.begin, solver.clause.end = &unassigned[0], &unassigned[size]
        original.new_redundant_clause(solver, max(min(connection.received.lbd, size), 2) - 1)
        solver.clause = own_clause


cdef bint layout_is_known(Library kissat) except -1:
    """Gives a new solver the unit -3 and the unfinished clause 5, -2, and looks for them."""
    cdef Kissat* solver = <Kissat*>(<Create>kissat.find(b"init"))()
    for literal in (-3, 0, 5, -2):
        (<ActOnNumber>kissat.find(b"add"))(solver, literal)
    cdef const uint32_t* clause = <uint32_t*>solver.clause.begin
    cdef const int32_t* exports = <int32_t*>solver.exports.begin
    cdef const Import* imports = <Import*>solver.imports.begin
    cdef bint known = (
        <uint32_t*>solver.clause.end - clause == 2
        and <int32_t*>solver.exports.end - exports == 3
        and <Import*>solver.imports.end - imports == 6
        and (clause[0], clause[1]) == (2, 5)
        and (exports[0], exports[1], exports[2]) == (3, 5, 2)
        and (imports[2].literal, imports[2].imported, imports[4].imported) == (4, True, False)
        and (solver.values[0], solver.values[1], solver.values[2]) == (-1, 1, 0)
    )
    if known:
        (<ActOnNumber>kissat.find(b"add"))(solver, 0)
        known = (solver.flags[0] & 1, solver.flags[1] & 1, solver.flags[2] & 1) == (0, 1, 1)
    (<Act>kissat.find(b"release"))(solver)
    return known


cdef void* redirect(Library kissat, bytes name, void* stand_in) except NULL:
    """Returns Kissat's own function. An entry that cannot be changed only means less sharing."""
    cdef void* own = kissat.find(name)
    redirect_calls(kissat.handle, kissat.prefix + name, stand_in if search.solver else own)
    return own


cdef int set_redirections(Library kissat) except -1:
    """To this module while a search is connected, and otherwise back to Kissat."""
    original.new_redundant_clause = <AddLearned>redirect(
        kissat, b"new_redundant_clause", <void*>on_learned_clause
    )
    original.promote_clause = <Promote>redirect(kissat, b"promote_clause", <void*>on_promotion)
    original.new_binary_clause = <ActOnPair>redirect(kissat, b"new_binary_clause", <void*>on_binary)
    original.new_unwatched_binary_clause = <ActOnPair>redirect(
        kissat, b"new_unwatched_binary_clause", <void*>on_unwatched_binary
    )
    original.mark_fixed_literal = <ActOnLiteral>redirect(
        kissat, b"mark_fixed_literal", <void*>on_unit
    )
    original.restart = <Act>redirect(kissat, b"restart", <void*>on_restart)
    return 0


cdef int solve_kissat_connected(Library kissat, void* solver, Connection connection) except -1:
    global search
    cdef Solve solve = <Solve>kissat.find(b"solve")
    if not layout_is_known(kissat):
        return solve(solver)
    original.learned_unit = <ActOnLiteral>kissat.find(b"learned_unit")
    original.terminate = <Act>kissat.find(b"terminate")
    original.backtrack_in_consistent_state = <ActOnNumber>kissat.find(
        b"backtrack_in_consistent_state"
    )
    search = KissatSearch()
    search.solver, search.connection = <Kissat*>solver, connection
    try:
        set_redirections(kissat)
        code = solve(solver)
    finally:
        search.solver, search.connection = NULL, None
        set_redirections(kissat)
    if search.error is not None:
        raise search.error
    return UNSATISFIABLE if search.refuted else code

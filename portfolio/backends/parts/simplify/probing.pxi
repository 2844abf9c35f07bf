# Failed literals (Freeman 1995): a literal that propagates to a conflict is false.
# While this runs, the occurrence lists serve as the watch lists of the longer clauses.

cdef enum:
    WATCHED_SIZE_LIMIT = 1000  # a longer clause could make one probe take quadratic time


@cython.final
cdef class Prober:
    cdef Implications graph
    # By literal: the value of `era` when a probe last implied it without a conflict.
    # Until a new unit starts another era, it cannot fail.
    cdef uint32_t* implied_in
    cdef uint32_t era
    cdef Zone zone

    def __cinit__(self, Database db not None):
        self.graph = Implications(db)
        self.zone = Zone()
        self.implied_in = <uint32_t*>self.zone.zeroed(2 * db.num_variables + 2, sizeof(uint32_t))
        self.era = 1


cdef void watch_long_clauses(Database db) noexcept:
    cdef Ref ref = live_from(db, 0)
    cdef Lit literal
    for literal in range(2, 2 * db.num_variables + 2):
        db.occurrences[literal].size = 0
    while ref < db.arena.size:
        if 2 < size_of(db, ref) <= WATCHED_SIZE_LIMIT:
            append_link(db, literals_of(db, ref)[0], ref)
            append_link(db, literals_of(db, ref)[1], ref)
        ref = live_after(db, ref)


cdef inline bint move_watch(Database db, Ref ref) noexcept:
    """Replaces the clause's second literal, which is false, by a later one that is not."""
    cdef Lit* literals = literals_of(db, ref)
    cdef uint32_t position
    for position in range(2, size_of(db, ref)):
        if db.values[literals[position]] >= 0:
            literals[1], literals[position] = literals[position], literals[1]
            append_link(db, literals[1], ref)
            db.ticks += position // 8
            return True
    db.ticks += size_of(db, ref) // 8
    return False


cdef bint visit_watches(Database db, Lit falsified) except -1:
    """False on a conflict."""
    cdef Ref* watches = refs_with(db, falsified)
    cdef uint32_t position = db.occurrences[falsified].size
    cdef Lit* literals
    db.ticks += position
    while position:
        position -= 1
        literals = literals_of(db, watches[position])
        literals[0] ^= literals[1] ^ falsified
        literals[1] = falsified
        if db.values[literals[0]] > 0:
            continue
        if move_watch(db, watches[position]):
            db.occurrences[falsified].size -= 1
            watches[position] = watches[db.occurrences[falsified].size]
        elif db.values[literals[0]] < 0:
            return False
        else:
            assign(db, literals[0])
    return True


cdef bint propagate_probe(Database db, Implications graph, Lit probed) except -1:
    """Assigns a free literal and what follows from it. False on a conflict."""
    cdef uint32_t head = db.trail.size
    cdef Lit literal, implied
    assign(db, probed)
    while head < db.trail.size:
        literal = db.trail.items[head]
        head += 1
        db.ticks += 1 + out_degree(graph, literal) // 8
        for implied in graph.targets[graph.starts[literal]:graph.starts[literal + 1]]:
            if db.values[implied] < 0:
                return False
            assign(db, implied)
        if not visit_watches(db, negated(literal)):
            return False
    return True


cdef int probe_literal(Database db, Prober prober, Lit probed) except -1:
    cdef uint32_t fixed = db.trail.size
    cdef bint consistent = propagate_probe(db, prober.graph, probed)
    cdef Lit literal
    while db.trail.size > fixed:
        literal = pop(&db.trail)
        db.values[literal] = db.values[negated(literal)] = 0
        prober.implied_in[literal] = prober.era
    if consistent:
        return 0
    db.counters.failed_literals += 1
    prober.era += 1
    consistent = propagate_probe(db, prober.graph, negated(probed))
    for literal in db.trail.items[fixed:db.trail.size]:
        prove(db, &literal, 1)
    db.unsatisfiable = not consistent
    return 0


cdef int probe_literals(Database db, Prober prober, bint roots, int64_t tick_limit) except -1:
    """Probes the literals that no other implies directly, or else the rest."""
    cdef Lit literal
    for literal in range(2, 2 * db.num_variables + 2):
        if db.unsatisfiable or db.ticks > tick_limit:
            break
        if (
            out_degree(prober.graph, literal)
            and (out_degree(prober.graph, negated(literal)) == 0) == roots
            and db.values[literal] == 0
            and prober.implied_in[literal] != prober.era
        ):
            probe_literal(db, prober, literal)
    return 0


def probe(Database db not None, int64_t tick_limit):
    cdef Prober prober = Prober(db)
    if prober.graph.edges == 0:
        return False
    watch_long_clauses(db)
    probe_literals(db, prober, True, tick_limit)
    probe_literals(db, prober, False, tick_limit)
    rebuild(db)
    propagate(db)
    return prober.era > 1

# Variable elimination without a bound, which decides the formula (Davis and Putnam 1960).

cdef enum:
    TICKS_BETWEEN_REPORTS = 4000000

cdef int64_t UNLIMITED = 0x7FFFFFFFFFFFFFFFLL


cdef inline size_t bytes_in_use(Database db, ClauseSet added) noexcept:
    cdef size_t words = <size_t>db.arena.size + db.links.size + db.steps.size
    cdef size_t neighbours = <size_t>db.sides[0].capacity + db.sides[1].capacity
    return words * sizeof(Lit) + neighbours * sizeof(Neighbour) + added.capacity * sizeof(Member)


def eliminate_all(Database db not None, size_t byte_limit, bint subsumption, report):
    """Eliminates every variable that is not frozen. False if the clauses outgrow the limit."""
    cdef Subsumption options = Subsumption(subsumption, subsumption, UNLIMITED)
    cdef Schedule schedule = schedule_within(db, HOPELESS)
    cdef int64_t next_report = 0, resolvents_at_last_pass = 0
    cdef ClauseSet added
    cdef int32_t variable
    cdef uint32_t index
    while not db.unsatisfiable:
        variable = next_variable(db, schedule)
        if variable == 0:
            break
        if not gather_reduced(db, variable, &options):
            continue
        added = ClauseSet()
        for index in range(db.sides[0].size):
            add_resolvents(db, index, added)
            if db.unsatisfiable:
                return True
            if bytes_in_use(db, added) > byte_limit:
                return False
            if db.ticks >= next_report:
                next_report = db.ticks + TICKS_BETWEEN_REPORTS
                report(db.stats)
        remove_pivot(db)
        # A pass reads the whole arena, so it waits until enough of that is new.
        if subsumption and db.counters.resolvents - resolvents_at_last_pass > db.arena.size // 64:
            resolvents_at_last_pass = db.counters.resolvents
            subsumption_pass(db, &options)
            collect_garbage(db)
    return True

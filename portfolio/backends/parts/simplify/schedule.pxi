# Orders variables for elimination by their number of clause pairs: a bucket queue, exact for
# small numbers and logarithmic above. A variable that moves leaves a stale entry behind.

cdef enum:
    BUCKETS = 256
    EXACT_BUCKETS = 32


@cython.final
cdef class Schedule:
    cdef IntVector buckets[BUCKETS]
    cdef uint32_t lowest  # the buckets below it are empty

    def __dealloc__(self):
        cdef int bucket
        for bucket in range(BUCKETS):
            release(&self.buckets[bucket])


cdef inline uint8_t bucket_for(Database db, int32_t variable) noexcept:
    cdef uint64_t pairs = db.occurrences[2 * variable].live, halvings = 0
    pairs *= db.occurrences[2 * variable + 1].live
    while pairs >= EXACT_BUCKETS:
        pairs >>= 1
        halvings += 1
    return <uint8_t>min(1 + pairs + halvings * (EXACT_BUCKETS // 2), <uint64_t>BUCKETS - 1)


cdef inline int enqueue(Database db, Schedule schedule, int32_t variable) except -1:
    if db.variables[variable].flags & FROZEN or degree(db, variable) == 0:
        return 0
    cdef uint8_t bucket = bucket_for(db, variable)
    if bucket != db.variables[variable].bucket:
        db.variables[variable].bucket = bucket
        schedule.lowest = min(schedule.lowest, bucket)
        push(&schedule.buckets[bucket], variable)
    return 0


cdef Schedule schedule_within(Database db, uint32_t bound):
    """The variables that may add at most `bound` clauses."""
    cdef Schedule schedule = Schedule()
    cdef int32_t variable
    for variable in range(db.num_variables, 0, -1):
        db.variables[variable].bucket = 0
        if db.variables[variable].growth <= bound:
            enqueue(db, schedule, variable)
    return schedule


cdef int32_t next_variable(Database db, Schedule schedule) except -1:
    """The cheapest variable, or 0. Those whose clauses have changed get another chance."""
    cdef int32_t variable
    while db.touched.size:
        variable = pop(&db.touched)
        db.variables[variable].flags &= ~TOUCHED
        db.variables[variable].growth = 0
        enqueue(db, schedule, variable)
    while schedule.lowest < BUCKETS:
        if schedule.buckets[schedule.lowest].size == 0:
            schedule.lowest += 1
            continue
        variable = pop(&schedule.buckets[schedule.lowest])
        if db.variables[variable].bucket == schedule.lowest:
            db.variables[variable].bucket = 0
            if degree(db, variable):
                return variable
    return 0

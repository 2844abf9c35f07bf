# Unit propagation that prefers core clauses, so that few new lemmas come to need a check.

cdef enum:  # each literal has a watch list of either kind
    OTHER_WATCHES = 0
    CORE_WATCHES = 1


cdef struct Watch:
    uint32_t blocker  # twice another literal of the clause, plus one if that is the only other
    Ref ref


cdef struct Assignment:
    Ref reason  # NO_CLAUSE for an assumption
    uint32_t position  # on the trail


@cython.final
@cython.no_gc_clear
cdef class Checker:
    cdef Steps steps
    cdef size_t num_literals
    cdef int8_t* values  # by literal: 1 true, -1 false
    cdef Assignment* assignments  # by variable
    cdef uint8_t* explained  # by variable: all that its value rests on is in the core
    cdef Lit* trail
    cdef uint32_t assigned
    cdef uint32_t propagated_in_core
    cdef uint32_t propagated
    cdef Ref conflict
    # Watches of binary clauses are exact. Others stay behind when their clause leaves the
    # formula or joins the core, until propagation meets them.
    cdef IntVector* watches
    cdef IntVector pending  # clauses on their way into the core
    cdef IntVector unindexed  # core clauses that are not yet in `core_with`
    cdef IntVector* core_with  # by literal; brought up to date only for a RAT check
    cdef int64_t checked_lemmas
    cdef int64_t rat_lemmas
    cdef int64_t sr_lemmas
    cdef Zone zone

    def __cinit__(self, Steps steps not None):
        cdef size_t slots = <size_t>steps.numbering.count + 1
        self.steps = steps
        self.zone = Zone()
        self.values = <int8_t*>self.zone.zeroed(2 * slots, sizeof(int8_t))
        self.assignments = <Assignment*>self.zone.zeroed(slots, sizeof(Assignment))
        self.explained = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))
        self.trail = <Lit*>self.zone.zeroed(slots, sizeof(Lit))
        self.watches = <IntVector*>self.zone.zeroed(4 * slots, sizeof(IntVector))
        self.core_with = <IntVector*>self.zone.zeroed(2 * slots, sizeof(IntVector))
        self.num_literals = 2 * slots

    def __dealloc__(self):
        cdef size_t literal
        for literal in range(self.num_literals):
            release(&self.watches[2 * literal])
            release(&self.watches[2 * literal + 1])
            if self.core_with[literal].capacity:
                release(&self.core_with[literal])
        release(&self.pending)
        release(&self.unindexed)


cdef inline IntVector* watches_of(Checker checker, Lit literal, bint kind) noexcept:
    return &checker.watches[2 * <size_t>literal + kind]


cdef inline void assign(Checker checker, Lit literal, Ref reason) noexcept:
    checker.values[literal] = 1
    checker.values[negated(literal)] = -1
    checker.assignments[variable_of(literal)] = Assignment(reason, checker.assigned)
    checker.trail[checker.assigned] = literal
    checker.assigned += 1
    prefetch(watches_of(checker, negated(literal), CORE_WATCHES).items)


cdef void backtrack(Checker checker, uint32_t assigned) noexcept:
    cdef Lit literal
    for literal in checker.trail[assigned:checker.assigned]:
        checker.values[literal] = checker.values[negated(literal)] = 0
        checker.explained[variable_of(literal)] = False
    checker.assigned = checker.propagated = checker.propagated_in_core = assigned


cdef inline int add_watch(IntVector* watches, uint32_t blocker, Ref ref) except -1:
    if watches.size + 2 > watches.capacity:
        reserve(watches, <size_t>watches.size + 2)
    (<Watch*>(watches.items + watches.size))[0] = Watch(blocker, ref)
    watches.size += 2
    return 0


cdef int watch_clause(Checker checker, Ref ref) except -1:
    cdef const Clause* clause = clause_of(checker.steps, ref)
    cdef const Lit* literals = literals_in(clause)
    cdef bint kind = clause.flags & CORE != 0, binary = clause.size == 2
    if clause.size >= 2:
        add_watch(watches_of(checker, literals[0], kind), 2 * literals[1] + binary, ref)
        add_watch(watches_of(checker, literals[1], kind), 2 * literals[0] + binary, ref)
    return 0


cdef void unwatch_if_binary(Checker checker, Ref ref) noexcept:
    cdef const Clause* clause = clause_of(checker.steps, ref)
    cdef IntVector* watches
    cdef Watch* last
    cdef Watch* watch
    cdef Lit literal
    if clause.size != 2:
        return
    for literal in literals_in(clause)[:2]:
        watches = watches_of(checker, literal, clause.flags & CORE != 0)
        watches.size -= 2
        watch = last = <Watch*>(watches.items + watches.size)
        while watch.ref != ref:
            watch -= 1
        watch[0] = last[0]


cdef void drop_stale_watches(Checker checker) noexcept:
    """Needed before deleted clauses return, or they would be watched twice."""
    cdef IntVector* watches
    cdef Watch* items
    cdef size_t literal, kept, index, size
    for literal in range(checker.num_literals):
        watches = watches_of(checker, literal, OTHER_WATCHES)
        items = <Watch*>watches.items
        kept = 0
        size = watches.size // 2
        for index in range(size):
            items[kept] = items[index]
            kept += clause_of(checker.steps, items[index].ref).flags == PRESENT
        watches.size = 2 * kept


cdef inline uint32_t watch_rank(Checker checker, Lit literal) noexcept:
    """Highest for a literal that is not false, then for the one that backtracking frees first."""
    if checker.values[literal] >= 0:
        return checker.assigned
    return checker.assignments[variable_of(literal)].position


cdef int attach(Checker checker, Ref ref) except -1:
    cdef Clause* clause = clause_of(checker.steps, ref)
    cdef Lit* literals = literals_in(clause)
    cdef uint32_t front, position
    for front in range(min(clause.size, 2U)):
        for position in range(front + 1, clause.size):
            if checker.values[literals[front]] >= 0:
                break
            if watch_rank(checker, literals[position]) > watch_rank(checker, literals[front]):
                literals[front], literals[position] = literals[position], literals[front]
    clause.flags |= PRESENT
    return watch_clause(checker, ref)


cdef void detach(Checker checker, Ref ref) noexcept:
    unwatch_if_binary(checker, ref)
    clause_of(checker.steps, ref).flags &= ~PRESENT


cdef Lit forced_by(Checker checker, Ref ref) noexcept:
    """The literal whose reason this clause is, or 0."""
    cdef const Clause* clause = clause_of(checker.steps, ref)
    cdef Lit literal
    for literal in literals_in(clause)[:min(clause.size, 2U)]:
        if checker.values[literal] > 0 and checker.assignments[variable_of(literal)].reason == ref:
            return literal
    return 0


cdef bint introduce(Checker checker, Ref ref) except -1:
    """Adds a clause to the formula and propagates. False on a conflict."""
    cdef const Clause* clause = clause_of(checker.steps, ref)
    cdef const Lit* literals = literals_in(clause)
    attach(checker, ref)
    if clause.size == 0 or checker.values[literals[0]] < 0:
        checker.conflict = ref
        return False
    if checker.values[literals[0]] > 0 or (clause.size > 1 and checker.values[literals[1]] >= 0):
        return True
    assign(checker, literals[0], ref)
    return propagate(checker)


cdef void withdraw(Checker checker, Ref ref) noexcept:
    """Undoes `introduce`."""
    cdef Lit forced = forced_by(checker, ref)
    if forced:
        backtrack(checker, checker.assignments[variable_of(forced)].position)
    detach(checker, ref)


cdef inline uint32_t find_unfalsified(Clause* clause, const int8_t* values) noexcept:
    """The position of an unwatched literal that is not false, or 0 (Gent 2013)."""
    cdef const Lit* literals = literals_in(clause)
    cdef uint32_t position
    for position in range(clause.link, clause.size):
        if values[literals[position]] >= 0:
            clause.link = position
            return position
    for position in range(2, clause.link):
        if values[literals[position]] >= 0:
            clause.link = position
            return position
    return 0


cdef inline int64_t visit_watches(
    Checker checker, Lit falsified, bint kind, uint32_t start
) except -1:
    """Propagates over one list from `start`, but outside the core only up to the first unit.

    Returns where to resume, or 0 at the end of the list or on a conflict.
    """
    cdef IntVector* watches = watches_of(checker, falsified, kind)
    cdef Watch* first = <Watch*>watches.items
    cdef const int8_t* values = checker.values
    cdef int32_t* arena = checker.steps.arena.items
    cdef uint32_t size = watches.size // 2, index = start, position = 0, resume = 0
    cdef uint32_t current_flags = PRESENT | (CORE if kind == CORE_WATCHES else 0)
    cdef Watch* watch
    cdef Clause* clause
    cdef Lit* literals
    cdef Lit other
    while index < size:
        watch = first + index
        index += 1
        other = watch.blocker >> 1
        if values[other] > 0:
            continue
        if not watch.blocker & 1:
            clause = <Clause*>(arena + watch.ref)
            literals = literals_in(clause)
            if clause.flags == current_flags:
                other = literals[0] ^ literals[1] ^ falsified
                if values[other] > 0:
                    watch.blocker = 2 * other
                    continue
                position = find_unfalsified(clause, values)
                if position and values[literals[position]] > 0:
                    watch.blocker = 2 * literals[position]
                    continue
                if position:
                    literals[0], literals[1] = other, literals[position]
                    literals[position] = falsified
                    add_watch(watches_of(checker, literals[1], kind), 2 * other, watch.ref)
            if clause.flags != current_flags or position:
                size -= 1
                index -= 1
                watch[0] = first[size]
                continue
        if values[other] < 0:
            checker.conflict = watch.ref
            break
        assign(checker, other, watch.ref)
        if kind == OTHER_WATCHES:
            resume = index
            break
    watches.size = 2 * size
    return resume


cdef bint propagate(Checker checker) except -1:
    """False on a conflict."""
    cdef uint32_t resume = 0
    cdef Lit falsified
    checker.conflict = NO_CLAUSE
    while checker.conflict == NO_CLAUSE:
        if checker.propagated_in_core < checker.assigned:
            falsified = negated(checker.trail[checker.propagated_in_core])
            checker.propagated_in_core += 1
            visit_watches(checker, falsified, CORE_WATCHES, 0)
        elif checker.propagated < checker.assigned:
            falsified = negated(checker.trail[checker.propagated])
            resume = <uint32_t>visit_watches(checker, falsified, OTHER_WATCHES, resume)
            checker.propagated += resume == 0
        else:
            return True
    return False

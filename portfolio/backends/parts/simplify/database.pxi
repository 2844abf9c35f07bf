# The formula while it is being simplified: clauses in one arena, occurrence lists in another.

# Where a clause starts in the arena: a header (size and flags), then two or more literals.
# A clause that shrinks leaves zeros behind it.
ctypedef uint32_t Ref

cdef enum:  # flags of a clause
    GARBAGE = 1
    SUBSUMER = 2  # still to be tried in this pass of subsumption
    STALE = 4  # waits in `Database.stale`
    FLAG_BITS = 3

cdef enum:  # flags of a variable
    FROZEN = 1
    TOUCHED = 2  # waits in `Database.touched`
    RENEWED = 4  # is in a clause that is new or shorter since the last pass of subsumption
    PIVOT = 8  # some SUBSUMER has it as its rarest variable


cdef struct Variable:
    uint8_t flags
    uint8_t bucket  # its place in the elimination schedule, or 0
    uint8_t growth  # eliminating it is known to add at least so many clauses


cdef struct OccurrenceList:
    uint32_t start  # in `Database.links`
    uint32_t size  # garbage included
    uint32_t capacity
    uint32_t live


cdef struct Neighbour:
    uint64_t signature  # a Bloom filter of the variables other than the pivot; 0 once dropped
    Ref ref
    uint32_t size


cdef struct Side:
    # The clauses that hold one literal of the pivot variable.
    Neighbour* clauses
    uint32_t size
    uint32_t capacity
    uint32_t defining  # so many clauses at the front belong to the pivot's definition
    Lit pivot


cdef struct Counters:
    int64_t eliminated
    int64_t resolvents
    int64_t subsumed
    int64_t strengthened
    int64_t substituted
    int64_t merged_gates
    int64_t failed_literals


@cython.final
cdef class Database:
    cdef int32_t num_variables
    cdef IntVector arena
    cdef IntVector links
    cdef size_t wasted  # words of the arena that hold no live clause
    cdef OccurrenceList* occurrences  # by literal
    cdef int8_t* values  # by literal: 1 true, -1 false
    cdef uint8_t* marks  # by literal; all zero between uses
    cdef Variable* variables
    cdef IntVector trail
    cdef uint32_t propagated
    cdef IntVector stale  # clauses that wait to lose false or substituted literals
    cdef IntVector touched  # variables whose clauses changed since elimination last looked
    cdef IntVector draft  # the clause under construction
    cdef Side sides[2]
    cdef Counters counters
    cdef readonly int64_t ticks
    cdef readonly bint unsatisfiable
    cdef IntVector substitutions  # pairs of a literal and its replacement
    cdef IntVector steps  # the removed clauses
    cdef ProofWriter proof
    cdef Zone zone

    def __cinit__(self, Formula formula not None, frozen, ProofWriter proof):
        cdef size_t slots = <size_t>formula.num_variables + 1
        self.num_variables = formula.num_variables
        self.proof = proof
        self.zone = Zone()
        self.occurrences = <OccurrenceList*>self.zone.zeroed(2 * slots, sizeof(OccurrenceList))
        self.values = <int8_t*>self.zone.zeroed(2 * slots, sizeof(int8_t))
        self.marks = <uint8_t*>self.zone.zeroed(2 * slots, sizeof(uint8_t))
        self.variables = <Variable*>self.zone.zeroed(slots, sizeof(Variable))
        for literal in frozen:
            if not 0 < abs(literal) <= formula.num_variables:
                raise ValueError(f"cannot freeze {literal}: the formula has no such variable")
            self.variables[<int32_t>abs(literal)].flags |= FROZEN
        load(self, formula)

    def __dealloc__(self):
        release(&self.steps)
        release(&self.arena)
        release(&self.links)
        release(&self.trail)
        release(&self.stale)
        release(&self.touched)
        release(&self.draft)
        release(&self.substitutions)
        free(self.sides[0].clauses)
        free(self.sides[1].clauses)

    def replacements(self):
        cdef size_t words = self.substitutions.size + 2 * <size_t>self.trail.size
        cdef bytearray packed = bytearray(words * sizeof(Lit))
        cdef Lit* pairs = <Lit*><char*>packed
        cdef uint32_t place
        for place in range(self.trail.size):
            pairs[2 * place] = self.trail.items[place]
        for place in range(self.substitutions.size):
            pairs[2 * self.trail.size + place] = self.substitutions.items[place]
        return memoryview(packed).cast("i")

    @property
    def stats(self):
        return dict(self.counters, fixed=self.trail.size)


cdef inline int32_t* header_of(Database db, Ref ref) noexcept:
    return db.arena.items + ref


cdef inline Lit* literals_of(Database db, Ref ref) noexcept:
    return db.arena.items + ref + 1


cdef inline uint32_t size_of(Database db, Ref ref) noexcept:
    return db.arena.items[ref] >> FLAG_BITS


cdef inline bint is_garbage(Database db, Ref ref) noexcept:
    return db.arena.items[ref] & GARBAGE


cdef inline Ref* refs_with(Database db, Lit literal) noexcept:
    return <Ref*>db.links.items + db.occurrences[literal].start


cdef inline uint32_t degree(Database db, int32_t variable) noexcept:
    return db.occurrences[2 * variable].live + db.occurrences[2 * variable + 1].live


cdef inline Ref live_from(Database db, Ref ref) noexcept:
    """The first live clause at or after `ref`, or the end of the arena."""
    while ref < db.arena.size and (db.arena.items[ref] == 0 or is_garbage(db, ref)):
        ref += 1 + size_of(db, ref)
    return ref


cdef inline Ref live_after(Database db, Ref ref) noexcept:
    return live_from(db, ref + 1 + size_of(db, ref))


cdef inline void set_marks(Database db, Ref ref, uint8_t mark) noexcept:
    cdef uint8_t* marks = db.marks
    cdef Lit literal
    for literal in literals_of(db, ref)[:size_of(db, ref)]:
        marks[literal] = mark


cdef inline size_t with_spare_room(size_t words) noexcept:
    return min(words + words // 2 + 1, <size_t>0xFFFFFFFFU)


cdef int load(Database db, Formula formula) except -1:
    cdef uint32_t index, size
    cdef int32_t signed_literal, variable
    # Spare room costs nothing until it is used, while growing may hold two copies at once.
    reserve(&db.arena, with_spare_room(<size_t>formula.num_literals + formula.num_clauses))
    reserve(&db.links, with_spare_room(formula.num_literals))
    for index in range(formula.num_clauses):
        size = clause_size(formula, index)
        if size == 0:
            db.unsatisfiable = True
        elif size == 1:
            assign(db, encode(clause_at(formula, index)[0]))
        else:
            push(&db.arena, size << FLAG_BITS)
            for signed_literal in clause_at(formula, index)[:size]:
                push(&db.arena, encode(signed_literal))
                db.occurrences[encode(signed_literal)].live += 1
    for variable in range(1, db.num_variables + 1):
        db.variables[variable].flags |= RENEWED
    rebuild(db)
    return propagate(db)


cdef int rebuild(Database db) except -1:
    """Compacts the arena and lays out the occurrence lists afresh. Every Ref changes."""
    cdef OccurrenceList* occurrences
    cdef Lit literal
    cdef size_t total = 0
    for literal in range(2, 2 * db.num_variables + 2):
        occurrences = &db.occurrences[literal]
        occurrences[0] = OccurrenceList(<uint32_t>total, 0, occurrences.live, occurrences.live)
        total += occurrences.live
    reserve(&db.links, total + 1)
    db.links.size = <uint32_t>total

    cdef Ref source = live_from(db, 0), target = 0
    cdef uint32_t words
    while source < db.arena.size:
        words = 1 + size_of(db, source)
        if source != target:
            memmove(header_of(db, target), header_of(db, source), words * sizeof(int32_t))
        for literal in literals_of(db, target)[:words - 1]:
            append_link(db, literal, target)
        target += words
        source = live_from(db, source + words)
    db.arena.size = target
    db.wasted = 0
    return 0


cdef inline int collect_garbage(Database db) except -1:
    """Rebuilds once the waste pays for it."""
    if db.wasted > db.arena.size // 3 + <size_t>db.num_variables:
        rebuild(db)
    return 0


cdef inline void append_link(Database db, Lit literal, Ref ref) noexcept:
    refs_with(db, literal)[db.occurrences[literal].size] = ref
    db.occurrences[literal].size += 1


cdef void drop_garbage_links(Database db, Lit literal) noexcept:
    cdef Ref* refs = refs_with(db, literal)
    cdef uint32_t kept = 0
    cdef Ref ref
    for ref in refs[:db.occurrences[literal].size]:
        refs[kept] = ref
        kept += not is_garbage(db, ref)
    db.occurrences[literal].size = kept


cdef int make_room(Database db, Lit literal) except -1:
    """Frees a slot in a full occurrence list, if need be by moving it to the end."""
    cdef OccurrenceList* occurrences = &db.occurrences[literal]
    if 4 * <size_t>occurrences.live < 3 * <size_t>occurrences.size:
        drop_garbage_links(db, literal)
        return 0
    cdef size_t capacity = 2 * <size_t>occurrences.size + 2
    reserve(&db.links, db.links.size + capacity)
    memcpy(db.links.items + db.links.size, refs_with(db, literal), occurrences.size * sizeof(Ref))
    occurrences.start = db.links.size
    occurrences.capacity = <uint32_t>capacity
    db.links.size += occurrences.capacity
    return 0


cdef inline int link(Database db, Lit literal, Ref ref) except -1:
    if db.occurrences[literal].size == db.occurrences[literal].capacity:
        make_room(db, literal)
    append_link(db, literal, ref)
    return 0


cdef void unlink(Database db, Lit literal, Ref ref) noexcept:
    cdef Ref* refs = refs_with(db, literal)
    cdef uint32_t position = 0
    while refs[position] != ref:
        position += 1
    db.occurrences[literal].size -= 1
    refs[position] = refs[db.occurrences[literal].size]
    db.ticks += position // 16


def finish(Database db not None):
    """The formula that is left, and the steps that extend its models. Empties the database."""
    cdef FormulaBuilder builder = FormulaBuilder()
    cdef Ref ref = live_from(db, 0)
    cdef Lit literal
    release(&db.links)
    if db.unsatisfiable:
        end_clause(builder)
        return builder.build(db.num_variables), packed_steps(&db.steps)
    for literal in db.trail.items[:db.trail.size]:
        remember(&db.steps, literal, &literal, 1)
        if db.variables[variable_of(literal)].flags & FROZEN:
            add_literal(builder, decode(literal))
            end_clause(builder)
    reserve(&builder.literals, builder.literals.size + db.arena.size - db.wasted)
    while ref < db.arena.size:
        for literal in literals_of(db, ref)[:size_of(db, ref)]:
            add_literal(builder, decode(literal))
        end_clause(builder)
        ref = live_after(db, ref)
    release(&db.arena)
    return builder.build(db.num_variables), packed_steps(&db.steps)

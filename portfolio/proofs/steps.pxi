# A formula and its proof in memory, with each deletion matched to the clause that it deletes.

ctypedef uint32_t Ref  # where a clause starts in the arena

cdef enum:
    NO_CLAUSE = 0
    HEADER_WORDS = 4
    SHOWN_LITERALS = 12

cdef enum:  # flags of a clause
    PRESENT = 1  # in the formula at the current step
    CORE = 2  # the refutation depends on it
    TOUCHED = 4  # only while the clauses that a witness changes are being listed

cdef enum:  # what a witness may map a literal to, besides another literal
    TRUE = 0
    FALSE = 1


cdef struct Clause:
    # Its literals follow, without repeats. The first two are the watched ones.
    Lit pivot  # the literal that was written first
    uint32_t link  # while reading, the next clause of its hash chain; then where a search resumes
    uint32_t flags  # while reading, its hash
    uint32_t size


@cython.final
cdef class Steps(StepReader):
    cdef IntVector arena
    # A clause appears here once where it is added, and once more if it is deleted.
    # A step without effect is NO_CLAUSE.
    cdef IntVector order
    cdef uint32_t premises  # so many steps at the start are the formula's clauses
    cdef int64_t ignored_deletions
    cdef Numbering numbering
    # For each lemma with a witness: literals that alternate with their images, the count of
    # those words, and the lemma.
    cdef IntVector witnesses
    cdef bint saw_witness
    # Only while reading:
    cdef IntVector chains  # a hash table of the clauses not deleted so far
    cdef uint32_t chained
    cdef IntVector draft  # the literals of the current step
    cdef IntVector drafted  # by variable: its literal in `draft`, or 0
    cdef bint tautology
    cdef bint deletion
    # A lemma's first literal comes again to open the witness, whose first part lists literals
    # that are true. If it comes a third time, pairs of a literal and its image follow.
    cdef bint reads_witnesses
    cdef int32_t pivot  # as written
    cdef uint32_t pivots_read
    cdef uint32_t witness_start

    def __cinit__(self, Formula formula not None, bint reads_witnesses):
        cdef uint32_t index
        cdef int32_t signed_literal
        self.highest, self.overflow = HIGHEST_VARIABLE, "a literal does not fit 32 bits"
        self.numbers_read = formula.num_literals
        self.reads_witnesses = reads_witnesses
        self.numbering = Numbering(formula)
        push(&self.arena, 0)
        pad(&self.chains, 1024)
        for index in range(formula.num_clauses):
            for signed_literal in clause_at(formula, index)[:clause_size(formula, index)]:
                add_to_draft(self, signed_literal)
            end_step(self)
        self.premises = self.order.size

    def __dealloc__(self):
        release(&self.arena)
        release(&self.order)
        release(&self.chains)
        release(&self.draft)
        release(&self.drafted)
        release(&self.witnesses)

    cdef int start_binary_step(self, bint deletion) except -1:
        self.in_step, self.deletion = True, deletion
        return 0

    cdef bint take_letter_d(self) except -1:
        if self.in_step:
            return False
        self.in_step = self.deletion = True
        return True

    cdef int take(self, int64_t number) except -1:
        self.in_step = number != 0
        if number == 0:
            self.has_empty_clause |= self.draft.size == 0 and not self.deletion
            end_step(self)
            self.steps_read += 1
            return 0
        if self.pivots_read == 0 and self.reads_witnesses and not self.deletion:
            self.pivot, self.witness_start = <int32_t>number, self.witnesses.size
        if number == self.pivot and self.pivots_read < 3:
            self.pivots_read += 1
            if self.pivots_read == 3:
                return 0
        if self.pivots_read < 2:
            return add_to_draft(self, <int32_t>number)
        self.saw_witness = True
        push(&self.witnesses, number_of(self.numbering, <int32_t>number))
        return push(&self.witnesses, TRUE) if self.pivots_read == 2 else 0


cdef inline Clause* clause_of(Steps steps, Ref ref) noexcept:
    return <Clause*>(steps.arena.items + ref)


cdef inline Lit* literals_in(const Clause* clause) noexcept:
    return <Lit*>(clause + 1)


cdef inline Ref next_clause(Steps steps, Ref ref) noexcept:
    return ref + HEADER_WORDS + clause_of(steps, ref).size


cdef str describe(Steps steps, Ref ref):
    cdef const Clause* clause = clause_of(steps, ref)
    shown = [literal for literal in literals_in(clause)[:clause.size] if literal != clause.pivot]
    names = [name_of(steps.numbering, each) for each in [clause.pivot, *shown][:SHOWN_LITERALS]]
    return " ".join(map(str, names)) + (" ..." if clause.size > SHOWN_LITERALS else "")


cdef inline int add_to_draft(Steps steps, int32_t signed_literal) except -1:
    cdef Lit literal = number_of(steps.numbering, signed_literal)
    if <uint32_t>variable_of(literal) >= steps.drafted.size:
        pad(&steps.drafted, steps.numbering.count + 1)
    cdef Lit* earlier = &steps.drafted.items[variable_of(literal)]
    if earlier[0] == 0:
        earlier[0] = literal
        push(&steps.draft, literal)
    steps.tautology |= earlier[0] != literal
    return 0


cdef uint32_t hash_of(const Lit* literals, uint32_t size) noexcept:
    """The same for any order of the literals."""
    cdef uint64_t total = 0, mixed
    cdef Lit literal
    for literal in literals[:size]:
        mixed = <uint64_t>literal * 0x9E3779B97F4A7C15ULL
        total += (mixed ^ mixed >> 29) * 0xD6E8FEB86659FD93ULL
    return <uint32_t>(total >> 32)


cdef inline Ref* chain_for(Steps steps, uint32_t hashed) noexcept:
    return <Ref*>&steps.chains.items[hashed & (steps.chains.size - 1)]


cdef inline void chain(Steps steps, Ref ref) noexcept:
    cdef Ref* head = chain_for(steps, clause_of(steps, ref).flags)
    clause_of(steps, ref).link = head[0]
    head[0] = ref


cdef int double_chains(Steps steps) except -1:
    cdef uint32_t size = steps.chains.size, index
    cdef Ref ref, following
    pad(&steps.chains, 2 * <size_t>size)
    for index in range(size):
        ref = <Ref>steps.chains.items[index]
        steps.chains.items[index] = NO_CLAUSE
        while ref != NO_CLAUSE:
            following = clause_of(steps, ref).link
            chain(steps, ref)
            ref = following
    return 0


cdef Ref store_draft(Steps steps) except 0:
    cdef Ref ref = steps.arena.size
    cdef uint32_t size = steps.draft.size
    cdef Lit literal
    reserve(&steps.arena, <size_t>ref + HEADER_WORDS + size)
    clause_of(steps, ref)[0] = Clause(
        steps.draft.items[0] if size else 0, NO_CLAUSE, hash_of(steps.draft.items, size), size
    )
    steps.arena.size += HEADER_WORDS
    for literal in steps.draft.items[:size]:
        push(&steps.arena, literal)
    chain(steps, ref)
    steps.chained += 1
    if steps.chained > steps.chains.size:
        double_chains(steps)
    return ref


cdef inline bint equals_draft(Steps steps, const Clause* clause) noexcept:
    cdef Lit literal
    for literal in literals_in(clause)[:clause.size]:
        if steps.drafted.items[variable_of(literal)] != literal:
            return False
    return clause.size == steps.draft.size


cdef Ref unchain_draft(Steps steps) noexcept:
    cdef uint32_t hashed = hash_of(steps.draft.items, steps.draft.size)
    cdef Ref* place = chain_for(steps, hashed)
    cdef Ref ref
    while place[0] != NO_CLAUSE:
        ref = place[0]
        if clause_of(steps, ref).flags == hashed and equals_draft(steps, clause_of(steps, ref)):
            place[0] = clause_of(steps, ref).link
            steps.chained -= 1
            return ref
        place = &clause_of(steps, ref).link
    steps.ignored_deletions += 1
    return NO_CLAUSE


cdef int end_witness(Steps steps, Ref lemma) except -1:
    """A variable has one image. Only the pivot may get a second, which replaces TRUE."""
    cdef uint32_t size = steps.witnesses.size - steps.witness_start, index
    cdef const Lit* witness = steps.witnesses.items + steps.witness_start
    cdef Lit* seen
    if size % 2:
        raise InputError(f"step {steps.steps_read + 1}: the witness ends within a pair")
    pad(&steps.drafted, steps.numbering.count + 1)
    for index in range(2, size, 2):
        seen = &steps.drafted.items[variable_of(witness[index])]
        if seen[0] and (seen[0] != witness[index] or witness[index + 1] != TRUE):
            name = abs(name_of(steps.numbering, witness[index]))
            raise InputError(f"step {steps.steps_read + 1}: the witness maps variable {name} twice")
        seen[0] = witness[index]
    for index in range(2, size, 2):
        steps.drafted.items[variable_of(witness[index])] = 0
    push(&steps.witnesses, size)
    return push(&steps.witnesses, <int32_t>lemma)


cdef int end_step(Steps steps) except -1:
    cdef Ref ref = NO_CLAUSE
    if not steps.tautology:
        ref = unchain_draft(steps) if steps.deletion else store_draft(steps)
    while steps.draft.size:
        steps.drafted.items[variable_of(pop(&steps.draft))] = 0
    if steps.pivots_read > 1:
        end_witness(steps, ref)
    steps.tautology = steps.deletion = steps.pivot = steps.pivots_read = 0
    return push(&steps.order, <int32_t>ref)


cdef uint32_t take_witness(Steps steps, Ref lemma) noexcept:
    """Drops the witnesses of later lemmas, and that of this one, which then lies just past the end
    of `witnesses`. Returns its size, or 0 if there is none."""
    cdef IntVector* witnesses = &steps.witnesses
    cdef uint32_t size
    cdef Ref owner
    while witnesses.size:
        owner = <Ref>witnesses.items[witnesses.size - 1]
        if owner != NO_CLAUSE and owner < lemma:
            break
        size = witnesses.items[witnesses.size - 2]
        witnesses.size -= size + 2
        if owner == lemma:
            return size
    return 0


cdef void end_reading(Steps steps) noexcept:
    cdef Ref ref = 1
    cdef Clause* clause
    release(&steps.chains)
    release(&steps.drafted)
    while ref < steps.arena.size:
        clause = clause_of(steps, ref)
        clause.flags = 0
        clause.link = 2
        ref = next_clause(steps, ref)

# Checks an LRAT proof (Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp 2017) as it is read.
#
# A lemma has a number, and hints: the numbers of the clauses that become unit, one after the other,
# once it is assumed false. If they end in no conflict, the lemma must be RAT on its first literal,
# and a negative hint names the clause for whose resolvent the next hints are. Only the clauses that
# have not been deleted are kept.

cdef enum Part:
    LEMMA_NUMBER
    LITERALS
    HINTS
    DELETED_NUMBERS


cdef struct Numbered:
    # Its literals follow, without repeats.
    Numbered* next  # in its hash chain
    int64_t number
    int64_t resolved_in  # the last step whose hints dealt with a resolvent on this clause
    uint32_t size


cdef inline Lit* literals_of(const Numbered* clause) noexcept:
    return <Lit*>(clause + 1)


@cython.final
cdef class NumberedClauses:
    cdef Numbered** chains
    cdef uint32_t bits
    cdef size_t count
    # By literal, the numbers of the clauses that hold or held it, at two words each. These lists
    # are kept from the first RAT lemma on.
    cdef IntVector* holders
    cdef size_t num_literals

    def __cinit__(self):
        self.chains = <Numbered**>resized(NULL, 1, sizeof(Numbered*))
        self.chains[0] = NULL

    def __dealloc__(self):
        cdef Numbered* clause
        cdef size_t index
        for index in range(<size_t>1 << self.bits if self.chains else 0):
            while self.chains[index]:
                clause = self.chains[index]
                self.chains[index] = clause.next
                free(clause)
        for index in range(self.num_literals):
            release(&self.holders[index])
        free(self.chains)
        free(self.holders)

    cdef inline Numbered** place_of(self, int64_t number) noexcept:
        """Neighbouring numbers get neighbouring chains, which spares the cache."""
        cdef uint64_t spread = number + scrambled(number >> self.bits)
        cdef Numbered** place = self.chains + (spread & (<uint64_t>1 << self.bits) - 1)
        while place[0] and place[0].number != number:
            place = &place[0].next
        return place

    cdef int add(self, int64_t number, const Lit* literals, uint32_t size) except -1:
        """The number must be free."""
        if self.count >> self.bits:
            self.double_chains()
        cdef size_t length = size * sizeof(Lit)
        cdef Numbered* clause = <Numbered*>resized(NULL, sizeof(Numbered) + length, 1)
        clause[0] = Numbered(NULL, number, -1, size)
        if size:
            memcpy(literals_of(clause), literals, length)
        self.place_of(number)[0] = clause
        self.count += 1
        return self.index(clause) if self.holders else 0

    cdef bint delete(self, int64_t number) noexcept:
        cdef Numbered** place = self.place_of(number)
        cdef Numbered* clause = place[0]
        if clause == NULL:
            return False
        place[0] = clause.next
        free(clause)
        self.count -= 1
        return True

    cdef int double_chains(self) except -1:
        cdef size_t size = <size_t>1 << self.bits, index
        cdef Numbered** old = self.chains
        cdef Numbered* clause
        self.chains = <Numbered**>resized(NULL, 2 * size, sizeof(Numbered*))
        memset(self.chains, 0, 2 * size * sizeof(Numbered*))
        self.bits += 1
        for index in range(size):
            while old[index]:
                clause = old[index]
                old[index], clause.next = clause.next, NULL
                self.place_of(clause.number)[0] = clause
        free(old)
        return 0

    cdef IntVector* list_of(self, Lit literal) except NULL:
        cdef size_t size = 2 * <size_t>literal
        if <size_t>literal >= self.num_literals:
            self.holders = <IntVector*>resized(self.holders, size, sizeof(IntVector))
            memset(
                self.holders + self.num_literals, 0, (size - self.num_literals) * sizeof(IntVector)
            )
            self.num_literals = size
        return self.holders + literal

    cdef int index(self, const Numbered* clause) except -1:
        cdef IntVector* numbers
        cdef Lit literal
        for literal in literals_of(clause)[:clause.size]:
            numbers = self.list_of(literal)
            if numbers.size + 2 > numbers.capacity:
                self.forget_deleted(numbers)
                reserve(numbers, 2 * <size_t>numbers.size + 4)
            (<int64_t*>numbers.items)[numbers.size // 2] = clause.number
            numbers.size += 2
        return 0

    cdef void forget_deleted(self, IntVector* numbers) noexcept:
        cdef int64_t* items = <int64_t*>numbers.items
        cdef uint32_t kept = 0, index
        for index in range(numbers.size // 2):
            items[kept] = items[index]
            kept += self.place_of(items[index])[0] != NULL
        numbers.size = 2 * kept

    cdef IntVector* holding(self, Lit literal) except NULL:
        """Every number is in use, though perhaps by a later clause that lacks the literal."""
        cdef Numbered* clause
        cdef size_t index
        if self.holders == NULL:
            self.list_of(literal)
            for index in range(<size_t>1 << self.bits):
                clause = self.chains[index]
                while clause:
                    self.index(clause)
                    clause = clause.next
        self.forget_deleted(self.list_of(literal))
        return self.list_of(literal)


@cython.final
cdef class HintChecker(StepReader):
    cdef Numbering numbering
    cdef NumberedClauses clauses
    cdef int64_t premises
    cdef int64_t checked_lemmas
    cdef int64_t rat_lemmas
    cdef int64_t ignored_deletions
    cdef bint binary
    # CaDiCaL up to 1.9 writes the number of a binary lemma without a sign bit. 0 until known.
    cdef int number_scale
    # The current step:
    cdef Part part
    cdef int64_t number
    cdef IntVector lemma
    cdef IntVector is_false  # by literal
    cdef IntVector falsified  # the same literals, in order
    cdef bint conflict
    cdef bint resolving  # whether a negative hint has come
    cdef uint32_t shared  # so many of `falsified` hold for all resolvents
    cdef int64_t partner  # the clause of the current resolvent

    def __cinit__(self, Formula formula not None):
        cdef uint32_t index
        cdef int32_t signed_literal
        self.highest, self.overflow = (<uint64_t>1 << 55) - 1, "a number is too large"
        self.numbering = Numbering(formula)
        self.clauses = NumberedClauses()
        self.premises = formula.num_clauses
        self.numbers_read = formula.num_literals
        for index in range(formula.num_clauses):
            for signed_literal in clause_at(formula, index)[:clause_size(formula, index)]:
                self.take_literal(signed_literal)
            self.keep_lemma(<int64_t>index + 1)

    def __dealloc__(self):
        release(&self.lemma)
        release(&self.is_false)
        release(&self.falsified)

    cdef int start_binary_step(self, bint deletion) except -1:
        self.in_step = self.binary = True
        self.part = DELETED_NUMBERS if deletion else LEMMA_NUMBER
        return 0

    cdef bint take_letter_d(self) except -1:
        if self.part != LITERALS or self.lemma.size:
            return False
        self.part = DELETED_NUMBERS
        return True

    cdef int take(self, int64_t number) except -1:
        if self.part == HINTS:
            if number > 0:
                return 0 if self.conflict else self.follow_hint(number)
            return self.start_resolvent(-number) if number else self.end_lemma()
        if self.part == LEMMA_NUMBER:
            self.number = self.binary_number(number) if self.binary else number
            self.in_step, self.part = True, LITERALS
        elif self.part == DELETED_NUMBERS:
            if number == 0:
                return self.end_step()
            self.ignored_deletions += not self.clauses.delete(number)
        elif number == 0:
            self.part = HINTS
        elif -HIGHEST_VARIABLE <= number <= HIGHEST_VARIABLE:
            self.take_literal(<int32_t>number)
        else:
            self.fail("has a literal that does not fit 32 bits")
        return 0

    cdef int64_t binary_number(self, int64_t number) noexcept:
        if not self.number_scale:
            self.number_scale = 1 if number > self.premises else 2
        if self.number_scale == 1:
            return number
        return 2 * number if number >= 0 else 1 - 2 * number

    cdef int fail(self, str complaint) except -1:
        raise InputError(f"step {self.steps_read + 1}, for clause {self.number}, {complaint}")

    cdef int take_literal(self, int32_t signed_literal) except -1:
        cdef Lit literal = number_of(self.numbering, signed_literal)
        if <uint32_t>literal >= self.is_false.size:
            pad(&self.is_false, 2 * <size_t>self.numbering.count + 2)
        if not self.is_false.items[literal]:
            push(&self.lemma, literal)
            self.falsify(literal)
        return 0

    cdef inline int falsify(self, Lit literal) except -1:
        self.conflict |= self.is_false.items[negated(literal)]
        self.is_false.items[literal] = True
        return push(&self.falsified, literal)

    cdef void backtrack(self, uint32_t size) noexcept:
        while self.falsified.size > size:
            self.is_false.items[pop(&self.falsified)] = False
        self.conflict = False

    cdef inline Numbered* named(self, int64_t number) except NULL:
        cdef Numbered* clause = self.clauses.place_of(number)[0]
        if clause == NULL:
            self.fail(f"has the hint {number}, but there is no such clause")
        return clause

    cdef inline int follow_hint(self, int64_t number) except -1:
        cdef const Numbered* clause = self.named(number)
        cdef const int32_t* is_false = self.is_false.items
        cdef uint32_t others = 0
        cdef Lit literal, unit = 0
        for literal in literals_of(clause)[:clause.size]:
            others += not is_false[literal]
            unit |= literal & is_false[literal] - 1
        if others > 1:
            self.fail(f"has the hint {number}, but that clause is not unit there")
        if others == 0:
            self.conflict = True
        elif not is_false[negated(unit)]:
            self.falsify(negated(unit))
        return 0

    cdef int start_resolvent(self, int64_t number) except -1:
        cdef Lit literal
        if self.conflict and not self.resolving:
            return 0
        self.end_resolvent()
        cdef Numbered* clause = self.named(number)
        clause.resolved_in, self.partner = self.steps_read, number
        for literal in literals_of(clause)[:clause.size]:
            if literal != negated(self.lemma.items[0]) and not self.is_false.items[literal]:
                self.falsify(literal)
        return 0

    cdef int end_resolvent(self) except -1:
        if self.lemma.size == 0:
            self.fail("has hints that end in no conflict")
        if not self.resolving:
            self.resolving, self.shared = True, self.falsified.size
        elif not self.conflict:
            self.fail(f"has hints that end in no conflict for its resolvent with {self.partner}")
        self.backtrack(self.shared)
        return 0

    cdef int require_all_resolvents(self) except -1:
        """A resolvent needs no hints if it has a true literal, or comes from a tautology."""
        cdef Lit opposite = negated(self.lemma.items[0]), literal
        cdef IntVector* numbers = self.clauses.holding(opposite)
        cdef const Numbered* clause
        cdef bint resolves, is_true
        cdef int64_t number
        for number in (<int64_t*>numbers.items)[:numbers.size // 2]:
            clause = self.named(number)
            resolves = is_true = False
            for literal in literals_of(clause)[:clause.size]:
                resolves |= literal == opposite
                is_true |= literal != opposite and self.is_false.items[negated(literal)]
                is_true |= literal == negated(opposite)
            if resolves and not is_true and clause.resolved_in != self.steps_read:
                self.fail(f"has hints that end in no conflict, and no resolvent with {number}")
        return 0

    cdef int end_lemma(self) except -1:
        if self.number <= 0 or self.clauses.place_of(self.number)[0]:
            self.fail("gives it a number that is not free")
        if self.resolving or not self.conflict:
            self.end_resolvent()
            self.require_all_resolvents()
            self.rat_lemmas += 1
        self.checked_lemmas += 1
        self.keep_lemma(self.number)
        return self.end_step()

    cdef int keep_lemma(self, int64_t number) except -1:
        self.clauses.add(number, self.lemma.items, self.lemma.size)
        self.has_empty_clause |= self.lemma.size == 0
        self.backtrack(0)
        self.lemma.size = self.resolving = 0
        return 0

    cdef int end_step(self) noexcept:
        self.in_step, self.part = False, LEMMA_NUMBER
        self.steps_read += 1
        return 0

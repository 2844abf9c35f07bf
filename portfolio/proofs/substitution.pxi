# Checks a lemma that comes with a witness (Buss and Thapen 2019; Codel, Avigad and Heule 2024).
#
# The witness maps variables to literals or to constants. With the lemma assumed false, every clause
# must still follow once it is mapped, and so must the lemma. A model that fails the lemma then
# turns into one that satisfies it. As for RAT, only the core clauses count.
#
# Most witnesses are symmetries, which map a clause to another clause. Looking that one up is much
# quicker than finding it by propagation, and brings no other clause into the core.


@cython.final
cdef class Substitution:
    cdef Checker checker
    cdef Lit* image  # by literal; TRUE and FALSE are the literals of variable 0
    cdef uint8_t* in_mapped  # by literal
    cdef IntVector mapped  # the image of one clause
    cdef IntVector touched  # the core clauses that the witness changes
    cdef Ref* table  # the clauses up to the last lemma with a witness that is needed, by hash
    cdef size_t mask
    cdef Zone zone

    def __cinit__(self, Checker checker not None, Ref end):
        cdef Lit literal
        cdef Ref ref = 1
        cdef size_t count = 0
        self.checker = checker
        self.zone = Zone()
        self.image = <Lit*>self.zone.zeroed(checker.num_literals, sizeof(Lit))
        self.in_mapped = <uint8_t*>self.zone.zeroed(checker.num_literals, 1)
        for literal in range(<Lit>checker.num_literals):
            self.image[literal] = literal
        while ref < end:
            count += 1
            ref = next_clause(checker.steps, ref)
        self.mask = (1 << int(2 * count).bit_length()) - 1
        self.table = <Ref*>self.zone.zeroed(self.mask + 1, sizeof(Ref))
        ref = 1
        while ref < end:
            self.enter(ref)
            ref = next_clause(checker.steps, ref)

    def __dealloc__(self):
        release(&self.mapped)
        release(&self.touched)

    cdef int enter(self, Ref ref) except -1:
        """Of equal clauses the table keeps one, so that many copies cannot slow it down."""
        cdef const Clause* clause = clause_of(self.checker.steps, ref)
        self.map_clause(clause)
        cdef Ref* slot = self.slot_of_mapped()
        if slot[0] == NO_CLAUSE or not clause_of(self.checker.steps, slot[0]).flags & PRESENT:
            slot[0] = ref
        return 0

    cdef bint justifies(self, Ref lemma, const Lit* witness, uint32_t size) except -1:
        """With the lemma assumed false. The witness is a row of literals, each with its image."""
        cdef uint32_t index
        cdef int32_t ref
        index_core(self.checker)
        for index in range(0, size, 2):
            self.image[witness[index]] = witness[index + 1]
            self.image[negated(witness[index])] = negated(witness[index + 1])
            self.touch(witness[index])
            self.touch(negated(witness[index]))
        for ref in self.touched.items[:self.touched.size]:
            clause_of(self.checker.steps, <Ref>ref).flags &= ~TOUCHED
        cdef bint holds = self.image_follows(lemma)
        while holds and self.touched.size:
            holds = self.image_follows(<Ref>pop(&self.touched))
        self.touched.size = 0
        for index in range(0, size, 2):
            self.image[witness[index]] = witness[index]
            self.image[negated(witness[index])] = negated(witness[index])
        return holds

    cdef int touch(self, Lit literal) except -1:
        cdef IntVector* holders = &self.checker.core_with[literal]
        cdef Clause* clause
        cdef uint32_t index
        if self.image[literal] == TRUE:
            return 0
        for index in reversed(range(holders.size)):
            clause = clause_of(self.checker.steps, <Ref>holders.items[index])
            if not clause.flags & PRESENT:
                holders.items[index] = pop(holders)
            elif not clause.flags & TOUCHED:
                clause.flags |= TOUCHED
                push(&self.touched, holders.items[index])
        return 0

    cdef bint map_clause(self, const Clause* clause) except -1:
        """Fills `mapped`. False if the witness satisfies the clause."""
        cdef Lit literal, image
        while self.mapped.size:
            self.in_mapped[pop(&self.mapped)] = False
        for literal in literals_in(clause)[:clause.size]:
            image = self.image[literal]
            if image == TRUE:
                return False
            if image != FALSE and not self.in_mapped[image]:
                self.in_mapped[image] = True
                push(&self.mapped, image)
        return True

    cdef Ref* slot_of_mapped(self) noexcept:
        """The slot that holds a clause equal to `mapped`, or the empty one where it would go."""
        cdef size_t slot = hash_of(self.mapped.items, self.mapped.size) & self.mask
        while self.table[slot] and not self.is_mapped(self.table[slot]):
            slot = (slot + 1) & self.mask
        return self.table + slot

    cdef inline bint is_mapped(self, Ref ref) noexcept:
        cdef const Clause* clause = clause_of(self.checker.steps, ref)
        cdef Lit literal
        if clause.size != self.mapped.size:
            return False
        for literal in literals_in(clause)[:clause.size]:
            if not self.in_mapped[literal]:
                return False
        return True

    cdef bint image_follows(self, Ref ref) except -1:
        cdef uint32_t assigned = self.checker.assigned
        cdef Lit literal
        if not self.map_clause(clause_of(self.checker.steps, ref)):
            return True
        for literal in self.mapped.items[:self.mapped.size]:
            if self.checker.values[literal] > 0:
                explain(self.checker, literal)
                return True
        cdef Ref twin = self.slot_of_mapped()[0]
        if twin != NO_CLAUSE and clause_of(self.checker.steps, twin).flags & PRESENT:
            join_core(self.checker, twin)
            return True
        cdef bint follows = negation_conflicts(self.checker, self.mapped.items, self.mapped.size, 0)
        backtrack(self.checker, assigned)
        return follows

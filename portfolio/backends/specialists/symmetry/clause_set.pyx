"""The two questions that the checker asks of the clauses. Shares no code with the search."""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.intrinsics cimport prefetch
from portfolio.native.literals cimport Lit, encode, negated
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport scrambled

cdef enum:
    # Look-ups wait on memory, so this many are started together.
    BATCH = 64


@cython.final
cdef class ClauseSet:
    """The clauses of a normalised formula. Hashes only find them: comparisons are exact."""

    cdef Formula formula
    cdef Occurrences occurrences
    cdef uint32_t* table  # clause indices plus one
    cdef size_t mask
    cdef Lit* image
    cdef uint8_t* marks
    cdef uint32_t* touched  # the clauses that hold a moved variable
    cdef uint8_t* is_touched
    cdef uint32_t touched_count
    cdef Zone zone

    def __cinit__(self, Formula formula not None):
        cdef Lit literals = 2 * formula.num_variables + 2, literal
        cdef uint32_t index
        self.formula = formula
        self.occurrences = Occurrences(formula)
        self.mask = (1 << (3 * int(formula.num_clauses)).bit_length()) - 1
        self.zone = Zone()
        self.table = <uint32_t*>self.zone.zeroed(self.mask + 1, sizeof(uint32_t))
        self.image = <Lit*>self.zone.zeroed(literals, sizeof(Lit))
        self.marks = <uint8_t*>self.zone.zeroed(literals, 1)
        self.touched = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.is_touched = <uint8_t*>self.zone.zeroed(formula.num_clauses, 1)
        for literal in range(literals):
            self.image[literal] = literal
        for index in range(formula.num_clauses):
            if index + BATCH < formula.num_clauses:
                prefetch(self.table + self.first_slot(index + BATCH))
            self.table[self.slot_of_image(index)] = index + 1

    def is_symmetry(self, dict mapping not None):
        """Whether a map from variables to literals permutes them, and takes clauses to clauses."""
        if not all([0 < variable <= self.formula.num_variables for variable in mapping]):
            return False
        if {abs(literal) for literal in mapping.values()} != mapping.keys():
            return False
        self.touched_count = 0
        for variable, literal in mapping.items():
            self.map_literal(variable, literal)
            self.touch(encode(variable))
            self.touch(encode(-variable))
        holds = self.has_images_of_touched()
        for variable in mapping:
            self.map_literal(variable, variable)
        return holds

    cdef void map_literal(self, int32_t source, int32_t target) noexcept:
        self.image[encode(source)] = encode(target)
        self.image[encode(-source)] = encode(-target)

    cdef void touch(self, Lit literal) noexcept:
        cdef uint32_t count = occurrence_count(self.occurrences, literal), index
        for index in clauses_with(self.occurrences, literal)[:count]:
            if not self.is_touched[index]:
                self.is_touched[index] = True
                self.touched[self.touched_count] = index
                self.touched_count += 1

    cdef bint has_images_of_touched(self) noexcept:
        cdef bint all_found = True
        cdef uint32_t position
        for position in range(self.touched_count):
            if position % BATCH == 0:
                self.warm_up(self.touched + position, self.touched_count - position)
            all_found &= self.table[self.slot_of_image(self.touched[position])] != 0
            self.is_touched[self.touched[position]] = False
        return all_found

    cdef void warm_up(self, const uint32_t* batch, uint32_t remaining) noexcept:
        """Only fills the cache, one link of the chain of addresses at a time."""
        cdef size_t slots[BATCH]
        cdef uint32_t count = min(remaining, <uint32_t>BATCH), index
        for index in range(count):
            prefetch(clause_at(self.formula, batch[index]))
        for index in range(count):
            slots[index] = self.first_slot(batch[index])
            prefetch(self.table + slots[index])
        for index in range(count):
            prefetch(self.formula.offsets + self.table[slots[index]])
        for index in range(count):
            prefetch(clause_at(self.formula, max(self.table[slots[index]], 1U) - 1))

    cdef inline size_t first_slot(self, uint32_t index) noexcept:
        cdef uint64_t key = 0
        cdef int32_t literal
        for literal in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
            key += scrambled(self.image[encode(literal)])
        return key & self.mask

    cdef size_t slot_of_image(self, uint32_t index) noexcept:
        """The slot that holds the image of a clause, or the empty one where it would go."""
        cdef uint32_t size = clause_size(self.formula, index)
        cdef size_t slot = self.first_slot(index)
        cdef int32_t literal
        for literal in clause_at(self.formula, index)[:size]:
            self.marks[self.image[encode(literal)]] = True
        while self.table[slot] and not self.is_marked(self.table[slot] - 1, size):
            slot = (slot + 1) & self.mask
        for literal in clause_at(self.formula, index)[:size]:
            self.marks[self.image[encode(literal)]] = False
        return slot

    cdef bint is_marked(self, uint32_t index, uint32_t size) noexcept:
        cdef int32_t literal
        if clause_size(self.formula, index) != size:
            return False
        for literal in clause_at(self.formula, index)[:size]:
            if not self.marks[encode(literal)]:
                return False
        return True


@cython.final
cdef class Propagator:
    """Unit propagation by counting the false literals of each clause of a normalised formula."""

    cdef Formula formula
    cdef Occurrences occurrences
    cdef uint8_t* is_true
    cdef uint32_t* false_count
    cdef Lit* trail
    cdef uint32_t size
    cdef uint32_t propagated
    cdef bint conflict
    cdef Zone zone

    def __cinit__(self, Formula formula not None):
        cdef size_t literals = 2 * formula.num_variables + 2
        cdef uint32_t index
        self.formula = formula
        self.occurrences = Occurrences(formula)
        self.zone = Zone()
        self.is_true = <uint8_t*>self.zone.zeroed(literals, 1)
        self.trail = <Lit*>self.zone.zeroed(literals, sizeof(Lit))
        self.false_count = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        for index in range(formula.num_clauses):
            self.inspect(index)
        self.propagate()

    def derive(self, literal):
        """Whether denying a literal leads to a conflict. If so, it holds from now on."""
        if not 0 < abs(literal) <= self.formula.num_variables:
            return False
        if self.conflict:
            return True
        cdef uint32_t before = self.size
        self.assign(encode(-literal))
        self.propagate()
        refuted = self.conflict
        self.undo(before)
        if refuted:
            self.assign(encode(literal))
            self.propagate()
        return refuted

    cdef void assign(self, Lit literal) noexcept:
        if self.is_true[negated(literal)]:
            self.conflict = True
        elif not self.is_true[literal]:
            self.is_true[literal] = True
            self.trail[self.size] = literal
            self.size += 1

    cdef void inspect(self, uint32_t index) noexcept:
        cdef int32_t literal
        if self.false_count[index] + 1 < clause_size(self.formula, index):
            return
        for literal in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
            if not self.is_true[encode(-literal)]:
                self.assign(encode(literal))
                return
        self.conflict = True

    cdef void propagate(self) noexcept:
        cdef uint32_t index, count
        cdef Lit falsified
        while self.propagated < self.size and not self.conflict:
            falsified = negated(self.trail[self.propagated])
            self.propagated += 1
            count = occurrence_count(self.occurrences, falsified)
            for index in clauses_with(self.occurrences, falsified)[:count]:
                self.false_count[index] += 1
                self.inspect(index)

    cdef void undo(self, uint32_t size) noexcept:
        cdef uint32_t index, count
        cdef Lit literal
        for literal in self.trail[size:self.propagated]:
            count = occurrence_count(self.occurrences, negated(literal))
            for index in clauses_with(self.occurrences, negated(literal))[:count]:
                self.false_count[index] -= 1
        for literal in self.trail[size:self.size]:
            self.is_true[literal] = False
        self.size = self.propagated = size
        self.conflict = False

"""At-most-k constraints that are written out as one clause for every k + 1 of their literals."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from portfolio.backends.specialists.counting.clause_sets cimport (
    KeyTable, add_clause, key_table, slot_for, without
)
from portfolio.formula.cnf cimport Formula, FormulaBuilder, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.intrinsics cimport count_bits, lowest_bit
from portfolio.native.literals cimport Lit, encode
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport scrambled

from portfolio.backends.specialists.counting.rows import Rows

cdef enum:
    LONGEST_CLAUSE = 64
    PROBES = 8  # one for each bit of a byte
    # Steps earned by each literal explained, so that only a fruitless search runs out of budget.
    REFUND = 16


cdef inline uint64_t key_of(const int32_t* clause, uint32_t size) noexcept nogil:
    cdef uint64_t key = 0
    cdef int32_t literal
    for literal in clause[:size]:
        key += scrambled(encode(literal))
    return key


cdef uint8_t* find_hopeless(Formula formula, Zone zone) except NULL:
    """Marks the clauses with a literal too rare for any constraint beyond the clause itself."""
    cdef uint8_t* hopeless = <uint8_t*>zone.zeroed(formula.num_clauses, 1)
    cdef uint8_t* uses = <uint8_t*>zone.zeroed(2 * <size_t>formula.num_variables + 1, 1)
    cdef uint32_t index, size
    cdef int32_t literal
    uses += formula.num_variables
    for index in range(formula.num_clauses):
        size = clause_size(formula, index)
        hopeless[index] = not 3 <= size <= LONGEST_CLAUSE
        if not hopeless[index]:
            for literal in clause_at(formula, index)[:size]:
                uses[literal] += uses[literal] < LONGEST_CLAUSE
    for index in range(formula.num_clauses):
        if not hopeless[index]:
            size = clause_size(formula, index)
            for literal in clause_at(formula, index)[:size]:
                hopeless[index] |= uses[literal] < size
    return hopeless


cdef uint64_t missing_positions(Formula formula, uint32_t first, uint32_t second) noexcept:
    """One bit for each literal of the first clause that the second lacks."""
    cdef uint64_t missing = 0
    cdef uint32_t position
    cdef int32_t literal
    for position in range(clause_size(formula, first)):
        for literal in clause_at(formula, second)[:clause_size(formula, second)]:
            if literal == clause_at(formula, first)[position]:
                break
        else:
            missing |= 1ULL << position
    return missing


@cython.final
cdef class SubsetSearch:
    cdef Formula formula
    cdef Occurrences occurrences
    cdef Zone zone
    cdef KeyTable table
    cdef int64_t budget
    cdef uint8_t* covered  # by the clause that stands for its duplicates in the table
    cdef uint32_t* in_seed  # by literal: one more than the latest seed that holds it
    cdef uint32_t* tried  # likewise, the latest seed that it was tried with
    cdef int32_t* members
    cdef uint32_t count

    def __cinit__(self, Formula formula, int64_t budget):
        cdef size_t slots = 2 * <size_t>formula.num_variables + 2
        cdef uint32_t index
        self.formula = formula
        self.budget = budget
        self.occurrences = Occurrences(formula)
        self.zone = Zone()
        self.table = key_table(self.zone, formula.num_clauses)
        self.covered = <uint8_t*>self.zone.zeroed(formula.num_clauses + 1, 1)
        self.in_seed = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        self.tried = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        self.members = <int32_t*>self.zone.zeroed(slots, sizeof(int32_t))
        for index in range(formula.num_clauses):
            self.table.keys[index] = key_of(clause_at(formula, index), clause_size(formula, index))
            slot_for(&self.table, self.table.keys[index])[0] = index + 1

    cdef inline bint is_covered(self, uint32_t index) noexcept:
        return self.covered[slot_for(&self.table, self.table.keys[index])[0]]

    cdef bint all_present(self, uint64_t key, uint32_t end, uint32_t missing, bint cover) noexcept:
        """Whether any `missing` of the first `end` members complete `key` to that of a clause."""
        cdef uint32_t position, found
        if missing == 0:
            self.budget -= 2
            found = slot_for(&self.table, key)[0]
            if cover and found and not self.covered[found]:
                self.covered[found] = True
                self.budget += REFUND * clause_size(self.formula, found - 1)
            return found != 0
        for position in range(missing - 1, end):
            if not self.all_present(
                key + key_of(self.members + position, 1), position, missing - 1, cover
            ):
                return False
        return True

    cdef int32_t sole_stranger(self, uint32_t index, uint32_t seed) noexcept:
        """The one literal in which a clause differs from the seed, else 0."""
        cdef int32_t literal, stranger = 0
        if clause_size(self.formula, index) != clause_size(self.formula, seed):
            return 0
        for literal in clause_at(self.formula, index)[:clause_size(self.formula, index)]:
            if self.in_seed[encode(literal)] != seed + 1:
                if stranger:
                    return 0
                stranger = literal
        return stranger

    cdef bint admits(self, int32_t literal, uint32_t seed) noexcept:
        if self.tried[encode(literal)] == seed + 1:
            return False
        self.tried[encode(literal)] = seed + 1
        cdef uint32_t others = clause_size(self.formula, seed) - 1
        return self.all_present(key_of(&literal, 1), self.count, others, False)

    cdef bint grow(self, uint32_t seed) noexcept:
        """Extends a clause greedily into `members`. Tells whether any literal joined it."""
        cdef uint32_t size = clause_size(self.formula, seed), index, rarest_count = 0xFFFFFFFFU
        cdef int32_t literal
        cdef Lit rarest = 0
        self.count = 0
        for literal in clause_at(self.formula, seed)[:size]:
            self.members[self.count] = literal
            self.count += 1
            self.in_seed[encode(literal)] = seed + 1
            if occurrence_count(self.occurrences, encode(literal)) < rarest_count:
                rarest = encode(literal)
                rarest_count = occurrence_count(self.occurrences, rarest)
        self.budget -= 4 * <int64_t>rarest_count
        for index in clauses_with(self.occurrences, rarest)[:rarest_count]:
            literal = self.sole_stranger(index, seed)
            if literal and self.admits(literal, seed):
                self.members[self.count] = literal
                self.count += 1
        return self.count > size and self.all_present(0, self.count, size, True)


def seems_binomial(Formula formula not None):
    """A one-pass guess at whether such constraints make up much of a formula.

    Each of their clauses has, for each of its literals, a neighbour that differs in that alone.
    """
    cdef Zone zone = Zone()
    cdef size_t variables = formula.num_variables
    cdef uint8_t* probes_with = <uint8_t*>zone.zeroed(2 * variables + 1, 1) + variables
    cdef uint32_t[PROBES] probes
    cdef uint64_t[PROBES] replaced
    cdef uint32_t probe, index, hold_all, miss_one, complete = 0
    cdef int32_t literal
    for probe in range(PROBES if formula.num_clauses else 0):
        index = probes[probe] = scrambled(probe + 1) % formula.num_clauses
        replaced[probe] = 0
        if 3 <= clause_size(formula, index) <= LONGEST_CLAUSE:
            for literal in clause_at(formula, index)[:clause_size(formula, index)]:
                probes_with[literal] |= 1 << probe
    for index in range(formula.num_clauses):
        hold_all, miss_one = 0xFF, 0
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            miss_one = miss_one & probes_with[literal] | hold_all & ~probes_with[literal]
            hold_all &= probes_with[literal]
        while miss_one and clause_size(formula, index) >= 3:
            probe = lowest_bit(miss_one)
            miss_one &= miss_one - 1
            if clause_size(formula, index) == clause_size(formula, probes[probe]):
                replaced[probe] |= missing_positions(formula, probes[probe], index)
    for probe in range(PROBES if formula.num_clauses else 0):
        complete += <uint32_t>count_bits(replaced[probe]) == clause_size(formula, probes[probe])
    return complete >= PROBES // 4


def find_binomial(Formula formula not None, int64_t budget):
    """At-least rows, and the clauses that they leave unexplained."""
    cdef Zone zone = Zone()
    cdef uint8_t* flags = find_hopeless(formula, zone)
    cdef Formula seeds = without(formula, flags)
    cdef SubsetSearch search = SubsetSearch(seeds, budget)
    cdef FormulaBuilder rows = FormulaBuilder()
    cdef uint32_t index, seed
    degrees = []
    for seed in range(seeds.num_clauses):
        if search.budget > 0 and not search.is_covered(seed) and search.grow(seed):
            add_clause(rows, search.members, search.count)
            degrees.append(search.count - clause_size(seeds, seed) + 1)
    if degrees:
        seed = 0
        for index in range(formula.num_clauses):
            if flags[index]:
                flags[index] = False
            else:
                flags[index] = search.is_covered(seed)
                seed += 1
        formula = without(formula, flags)
    return Rows(rows.build(formula.num_variables), degrees), formula

"""XOR constraints to and from clauses: one on k variables is 2^(k-1) clauses over them all."""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs

from portfolio.backends.specialists.counting.clause_sets cimport (
    KeyTable, add_clause, key_table, slot_for, without
)
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.native.intrinsics cimport count_bits
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport scrambled

from portfolio.backends.specialists.counting.rows import Rows
from portfolio.formula.building import conjunction

cdef enum:
    LONGEST_XOR = 20
    # A longer equation is written as a chain of pieces of this length.
    PIECE = 4


cdef inline uint64_t key_of(const int32_t* clause, uint32_t size) noexcept nogil:
    """The same for all clauses of one XOR. The top bit is the parity of the negations."""
    cdef uint64_t key = 0
    cdef int32_t literal, signs = 0
    for literal in clause[:size]:
        key += scrambled(abs(literal))
        signs ^= literal
    return key >> 1 | <uint64_t>(signs < 0) << 63


@cython.final
cdef class Groups:
    """The clauses, chained by their variables and parity."""

    cdef Formula formula
    cdef Zone zone
    cdef KeyTable table
    cdef uint32_t* earlier  # by clause: one more than the previous clause of its group, or 0
    cdef uint32_t* sizes  # by clause: the size of the group that it is the last of, or 0
    cdef uint32_t* bits  # by variable: its bit in a pattern of signs
    cdef uint32_t* seen_in  # by pattern: one more than the latest group that has it

    def __cinit__(self, Formula formula):
        cdef uint32_t index
        cdef uint32_t* slot
        self.formula = formula
        self.zone = Zone()
        self.table = key_table(self.zone, formula.num_clauses)
        self.earlier = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.sizes = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.bits = <uint32_t*>self.zone.zeroed(formula.num_variables + 1, sizeof(uint32_t))
        self.seen_in = <uint32_t*>self.zone.zeroed(2 * formula.num_clauses, sizeof(uint32_t))
        for index in range(formula.num_clauses):
            self.table.keys[index] = key_of(clause_at(formula, index), clause_size(formula, index))
        for index in range(formula.num_clauses):
            slot = slot_for(&self.table, self.table.keys[index])
            self.sizes[index] = 1
            if slot[0]:
                self.earlier[index] = slot[0]
                self.sizes[index] += self.sizes[slot[0] - 1]
                self.sizes[slot[0] - 1] = 0
            slot[0] = index + 1

    cdef bint ends_xor(self, uint32_t last) noexcept:
        cdef uint32_t size = clause_size(self.formula, last), position, pattern
        cdef uint32_t link = last + 1, patterns = 0
        cdef int32_t literal
        if not 0 < size <= LONGEST_XOR or self.sizes[last] < 1U << (size - 1):
            return False
        for position in range(size):
            self.bits[abs(clause_at(self.formula, last)[position])] = 1 << position
        while link:
            pattern = 0
            for literal in clause_at(self.formula, link - 1)[:clause_size(self.formula, link - 1)]:
                pattern |= self.bits[abs(literal)] if literal < 0 else 0
            pattern &= (1U << size) - 1
            patterns += self.seen_in[pattern] != last + 1
            self.seen_in[pattern] = last + 1
            link = self.earlier[link - 1]
        return patterns == 1U << (size - 1)


def find_xors(Formula formula not None):
    """Rows that hold modulo 2, and the clauses that they leave unexplained."""
    cdef Groups groups = Groups(formula)
    cdef uint8_t* explained = <uint8_t*>groups.zone.zeroed(formula.num_clauses, 1)
    cdef FormulaBuilder xors = FormulaBuilder()
    cdef uint32_t last, link
    cdef int32_t literal
    parities = []
    for last in range(formula.num_clauses):
        if groups.ends_xor(last):
            for literal in clause_at(formula, last)[:clause_size(formula, last)]:
                add_literal(xors, abs(literal))
            end_clause(xors)
            parities.append(1 - <int>(groups.table.keys[last] >> 63))
            link = last + 1
            while link:
                explained[link - 1] = True
                link = groups.earlier[link - 1]
    return Rows(xors.build(formula.num_variables), parities), without(formula, explained)


def sample_keeping_xors(Formula formula not None, uint32_t one_in):
    """Some of the clauses, picked by their variables, so that each XOR is whole or absent."""
    cdef FormulaBuilder sample = FormulaBuilder()
    cdef uint32_t index, total, threshold = 0xFFFFFFFFU // max(one_in, 1U)
    cdef int32_t literal
    for index in range(formula.num_clauses):
        total = 0
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            total += abs(literal)
        if scrambled(total) >> 32 <= threshold:
            add_clause(sample, clause_at(formula, index), clause_size(formula, index))
    return sample.build(formula.num_variables)


def occurring_variables(Formula formula not None):
    """One byte for each variable, after an unused byte 0: whether some clause holds it."""
    cdef bytearray occurring = bytearray(formula.num_variables + 1)
    cdef uint8_t* flags = occurring
    cdef int32_t literal
    for literal in formula.literals[:formula.num_literals]:
        flags[abs(literal)] = True
    return bytes(occurring)


cdef int add_xor(FormulaBuilder builder, list literals, int parity) except -1:
    cdef uint32_t size = len(literals), falsifying, position
    cdef int32_t literal
    for falsifying in range(1U << size):
        if count_bits(falsifying) & 1 != parity:
            for position, literal in enumerate(literals):
                add_literal(builder, -literal if falsifying >> position & 1 else literal)
            end_clause(builder)
    return 0


class Pieces:
    """Clauses for rows modulo 2. A long row is shortened by naming the sums of its parts."""

    def __init__(self, equations, int32_t num_variables):
        """The names are the variables above `num_variables`."""
        cdef FormulaBuilder definitions = FormulaBuilder(), ends = FormulaBuilder()
        self.links = []
        for literals, total in zip(equations.literals, equations.totals):
            links = []
            while len(literals) > PIECE:
                num_variables += 1
                # The name comes first in its clauses, where a proof expects the pivot.
                links.append([num_variables, *literals[len(literals) - PIECE + 1:]])
                literals[len(literals) - PIECE + 1:] = [num_variables]
                add_xor(definitions, links[len(links) - 1], 0)
            add_xor(ends, literals, total & 1)
            self.links.append(links)
        self.definitions = definitions.build(num_variables)
        self.ends = ends.build(num_variables)

    def clauses(self):
        return conjunction(self.definitions, self.ends)

"""Confirms that a formula implies a constraint, trusting nothing that a recogniser did."""

cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport abs

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.intrinsics cimport count_bits
from portfolio.native.literals cimport Lit, encode
from portfolio.native.memory cimport Zone

from portfolio.formula.constraints import stated

include "propagation.pxi"

cdef enum:
    LONGEST_XOR = 24


cdef struct Branch:
    int32_t decision
    uint32_t assigned  # before the decision
    bint consistent  # before the decision


@cython.final
cdef class Premises:
    """Each method answers True only if every model of the formula meets the constraint."""

    cdef Formula formula
    cdef Assignment assignment
    cdef Zone zone
    cdef set stated_rows  # the input's own constraints, which need no confirmation
    cdef uint32_t* bits  # by variable: its bit in an assignment to the XOR under test

    def __cinit__(self, Formula formula not None):
        self.formula = formula
        self.assignment = Assignment(formula)
        self.zone = Zone()
        self.bits = <uint32_t*>self.zone.zeroed(formula.num_variables + 1, sizeof(uint32_t))
        known = stated(formula)
        rows = zip(known.literals, known.totals) if known else ()
        self.stated_rows = {(total, *sorted(literals)) for literals, total in rows}

    @property
    def visits(self):
        """To literals and clauses so far, for budgets that must not depend on the machine."""
        return self.assignment.visits

    def at_least(self, list literals not None, total):
        if not self.knows(literals):
            return False
        if self.assignment.refuted or total <= 0:
            return True
        if self.stated_rows and (total, *sorted(literals)) in self.stated_rows:
            return True
        if total == 1:
            return not self.can_falsify_all(literals)
        return total <= len(literals) and not self.can_falsify(
            literals, 0, len(literals) - total + 1
        )

    def exactly(self, list literals not None, total):
        negations = [-literal for literal in literals]
        return self.at_least(literals, total) and self.at_least(negations, len(literals) - total)

    def xor(self, list literals not None, total):
        """By finding a clause against each assignment of the wrong parity."""
        cdef uint32_t size = len(literals), position, assignment
        if not (0 < size <= LONGEST_XOR and self.knows(literals)):
            return False
        variables = [abs(<int32_t>literal) for literal in literals]
        if len(set(variables)) < size:
            return False
        cdef int parity = (total + sum([literal < 0 for literal in literals])) & 1
        cdef bytearray excluded = bytearray(1 << size)
        cdef int32_t rarest = variables[0], variable
        for position, variable in enumerate(variables):
            self.bits[variable] = 1 << position
            if self.uses(variable) < self.uses(rarest):
                rarest = variable
        self.mark_excluded(rarest, size, excluded)
        self.mark_excluded(-rarest, size, excluded)
        for variable in variables:
            self.bits[variable] = 0
        for assignment in range(1U << size):
            if count_bits(assignment) & 1 != parity and not excluded[assignment]:
                return False
        return True

    def refuted_by(self, Formula tree not None):
        """Whether every leaf of a search tree is a conflict.

        Each row of `tree` lists the decisions down to the next leaf. After a leaf, the latest
        decision that has not been reversed yet is reversed.
        """
        if tree.num_variables > self.formula.num_variables:
            return False
        cdef Zone zone = Zone()
        cdef Branch* branches = <Branch*>zone.zeroed(tree.num_literals, sizeof(Branch))
        cdef uint32_t root = self.assignment.assigned, depth = 0, leaf
        cdef bint consistent = not self.assignment.refuted, closed = False
        cdef int32_t literal
        for leaf in range(tree.num_clauses):
            for literal in clause_at(tree, leaf)[:clause_size(tree, leaf)]:
                branches[depth] = Branch(literal, self.assignment.assigned, consistent)
                depth += 1
                consistent = consistent and self.assignment.assume(literal)
            if consistent or depth == 0:
                closed = not consistent
                break
            depth -= 1
            consistent = branches[depth].consistent
            if consistent:
                self.assignment.undo(branches[depth].assigned)
                consistent = self.assignment.assume(-branches[depth].decision)
        self.assignment.undo(root)
        return closed

    cdef bint knows(self, list literals) except -1:
        cdef int32_t literal
        for literal in literals:
            if literal == 0 or abs(literal) > self.formula.num_variables:
                return False
        return True

    cdef bint can_falsify_all(self, list literals) except -1:
        cdef uint32_t mark = self.assignment.assigned
        cdef bint possible = True
        cdef int32_t literal
        for literal in literals:
            possible = possible and self.assignment.assume(-literal)
        self.assignment.undo(mark)
        return possible

    cdef bint can_falsify(self, list literals, Py_ssize_t start, Py_ssize_t count) except -1:
        """Whether propagation allows some `count` of the literals from `start` on to be false."""
        cdef uint32_t mark = self.assignment.assigned
        cdef Py_ssize_t position
        cdef bint possible
        if count == 0:
            return True
        for position in range(start, len(literals) - count + 1):
            possible = self.assignment.assume(-<int32_t>literals[position])
            possible = possible and self.can_falsify(literals, position + 1, count - 1)
            self.assignment.undo(mark)
            if possible:
                return True
        return False

    cdef uint32_t uses(self, int32_t variable) noexcept:
        return (
            occurrence_count(self.assignment.occurrences, encode(variable))
            + occurrence_count(self.assignment.occurrences, encode(-variable))
        )

    cdef void mark_excluded(self, int32_t through, uint32_t size, uint8_t* excluded) noexcept:
        cdef uint32_t count = occurrence_count(self.assignment.occurrences, encode(through))
        cdef uint32_t index, seen, falsifying
        cdef int32_t literal
        for index in clauses_with(self.assignment.occurrences, encode(through))[:count]:
            if clause_size(self.formula, index) == size:
                seen = falsifying = 0
                for literal in clause_at(self.formula, index)[:size]:
                    seen |= self.bits[abs(literal)]
                    falsifying |= self.bits[abs(literal)] if literal < 0 else 0
                excluded[falsifying] |= seen == (1U << size) - 1

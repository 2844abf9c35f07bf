"""Unit propagation ahead of a walk, which by itself never learns that a value is forced."""

from libc.stdint cimport int8_t, int32_t, uint8_t, uint32_t

from portfolio.backends.parts.propagator cimport Propagator
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.formula.occurrences cimport clauses_with, occurrence_count
from portfolio.native.literals cimport Lit, encode, is_negative, negated, variable_of


cdef void propagate_past_conflicts(Propagator propagator) noexcept:
    """Even a refuted formula gets a good assignment, whose false clauses the features count."""
    cdef uint32_t clause, count
    cdef Lit falsified
    for clause in range(propagator.formula.num_clauses):
        if clause_size(propagator.formula, clause) == 1:
            propagator.enforce(clause)
    while not propagator.propagate():
        # The clauses after the conflict in this list were counted down, but not enforced.
        falsified = negated(propagator.literals[propagator.head - 1])
        count = occurrence_count(propagator.occurrences, falsified)
        for clause in clauses_with(propagator.occurrences, falsified)[:count]:
            if propagator.unfalsified[clause] == 1:
                propagator.enforce(clause)


cdef class Residual:
    """What a normalised formula leaves open after its unit clauses, in the same numbering."""

    cdef readonly Formula formula
    cdef readonly uint32_t conflicts  # clauses that propagation made false, and left out
    cdef list forced  # encoded literals

    def __cinit__(self, Formula formula not None):
        cdef Propagator propagator
        cdef uint32_t clause
        cdef Lit literal
        self.formula = formula
        self.forced = []
        for clause in range(formula.num_clauses):
            if clause_size(formula, clause) <= 1:
                propagator = Propagator(formula)
                propagate_past_conflicts(propagator)
                self.forced = [literal for literal in propagator.literals[:propagator.size]]
                self.formula = self.open_clauses(propagator.values)
                break

    def extend(self, bytes assignment not None):
        """The assignment with the forced values put in."""
        if len(assignment) <= self.formula.num_variables:
            raise ValueError("the assignment does not give every variable")
        cdef bytearray extended = bytearray(assignment)
        cdef Lit literal
        for literal in self.forced:
            (<uint8_t*>extended)[variable_of(literal)] = not is_negative(literal)
        return bytes(extended)

    cdef bint is_satisfied(self, uint32_t clause, const int8_t* values) noexcept:
        cdef int32_t literal
        for literal in clause_at(self.formula, clause)[:clause_size(self.formula, clause)]:
            if values[encode(literal)] > 0:
                return True
        return False

    cdef Formula open_clauses(self, const int8_t* values):
        cdef FormulaBuilder builder = FormulaBuilder()
        cdef uint32_t clause, start
        cdef int32_t literal
        for clause in range(self.formula.num_clauses):
            if self.is_satisfied(clause, values):
                continue
            start = builder.literals.size
            for literal in clause_at(self.formula, clause)[:clause_size(self.formula, clause)]:
                if values[encode(literal)] == 0:
                    add_literal(builder, literal)
            if builder.literals.size == start:
                self.conflicts += 1
            else:
                end_clause(builder)
        return builder.build(self.formula.num_variables)

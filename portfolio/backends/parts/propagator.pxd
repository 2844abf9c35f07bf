from libc.stdint cimport int8_t, int32_t, int64_t, uint32_t

from portfolio.formula.cnf cimport Formula
from portfolio.formula.occurrences cimport Occurrences
from portfolio.native.literals cimport Lit, negated, variable_of
from portfolio.native.memory cimport Zone
from portfolio.native.vector cimport IntVector

cdef enum:
    # Any other reason is a clause's index, or minus the false literal of a listed binary clause.
    NO_REASON = -1


cdef class Propagator:
    cdef Formula formula
    cdef Zone zone
    cdef size_t slots  # the length of an array indexed by literal

    cdef Occurrences occurrences  # of the clauses that are counted
    cdef uint32_t* unfalsified  # by counted clause, as of the literals before `head`
    cdef IntVector* implied  # by literal, through listed binary clauses; NULL if none are listed

    cdef int8_t* values  # by literal: 1 true, -1 false, 0 free
    cdef int32_t* reasons  # by variable
    cdef uint32_t* positions  # by variable: its place in `literals`
    cdef Lit* literals  # the true ones, in the order of their assignment
    cdef uint32_t size
    cdef uint32_t head  # the literals before it have been propagated
    cdef int32_t conflict  # the reason that demanded `conflict_literal`, which was false
    cdef Lit conflict_literal

    # The work so far, for budgets that must not depend on the machine.
    cdef int64_t propagations  # literals
    cdef int64_t visits  # those literals, and the counters that they changed
    cdef int64_t unit_lengths  # of the counted clauses, each time one became unit

    # Moves the binary clauses from `occurrences` to `implied`. They then propagate first, and the
    # owner may push more. Nothing may be assigned yet.
    cdef int list_binary_clauses(self) except -1

    # These four return False on a conflict. The assignment then stays as it is until `undo`.
    # Makes true the last literal of a clause whose others are false.
    cdef bint enforce(self, uint32_t clause) noexcept
    # Enforces the clauses of fewer than two literals, and leaves their propagation to the caller.
    cdef bint assign_units(self) noexcept
    cdef bint propagate(self) noexcept
    # Makes a literal true, if it is not yet, and propagates.
    cdef bint assume(self, Lit literal) noexcept

    # Keeps the first `size` literals.
    cdef void undo(self, uint32_t size) noexcept


cdef inline void assign(Propagator propagator, Lit literal, int32_t reason) noexcept:
    """The literal must be free."""
    propagator.values[literal] = 1
    propagator.values[negated(literal)] = -1
    propagator.reasons[variable_of(literal)] = reason
    propagator.positions[variable_of(literal)] = propagator.size
    propagator.literals[propagator.size] = literal
    propagator.size += 1

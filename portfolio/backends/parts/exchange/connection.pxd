cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from posix.types cimport pid_t

from portfolio.backends.parts.exchange.ring cimport Record, Ring
from portfolio.native.literals cimport Lit
from portfolio.native.memory cimport Zone


# Each member writes one ring for each tier. Readers empty the better tiers first.
cdef enum:
    FACTS  # units and equivalences
    BINARIES
    LOW_LBD
    HIGH_LBD
    TIERS


@cython.final
cdef class Exchange:
    cdef readonly object formula
    cdef readonly uint32_t members
    cdef readonly object snapshots  # None on one core, or where memory is short
    cdef object new_checker  # None outside the checking mode
    cdef uint8_t[::1] memory
    cdef uint64_t capacities[<int>TIERS]  # in words
    cdef size_t outbox_bytes

    cdef Ring ring(self, uint32_t member, int tier) noexcept


# Literals are encoded, in the numbering of the input formula.
@cython.final
cdef class Connection:
    cdef readonly Exchange exchange
    cdef readonly bint exports, imports
    cdef readonly int32_t variables  # no clause with a higher one passes, either way
    cdef readonly uint32_t max_size, max_lbd  # of the clauses that are worth an export
    cdef readonly uint64_t exported, imported
    cdef Record received  # the clause that `receive` gave last

    cdef Zone zone
    cdef object checker
    cdef pid_t process
    cdef uint32_t member  # `exchange.members` if no outbox was left
    cdef Ring* rings  # tier by tier, and in each tier member by member
    cdef uint8_t* known_units
    cdef uint64_t* known_clauses
    cdef int64_t credit, conflicts
    cdef uint32_t tier, source, sources_left  # where the round of imports stands
    cdef bint converse_is_due

    # The clause must follow from the input alone. Any clause may be offered: those that are too
    # long, were seen before or hold a variable of the member's own are left out.
    cdef void offer(self, const Lit* literals, uint32_t size, uint32_t lbd) noexcept
    cdef void offer_equivalence(self, Lit first, Lit second) noexcept

    # Starts a round of imports, and tells whether anything waits. It takes the number of conflicts
    # that the member has had in all, since those pay for its imports.
    cpdef bint poll(self, int64_t conflicts) noexcept
    # Puts the next clause into `received`; false at the end of the round. An equivalence comes as
    # two binary clauses. A clause has no variable twice.
    cdef bint receive(self) except -1

    cdef bint is_over_input(self, const Lit* literals, uint32_t size) noexcept
    cdef bint is_new(self, const Lit* literals, uint32_t size) noexcept
    cdef void publish(self, int tier, const Lit* literals, uint32_t size, uint32_t lbd) noexcept
    cdef bint next_record(self) noexcept


cdef inline bint is_wanted(Connection connection, uint32_t size, uint32_t lbd) noexcept:
    """Spares a member the translation of a clause that `offer` would leave out."""
    return connection.exports and (
        size <= 2 or size <= connection.max_size and lbd <= connection.max_lbd
    )

"""The exchange, and a member's connection to it.

Every member has an outbox that only it writes, with a ring for each tier of clauses. A flood of
mediocre clauses thus never overwrites a good one, and a member that was paused for long still finds
every unit and equivalence, and the latest clauses of each other tier.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from posix.resource cimport RLIMIT_AS, getrlimit, rlimit
from posix.unistd cimport getpid

from portfolio.backends.parts.exchange.ring cimport (
    MAX_RECORD, MAX_SIZE, Ring, acquire_fence, append, has_unread, load_count, release_fence,
    store_count, take,
)
from portfolio.formula.cnf cimport Formula, FormulaBuilder
from portfolio.native.literals cimport Lit, decode, encode, negated, variable_of
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport scrambled
from portfolio.native.vector cimport IntVector, reserve

import mmap
import os
from contextlib import suppress

cdef extern from *:
    """
    #define count_up(place) __atomic_fetch_add(place, 1, __ATOMIC_RELAXED)
    """
    uint64_t count_up(uint64_t* place) noexcept

cdef enum:
    CACHE_LINE = 128  # each outbox has one to itself, for the heads of its rings
    RING_WORDS = 1 << 17
    # A variable may be merged, in three words, and later fixed, in two.
    FACT_WORDS_PER_VARIABLE = 5
    MAX_FACT_WORDS = 1 << 24
    KNOWN_CLAUSES = 1 << 16
    PARTS_OF_ADDRESS_SPACE = 32  # under `ulimit -v`, the exchange takes at most one

    EQUIVALENCE = 0  # in place of the LBD
    MAX_LOW_LBD = 2

    # Imports crowd a solver's own clauses and slow its propagation. Two copies of the CDCL engine
    # were a fifth faster with these limits than with an LBD of 6 and 30 literals.
    USUAL_MAX_LBD = 4
    USUAL_MAX_SIZE = 16

    # Imports other than facts are paid for with the member's own conflicts. However many members
    # there are, each then spends a bounded share of its time on the others' clauses.
    LITERALS_PER_CONFLICT = 20
    MAX_CREDIT = 200000

CHECK_VARIABLE = "PORTFOLIO_CHECK_EXCHANGE"

include "snapshot.pxi"


@cython.final
cdef class Exchange:
    """Made before the first fork. Its memory is only taken up as it is written."""

    def __cinit__(self, formula, uint32_t members, checked=None, bint snapshots=False):
        self.formula = formula
        if os.environ.get(CHECK_VARIABLE) == "1" if checked is None else checked:
            from portfolio.backends.parts.exchange.checking import ImplicationChecker

            self.new_checker = ImplicationChecker
        fact_words = FACT_WORDS_PER_VARIABLE * formula.num_variables + MAX_RECORD
        self.outbox_bytes = CACHE_LINE
        for tier in range(TIERS):
            self.capacities[tier] = RING_WORDS
            while tier == FACTS and self.capacities[tier] < min(fact_words, MAX_FACT_WORDS):
                self.capacities[tier] *= 2
            self.outbox_bytes += self.capacities[tier] * sizeof(int32_t)
        cdef rlimit limit
        getrlimit(RLIMIT_AS, &limit)
        self.members = min(members, limit.rlim_cur // PARTS_OF_ADDRESS_SPACE // self.outbox_bytes)
        # The first line counts the outboxes that are taken.
        try:
            self.memory = mmap.mmap(-1, CACHE_LINE + self.members * self.outbox_bytes)
        except OSError:  # the members can do without each other
            self.members, self.memory = 0, mmap.mmap(-1, CACHE_LINE)
        size = max(SNAPSHOT_ROOM * formula.nbytes, LEAST_SNAPSHOT_BYTES)
        if snapshots and size <= limit.rlim_cur // PARTS_OF_ADDRESS_SPACE:
            with suppress(OSError):
                self.snapshots = Snapshots(size)

    cdef Ring ring(self, uint32_t member, int tier) noexcept:
        cdef uint8_t* outbox = &self.memory[CACHE_LINE + member * self.outbox_bytes]
        cdef int32_t* words = <int32_t*>(outbox + CACHE_LINE)
        cdef int earlier
        for earlier in range(tier):
            words += self.capacities[earlier]
        return Ring(<uint64_t*>outbox + tier, words, self.capacities[tier] - 1, 0)

    def connect(self, uint32_t max_size=USUAL_MAX_SIZE, uint32_t max_lbd=USUAL_MAX_LBD):
        """Call it in the member's own process. Once all outboxes are taken, members only import."""
        return Connection(self, min(max_size, <uint32_t>MAX_SIZE), max_lbd)


cdef inline uint64_t signature(const Lit* literals, uint32_t size) noexcept:
    """Does not depend on the order of the literals. No other clause has a binary clause's."""
    cdef uint64_t total = 0
    cdef Lit literal
    if size == 2:
        return <uint64_t>min(literals[0], literals[1]) << 32 | max(literals[0], literals[1])
    for literal in literals[:size]:
        total += scrambled(literal)
    return total | 1ULL << 63


cdef inline uint64_t* entry_for(Connection connection, uint64_t key) noexcept:
    return &connection.known_clauses[scrambled(key) % KNOWN_CLAUSES]


cdef inline bint completes_equivalence(Connection connection, const Lit* clause) noexcept:
    cdef Lit[2] converse = [negated(clause[0]), negated(clause[1])]
    cdef uint64_t key = signature(converse, 2)
    return entry_for(connection, key)[0] == key


cdef inline bint repeats_variable(const Lit* literals, uint32_t size) noexcept:
    cdef uint32_t position, earlier
    for position in range(1, size):
        for earlier in range(position):
            if variable_of(literals[position]) == variable_of(literals[earlier]):
                return True
    return False


@cython.final
cdef class Connection:
    """One member's end of the exchange. `connection.pxd` describes what compiled code calls."""

    def __cinit__(self, Exchange exchange not None, uint32_t max_size, uint32_t max_lbd):
        self.exchange, self.process = exchange, getpid()
        self.member = min(count_up(<uint64_t*>&exchange.memory[0]), exchange.members)
        self.exports, self.imports = self.member < exchange.members, True
        self.variables = exchange.formula.num_variables
        self.max_size, self.max_lbd = max_size, max_lbd
        self.credit = MAX_CREDIT
        self.tier = TIERS
        self.zone = Zone()
        self.known_units = <uint8_t*>self.zone.zeroed(2 * <size_t>self.variables + 2, 1)
        self.known_clauses = <uint64_t*>self.zone.zeroed(KNOWN_CLAUSES, sizeof(uint64_t))
        self.rings = <Ring*>self.zone.zeroed(TIERS * exchange.members, sizeof(Ring))
        for tier in range(TIERS):
            for member in range(exchange.members):
                self.rings[tier * exchange.members + member] = exchange.ring(member, tier)
        if exchange.new_checker is not None:
            self.checker = exchange.new_checker(exchange.formula)

    def restrict(self, *, exports=True, imports=True, variables=None):
        """Gives up a direction, or the variables above some number, for good."""
        self.exports &= bool(exports)
        self.imports &= bool(imports)
        if variables is not None:
            self.variables = min(self.variables, variables)

    def stats(self):
        return {"exported_clauses": self.exported, "imported_clauses": self.imported}

    cdef bint is_over_input(self, const Lit* literals, uint32_t size) noexcept:
        cdef Lit literal
        for literal in literals[:size]:
            if not 0 < variable_of(literal) <= self.variables:
                return False
        return True

    cdef bint is_new(self, const Lit* literals, uint32_t size) noexcept:
        """Notes the clause. The table forgets, so one that was deleted since can come again."""
        cdef bint known
        if size == 1:
            known = self.known_units[literals[0]]
            self.known_units[literals[0]] = True
            return not known
        cdef uint64_t key = signature(literals, size)
        cdef uint64_t* entry = entry_for(self, key)
        known = entry[0] == key
        entry[0] = key
        return not known

    cdef void publish(self, int tier, const Lit* literals, uint32_t size, uint32_t lbd) noexcept:
        # A fork of the member inherits this connection, but a ring bears only one writer.
        if getpid() == self.process and not repeats_variable(literals, size):
            append(&self.rings[tier * self.exchange.members + self.member], literals, size, lbd)
            self.exported += 1

    cdef void offer(self, const Lit* literals, uint32_t size, uint32_t lbd) noexcept:
        if not (size and is_wanted(self, size, lbd) and self.is_over_input(literals, size)):
            return
        if not self.is_new(literals, size):
            return
        if size > 2:
            self.publish(LOW_LBD if lbd <= MAX_LOW_LBD else HIGH_LBD, literals, size, max(lbd, 1))
        elif size == 1:
            self.publish(FACTS, literals, 1, 1)
        elif completes_equivalence(self, literals):
            self.publish(FACTS, literals, 2, EQUIVALENCE)
        else:
            self.publish(BINARIES, literals, 2, 1)

    cdef void offer_equivalence(self, Lit first, Lit second) noexcept:
        cdef Lit[2] clause = [first, negated(second)]
        cdef Lit[2] converse = [negated(first), second]
        if self.exports and self.is_over_input(clause, 2):
            if self.is_new(clause, 2) | self.is_new(converse, 2):
                self.publish(FACTS, clause, 2, EQUIVALENCE)

    cpdef bint poll(self, int64_t conflicts) noexcept:
        if not self.imports:
            return False
        self.credit += LITERALS_PER_CONFLICT * max(0, conflicts - self.conflicts)
        self.credit, self.conflicts = min(self.credit, MAX_CREDIT), conflicts
        cdef uint32_t tier, member, members = self.exchange.members
        for tier in range(TIERS if self.credit > 0 else FACTS + 1):
            for member in range(members):
                if member != self.member and has_unread(&self.rings[tier * members + member]):
                    self.tier, self.sources_left = tier, members
                    return True
        return self.converse_is_due

    cdef bint next_record(self) noexcept:
        """Each tier's turn starts after the member that was read last, so that none is favoured."""
        cdef uint32_t members = self.exchange.members
        while self.tier < TIERS and (self.tier == FACTS or self.credit > 0):
            if self.source != self.member:
                if take(&self.rings[self.tier * members + self.source], &self.received):
                    if self.tier != FACTS:
                        self.credit -= self.received.size
                        if self.credit <= 0:
                            self.source = (self.source + 1) % members
                    return True
            self.source = (self.source + 1) % members
            self.sources_left -= 1
            if self.sources_left == 0:
                self.tier, self.sources_left = self.tier + 1, members
        return False

    cdef bint receive(self) except -1:
        cdef Lit* literals = self.received.literals
        while True:
            if self.converse_is_due:
                literals[0], literals[1] = negated(literals[0]), negated(literals[1])
                self.converse_is_due = False
            elif not self.next_record():
                return False
            elif self.received.lbd == EQUIVALENCE:
                self.received.lbd, self.converse_is_due = 1, True
            if self.is_over_input(literals, self.received.size):
                if self.is_new(literals, self.received.size):
                    break
        if self.checker is not None:
            self.checker.confirm([decode(literal) for literal in literals[:self.received.size]])
        self.imported += 1
        return True

    def export_clause(self, clause, uint32_t lbd=1):
        """`offer` for Python code, with literals as in DIMACS."""
        cdef Lit[<int>MAX_SIZE] literals
        if len(clause) <= MAX_SIZE:
            for position, literal in enumerate(clause):
                literals[position] = encode(literal)
            self.offer(literals, len(clause), lbd)

    def import_clauses(self, int64_t conflicts=0):
        """A whole round of imports for Python code, with literals as in DIMACS."""
        clauses = []
        if self.poll(conflicts):
            while self.receive():
                literals = [self.received.literals[at] for at in range(self.received.size)]
                clauses.append([decode(literal) for literal in literals])
        return clauses

"""SAT sweeping (Kuehlmann 2004; Mishchenko et al. 2006): merges signals that are always equal.

Simulation suggests which are, and a SAT solver decides, from the inputs upwards, so that each proof
is short given the merges below it. A counterexample is simulated in turn, and dismisses many
other guesses too. This takes apart two circuits that compute the same signals by different gates,
where plain search fails.

Only the gates are used, never the constraints. So an equivalence holds for any inputs, and the gate
of a merged signal can be dropped.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs, free
from libc.string cimport memcmp, memset

from portfolio.backends.complete.cdcl.engine cimport PROVED, UNDECIDED, VIOLATED, Prover
from portfolio.backends.parts.circuit.netlist cimport CONSTRAINT, Netlist
from portfolio.backends.parts.exchange.connection cimport Connection
from portfolio.backends.parts.simplify.steps cimport packed_steps, remember
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_clause_of, add_literal, clause_at, clause_size, end_clause
)
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.literals cimport (
    Lit, decode, encode, is_negative, negated, positive, variable_of
)
from portfolio.native.memory cimport Zone, resized
from portfolio.native.rng cimport Rng, random_below, random_bits, scrambled
from portfolio.native.truth_tables cimport ALL_ROWS, COLUMNS, WORD_INPUTS
from portfolio.native.vector cimport IntVector, pop, push, release, reserve
from portfolio.proofs.writer cimport ProofWriter

include "gates.pxi"
include "classes.pxi"
include "windows.pxi"
include "covers.pxi"
include "mapping.pxi"
include "encoding.pxi"
include "neighbourhoods.pxi"

cdef enum:
    SMALL_WINDOW = 16  # gates
    MIDDLE_WINDOW = 120
    LARGE_WINDOW = 800
    # For one implication in whole cones. A merge that is missed makes all those above it harder, so
    # even the first pass is generous. Later ones allow more.
    FIRST_CONFLICTS = 8000
    CONFLICTS_GROWTH = 4
    # Above a missed merge a comparison mostly fails, so it gets only this part of them, which
    # leaves the effort for the lowest obstacles.
    OBSTRUCTED_PART = 16
    # A large window gets this part. So many may fail for each that succeeds, and for each
    # comparison in which whole cones fail.
    WINDOW_PART = 8
    WINDOW_REWARD = 4
    # The ticks that a merge earns, and one that needed more than its own two gates. Savings are
    # capped, so that many easy merges do not pay for a long run of failures.
    REWARD = 500
    PROOF_REWARD = 50000
    MOST_SAVED_REWARDS = 5000000
    TICKS_PER_REPORT = 2000000
    # The table of twins has so many slots for each node, and a search reads at most so many.
    TWIN_SLOTS = 4
    MOST_PROBES = 16


@cython.final
cdef class Sweeper:
    cdef Gates gates
    cdef Classes classes
    cdef Window near  # emptied for each question
    cdef Window far  # keeps whole cones, and what it has learned about them
    cdef object task
    cdef Connection exchange
    cdef Zone zone
    cdef uint8_t* given_up  # by node: the last pass in which it was too hard
    cdef uint8_t* is_obstructed  # by node: whether this pass has given up on a node in its cone
    cdef uint32_t* twins  # a hash table of nodes, by their function of their own inputs
    cdef size_t twin_slots
    cdef uint32_t cursor  # the next node of this pass
    cdef uint32_t first_disproved  # of the nodes whose counterexamples wait to be simulated
    cdef int64_t refined_at  # in ticks
    cdef int64_t credit  # ticks that it may still spend
    cdef int64_t conflicts
    cdef int64_t window_credit  # how many more large windows may fail
    cdef uint8_t passes
    cdef bint postponed  # whether this pass has left a node for the next
    cdef readonly bint finished
    cdef readonly int64_t merged  # all nodes
    cdef readonly int64_t proved  # those that are not plain copies of another gate
    cdef readonly int64_t counterexamples

    def __cinit__(self, Netlist netlist not None, task):
        self.gates = Gates(netlist)
        self.task, self.exchange = task, task.exchange
        self.classes = Classes(self.gates, task.seed)
        self.finished = self.classes.members.size == 0
        if self.finished:
            return
        self.near, self.far = Window(self.classes, task), Window(self.classes, task)
        self.zone = Zone()
        self.given_up = <uint8_t*>self.zone.zeroed(netlist.size + 1, sizeof(uint8_t))
        self.is_obstructed = <uint8_t*>self.zone.zeroed(netlist.size + 1, sizeof(uint8_t))
        self.twin_slots = TWIN_SLOTS * <size_t>netlist.size
        self.twins = <uint32_t*>self.zone.zeroed(self.twin_slots, sizeof(uint32_t))
        self.cursor, self.passes, self.conflicts = 1, 1, FIRST_CONFLICTS
        self.window_credit = WINDOW_REWARD
        self.merge_twins()

    @property
    def nodes(self):
        return self.gates.size

    @property
    def ticks(self):
        return self.classes.ticks if self.near is None else self.spent()

    @property
    def candidates(self):
        """How many nodes simulation has not told apart from an earlier one."""
        cdef int32_t node, count = 0
        for node in self.classes.members.items[:self.classes.members.size]:
            count += self.classes.is_member[node] and self.classes.heads[node] != <uint32_t>node
        return count

    @property
    def refuted(self):
        """Whether the constants that it has found falsify a constraint."""
        return self.gates.falsify_constraint()

    def formula(self):
        """One with the same models, in which each merged gate is replaced by its equivalence.

        The proof gets its own copy of each clause, so sweeping can go on once these are deleted.
        """
        cdef Formula formula = self.gates.swept_formula()
        if self.task.proof is not None:
            log_formula(self.task.proof, formula)
        return formula

    def reencoded(self, double worthwhile):
        """The formula over fewer, larger gates, and the steps that extend its models.

        None unless that leaves less than this share of the swept formula's clauses.
        """
        cdef Mapping mapping = Mapping(self.gates, (*self.task.assumptions, *self.task.decisions))
        if not mapping.shrinks_to(worthwhile):
            return None
        return Encoder(mapping, self.classes, self.task).run()

    def run(self, int64_t ticks, report):
        """Goes on for so many more ticks, and for as long beyond as its merges pay for."""
        cdef int64_t before, merged, proved, reported = self.ticks
        self.credit += ticks
        while self.credit > 0 and not self.finished:
            before, merged, proved = self.spent(), self.merged, self.proved
            self.step()
            self.credit -= self.spent() - before
            self.credit += REWARD * (self.merged - merged) + PROOF_REWARD * (self.proved - proved)
            self.credit = min(self.credit, max(ticks, <int64_t>MOST_SAVED_REWARDS))
            if self.spent() > reported + TICKS_PER_REPORT:
                reported = self.spent()
                PyErr_CheckSignals()
                report()

    cdef inline int64_t spent(self) noexcept:
        return self.classes.ticks + self.near.prover.engine.ticks + self.far.prover.engine.ticks

    cdef int merge_twins(self) except -1:
        """Structural hashing. It alone settles a miter of two copies of one circuit, which should
        not have to wait for the hard equivalences inside each copy."""
        cdef uint32_t node
        for node in range(1, self.gates.size + 1):
            if self.classes.is_member[node]:
                self.merge_with_twin(node)
        self.finished = self.merged and self.refuted
        return 0

    cdef int step(self) except -1:
        cdef uint32_t node = self.cursor
        if self.first_disproved and self.refinement_is_due():
            self.classes.refine()
            self.cursor, self.first_disproved = self.first_disproved, 0
            self.refined_at = self.spent()
        elif node > self.gates.size:
            self.finished = not self.postponed or self.refuted
            self.cursor, self.postponed = 1, False
            memset(self.twins, 0, self.twin_slots * sizeof(uint32_t))
            self.passes += 1
            self.conflicts *= CONFLICTS_GROWTH
        else:
            self.cursor += 1
            self.is_obstructed[node] = self.has_obstructed_input(node)
            if self.classes.is_member[node] and self.given_up[node] < self.passes:
                self.sweep(node)
        return 0

    cdef bint has_obstructed_input(self, uint32_t node) noexcept:
        cdef Gates gates = self.gates
        cdef const int32_t* cube = gates.cubes.items + gates.gates[node].start
        cdef int32_t below
        cdef Lit signal
        while cube != gates.cubes.items + gates.gates[node].middle:
            for signal in cube[1:1 + cube[0]]:
                below = variable_of(gates.image(signal))
                if self.is_obstructed[below] or self.given_up[below] == self.passes:
                    return True
            cube += 1 + cube[0]
        return False

    cdef inline bint refinement_is_due(self) noexcept:
        """Counterexamples wait until finding them has cost as much as simulating them will."""
        return (
            self.cursor > self.gates.size
            or self.classes.is_full()
            or self.spent() - self.refined_at >= self.classes.simulation_ticks()
        )

    cdef int sweep(self, uint32_t node) except -1:
        if self.merge_with_twin(node):
            return 0
        cdef Lit target = self.classes.candidate(node)
        if variable_of(target) == <int32_t>node:
            return 0
        cdef Window window = self.near
        cdef int64_t conflicts = self.conflicts
        if self.is_obstructed[node]:
            conflicts //= OBSTRUCTED_PART
        cdef int verdict = window.compare_nearby(node, target, SMALL_WINDOW)
        if verdict == UNDECIDED:
            verdict = window.compare_nearby(node, target, MIDDLE_WINDOW)
        # Whole cones can drown the solver in logic that both sides share, such as a multiplier.
        # In an unrolled design they are needed, and large windows only waste time.
        if verdict == UNDECIDED and target > TRUE and self.window_credit > 0:
            verdict = window.compare_nearby(node, target, LARGE_WINDOW, conflicts // WINDOW_PART)
            self.window_credit += WINDOW_REWARD if verdict == PROVED else -1
        if verdict == UNDECIDED:
            window = self.far
            verdict = window.compare_cones(node, target, conflicts)
            self.window_credit += WINDOW_REWARD * (verdict == UNDECIDED)
        if verdict == PROVED:
            self.proved += 1
            self.merge(node, target)
        elif verdict == VIOLATED:
            self.counterexamples += 1
            self.classes.add_counterexample(window.prover, &window.inputs)
            self.first_disproved = self.first_disproved or node
        else:
            self.given_up[node], self.postponed = self.passes, True
        return 0

    cdef bint merge_with_twin(self, uint32_t node) except -1:
        cdef Lit twin = self.twin_of(node)
        if twin < 0 or self.near.compare_nearby(node, twin, 2) != PROVED:
            return False
        self.merge(node, twin)
        return True

    cdef Lit twin_of(self, uint32_t node) noexcept:
        """An earlier signal that seems to be the same function of the same inputs, or -1."""
        cdef uint64_t function = self.gates.local_function(node)
        cdef Lit target = self.gates.signal_with(node, function)
        self.classes.ticks += 4
        if target >= 0 and self.classes.agree(node, target):
            return target
        return self.remembered_twin(node, function)

    cdef Lit remembered_twin(self, uint32_t node, uint64_t function) noexcept:
        """Among the thousands of gates that read one signal, some have equal samples by chance. So
        the search goes on past those that simulation has told from the node."""
        cdef uint64_t hashed = scrambled(~function if function & 1 else function) >> 32
        cdef size_t slot = hashed * self.twin_slots >> 32
        cdef uint32_t occupant
        cdef uint64_t other
        cdef Lit twin
        for _ in range(MOST_PROBES):
            occupant = self.twins[slot]
            if occupant == 0 or occupant == node:
                break
            if occupant < node and self.classes.heads[occupant] == self.classes.heads[node]:
                other = self.gates.local_function(occupant)
                twin = positive(occupant) | (other != function)
                if (other == function or other == ~function) and self.classes.agree(node, twin):
                    return twin
            slot = slot + 1 if slot + 1 < self.twin_slots else 0
        self.twins[slot] = node
        return -1

    cdef int merge(self, uint32_t node, Lit target) except -1:
        self.gates.images[node] = target
        self.classes.is_member[node] = False
        self.merged += 1
        if self.exchange is not None:
            self.offer(node, target)
        return self.far.link(node, target)

    cdef void offer(self, uint32_t node, Lit target) noexcept:
        cdef Lit literal = encode(self.gates.literal_of(positive(node) ^ (target == FALSE)))
        if target <= TRUE:
            self.exchange.offer(&literal, 1, 1)
        else:
            self.exchange.offer_equivalence(literal, encode(self.gates.literal_of(target)))


cdef int log_formula(ProofWriter proof, Formula formula) except -1:
    cdef Zone scratch = Zone()
    cdef Lit* literals = <Lit*>scratch.zeroed(formula.num_variables, sizeof(Lit))
    cdef uint32_t index, place
    for index in range(formula.num_clauses):
        for place in range(clause_size(formula, index)):
            literals[place] = encode(clause_at(formula, index)[place])
        proof.add(literals, clause_size(formula, index))
    return 0

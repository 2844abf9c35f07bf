"""The state of the engine. Variables are renumbered from 1 without gaps, in their input order."""

cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t

from portfolio.backends.complete.cdcl.queue cimport Queue
from portfolio.backends.parts.exchange.connection cimport Connection
from portfolio.formula.cnf cimport Formula
from portfolio.formula.occurrences cimport Occurrences
from portfolio.native.heap cimport Heap
from portfolio.native.literals cimport Lit
from portfolio.native.memory cimport Zone
from portfolio.native.ranking cimport Ranking
from portfolio.native.rng cimport Rng
from portfolio.native.vector cimport IntVector
from portfolio.proofs.writer cimport ProofWriter

# The place of a clause in the arena, in words. Never 0.
ctypedef int32_t Ref
# A Ref; or minus the other literal of a binary clause; or 0 for a decision or a unit.
ctypedef int32_t Reason

# These follow the order of the choices in the table of parameters.
cdef enum:
    VSIDS, DLIS, MOMS, ORDERED
cdef enum:
    NEVER, FIXED, GEOMETRIC, LUBY, GLUCOSE
cdef enum:
    FIRST_UIP, DECISIONS
cdef enum:
    ALTERNATE, FOCUSED, STABLE


cdef struct Options:
    int branching, restarts, learning, mode
    int64_t restart_interval, reduce_interval, inprocess_interval, max_conflicts, max_propagations
    double restart_growth, restart_margin, decay
    int core_lbd, tier_lbd, longest_jump
    bint move_to_front, bump_reasons, minimize, shrink, reuse_trail, reduce, vivify, probe
    bint initial_phase, phase_saving, target_phases, rephase, walk


cdef struct Counters:
    int64_t conflicts, decisions, propagations, restarts, learned_literals, summed_lbd
    int64_t minimized_literals, shrunken_literals, reused_levels, reductions, deleted_clauses
    int64_t mode_switches, rephases, flips, vivified_clauses, failed_probes, shortened_jumps


cdef struct Clause:
    # Has three literals or more, which follow it in the arena. The first two are watched.
    uint32_t size
    uint32_t searched  # where the last search for a new watch ended
    uint16_t lbd  # 0 if the clause is irredundant
    uint8_t idle  # reductions since it last took part in a conflict
    uint8_t flags


cdef struct Watch:
    Lit blocker  # another literal of the clause
    Ref ref  # 0 for a binary clause, which lives in its two watches alone


cdef struct Watches:
    Watch* items
    uint32_t size
    uint32_t capacity


cdef struct Assignment:
    int32_t level
    Reason reason
    uint32_t position  # on the trail


cdef struct Level:
    uint32_t start  # the position of its decision
    bint in_clause  # whether it holds literals of the clause being learned
    uint32_t earliest  # the lowest position among those
    uint32_t stamp


cdef struct Phases:
    # 1 for true, -1 for false, 0 for none.
    int8_t saved, target, best


cdef struct Averages:
    double fast_lbd, slow_lbd, decisions
    int64_t samples


cdef struct Schedule:
    # When each job is next due, in conflicts unless named otherwise.
    int64_t restart, reduce, rephase, inprocess, switch, switch_ticks, report_ticks, imports
    int64_t pause, pause_ticks  # both must be reached
    int64_t inprocessings
    # The ticks of search when each job last ran. Budgets are shares of the ticks since.
    int64_t switched_at, inprocessed_at, walked_at


cdef struct Memo:
    # What is remembered of an input variable while no formula is loaded.
    double score
    uint32_t stamp
    Phases phases


cdef struct Coverage:
    uint32_t true_literals
    uint32_t length  # literals that are not false


@cython.final
cdef class Counts:
    cdef Zone zone
    cdef Formula formula
    cdef Occurrences occurrences
    cdef int rule
    cdef Coverage* coverage  # by clause
    # By signed literal: occurrences in unsatisfied clauses. MOMS counts only those of length 2,
    # and in `longer` those of `longer_length`.
    cdef int32_t* counts
    cdef int32_t* longer
    cdef uint32_t longer_length
    cdef bint scoring_longer
    cdef uint32_t* with_length  # by length: how many unsatisfied clauses have it
    cdef uint32_t unsatisfied
    cdef Lit* counted  # the assignment that the counts reflect
    cdef uint32_t counted_size
    cdef uint32_t agreed  # up to here, `counted` equals the trail
    cdef uint8_t* is_counted  # by literal
    cdef int32_t* risen  # variables whose score may exceed their entry in the heap
    cdef uint32_t risen_size
    cdef uint8_t* has_risen
    cdef int64_t ticks


@cython.final
cdef class Engine:
    cdef int8_t* values  # by literal: 1 true, -1 false, 0 free
    cdef Assignment* assignments  # by variable
    cdef Watches* watches  # by literal: visited when it turns false; binary clauses first
    cdef Watches pending  # of the literal being propagated, those whose clause must be read
    cdef IntVector arena
    cdef Lit* trail
    cdef uint32_t assigned
    cdef uint32_t propagated
    cdef int32_t level
    cdef Level* levels
    cdef Reason conflict
    cdef Lit conflict_literal  # completes `conflict` to a clause, as for a reason
    cdef Ref ignored  # the clause under vivification, which must not propagate
    cdef readonly int64_t ticks  # an estimate of the cache lines touched: the engine's clock
    cdef int64_t inprocessing_ticks
    cdef bint inprocessing
    cdef readonly bint refuted

    cdef uint8_t* marks  # by variable; all clear between conflicts
    cdef IntVector analyzed  # marked variables that will be bumped
    cdef IntVector examined  # other marked variables
    cdef IntVector clause  # the one being built
    cdef uint32_t level_stamp
    cdef Ranking ranking

    cdef bint stable
    cdef bint uses_queue
    cdef Heap heap
    cdef double increment
    cdef Queue queue
    cdef Counts counts  # None under VSIDS
    cdef Phases* phases  # by variable
    cdef uint32_t target_size
    cdef uint32_t best_size
    cdef Rng rng

    cdef Options options
    cdef Counters counters
    cdef Schedule due
    cdef Averages averages[2]  # by `stable`
    cdef int64_t decisions_at_conflict
    cdef uint32_t purged_units  # the clauses are free of the trail up to here
    cdef Lit last_probe

    cdef Zone zone
    cdef int32_t variables
    cdef int32_t input_variables  # those that simplification has added count too
    cdef int32_t* external  # by variable: its number in the input
    cdef int32_t* internal  # by input variable: its number here, or 0
    cdef IntVector assumptions  # assumption i is the decision of level i + 1
    cdef IntVector forced  # decisions still to be made, last first
    cdef Zone memo_zone
    cdef Memo* memos  # by input variable, up to `remembered`
    cdef int32_t remembered
    cdef IntVector kept  # learned clauses between loads: size, LBD, input literals

    cdef Connection exchange
    cdef IntVector images  # by input variable: the input literal or the constant that replaces it
    cdef uint32_t offered_units  # the exchange has had the trail up to here

    cdef object task
    cdef ProofWriter proof
    cdef IntVector proof_line
    cdef bint tracing
    cdef uint32_t traced  # the trail has been reported up to here
    cdef readonly tuple core


cdef enum:  # what the prover finds out about a clause
    PROVED, VIOLATED, UNDECIDED


@cython.final
cdef class Prover:
    cdef Engine engine
    cdef int32_t* variables  # by node: its variable in the engine, or 0
    cdef uint32_t* nodes  # by variable
    cdef int32_t size
    cdef uint32_t horizon  # the variables in focus have later stamps
    cdef IntVector goal  # the clause to be proved

    cdef int clear(self) except -1
    cdef void add_node(self, uint32_t node, int32_t name, bint phase) noexcept
    cdef int add_clause(self, const Lit* literals, uint32_t size) except -1
    cdef void focus(self, const int32_t* nodes, uint32_t count) noexcept
    cdef void draw_phases(self) noexcept
    cdef int prove(self, const Lit* literals, uint32_t size, int64_t conflicts) except -1
    cdef int8_t value(self, uint32_t node) noexcept

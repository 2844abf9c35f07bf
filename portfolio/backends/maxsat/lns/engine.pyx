"""Local search over solutions. A move forces one literal, and CDCL repairs what that breaks.

A variable that is not on the trail keeps its value from the current solution. The solver decides
only variables of clauses that are false under that reading, and is done when there are none. So a
move costs about as much as it changes, however large the formula is.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport INT64_MAX, int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memmove

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.heap cimport Heap, heap_insert, heap_pop, heap_top, raise_score
from portfolio.native.literals cimport Lit, encode, negated, positive, variable_of
from portfolio.native.memory cimport Zone
from portfolio.native.ranking cimport (
    Ranking, rank, ranked, release_ranking, sort_ranking, start_ranking
)
from portfolio.native.rng cimport Rng, random_below, random_fraction
from portfolio.native.vector cimport IntVector, pop, push, release, reserve

cdef enum:
    # The first decision levels. The first three are also the scopes of learned clauses.
    ROOT, NEIGHBOURHOOD, MOVE, TARGET

cdef enum:
    EXPIRED = TARGET  # the scope of a clause that no longer holds


cdef struct Clause:
    # Its literals follow it in the arena. The first two are watched.
    uint32_t size
    uint8_t scope  # it holds until this level is closed
    uint8_t is_used  # in a conflict, since the last collection


cdef struct Variable:
    int32_t level
    int32_t reason  # a place in the arena; minus the other literal of a binary clause; or 0
    uint8_t is_seen  # in conflict analysis
    uint8_t is_touched  # the move has to decide it
    uint8_t has_strayed  # it has changed since the best solution


cdef struct Level:
    # The sizes of these three stacks when the level was opened.
    uint32_t trail, changes, losses


cdef struct Soft:
    uint32_t true_literals
    uint32_t place  # among the false clauses of the current solution, from 1; else 0
    int64_t weight


cdef struct Tactic:
    # `tactics.py` explains these.
    uint32_t conflicts
    bint fixes_keys, prunes, protects, releases
    double noise, aim


@cython.final
@cython.no_gc_clear  # `__dealloc__` reads the zone
cdef class Engine:
    cdef Zone zone
    cdef Rng rng
    cdef int32_t count  # of variables
    cdef Tactic tactic
    cdef readonly uint64_t ticks, conflicts, moves, neighbourhoods
    cdef readonly uint64_t exchanges  # moves that were kept, and gave up a soft clause for another
    cdef uint64_t kept_moves, exhausted_moves

    cdef int8_t* values  # by literal: 1 true, -1 false, 0 not on the trail
    cdef Variable* variables
    cdef IntVector* watches  # by literal: pairs of a blocker and a place in the arena, 0 if binary
    cdef IntVector arena
    cdef uint32_t first_learned, next_collection  # places in the arena
    cdef IntVector scoped[TARGET]  # by scope: the clauses that expire with it
    cdef IntVector units  # learned, and waiting for the root level
    cdef Lit* trail
    cdef uint32_t assigned, propagated
    cdef int32_t level
    cdef Level* levels
    cdef IntVector conflict, learned, seen
    cdef uint8_t scope  # of the clause being learned

    cdef Heap heap
    cdef double increment
    cdef float* earliness  # by variable, from 0 to 1
    cdef IntVector sources  # variables that no gate defines
    cdef uint32_t next_source
    cdef readonly uint32_t unblocked  # variables that had to be peeled though not blocked
    cdef IntVector touched

    cdef uint8_t* holds  # by literal: its value in the current solution with the changes made
    cdef uint32_t inspected  # the trail has been searched for changes up to here
    cdef IntVector changes  # literals of the trail that the current solution has false
    cdef IntVector losses  # soft clauses that the changes have made false, if only for a while
    cdef Formula hard, soft
    cdef Occurrences in_hard, in_soft
    cdef Soft* softs
    cdef IntVector false_softs
    cdef readonly int64_t cost  # with the changes made
    cdef readonly int64_t best_cost
    cdef uint8_t* best  # by variable
    cdef IntVector strayed

    cdef uint8_t* is_wished  # by literal
    cdef uint32_t* distances  # by variable: from the objective, whose own variables have 1
    cdef uint8_t* is_counter  # by variable
    cdef IntVector releases  # wished literals that a change may have made possible

    cdef uint32_t* reach  # by literal: how many it implies, itself included; 0 if not yet known
    cdef Ranking ranking
    cdef IntVector keys  # literals, from place 1
    cdef IntVector implied, implied_ends  # what each key adds to the trail of those before it
    cdef int32_t* key_numbers  # by variable: its place in `keys`, or 0
    cdef uint8_t* is_freed  # by place in `keys`
    cdef IntVector freed, blockers  # such places
    cdef IntVector open_keys, open_softs  # literals that the neighbourhood leaves open
    cdef uint64_t keys_found_at  # in kept moves
    cdef double size  # of a neighbourhood, in freed keys

    def __cinit__(
        self, Formula hard not None, Formula soft not None, const int64_t[::1] weights, seed
    ):
        """The hard clauses must have a model, and `start` must get one before anything else."""
        if soft.num_variables > hard.num_variables or weights.shape[0] != soft.num_clauses:
            raise ValueError("the soft clauses do not match the hard ones or the weights")
        cdef size_t slots = hard.num_variables + 1
        cdef uint32_t clause
        self.zone = Zone()
        self.rng.state, self.size = seed, FIRST_SIZE
        self.values = <int8_t*>self.zone.zeroed(2 * slots, sizeof(int8_t))
        self.holds = <uint8_t*>self.zone.zeroed(2 * slots, sizeof(uint8_t))
        self.reach = <uint32_t*>self.zone.zeroed(2 * slots, sizeof(uint32_t))
        self.watches = <IntVector*>self.zone.zeroed(2 * slots, sizeof(IntVector))
        self.count = hard.num_variables
        self.variables = <Variable*>self.zone.zeroed(slots, sizeof(Variable))
        self.trail = <Lit*>self.zone.zeroed(slots, sizeof(Lit))
        self.levels = <Level*>self.zone.zeroed(slots + TARGET + 1, sizeof(Level))
        self.heap.entries = <uint64_t*>self.zone.zeroed(slots + 1, sizeof(uint64_t))
        self.heap.places = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        self.heap.scores = <double*>self.zone.zeroed(slots, sizeof(double))
        self.earliness = <float*>self.zone.zeroed(slots, sizeof(float))
        self.best = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))
        self.key_numbers = <int32_t*>self.zone.zeroed(slots, sizeof(int32_t))
        self.is_freed = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))
        self.softs = <Soft*>self.zone.zeroed(soft.num_clauses, sizeof(Soft))
        for clause in range(soft.num_clauses):
            self.softs[clause].weight = weights[clause]
        self.hard, self.soft = hard, soft
        self.in_hard, self.in_soft = Occurrences(hard), Occurrences(soft)
        self.is_wished = <uint8_t*>self.zone.zeroed(2 * slots, sizeof(uint8_t))
        self.is_counter = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))
        self.distances = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        load(self, hard)
        Peeling(self, hard).run()
        spread_wishes(self)
        find_counters(self)

    def __dealloc__(self):
        cdef Lit literal
        for literal in range(2, 2 * self.count + 2):
            release(self.watches + literal)
        cdef IntVector* vector
        cdef IntVector* vectors[21]
        vectors[:] = [
            &self.arena, &self.scoped[NEIGHBOURHOOD], &self.scoped[MOVE], &self.units,
            &self.conflict, &self.learned, &self.seen, &self.touched, &self.changes, &self.losses,
            &self.false_softs, &self.strayed, &self.releases, &self.keys, &self.implied,
            &self.implied_ends, &self.freed, &self.blockers, &self.open_keys, &self.open_softs,
            &self.sources,
        ]
        for vector in vectors:
            release(vector)
        release_ranking(&self.ranking)

    def start(self, bytes model not None):
        """Makes this model of the hard clauses the current solution, and the best one."""
        if len(model) != self.count + 1:
            raise ValueError("the model has the wrong length")
        adopt(self, model)

    def best_assignment(self):
        return self.best[:self.count + 1]

    def advance(self, Tactic tactic, double temperature, uint64_t ticks, uint64_t moves):
        """Goes on for about so many ticks or moves, or until the cost is 0."""
        cdef uint64_t pause = self.ticks + ticks, last_move = self.moves + moves
        self.tactic = tactic
        while self.false_softs.size and self.ticks < pause and self.moves < last_move:
            settle_at_root(self)
            if tactic.fixes_keys:
                search_neighbourhood(self, temperature)
            else:
                open_level(self)
                move(self, any_target(self), temperature)
            close_scope(self, NEIGHBOURHOOD)


include "clauses.pxi"
include "learning.pxi"
include "changes.pxi"
include "wishes.pxi"
include "moves.pxi"
include "neighbourhood.pxi"
include "peeling.pxi"

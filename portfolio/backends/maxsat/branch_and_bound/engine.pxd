"""The state of the search. Variables that occur are renumbered from 0 without gaps.

The formula at a node gives every completion its true cost: `cost` plus the weights of the clauses
that it falsifies. Sums stop at HARD, which no assignment that satisfies the hard clauses reaches.
"""

cimport cython
from libc.stdint cimport int8_t, int32_t, int64_t, uint32_t, uint64_t

from portfolio.native.literals cimport Lit
from portfolio.native.memory cimport Zone
from portfolio.native.vector cimport IntVector

ctypedef uint64_t Weight
ctypedef uint64_t Word
# Names a clause. From 0: two literals side by side, equal in a unit. Below: ~place of a LongClause.
ctypedef int32_t Ref


cdef packed struct LongClause:
    # Three literals or more follow it in the arena.
    Weight weight
    int32_t size
    int32_t is_collected


cdef struct Occurrence:
    Lit first, second  # two other literals of the clause
    Ref ref


cdef struct Change:
    Ref ref
    Weight before


cdef struct Cause:
    Ref ref  # the clause that implied the literal
    int32_t lemma  # or else the place in `lemmas` of the clauses that refute its negation; or -1
    int32_t root  # the position on the trail of the unit, probe or lemma that led to it
    bint is_visited


cdef struct Tally:
    Weight weight  # of the clauses with a literal, its unit left out
    double score


cdef struct Options:
    bint chains, cycles, failed_literals, nested_failures, hardening, dominance, symmetry


cdef struct Counters:
    int64_t nodes, subsets, chains, cycles, probes, hardened, solutions


@cython.final
cdef class Search:
    cdef Zone zone
    cdef object task
    cdef Options options
    cdef Counters counters
    cdef int32_t literals
    cdef int32_t words  # in a set of literals
    cdef int32_t* external  # by variable: its number in the input
    cdef double heaviest  # soft weight: what a hard clause counts in a score
    cdef Weight narrow_gap  # between the bounds, which nested failures may well close

    cdef Weight cost
    cdef Weight upper
    cdef Weight* pairs  # symmetric matrix of binary clauses, with the units on its diagonal
    cdef Word* partners  # by literal: those that it shares a binary clause with
    cdef Word* units
    cdef Word* unassigned
    cdef int8_t* chosen  # by literal: whether the branch makes it true
    cdef IntVector arena  # the long clauses of each node on the branch, in turn
    cdef uint32_t first_clause  # of this node
    cdef Change* changes  # to `pairs`, undone on the way back
    cdef size_t change_count, change_capacity
    cdef IntVector branch  # its literals
    cdef IntVector agenda  # for each node on the branch, the literals that its children assign
    cdef Tally* tallies  # by literal

    # The simulated propagation that estimates the cost still to come.
    cdef Weight estimate
    cdef IntVector* occurrences  # by literal: Occurrence structs
    cdef int8_t* values  # by literal
    cdef Word* open  # unassigned literals that are not true
    cdef Word* refuted  # false literals, and the negations of units
    cdef Word* harmless  # literals whose probe cannot fail
    cdef Cause* causes  # by literal
    cdef Lit* trail
    cdef int32_t assigned
    cdef Ref conflict
    cdef IntVector subset  # clauses that cannot all hold
    cdef IntVector visited
    cdef int32_t earliest  # the lowest root that `subset` depends on
    cdef char* is_collected  # like `pairs`
    cdef IntVector lemmas  # each a size and so many clauses
    cdef IntVector loans  # Change structs: weight set aside until the estimate is complete
    cdef int64_t rules_left  # at this node
    cdef int32_t* reach  # by literal: how many others its binary clauses imply
    cdef Lit* candidates  # for probing
    cdef int32_t candidate_count

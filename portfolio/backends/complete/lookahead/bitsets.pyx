"""Bit-parallel search for formulas with few variables and many clauses of up to seven literals.

Looks find little in such formulas, so nodes are made cheap instead. Every literal has the set of
its clauses as bits, and a node is three more such sets: the binary digits of the clauses'
lengths, zero once satisfied. Assigning is a subtraction, and scoring is population counts.

Where a large subtree lies ahead, the sets are rebuilt without what is already decided.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from portfolio.backends.complete.dpll.trail cimport Trail, next_clause
from portfolio.backends.complete.lookahead.finisher cimport Finisher, Small, first_branch
from portfolio.native.intrinsics cimport count_bits, lowest_bit
from portfolio.native.literals cimport Lit, negated
from portfolio.native.wide cimport (
    WIDE_WORDS, Kernel, Wide, float_bits, wide_any, wide_of
)

cdef extern from *:
    """
    #include "portfolio/native/wide.h"
    VERSIONS(examine_bitsets)
    """
    Kernel widest_examine_bitsets(int bits) noexcept

cdef enum:
    MOST_VARIABLES = 255
    MOST_SLOTS = 2 * MOST_VARIABLES + 2
    MOST_CLAUSES = 32768
    MOST_WORDS = MOST_CLAUSES // 64
    LONGEST = 7
    MOST_MATRICES = 16
    GROUP = 16  # literals that are scored together

cdef enum:
    # What each refinement takes to pay for itself, in decisions expected below the node.
    WORTH_LONG_CLAUSES = 50
    WORTH_COMPACTING = 60
    WORTH_RECURSION = 400

cdef double COMPACTING_SHARE = 0.7  # of the clauses, that may still be open

cdef enum Verdict:
    REFUTED
    SOLVED
    BRANCH

include "clause_sets.pxi"
include "clause_scores.pxi"


@cython.final
cdef class BitsetFinisher(Finisher):
    cdef Kernel kernel
    cdef Matrix* matrices  # each a compacted copy of the one before
    cdef Digits* lengths
    cdef uint64_t* units
    cdef Small assigned[MOST_VARIABLES + 2]
    cdef float subtree_sizes[MOST_VARIABLES + 2]  # by depth: a running mean of decisions

    def __init__(self, settings, int vector_bits=512):
        super().__init__(settings)
        self.kernel = widest_examine_bitsets(vector_bits)

    cdef bint suits(self, Trail trail) noexcept:
        return (
            3 < trail.longest <= LONGEST
            and trail.variable_count <= MOST_VARIABLES
            and trail.open_count <= MOST_CLAUSES
            and trail.binary_count <= <uint32_t>trail.variable_count
        )

    cdef int allocate(self) except -1:
        cdef size_t slots = min(self.search.trail.slots + GROUP, <size_t>MOST_SLOTS)
        cdef size_t clauses = min(self.search.trail.formula.num_clauses, <size_t>MOST_CLAUSES)
        cdef size_t wides = clauses // (64 * WIDE_WORDS) + 1
        cdef Matrix* matrix
        self.lengths = <Digits*>self.aligned((slots // 2 + MOST_MATRICES) * wides, sizeof(Digits))
        self.units = <uint64_t*>self.aligned(wides, sizeof(Wide))
        self.matrices = <Matrix*>self.aligned(MOST_MATRICES, sizeof(Matrix))
        for matrix in self.matrices[:MOST_MATRICES]:
            matrix.clauses = <Clause*>self.aligned(clauses, sizeof(Clause))
            matrix.rows = <Wide*>self.aligned(slots * wides, sizeof(Wide))
            matrix.columns = <uint64_t*>self.aligned(slots * wides, sizeof(Wide))
        return 0

    cdef bint solve_residual(self) except -1:
        cdef Trail trail = self.search.trail
        cdef Matrix* matrix = self.matrices
        cdef Lit* clause = trail.residual
        cdef Clause* copy
        cdef int slots = 2 * trail.variable_count + 2, index
        matrix.clause_count = trail.open_count
        for copy in matrix.clauses[:matrix.clause_count]:
            for index in range(LONGEST):
                copy.literals[index] = self.small_of[clause[index + 1]] if index < clause[0] else 0
            clause = next_clause(clause)
        memcpy(matrix.originals, self.original_of, slots * sizeof(Lit))
        index_clauses(matrix, slots, self.lengths)
        cdef Node root = Node(matrix, NULL, self.lengths, &self.assigned[0], 0, 0, 0, 0)
        return self.solve(&root)

    cdef bint solve(self, Node* node) except -1:
        cdef Matrix* matrix = node.matrix
        cdef int verdict = self.kernel(<void*>self, node)
        cdef Small literal
        self.search.trail.propagations += node.assigned_count
        self.search.conflicts += verdict == REFUTED
        cdef bint solved = verdict == SOLVED or verdict == BRANCH and self.branch(node)
        for literal in node.assigned[:node.assigned_count]:
            matrix.unless_false[negated(literal)] = negated(literal)
            if solved:
                self.add_to_model(matrix.originals[literal])
        return solved

    cdef bint branch(self, Node* node) except -1:
        cdef long long before = self.search.decisions
        cdef Node child = Node(
            node.matrix, node.lengths, node.lengths + node.matrix.wides,
            node.assigned + node.assigned_count, 0, node.depth + 1, node.decision, 0,
        )
        if node.decision == 0:
            child.matrix += 1
            child.depth = node.depth
            compact(node, child.matrix, child.lengths)
            return self.solve(&child)
        self.search.decisions += 1
        if self.search.decisions % 1024 == 0:
            self.search.spend(1024 * 20 * node.matrix.words)
        if self.search.path.is_followed:
            self.search.path.descend(node.matrix.originals[node.decision])
        if self.solve(&child):
            return True
        if self.search.path.is_followed:
            self.search.path.retreat()
        child.entry, child.assigned_count = negated(node.decision), 0
        if self.solve(&child):
            return True
        cdef float* mean = &self.subtree_sizes[node.depth]
        mean[0] += (self.search.decisions - before - mean[0]) / 4
        return False

    cdef inline bint worth_compacting(self, Node* node) noexcept:
        return (
            self.subtree_sizes[node.depth] > WORTH_COMPACTING
            and node.matrix + 1 < self.matrices + MOST_MATRICES
            and count_open(node) < COMPACTING_SHARE * node.matrix.clause_count
        )

    cdef Verdict examine(self, Node* node) noexcept:
        """A decision of 0 asks for a compacted copy."""
        cdef float needs[MOST_SLOTS]
        if node.entry and not propagate(node, self.units):
            return REFUTED
        node.decision = 0
        if self.worth_compacting(node):
            return BRANCH
        cdef float expected = self.subtree_sizes[node.depth]
        cdef bint unknown = expected == 0
        cdef int literal
        for literal in range(node.matrix.slots):
            needs[literal] = 0
        add_counts(node, 2, needs)
        if unknown or expected > WORTH_LONG_CLAUSES:
            add_counts(node, 5, needs)
        if unknown or expected > WORTH_RECURSION:
            refine_needs(node, needs)
            refine_needs(node, needs)
        literal = best_literal(node.matrix, needs)
        if literal == 0:
            if count_open(node) == 0:
                return SOLVED
            add_counts(node, 5, needs)
            literal = best_literal(node.matrix, needs)
        node.decision = first_branch(
            literal, needs[negated(literal)], needs[literal], self.lighter_first
        )
        return BRANCH


cdef int examine_bitsets "examine_bitsets"(void* finisher, void* node) except -1:
    return (<BitsetFinisher>finisher).examine(<Node*>node)

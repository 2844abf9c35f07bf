"""Bit-parallel look-ahead for small formulas of binary and ternary clauses.

Each literal has one bit for each of 256 lanes, set if it is true there. Each lane tries one
literal, so a branch-free sweep over the clauses advances 254 looks at once. When a lane fails,
what its opposite lane has found becomes true in all, and the sweeps simply go on.

Every node has its own copy of the residual formula, with the variables renumbered.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memcpy, memset

from portfolio.backends.complete.dpll.trail cimport Trail, next_clause
from portfolio.backends.complete.lookahead.finisher cimport Finisher, Small, first_branch
from portfolio.native.intrinsics cimport lowest_bit
from portfolio.native.literals cimport Lit, negated, positive
from portfolio.native.wide cimport (
    WIDE_WORDS, Kernel, Wide, float_bits, wide_any, wide_of, wide_word
)

cdef extern from *:
    """
    #include "portfolio/native/wide.h"
    VERSIONS(examine_lanes)
    """
    Kernel widest_examine_lanes(int bits) noexcept

cdef enum:
    MOST_VARIABLES = 1023
    MOST_SLOTS = 2 * MOST_VARIABLES + 2
    MOST_CLAUSES = 8192
    # Lanes 2i and 2i + 1 try the i-th best variable. The first two try nothing: they are the node.
    LANES = 256
    MEASURED_LANES = 16
    RANK_BUCKETS = 128
    WEIGHT_ROUNDS = 2

cdef enum Verdict:
    REFUTED
    SOLVED
    BRANCH  # both branches are open
    ADVANCE  # the first branch loses no model

include "lane_nodes.pxi"
include "lane_sweeps.pxi"


@cython.final
cdef class LaneFinisher(Finisher):
    cdef Kernel kernel
    cdef bint autarkies
    cdef char* memory
    cdef Wide* truth  # by literal
    cdef Wide* assigned  # by variable, as of the last check
    cdef Wide* alive  # the lanes that have not failed
    cdef float* needs
    cdef Reduced* reduced
    cdef Small tried[MOST_SLOTS + LANES]  # by lane
    cdef float reductions[MEASURED_LANES]

    def __init__(self, settings, int vector_bits=512):
        super().__init__(settings)
        self.autarkies = settings["autarkies"]
        self.kernel = widest_examine_lanes(vector_bits)

    cdef bint suits(self, Trail trail) noexcept:
        return (
            trail.longest <= 3
            and trail.variable_count <= MOST_VARIABLES
            and trail.open_count <= MOST_CLAUSES
        )

    cdef int allocate(self) except -1:
        cdef size_t slots = min(self.search.trail.slots, <size_t>MOST_SLOTS)
        cdef size_t clauses = min(self.search.trail.formula.num_clauses, <size_t>MOST_CLAUSES) + 1
        cdef size_t node_size = 16 * slots + (sizeof(Binary) + sizeof(Ternary)) * clauses + 6 * 64
        self.memory = <char*>self.aligned(slots // 2 + 1, node_size)
        self.truth = <Wide*>self.aligned(slots, sizeof(Wide))
        self.assigned = <Wide*>self.aligned(slots // 2, sizeof(Wide))
        self.alive = <Wide*>self.aligned(1, sizeof(Wide))
        self.needs = <float*>self.aligned(slots + 8, sizeof(float))
        self.reduced = <Reduced*>self.aligned(3 * clauses, sizeof(Reduced))
        return 0

    cdef bint solve_residual(self) except -1:
        cdef Trail trail = self.search.trail
        cdef Small* small = self.small_of
        cdef Lit* clause = trail.residual
        cdef Node root
        cdef int literal
        memset(&root, 0, sizeof(root))
        root.end = self.memory
        root.slots = 2 * trail.variable_count + 2
        lay_out(&root, root.slots, trail.open_count, trail.open_count)
        for literal in range(root.slots):
            root.originals[literal] = self.original_of[literal]
            root.falsities[literal] = 1
        while clause < trail.residual_end:
            if clause[0] == 2:
                root.binaries[root.binary_count] = Binary(
                    4 * small[clause[1]], 4 * small[clause[2]]
                )
                root.binary_count += 1
            else:
                root.ternaries[root.ternary_count] = Ternary(
                    4 * small[clause[1]], 4 * small[clause[2]], 4 * small[clause[3]]
                )
                root.ternary_count += 1
            clause = next_clause(clause)
        refine_weights(&root, self.needs)
        return self.solve(&root)

    cdef bint solve(self, Node* node) except -1:
        cdef int verdict = self.kernel(<void*>self, node)
        self.search.spend(10 * (node.binary_count + node.ternary_count))
        if verdict == REFUTED:
            self.search.conflicts += 1
            return False
        if verdict != BRANCH:
            return verdict == SOLVED or self.solve_branch(node, 0)
        self.search.decisions += 1
        self.search.path.descend(node.decision)
        if self.solve_branch(node, 0):
            return True
        self.search.path.retreat()
        return self.solve_branch(node, 1)

    cdef bint solve_branch(self, Node* node, int branch) except -1:
        cdef Node child
        cdef int literal
        child.parent, child.branch, child.end = node, branch, node.end
        lay_out(&child, node.slots, node.binary_count + node.ternary_count, node.ternary_count)
        if not self.solve(&child):
            return False
        for literal in range(node.slots):
            if node.images[branch][literal] == SATISFIED:
                self.add_to_model(node.originals[literal])
        return True

    cdef int examine(self, Node* node) except -1:
        if node.parent != NULL:
            inherit_variables(node, node.parent)
            inherit_clauses(node, node.parent)
            self.search.trail.propagations += (node.parent.slots - node.slots) // 2
        if node.binary_count + node.ternary_count == 0:
            return SOLVED
        for _ in range(WEIGHT_ROUNDS):
            refine_weights(node, self.needs)
        self.fill_lanes(node)
        if not self.settle(node):
            return REFUTED
        measure(node, self.truth, self.reduced, self.reductions)
        return self.choose(node)

    cdef void fill_lanes(self, Node* node) noexcept:
        """Gives the lanes to the variables in order of rank, by a counting sort."""
        cdef uint16_t next_lane[RANK_BUCKETS + 1]
        cdef uint8_t buckets[MOST_VARIABLES + 1]
        cdef float* falsities = node.falsities
        cdef int variables = node.slots // 2, variable, bucket, lane
        memset(next_lane, 0, sizeof(next_lane))
        for variable in range(variables):
            buckets[variable] = rank_bucket(falsities[2 * variable] * falsities[2 * variable + 1])
        for variable in range(1, variables):
            next_lane[buckets[variable] + 1] += 2
        lane = 2
        for bucket in range(RANK_BUCKETS):
            lane += next_lane[bucket]
            next_lane[bucket] = lane
        for variable in range(1, variables):
            lane = next_lane[buckets[variable]]
            next_lane[buckets[variable]] = lane + 2
            self.tried[lane] = positive(variable)
            self.tried[lane + 1] = negated(positive(variable))
        memset(self.truth, 0, node.slots * sizeof(Wide))
        memset(self.assigned, 0, variables * sizeof(Wide))
        for lane in range(2, min(node.slots, <int>LANES)):
            words_of(self.truth + self.tried[lane])[lane >> 6] = 1ULL << (lane & 63)
        self.alive[0] = wide_of(-1)

    cdef bint settle(self, Node* node) except -1:
        """Propagates in all lanes until none changes. False if the node itself fails."""
        cdef Wide* truth = self.truth
        cdef Wide* assigned = self.assigned
        cdef Wide failed, changed, either
        cdef int variable
        while True:
            sweep_binaries(node, truth)
            sweep_ternaries(node, truth)
            sweep_binaries(node, truth)
            failed = changed = wide_of(0)
            for variable in range(node.slots // 2):
                failed |= truth[2 * variable] & truth[2 * variable + 1]
                either = truth[2 * variable] | truth[2 * variable + 1]
                changed |= either ^ assigned[variable]
                assigned[variable] = either
            failed &= self.alive[0]
            changed &= self.alive[0]
            if wide_any(failed):
                if not self.fix_failed(node, &failed):
                    return False
            elif not wide_any(changed):
                return True

    cdef bint fix_failed(self, Node* node, Wide* failed) except -1:
        cdef Wide evens = wide_of(0x5555555555555555ULL), common
        cdef Wide opposites = (failed[0] & evens) << 1 | (failed[0] >> 1 & evens)
        cdef Wide* truth = self.truth
        cdef int literal
        if wide_word(failed[0], 0) & 1:
            return False
        if self.proving:
            self.derive_failures(node, failed)
        common = opposites & failed[0]
        if wide_any(common):
            return False
        self.alive[0] &= ~failed[0]
        for literal in range(node.slots):
            common = truth[literal] & opposites
            if wide_any(common):
                truth[literal] = wide_of(-1)
        return True

    cdef int derive_failures(self, Node* node, Wide* failed) except -1:
        cdef uint64_t lanes
        cdef Lit implied
        cdef int word
        for word in range(WIDE_WORDS):
            lanes = words_of(failed)[word]
            while lanes:
                implied = negated(self.tried[64 * word + lowest_bit(lanes)])
                lanes &= lanes - 1
                if not measured(self.truth, implied) & 1:
                    self.search.path.derive(node.originals[implied], 0)
        return 0

    cdef Verdict choose(self, Node* node) noexcept:
        cdef float* reductions = self.reductions
        cdef float score, best_score = -1
        cdef int lane, best = 0
        for lane in range(2, min(node.slots, <int>MEASURED_LANES), 2):
            if measured(self.assigned, self.tried[lane] >> 1) & 1:
                continue
            if self.autarkies and min(reductions[lane], reductions[lane + 1]) == 0:
                project(node, self.truth, lane + (reductions[lane] != 0), 0)
                return ADVANCE
            score = (reductions[lane] + 1) * (reductions[lane + 1] + 1)
            if score > best_score:
                best, best_score = lane, score
        if best == 0:
            project(node, self.truth, 0, 0)
            return ADVANCE
        lane = first_branch(best, reductions[best], reductions[best + 1], self.lighter_first)
        node.decision = node.originals[self.tried[lane]]
        project(node, self.truth, lane, 0)
        project(node, self.truth, lane ^ 1, 1)
        return BRANCH


cdef int examine_lanes "examine_lanes"(void* finisher, void* node) except -1:
    return (<LaneFinisher>finisher).examine(<Node*>node)

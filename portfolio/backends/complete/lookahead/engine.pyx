"""Look-ahead on formulas of any size and shape: the UP and Satz rules, and march's.

At each node both literals of some candidate variables are propagated on trial. One that fails
is fixed the other way. The search branches where both literals reduce the formula most.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport qsort

from portfolio.backends.complete.dpll.search cimport PROGRESS, REFUTED, Search
from portfolio.backends.complete.dpll.trail cimport Trail, literals_of, next_clause, size_of
from portfolio.backends.complete.lookahead.finisher cimport Finisher, first_branch
from portfolio.backends.parts.propagator cimport NO_REASON, assign
from portfolio.formula.occurrences cimport clauses_with, occurrence_count
from portfolio.native.literals cimport Lit, negated, positive, variable_of
from portfolio.native.memory cimport Zone
from portfolio.native.vector cimport IntVector

from portfolio.backends.complete.lookahead.bitsets import BitsetFinisher
from portfolio.backends.complete.lookahead.lanes import LaneFinisher

include "weights.pxi"
include "candidates.pxi"

cdef enum Rule:
    MARCH
    UP
    SATZ

cdef enum:
    # The first branches shape the whole tree, and are worth the more thorough engine.
    FINISHER_DEPTH = 4
    SPARE_LEARNED_LITERALS = 100000
    # Under march's rule, a node's looks may propagate this much for each residual literal.
    PROPAGATIONS_PER_LITERAL = 4
    SPARE_PROPAGATIONS = 50000

# The reduction that earns a double look sinks by this factor at each node.
cdef double TRIGGER_DECAY = 0.85


cdef struct Trial:
    Lit literal
    uint32_t trail_size  # before it


@cython.final
cdef class Lookahead(Search):
    cdef Rule rule
    cdef bint preselection, tree_based, double_look, local_learning, autarkies, lighter_first
    cdef int weight_rounds
    cdef Weights weights
    cdef Candidates candidates
    cdef list finishers

    cdef Trial* trials  # nested: each literal implies the one before it
    cdef int32_t trial_count
    cdef uint32_t node_size  # of the trail, without the trials
    cdef double* reductions  # by literal
    cdef uint64_t* measured_in  # by clause: the look that last counted it
    cdef double trigger
    cdef long long propagation_limit

    cdef uint64_t looks
    cdef long long failed_literals, double_looks, local_clauses, autarkies_found, nested_looks

    def __init__(self, task, vector_bits=512):
        """`vector_bits` caps the instructions that finishers use, so that tests reach all."""
        super().__init__(task)
        settings = task.settings
        self.rule = {"march": MARCH, "up": UP, "satz": SATZ}[settings["branching"]]
        self.finishers = []
        if self.rule == MARCH:
            self.weight_rounds = settings["weight_rounds"]
            self.preselection = settings["preselection"]
            self.tree_based = settings["tree_based"]
            self.double_look = settings["double_look"]
            self.local_learning = settings["local_learning"]
            self.autarkies = settings["autarkies"]
            self.lighter_first = settings["direction"]
            if settings["bit_parallel"] and task.trace is None:
                self.finishers = [
                    kind(settings, vector_bits) for kind in (LaneFinisher, BitsetFinisher)
                ]
        cdef size_t slots = self.trail.slots
        self.weights = Weights(self.trail)
        self.candidates = Candidates(self.trail)
        self.trials = <Trial*>self.zone.zeroed(slots, sizeof(Trial))
        self.reductions = <double*>self.zone.zeroed(slots, sizeof(double))
        self.measured_in = <uint64_t*>self.zone.zeroed(task.formula.num_clauses, sizeof(uint64_t))

    cdef dict stats(self):
        return Search.stats(self) | {
            "looks": self.looks,
            "nested_looks": self.nested_looks,
            "double_looks": self.double_looks,
            "failed_looks": self.failed_literals,
            "local_clauses": self.local_clauses,
            "autarkies": self.autarkies_found,
        }

    cdef dict explain(self, Lit decision):
        cdef int32_t variable
        scores = {}
        for variable in self.candidates.variables[:self.candidates.count]:
            if self.trail.values[positive(variable)] == 0:
                score = self.score(variable)
                scores[variable] = round(score, 3) if self.rule == MARCH else int(score)
        return {"score": scores[variable_of(decision)], "scores": scores}

    cdef Lit choose(self) except -1:
        cdef Finisher finisher
        if self.depth >= FINISHER_DEPTH:
            for finisher in self.finishers:
                if finisher.suits(self.trail):
                    return PROGRESS if finisher.finish(self) else REFUTED
        cdef uint32_t before = self.trail.size
        cdef int32_t pure
        if self.autarkies:
            pure = self.fix_pure_literals()
            self.autarkies_found += pure
            # A few pure literals do not pay for reducing the formula again.
            if not self.propagate() or 8 * pure > self.trail.variable_count:
                return PROGRESS
        self.select_candidates()
        if not self.look_ahead():
            return PROGRESS
        # The textbook rules are defined on the formula as it stands.
        if self.rule != MARCH and self.trail.size > before:
            return PROGRESS
        return self.best_literal()

    cdef void select_candidates(self) noexcept:
        self.candidates.take_all()
        if self.rule == SATZ:
            self.candidates.keep_as_satz_does()
        elif self.rule == MARCH:
            self.weights.update(self.weight_rounds)
            if self.preselection:
                self.candidates.keep_most_needed(self.weights.needs, self.depth)
        self.candidates.plan(self.tree_based)

    cdef double score(self, int32_t variable) noexcept:
        cdef double* pair = self.reductions + positive(variable)
        return 1024 * pair[0] * pair[1] + pair[0] + pair[1]

    cdef Lit best_literal(self) noexcept:
        cdef int32_t best = 0, variable
        for variable in self.candidates.variables[:self.candidates.count]:
            if self.trail.values[positive(variable)] == 0:
                if best == 0 or self.score(variable) > self.score(best):
                    best = variable
        if best == 0:
            return PROGRESS
        cdef double* pair = self.reductions + positive(best)
        return first_branch(positive(best), pair[0], pair[1], self.lighter_first)

    cdef bint look_ahead(self) except -1:
        """Goes round the candidates until a round fixes nothing. False on a conflict."""
        cdef int32_t count = 2 * self.candidates.count, index = 0, quiet = 0
        cdef uint32_t before
        cdef Lit literal
        self.trigger *= TRIGGER_DECAY
        self.node_size = self.trail.size
        self.renew_budget()
        for literal in self.candidates.order[:count]:
            self.reductions[literal] = 0
        while quiet < count and self.within_budget():
            literal = self.candidates.order[index]
            index = index + 1 if index + 1 < count else 0
            before = self.node_size
            if self.is_free_at_node(literal) and not self.look_at(literal):
                return False
            quiet = quiet + 1 if self.node_size == before else 0
        self.end_trials_above(0)
        return True

    cdef void renew_budget(self) noexcept:
        cdef long long size = self.trail.residual_end - self.trail.residual
        self.propagation_limit = (
            self.trail.propagations + PROPAGATIONS_PER_LITERAL * size + SPARE_PROPAGATIONS
        )

    cdef inline bint within_budget(self) noexcept:
        return self.rule != MARCH or self.trail.propagations < self.propagation_limit

    cdef inline bint is_free_at_node(self, Lit literal) noexcept:
        return (
            self.trail.values[literal] == 0
            or self.trail.positions[variable_of(literal)] >= self.node_size
        )

    cdef void end_trials_above(self, Lit kept) noexcept:
        while self.trial_count and self.trials[self.trial_count - 1].literal != kept:
            self.trial_count -= 1
            self.trail.undo(self.trials[self.trial_count].trail_size)

    cdef bint look_at(self, Lit literal) except -1:
        """Tries a literal, on top of its parent's trial if that still stands."""
        cdef Lit parent = self.candidates.parents[literal]
        self.end_trials_above(parent)
        cdef uint32_t start = self.trail.size
        cdef double inherited = self.reductions[parent] if self.trial_count else 0
        self.nested_looks += self.trial_count > 0
        self.trials[self.trial_count] = Trial(literal, start)
        self.trial_count += 1
        if not self.survives(literal):
            return self.fail(literal)
        self.reductions[literal] = inherited + self.reduction_since(start)
        if self.autarkies and self.reductions[literal] == 0:
            self.autarkies_found += 1
            return self.commit(literal, "autarky")
        if self.local_learning:
            self.learn_implications(literal, start)
        if self.double_look and self.reductions[literal] > self.trigger:
            if not self.survives_double_look(literal):
                return self.fail(literal)
            self.trigger = self.reductions[literal]
        return True

    cdef bint survives(self, Lit literal) except -1:
        cdef uint32_t start = self.trail.size
        self.looks += 1
        if self.trail.values[literal] != 0:
            return self.trail.values[literal] > 0
        assign(self.trail, literal, NO_REASON)
        cdef bint consistent = self.trail.propagate()
        self.spend(20 * <long long>(self.trail.size - start))
        return consistent

    cdef bint fail(self, Lit literal) except -1:
        self.failed_literals += 1
        self.path.derive(negated(literal), 0)
        return self.commit(negated(literal), "failed literal")

    cdef bint commit(self, Lit literal, str why) except -1:
        """Fixes a literal at the node. A conflict is left for the search to meet again."""
        self.end_trials_above(0)
        self.fix(literal, why)
        if not self.trail.propagate():
            self.trail.undo(self.node_size)
            assign(self.trail, literal, NO_REASON)
            return False
        self.node_size = self.trail.size
        return self.propagate()

    cdef double reduction_since(self, uint32_t start) noexcept:
        """Under march's rule, zero only if every clause that lost a literal is satisfied."""
        cdef Trail trail = self.trail
        if self.rule == UP:
            return trail.size - start - 1
        cdef uint32_t shortest_new = max(2, trail.shortest - 1), clause, count
        cdef double total = 0
        cdef Lit literal, lost
        for literal in trail.literals[start:trail.size]:
            lost = negated(literal)
            count = occurrence_count(trail.occurrences, lost)
            for clause in clauses_with(trail.occurrences, lost)[:count]:
                if self.measured_in[clause] == self.looks:
                    continue
                self.measured_in[clause] = self.looks
                if self.rule == MARCH:
                    total += self.weights.of_clause(clause)
                elif trail.unfalsified[clause] == shortest_new:
                    total += not is_satisfied(trail, clause)
        return total

    cdef int learn_implications(self, Lit literal, uint32_t start) except -1:
        """Keeps what took a long clause to find, so that the contrapositive propagates too."""
        cdef Lit implied
        for implied in self.trail.literals[start:self.trail.size]:
            if self.trail.reasons[variable_of(implied)] >= 0 and self.may_learn():
                self.path.derive(negated(literal), implied)
                self.learn_binary(negated(literal), implied)
                self.local_clauses += 1
        return 0

    cdef inline bint may_learn(self) noexcept:
        return self.learned.size < self.trail.formula.num_literals + SPARE_LEARNED_LITERALS

    cdef bint survives_double_look(self, Lit literal) except -1:
        """Looks for failed literals under the literal on trial (Li 1999)."""
        cdef Trail trail = self.trail
        cdef uint32_t start = trail.size, before
        cdef bint survived
        cdef Lit second
        cdef long long limit = (trail.propagations + self.propagation_limit) // 2
        self.double_looks += 1
        for second in self.candidates.order[:2 * self.candidates.count]:
            if trail.propagations > limit:
                break
            if trail.values[second] != 0:
                continue
            before = trail.size
            survived = self.survives(second)
            trail.undo(before)
            if survived:
                continue
            self.path.derive(negated(literal), negated(second))
            if not self.survives(negated(second)):
                return False
            if self.local_learning and self.may_learn():
                self.learn_binary(negated(literal), negated(second))
                self.local_clauses += 1
        trail.undo(start)
        return True

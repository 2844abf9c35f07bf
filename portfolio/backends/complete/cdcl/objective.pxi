# Branch and bound with clause learning, after MaxCDCL (Li, Xu, Coll, Manya, Habet and He 2021).
#
# A goal is a literal that costs its weight when false. Before a decision, the search looks ahead:
# it assumes the free goals one by one, and each conflict gives a core, of which one goal must fail.
# Cores that share no weight add up. If they and the false goals reach the best cost, the literals
# that they rest on are a conflict like any other, and a clause is learned from it. Every learned
# clause holds in each solution that beats the best one.

# Looking ahead far above the best cost is wasted. It is tried where the gap is below a threshold,
# which moves by such steps so that a given part of the tries ends in a conflict.
cdef double THRESHOLD_STEP = 0.02


@cython.final
cdef class Minimiser:
    cdef Engine engine
    cdef Zone zone
    cdef int64_t* weights  # by literal; 0 if it is no goal
    cdef int64_t* residuals  # by literal: the weight that no core of this look ahead has used
    cdef int64_t* paid  # by position: the weight of the goals that the trail before it falsifies
    cdef uint32_t counted  # `paid` is right up to here
    cdef IntVector goals  # in the order in which they are assumed
    cdef IntVector reordered  # those of the cores found so far, for the next look ahead
    cdef uint32_t* places  # by level of a look ahead: where its goal stands in `goals`
    cdef IntVector core
    cdef IntVector premises  # the false literals that the cores and the false goals rest on
    cdef uint8_t* is_premise  # by variable
    cdef uint8_t* is_reordered  # by variable
    cdef int64_t upper, heaviest
    cdef double threshold, success
    cdef readonly int64_t lower, lookaheads

    def __cinit__(self, Engine engine not None, dict weights not None, double success):
        """The engine has a formula loaded, with the goals' variables. No two goals share one."""
        engine.require_formula()
        cdef size_t slots = engine.variables + 1
        self.engine, self.zone, self.threshold = engine, Zone(), FAR_FUTURE
        self.weights = <int64_t*>self.zone.zeroed(2 * slots, sizeof(int64_t))
        self.residuals = <int64_t*>self.zone.zeroed(2 * slots, sizeof(int64_t))
        self.paid = <int64_t*>self.zone.zeroed(slots, sizeof(int64_t))
        self.places = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        self.is_premise = <uint8_t*>self.zone.zeroed(slots, 1)
        self.is_reordered = <uint8_t*>self.zone.zeroed(slots, 1)
        self.success, self.heaviest = success, max(weights.values(), default=0)
        reserve(&self.reordered, slots)
        reserve(&self.core, slots)
        reserve(&self.premises, slots)
        for goal, weight in weights.items():
            if not 0 < abs(<int32_t>goal) <= engine.input_variables or imported(engine, goal) < 2:
                raise ValueError("a goal is not of the formula")
            push(&self.goals, imported(engine, goal))
            self.weights[imported(engine, goal)] = weight

    def __dealloc__(self):
        release(&self.goals)
        release(&self.reordered)
        release(&self.core)
        release(&self.premises)

    def search(self, int64_t upper, int64_t ticks):
        """SAT for a model that costs less than `upper`, UNSAT if none does, None after `ticks`.

        `upper` must never rise, and the weights must sum to less than 2**63.
        """
        cdef Engine s = self.engine
        cdef int64_t pause = s.ticks + ticks
        cdef int state = REFUTED if s.refuted else SEARCHING
        self.upper, s.due.pause = upper, INT64_MAX
        while state == SEARCHING and s.ticks < pause:
            state = self.step()
        return {SATISFIED: SAT, REFUTED: UNSAT, SEARCHING: None}[state]

    cdef int step(self) except -1:
        cdef Engine s = self.engine
        self.counted = min(self.counted, s.propagated)
        if not propagate(s):
            return handle_conflict(s)
        cdef int64_t gap = self.upper - self.count_paid(), bound = 0
        cdef bint looks_ahead = 0 < gap and (gap <= self.threshold or s.level == 0)
        if looks_ahead:
            bound = self.look_ahead(gap)
            self.adapt_threshold(bound >= gap)
        elif gap <= self.heaviest:
            self.reset_residuals()
        if s.level == 0:
            self.lower = max(self.lower, self.upper - gap + bound)
        if bound >= gap:
            return self.learn_from_bound(bound)
        if gap - bound <= self.heaviest and self.harden(gap - bound):
            return SEARCHING
        self.forget_premises()
        if s.assigned == <uint32_t>s.variables:
            return SATISFIED
        if s.counters.conflicts >= s.due.reduce:
            backtrack(s, 0)
            reduce_clauses(s)
            return SEARCHING
        if not restart_is_due(s):
            return branch(s)
        if inprocessing_is_due(s):
            backtrack(s, 0)
            collect_garbage(s, False)
        self.counted = 0
        return restart(s)

    cdef int64_t count_paid(self) noexcept:
        cdef uint32_t position
        for position in range(self.counted, self.engine.assigned):
            self.paid[position + 1] = (
                self.paid[position] + self.weights[negated(self.engine.trail[position])]
            )
        self.counted = self.engine.assigned
        return self.paid[self.counted]

    cdef void adapt_threshold(self, bint succeeded) noexcept:
        cdef double change = THRESHOLD_STEP * (succeeded - self.success)
        self.threshold = max(min(self.threshold, <double>self.upper) * (1 + change), 1.0)

    cdef int64_t look_ahead(self, int64_t gap) except -1:
        """The weight of disjoint cores, up to the gap. Leaves what they rest on in `premises`."""
        cdef Engine s = self.engine
        cdef int32_t base = s.level
        cdef uint32_t place = 0, scanned = s.assigned
        cdef int64_t bound = 0
        self.lookaheads += 1
        self.reset_residuals()
        s.inprocessing = True
        while bound < gap:
            while scanned < s.assigned and not self.residuals[negated(s.trail[scanned])]:
                scanned += 1
            self.core.size = 0
            if scanned < s.assigned:
                append(&self.core, negated(s.trail[scanned]))
                see(s, s.trail[scanned])
            else:
                while place < self.goals.size and not self.is_open(self.goals.items[place]):
                    place += 1
                if place == self.goals.size:
                    break
                assume(s, self.goals.items[place])
                self.places[s.level] = place
                if propagate(s):
                    continue
                see_conflict(s)
            self.trace_core(base)
            bound += self.use_core(&place)
            scanned = min(scanned, s.assigned)
        backtrack(s, base)
        s.inprocessing = False
        self.reorder()
        return bound

    cdef void reset_residuals(self) noexcept:
        cdef Lit goal
        self.engine.ticks += self.goals.size // 8
        for goal in self.goals.items[:self.goals.size]:
            self.residuals[goal] = self.weights[goal] if self.engine.values[goal] == 0 else 0

    cdef inline bint is_open(self, Lit goal) noexcept:
        return self.residuals[goal] > 0 and self.engine.values[goal] == 0

    cdef void trace_core(self, int32_t base) noexcept:
        """From the marked variables back to the assumed goals, and to the search's own literals."""
        cdef Engine s = self.engine
        cdef uint32_t index = 0
        cdef Assignment* assignment
        while index < s.analyzed.size:
            assignment = s.assignments + s.analyzed.items[index]
            if assignment.level <= base:
                self.add_premise(negated(s.trail[assignment.position]))
            elif assignment.reason:
                see_reason(s, assignment.reason)
            else:
                append(&self.core, s.trail[assignment.position])
            index += 1
        s.ticks += index
        clear_marks(s)

    cdef int64_t use_core(self, uint32_t* place) except -1:
        """Takes the least weight from its goals, and takes back those that have none left."""
        cdef Engine s = self.engine
        cdef int64_t least = INT64_MAX
        cdef int32_t kept = s.level - (s.conflict != 0)
        cdef Lit goal
        if self.core.size == 0:
            raise AssertionError("a conflict of the look ahead rests on no goal")
        for goal in self.core.items[:self.core.size]:
            least = min(least, self.residuals[goal])
        while self.core.size:
            goal = pop(&self.core)
            self.residuals[goal] -= least
            if self.residuals[goal] == 0 and s.values[goal] > 0:
                kept = min(kept, level_of(s, goal) - 1)
            if not self.is_reordered[variable_of(goal)]:
                self.is_reordered[variable_of(goal)] = True
                append(&self.reordered, goal)
        if kept < s.level:
            place[0] = self.places[kept + 1]
            backtrack(s, kept)
        s.conflict = 0
        return least

    cdef void reorder(self) noexcept:
        """Most cores still hold at the next node, and are found quickly if their goals go first."""
        cdef Lit goal
        for goal in self.goals.items[:self.goals.size]:
            if not self.is_reordered[variable_of(goal)]:
                append(&self.reordered, goal)
            self.is_reordered[variable_of(goal)] = False
        memcpy(self.goals.items, self.reordered.items, self.goals.size * sizeof(Lit))
        self.reordered.size = 0

    cdef inline void add_premise(self, Lit literal) noexcept:
        if not self.is_premise[variable_of(literal)]:
            self.is_premise[variable_of(literal)] = True
            append(&self.premises, literal)

    cdef void forget_premises(self) noexcept:
        while self.premises.size:
            self.is_premise[variable_of(pop(&self.premises))] = False

    cdef Ref explain(self, int64_t needed) except -1:
        """The premises, and the earliest false goals that weigh so much, as a clause; 0 if empty.

        The clause is not watched. It is garbage from the start, so it must be collected only at
        level 0, and before vivification could take it for one of the input's.
        """
        cdef Engine s = self.engine
        cdef uint32_t position = root_size(s)
        while position < s.assigned and self.paid[position] < needed:
            if self.weights[negated(s.trail[position])]:
                self.add_premise(negated(s.trail[position]))
            position += 1
        if self.premises.size == 0:
            return 0
        cdef Ref ref = store(s, self.premises.items, self.premises.size, 0)
        clause_of(s, ref).flags = GARBAGE
        self.forget_premises()
        return ref

    cdef int learn_from_bound(self, int64_t bound) except -1:
        cdef Engine s = self.engine
        cdef Ref ref = self.explain(self.upper - bound)
        cdef int32_t level = 0
        cdef Lit literal = 0
        if ref:
            for literal in literals_of(clause_of(s, ref))[:clause_of(s, ref).size]:
                level = max(level, level_of(s, literal))
            s.conflict, s.conflict_literal = ref, literal
        backtrack(s, level)
        return handle_conflict(s)

    cdef bint harden(self, int64_t room) except -1:
        """A free goal must hold if its unused weight fills the room that the cores leave."""
        cdef Engine s = self.engine
        cdef Lit goal
        self.core.size = 0
        for goal in self.goals.items[:self.goals.size]:
            if self.residuals[goal] >= room:
                append(&self.core, goal)
        if self.core.size == 0:
            return False
        cdef Ref ref = self.explain(self.upper)
        if ref == 0:
            backtrack(s, 0)
        for goal in self.core.items[:self.core.size]:
            assign(s, goal, ref)
        return True

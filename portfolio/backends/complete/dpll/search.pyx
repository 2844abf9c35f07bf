"""The search of Davis, Logemann and Loveland (1962). A subclass chooses where to branch.

When a decision is refuted its negation is implied one level up, so no level has two branches.
"""

from libc.stdint cimport int32_t, uint8_t, uint32_t

from portfolio.backends.complete.dpll.path cimport Path
from portfolio.backends.complete.dpll.trail cimport Trail, literals_of, size_of
from portfolio.backends.parts.propagator cimport NO_REASON, assign
from portfolio.native.literals cimport Lit, decode, encode, negated, positive, variable_of
from portfolio.native.memory cimport Zone
from portfolio.native.vector cimport IntVector, pop, push, release

from portfolio.backends.interface import SAT, UNSAT, Outcome
from portfolio.formula.cnf import clause_list

cdef enum:
    # A unit of work is a visit to one literal: a few nanoseconds.
    WORK_BETWEEN_REPORTS = 8000000


cdef bytes model_of(Trail trail):
    cdef bytearray model = bytearray(trail.formula.num_variables + 1)
    cdef int32_t variable
    for variable in range(1, trail.formula.num_variables + 1):
        if trail.values[positive(variable)] > 0:
            model[variable] = 1
    return bytes(model)


cdef void mark_reason(Trail trail, int32_t reason, uint8_t* marks) noexcept:
    cdef Lit literal
    if reason < 0:
        marks[variable_of(-reason)] = True
        return
    for literal in literals_of(trail, reason)[:size_of(trail, reason)]:
        marks[variable_of(literal)] = True


cdef void mark_unsatisfied(Trail trail, uint8_t* marks) noexcept:
    cdef uint32_t clause
    cdef Lit literal
    for clause in range(trail.formula.num_clauses):
        for literal in literals_of(trail, clause)[:size_of(trail, clause)]:
            if trail.values[literal] > 0:
                break
        else:
            mark_reason(trail, clause, marks)


cdef list assumptions_behind(Trail trail, uint8_t* marks):
    """Follows reasons back from the marked variables. Only assumptions have none."""
    cdef list core = []
    cdef uint32_t position
    cdef Lit literal
    for position in reversed(range(trail.size)):
        literal = trail.literals[position]
        if marks[variable_of(literal)]:
            if trail.reasons[variable_of(literal)] == NO_REASON:
                core.append(decode(literal))
            else:
                mark_reason(trail, trail.reasons[variable_of(literal)], marks)
    return core[::-1]


cdef list refute(Search search, tuple assumptions):
    """The assumptions that a refutation rests on, or None if the trail is a model."""
    cdef Trail trail = search.trail
    cdef uint8_t* marks = <uint8_t*>search.zone.zeroed(trail.slots // 2, sizeof(uint8_t))
    cdef Lit literal
    if not (trail.assign_units() and search.propagate()):
        search.note_conflict()
        return []
    for assumption in assumptions:
        literal = encode(assumption)
        if trail.values[literal] < 0:
            marks[variable_of(literal)] = True
            return [*assumptions_behind(trail, marks), assumption]
        if trail.values[literal] == 0:
            search.fix(literal, "assumption")
        if not search.propagate():
            search.note_conflict()
            marks[variable_of(trail.conflict_literal)] = True
            mark_reason(trail, trail.conflict, marks)
            return assumptions_behind(trail, marks)
    cdef uint32_t assumed = trail.size
    if search.search():
        return None
    # The search saw only the clauses that the assumptions left unsatisfied.
    trail.undo(assumed)
    mark_unsatisfied(trail, marks)
    return assumptions_behind(trail, marks)


cdef class Search:
    def __init__(self, task):
        self.task = task
        self.zone = Zone()
        self.trail = Trail(task.formula)
        self.path = Path(task.proof)
        self.levels = <Level*>self.zone.zeroed(self.trail.slots // 2, sizeof(Level))
        self.scores = <double*>self.zone.zeroed(self.trail.slots // 2, sizeof(double))
        self.forced = [lit for lit in task.decisions[::-1] if 0 < 2 * abs(lit) < self.trail.slots]
        if task.trace is not None:
            from portfolio.backends.complete.dpll.tracer import Tracer
            self.tracer = Tracer(task.formula, task.trace)

    def __dealloc__(self):
        release(&self.learned)

    def solve(self):
        core = refute(self, tuple(self.task.assumptions))
        if core is None:
            return Outcome(SAT, model_of(self.trail), stats=self.stats())
        core = tuple(core) if self.task.assumptions else None
        return Outcome(UNSAT, core=core, stats=self.stats())

    cdef Lit choose(self) except -1:
        """A literal to decide, PROGRESS or REFUTED. The residual is fresh and not empty."""
        raise NotImplementedError

    cdef dict explain(self, Lit decision):
        """For a trace: the scores behind the decision that `choose` has just made."""
        return {}

    cdef dict stats(self):
        return {
            "decisions": self.decisions,
            "conflicts": self.conflicts,
            "propagations": self.trail.propagations,
        }

    cdef bint search(self) except -1:
        cdef Lit step
        while True:
            if self.propagate():
                self.trail.reduce()
                if self.trail.open_count == 0:
                    return True
                self.spend(4 * (self.trail.residual_end - self.trail.residual) + self.trail.slots)
                step = self.next_step()
                if step != REFUTED:
                    continue
            else:
                self.note_conflict()
            if self.level == 0:
                return False
            self.backtrack()

    cdef Lit next_step(self) except -1:
        cdef Lit step
        while self.forced:
            step = encode(self.forced.pop())
            if self.trail.values[step] == 0:
                if self.tracer is not None:
                    self.tracer.decide(self.level + 1, decode(step), {})
                self.decide(step)
                return step
        step = self.choose()
        if step > REFUTED:
            if self.tracer is not None:
                self.tracer.decide(self.level + 1, decode(step), self.explain(step))
            self.decide(step)
        return step

    cdef int decide(self, Lit literal) except -1:
        self.levels[self.level] = Level(
            self.trail.size, self.trail.open_count, self.learned.size, self.depth
        )
        self.level += 1
        self.depth += 1
        self.decisions += 1
        assign(self.trail, literal, NO_REASON)
        self.traced = self.trail.size
        return self.path.descend(literal)

    cdef int backtrack(self) except -1:
        self.level -= 1
        cdef Level* level = &self.levels[self.level]
        self.trail.undo(level.trail_size)
        self.trail.open_count = level.open_count
        self.depth = level.depth + 1
        while self.learned.size > level.learned_size:
            pop(&self.trail.implied[negated(pop(&self.learned))])
        if self.tracer is not None:
            self.tracer.backtrack(self.level)
        return self.fix(self.path.retreat(), "second branch")

    cdef int fix(self, Lit literal, str why) except -1:
        """Assigns a free literal that no clause demands."""
        assign(self.trail, literal, NO_REASON)
        if self.tracer is not None:
            self.tracer.fix(self.level, decode(literal), why)
            self.traced = self.trail.size
        return 0

    cdef int fix_pure_literals(self) except -1:
        """Returns how many there were."""
        cdef Trail trail = self.trail
        cdef uint32_t before = trail.size
        cdef int32_t variable
        cdef Lit literal, other
        cdef IntVector* implied
        for variable in trail.variables[:trail.variable_count]:
            literal = positive(variable) + (trail.counts[positive(variable)] == 0)
            if trail.counts[negated(literal)] == 0:
                # The counts leave out learned clauses, but a proof needs purity in those too.
                implied = &trail.implied[literal]
                for other in implied.items[:implied.size]:
                    if trail.values[other] <= 0:
                        break
                else:
                    self.fix(literal, "pure")
        return trail.size - before

    cdef int learn_binary(self, Lit first, Lit second) except -1:
        """Adds a clause, until the search leaves this level."""
        push(&self.trail.implied[negated(first)], second)
        push(&self.trail.implied[negated(second)], first)
        push(&self.learned, first)
        push(&self.learned, second)
        if self.tracer is not None:
            self.tracer.learn(self.level, [decode(first), decode(second)])
        return 0

    cdef bint propagate(self) except -1:
        cdef bint consistent = self.trail.propagate()
        if self.tracer is not None:
            self.trace_propagations()
        return consistent

    cdef int note_conflict(self) except -1:
        self.conflicts += 1
        if self.tracer is not None:
            self.trace_propagations()
            clause = self.clause_of(self.trail.conflict, self.trail.conflict_literal)
            self.tracer.conflict(self.level, clause)
        return 0

    cdef int trace_propagations(self) except -1:
        cdef Lit literal
        for literal in self.trail.literals[self.traced:self.trail.size]:
            reason = self.clause_of(self.trail.reasons[variable_of(literal)], literal)
            self.tracer.propagate(self.level, decode(literal), reason)
        self.traced = self.trail.size
        return 0

    cdef list clause_of(self, int32_t reason, Lit literal):
        if reason >= 0:
            return clause_list(self.trail.formula, reason)
        return self.tracer.as_written(decode(-reason), decode(literal))

    cdef int spend(self, long long work) except -1:
        self.work += work
        if self.work > self.next_report:
            self.next_report = self.work + WORK_BETWEEN_REPORTS
            self.task.report(self.stats())
        return 0

# Vivification (Piette, Hamadi and Sais 2008; Luo et al. 2017): assume the literals of a clause
# false, one by one, and keep only those that it takes to reach a conflict. Frequent literals come
# first, and clauses that begin alike follow each other, so that they share decisions.

cdef enum:
    IRREDUNDANT_CLAUSES, CORE_CLAUSES, TIER_CLAUSES


@cython.final
cdef class Vivifier:
    cdef Engine engine
    cdef Zone zone
    cdef uint32_t* occurrences  # by literal, among the candidates
    cdef IntVector candidates
    cdef IntVector literals  # of the clause at hand, most frequent first

    def __cinit__(self, Engine engine):
        self.engine = engine
        self.zone = Zone()
        self.occurrences = <uint32_t*>self.zone.zeroed(2 * engine.variables + 2, sizeof(uint32_t))

    def __dealloc__(self):
        release(&self.candidates)
        release(&self.literals)

    cdef int run(self, int kind, int64_t deadline) except -1:
        cdef Engine s = self.engine
        cdef Ref ref
        self.gather(kind)
        self.order_candidates()
        for ref in self.candidates.items[:self.candidates.size]:
            if s.refuted or not may_inprocess(s, deadline):
                return 0
            self.vivify(ref)
        self.forget_visits(kind)
        return 0

    cdef int gather(self, int kind) except -1:
        cdef Engine s = self.engine
        cdef Clause* clause = first_clause(s)
        cdef Lit literal
        while clause != arena_end(s):
            if not clause.flags and kind_of(s, clause) == kind:
                push(&self.candidates, ref_of(s, clause))
                for literal in literals_of(clause)[:clause.size]:
                    self.occurrences[literal] += 1
            clause = next_clause(clause)
        return 0

    cdef void forget_visits(self, int kind) noexcept:
        cdef Clause* clause = first_clause(self.engine)
        while clause != arena_end(self.engine):
            if kind_of(self.engine, clause) == kind:
                clause.flags &= ~VIVIFIED
            clause = next_clause(clause)

    cdef inline uint32_t rarity(self, Lit literal) noexcept:
        return ~(min(self.occurrences[literal], 0xFFFFU) << 16 | literal & 0xFFFF)

    cdef uint32_t leading_rarity(self, Clause* clause, bint of_second) noexcept:
        cdef uint32_t first = 0xFFFFFFFFU, second = first
        cdef Lit literal
        for literal in literals_of(clause)[:clause.size]:
            second = min(second, max(first, self.rarity(literal)))
            first = min(first, self.rarity(literal))
        return second if of_second else first

    cdef int order_candidates(self) except -1:
        cdef Ranking* ranking = &self.engine.ranking
        cdef bint of_second
        cdef size_t place
        cdef Ref ref
        for of_second in (True, False):
            start_ranking(ranking, self.candidates.size)
            for ref in self.candidates.items[:self.candidates.size]:
                rank(ranking, ref, self.leading_rarity(clause_of(self.engine, ref), of_second))
            sort_ranking(ranking)
            for place in range(ranking.size):
                self.candidates.items[place] = ranked(ranking, place)
        return 0

    cdef bint order_literals(self, Clause* clause) except -1:
        """False if the clause is satisfied for good."""
        cdef Engine s = self.engine
        cdef size_t place
        cdef Lit literal
        start_ranking(&s.ranking, clause.size)
        for literal in literals_of(clause)[:clause.size]:
            if s.values[literal] > 0 and level_of(s, literal) == 0:
                return False
            rank(&s.ranking, literal, self.rarity(literal))
        sort_ranking(&s.ranking)
        self.literals.size = 0
        for place in range(clause.size):
            push(&self.literals, ranked(&s.ranking, place))
        s.ticks += 1 + clause.size // 4
        return True

    cdef Lit falsify(self) except -1:
        """Stops at a conflict, or at a literal that is true, which it returns."""
        cdef Engine s = self.engine
        cdef int32_t depth = 0
        cdef Lit literal
        s.conflict = 0
        for literal in self.literals.items[:self.literals.size]:
            if s.values[literal] and level_of(s, literal) <= depth:
                if s.values[literal] > 0:
                    return literal
                continue
            depth += 1
            if depth <= s.level and s.trail[s.levels[depth].start] == negated(literal):
                continue
            backtrack(s, depth - 1)
            assume(s, negated(literal))
            if not propagate(s):
                break
        return 0

    cdef int vivify(self, Ref ref) except -1:
        cdef Engine s = self.engine
        cdef Clause* clause = clause_of(s, ref)
        clause.flags |= VIVIFIED
        if not self.order_literals(clause):
            return 0
        cdef Lit implied = implied_literal(s, clause)
        if implied:
            backtrack(s, level_of(s, implied) - 1)
        s.ignored = ref
        implied = self.falsify()
        s.ignored = 0
        derive_vivified(s, ref, implied)
        if s.conflict:
            backtrack(s, s.level - 1)
        elif not implied and s.clause.size == clause.size and last_literal_fails(s):
            s.clause.size -= 1
            memmove(s.clause.items, s.clause.items + 1, s.clause.size * sizeof(Lit))
        if s.clause.size < clause.size:
            return replace_clause(s, clause)
        if implied and kind_of(s, clause) == TIER_CLAUSES:
            clause.flags |= GARBAGE
        return 0


cdef inline int kind_of(Engine s, Clause* clause) noexcept:
    """-1 for a clause that is not worth the effort."""
    if clause.lbd == 0:
        return IRREDUNDANT_CLAUSES
    if clause.lbd <= s.options.core_lbd:
        return CORE_CLAUSES
    return TIER_CLAUSES if clause.lbd <= s.options.tier_lbd else -1


cdef int derive_vivified(Engine s, Ref ref, Lit implied) except -1:
    """Builds `s.clause` from the literals that were needed, latest first."""
    if s.conflict:
        see_conflict(s)
    elif implied:
        see(s, implied)
    else:
        see_reason(s, ref)
    derive_decisions(s)
    clear_marks(s)
    if implied:
        append(&s.clause, implied)
    return sort_latest_first(s)


cdef bint last_literal_fails(Engine s) except -1:
    """Whether the latest literal of `s.clause` cannot be true while the others are false."""
    cdef Lit literal = s.clause.items[0]
    backtrack(s, level_of(s, literal) - 1)
    assume(s, literal)
    cdef bint fails = not propagate(s)
    backtrack(s, s.level - 1)
    return fails


cdef int replace_clause(Engine s, Clause* clause) except -1:
    """Puts `s.clause`, a part of the clause, in its place."""
    cdef Reason reason = 0
    cdef uint32_t lbd = min(clause.lbd, s.clause.size - 1), idle = clause.idle
    clause.flags |= GARBAGE
    s.counters.vivified_clauses += 1
    if s.clause.size == 1:
        return learn_unit(s, s.clause.items[0], "vivification")
    backtrack(s, level_of(s, s.clause.items[1]) - 1)
    log_added(s, s.clause.items, s.clause.size)
    offer_clause(s, s.clause.items, s.clause.size, lbd or s.clause.size)
    if s.tracing:
        trace_inprocessing(s, s.clause.items, s.clause.size, "vivification")
    attach(s, lbd, &reason)
    if reason > 0:
        clause_of(s, reason).idle = idle
        clause_of(s, reason).flags = VIVIFIED
    return 0

"""The GSAT and WalkSAT families, each rule as its authors define it."""

cimport cython
from libc.stdint cimport INT32_MAX, int32_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memset

from portfolio.backends.incomplete.local_search.walker cimport (
    FalseClauses, Support, Walker, add_false, allocate_false, note_best, remove_false, support_of,
    toggle, xor_range
)
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.literals cimport Lit, negated
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport random_below, random_fraction

include "ranking.pxi"

cdef enum Rule:
    GSAT, GWSAT, HSAT, GSAT_TABU, NOVELTY, R_NOVELTY, WALKSAT, PROBSAT

RULES = {
    "gsat": GSAT, "gwsat": GWSAT, "hsat": HSAT, "gsat-tabu": GSAT_TABU,
    "novelty": NOVELTY, "r-novelty": R_NOVELTY, "walksat": WALKSAT, "probsat": PROBSAT,
}

# How much a flip keeps up to date. A score is make minus break, or under BREAKS just minus break.
cdef enum Upkeep:
    BREAKS, SCORES, RANKS


@cython.final
cdef class TextbookWalker(Walker):
    cdef Rule rule
    cdef Upkeep upkeep
    cdef Occurrences index
    cdef Support* supports
    cdef FalseClauses false
    cdef int32_t* scores
    cdef int32_t* ties
    cdef Ranking ranking
    cdef double* odds  # by break count, up to `most_breaks`
    cdef int32_t most_breaks
    cdef uint64_t tabu_tenure
    cdef double random_walk
    cdef readonly double noise
    cdef bint adapts_noise
    cdef uint64_t adapted_at
    cdef uint32_t unsatisfied_when_adapted

    def __cinit__(self, Formula formula not None, settings, seed):
        self.rule = RULES[settings["rule"]]
        self.upkeep = RANKS if self.rule < NOVELTY else SCORES if self.rule < WALKSAT else BREAKS
        self.noise = settings["noise"]
        self.adapts_noise = settings["adaptive_noise"]
        self.random_walk = settings["random_walk"]
        self.tabu_tenure = settings["tabu_tenure"]
        self.most_breaks = len(settings["odds"]) - 1
        self.odds = <double*>self.zone.zeroed(self.most_breaks + 1, sizeof(double))
        for breaks, odds in enumerate(settings["odds"]):
            self.odds[breaks] = odds
        self.index = Occurrences(formula)
        self.supports = <Support*>self.zone.zeroed(formula.num_clauses, sizeof(Support))
        self.scores = <int32_t*>self.zone.zeroed(xor_range(self), sizeof(int32_t))
        self.ties = <int32_t*>self.zone.zeroed(formula.num_variables + 1, sizeof(int32_t))
        allocate_false(self, &self.false)
        if self.upkeep == RANKS:
            allocate_ranking(&self.ranking, self.zone, self.index, formula.num_variables)

    cdef void rebuild(self) noexcept:
        cdef uint32_t clause
        memset(self.scores, 0, xor_range(self) * sizeof(int32_t))
        if self.upkeep == RANKS:
            reset_ranking(&self.ranking, self.index, self.formula.num_variables)
        for clause in range(self.formula.num_clauses):
            self.supports[clause] = support_of(self, clause)
            if self.supports[clause].count == 0:
                add_false(self, &self.false, clause)
                add_makes(self, clause, 1, self.upkeep)
            elif self.supports[clause].count == 1:
                add_score(self, self.supports[clause].variables, -1, self.upkeep)
        if self.adapts_noise:
            set_noise(self, 0)

    cdef void search(self, uint64_t limit) noexcept:
        while self.unsatisfied and self.flips < limit:
            # A constant argument gives each kind of upkeep its own compiled flip.
            if self.upkeep == BREAKS:
                flip(self, pick(self), BREAKS)
            elif self.upkeep == SCORES:
                flip(self, pick(self), SCORES)
            else:
                flip(self, pick(self), RANKS)
            note_best(self)
            if self.adapts_noise:
                adapt_noise(self)


include "textbook_rules.pxi"


cdef inline int32_t pick(TextbookWalker walker) noexcept:
    if walker.upkeep == BREAKS:
        return pick_probsat(walker) if walker.rule == PROBSAT else pick_walksat(walker)
    if walker.upkeep == SCORES:
        return pick_novelty(walker) if walker.rule == NOVELTY else pick_r_novelty(walker)
    if walker.rule <= GWSAT:
        return pick_gsat(walker) if walker.rule == GSAT else pick_gwsat(walker)
    return pick_hsat(walker) if walker.rule == HSAT else pick_gsat_tabu(walker)


cdef inline void add_score(
    TextbookWalker walker, int32_t variable, int32_t step, Upkeep upkeep
) noexcept:
    """The step is -1, 1, or 0, which spares the caller a branch."""
    if upkeep == RANKS and step > 0:
        promote(&walker.ranking, variable, walker.scores[variable])
    elif upkeep == RANKS and step < 0:
        demote(&walker.ranking, variable, walker.scores[variable])
    walker.scores[variable] += step


cdef inline void add_makes(
    TextbookWalker walker, uint32_t clause, int32_t step, Upkeep upkeep
) noexcept:
    cdef int32_t literal
    if upkeep != BREAKS:
        for literal in clause_at(walker.formula, clause)[:clause_size(walker.formula, clause)]:
            add_score(walker, abs(literal), step, upkeep)


cdef inline void flip(TextbookWalker walker, int32_t variable, Upkeep upkeep) noexcept:
    cdef Lit literal = toggle(walker, variable)
    cdef uint32_t clause
    cdef Support support
    for clause in clauses_with(walker.index, literal)[:occurrence_count(walker.index, literal)]:
        support = walker.supports[clause]
        walker.supports[clause] = Support(support.count + 1, support.variables ^ variable)
        add_score(walker, support.variables, support.count == 1, upkeep)
        if support.count == 0:
            remove_false(walker, &walker.false, clause)
            add_makes(walker, clause, -1, upkeep)
            add_score(walker, variable, -1, upkeep)
    literal = negated(literal)
    for clause in clauses_with(walker.index, literal)[:occurrence_count(walker.index, literal)]:
        support = walker.supports[clause]
        support = Support(support.count - 1, support.variables ^ variable)
        walker.supports[clause] = support
        add_score(walker, support.variables, -<int32_t>(support.count == 1), upkeep)
        if support.count == 0:
            add_false(walker, &walker.false, clause)
            add_makes(walker, clause, 1, upkeep)
            add_score(walker, variable, 1, upkeep)


cdef inline void set_noise(TextbookWalker walker, double noise) noexcept:
    walker.noise = noise
    walker.adapted_at = walker.flips
    walker.unsatisfied_when_adapted = walker.unsatisfied


cdef inline void adapt_noise(TextbookWalker walker) noexcept:
    """Less noise after progress, more after stagnation (Hoos 2002)."""
    if walker.unsatisfied < walker.unsatisfied_when_adapted:
        set_noise(walker, 0.9 * walker.noise)
    elif walker.flips - walker.adapted_at > walker.formula.num_clauses // 6:
        set_noise(walker, walker.noise + 0.2 * (1 - walker.noise))

"""Divide and distribute fixed weights (Ishtaiwi, Thornton, Sattar and Pham 2005).

The walk descends on the total weight of the false clauses. In a local minimum, false clauses
take weight from heavy true neighbours, by the linear rule of Chowdhury, Codel and Heule (2023).
They do so one at a time, until some flip gains: the search for a donor is the dearest step.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memset

from portfolio.backends.incomplete.local_search.walker cimport (
    FalseClauses, Support, Walker, add_false, allocate_false, note_best, remove_false,
    support_of, toggle, xor_range
)
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.literals cimport Lit, encode, negated
from portfolio.native.rng cimport random_below, random_fraction

cdef enum:
    INITIAL_WEIGHT = 1000
    HEAVIEST = 1 << 29  # a clause beyond this takes no more, so that weights fit 32 bits
    CANDIDATES_COMPARED = 64
    RANDOM_DONOR_DRAWS = 100
    PATIENCE = 1000  # transfers without a flip
    NO_CLAUSE = -1


@cython.final
cdef class WeightingWalker(Walker):
    cdef Occurrences index
    cdef Support* supports
    cdef int32_t* weights
    cdef FalseClauses false
    cdef int64_t* scores  # the weight that a flip makes true, less that which it makes false
    # Every variable with a positive score is a candidate. The others leave when they are noticed.
    cdef int32_t* candidates
    cdef uint8_t* is_candidate
    cdef uint32_t candidate_count
    cdef double transfer_share, transfer_base, random_donor

    def __cinit__(self, Formula formula not None, settings, seed):
        self.transfer_share = settings["transfer_share"]
        self.transfer_base = settings["transfer_base"] * INITIAL_WEIGHT
        self.random_donor = settings["random_donor"]
        self.index = Occurrences(formula)
        self.supports = <Support*>self.zone.zeroed(formula.num_clauses, sizeof(Support))
        self.weights = <int32_t*>self.zone.zeroed(formula.num_clauses, sizeof(int32_t))
        self.scores = <int64_t*>self.zone.zeroed(xor_range(self), sizeof(int64_t))
        self.candidates = <int32_t*>self.zone.zeroed(formula.num_variables, sizeof(int32_t))
        self.is_candidate = <uint8_t*>self.zone.zeroed(xor_range(self), sizeof(uint8_t))
        allocate_false(self, &self.false)

    def clause_weights(self):
        return [weight for weight in self.weights[:self.formula.num_clauses]]

    cdef void rebuild(self) noexcept:
        cdef uint32_t clause
        memset(self.scores, 0, xor_range(self) * sizeof(int64_t))
        for clause in range(self.formula.num_clauses):
            self.weights[clause] = INITIAL_WEIGHT
            self.supports[clause] = support_of(self, clause)
            if self.supports[clause].count == 0:
                add_false(self, &self.false, clause)
                raise_scores(self, clause, INITIAL_WEIGHT)
            elif self.supports[clause].count == 1:
                self.scores[self.supports[clause].variables] -= INITIAL_WEIGHT

    cdef void search(self, uint64_t limit) noexcept:
        while self.unsatisfied and self.flips < limit:
            flip(self, pick(self))
            note_best(self)


cdef inline void raise_score(WeightingWalker walker, int32_t variable, int64_t amount) noexcept:
    walker.scores[variable] += amount
    if walker.scores[variable] > 0 and not walker.is_candidate[variable]:
        walker.is_candidate[variable] = True
        walker.candidates[walker.candidate_count] = variable
        walker.candidate_count += 1


cdef inline void raise_scores(WeightingWalker walker, uint32_t clause, int32_t amount) noexcept:
    cdef int32_t literal
    for literal in clause_at(walker.formula, clause)[:clause_size(walker.formula, clause)]:
        raise_score(walker, abs(literal), amount)


cdef inline int32_t if_critical(Support support, int32_t amount) noexcept:
    """Spares a branch: without a critical variable, zero goes to the score that the XOR names."""
    return amount & -<int32_t>(support.count == 1)


cdef inline void flip(WeightingWalker walker, int32_t variable) noexcept:
    cdef Lit literal = toggle(walker, variable)
    cdef int64_t score = walker.scores[variable]
    cdef Support* supports = walker.supports
    cdef const int32_t* weights = walker.weights
    cdef uint32_t clause
    cdef Support support
    for clause in clauses_with(walker.index, literal)[:occurrence_count(walker.index, literal)]:
        support = supports[clause]
        supports[clause] = Support(support.count + 1, support.variables ^ variable)
        raise_score(walker, support.variables, if_critical(support, weights[clause]))
        if support.count == 0:
            remove_false(walker, &walker.false, clause)
            raise_scores(walker, clause, -weights[clause])
    literal = negated(literal)
    for clause in clauses_with(walker.index, literal)[:occurrence_count(walker.index, literal)]:
        support = supports[clause]
        support = Support(support.count - 1, support.variables ^ variable)
        supports[clause] = support
        walker.scores[support.variables] -= if_critical(support, weights[clause])
        if support.count == 0:
            add_false(walker, &walker.false, clause)
            raise_scores(walker, clause, weights[clause])
    walker.scores[variable] = 0
    raise_score(walker, variable, -score)


cdef inline int32_t pick(WeightingWalker walker) noexcept:
    cdef int32_t variable
    cdef uint32_t clause = 0
    for _ in range(PATIENCE):
        variable = best_candidate(walker)
        if variable:
            return variable
        clause = walker.false.clauses[random_below(&walker.rng, walker.unsatisfied)]
        transfer(walker, find_donor(walker, clause), clause)
    # No weight is left to move, as when the formula is tiny.
    cdef uint32_t position = random_below(&walker.rng, clause_size(walker.formula, clause))
    return abs(clause_at(walker.formula, clause)[position])


cdef inline int32_t best_candidate(WeightingWalker walker) noexcept:
    """The best of the latest candidates, with ties broken by age; 0 in a local minimum."""
    cdef int32_t best = 0, variable
    cdef uint32_t position = walker.candidate_count, compared = 0
    cdef int64_t score
    while position and compared < CANDIDATES_COMPARED:
        position -= 1
        variable = walker.candidates[position]
        score = walker.scores[variable]
        if score <= 0:
            walker.is_candidate[variable] = False
            walker.candidate_count -= 1
            walker.candidates[position] = walker.candidates[walker.candidate_count]
            continue
        compared += 1
        if score > walker.scores[best] or (
            score == walker.scores[best] and walker.flipped_at[variable] < walker.flipped_at[best]
        ):
            best = variable
    return best


cdef inline int32_t find_donor(WeightingWalker walker, uint32_t clause) noexcept:
    cdef int32_t donor = NO_CLAUSE
    if random_fraction(&walker.rng) >= walker.random_donor:
        donor = heaviest_neighbour(walker, clause)
    return random_donor(walker) if donor == NO_CLAUSE else donor


cdef inline int32_t heaviest_neighbour(WeightingWalker walker, uint32_t clause) noexcept:
    """Among the true clauses that share a literal with it, if one has its initial weight."""
    cdef int32_t donor = NO_CLAUSE, heaviest = INITIAL_WEIGHT - 1, signed_literal
    cdef const int32_t* weights = walker.weights
    cdef uint32_t other
    cdef Lit literal
    for signed_literal in clause_at(walker.formula, clause)[:clause_size(walker.formula, clause)]:
        literal = encode(signed_literal)
        for other in clauses_with(walker.index, literal)[:occurrence_count(walker.index, literal)]:
            if weights[other] > heaviest and walker.supports[other].count:
                donor, heaviest = other, weights[other]
    return donor


cdef inline int32_t random_donor(WeightingWalker walker) noexcept:
    cdef uint32_t clause
    for _ in range(RANDOM_DONOR_DRAWS):
        clause = random_below(&walker.rng, walker.formula.num_clauses)
        if walker.weights[clause] >= INITIAL_WEIGHT and walker.supports[clause].count:
            return clause
    return NO_CLAUSE


cdef inline void transfer(WeightingWalker walker, int32_t donor, uint32_t receiver) noexcept:
    if donor == NO_CLAUSE or walker.weights[receiver] > HEAVIEST:
        return
    cdef int32_t held = walker.weights[donor]
    cdef int32_t amount = <int32_t>(walker.transfer_share * held + walker.transfer_base)
    walker.weights[donor] -= amount
    walker.weights[receiver] += amount
    raise_scores(walker, receiver, amount)
    cdef Support support = walker.supports[donor]
    raise_score(walker, support.variables, if_critical(support, amount))

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs

from portfolio.backends.incomplete.local_search.walker cimport Walker, toggle
from portfolio.formula.occurrences cimport Occurrences
from portfolio.native.literals cimport Lit, negated
from portfolio.native.rng cimport random_below

cdef enum:
    HARD, SOFT


cdef struct Clause:
    uint32_t count  # of true literals
    uint32_t critical  # the XOR of their variables: with a count of one, the critical variable
    double weight  # steers the search. Always a whole number, so that gains do not drift.
    uint32_t pair  # the XOR of a binary clause's variables, which saves reading it; else 0
    uint32_t position  # among the false clauses of its kind
    int64_t cost  # 0 for a hard clause


cdef struct Gain:
    double of[2]  # by kind: the weight that a flip makes true, less the weight that it makes false


cdef class FlipState(Walker):
    cdef Occurrences index
    cdef uint32_t num_hard  # the hard clauses come first
    cdef Clause* clauses
    cdef Gain* gains
    cdef double soft_factor  # multiplies every soft weight
    cdef uint32_t* false_clauses[2]
    cdef uint32_t num_false[2]
    # Holds each variable whose score rose above zero. Readers drop those that have fallen since.
    cdef int32_t* candidates
    cdef uint32_t num_candidates
    cdef uint8_t* is_candidate
    cdef int32_t* used  # the variables that occur
    cdef uint32_t num_used
    cdef int64_t total_cost
    cdef readonly int64_t cost
    cdef int64_t least_cost  # of a solution since `start`; negative without one
    cdef readonly uint64_t ticks  # work done, in about one clause visit each

    cdef void recount(self) noexcept


# These two spare the hot loops the reference counting that passing `s.formula` would bring.
cdef inline const int32_t* literals_of(FlipState s, uint32_t clause) noexcept:
    return s.formula.literals + s.formula.offsets[clause]


cdef inline uint32_t size_of(FlipState s, uint32_t clause) noexcept:
    return s.formula.offsets[clause + 1] - s.formula.offsets[clause]


cdef inline int kind_of(FlipState s, uint32_t clause) noexcept:
    return clause >= s.num_hard


cdef inline double score(FlipState s, int32_t variable) noexcept:
    return s.gains[variable].of[HARD] + s.soft_factor * s.gains[variable].of[SOFT]


cdef inline void consider(FlipState s, int32_t variable) noexcept:
    cdef uint8_t is_new = (score(s, variable) > 0) & (s.is_candidate[variable] ^ 1)
    s.candidates[s.num_candidates] = variable
    s.num_candidates += is_new
    s.is_candidate[variable] |= is_new


cdef inline void drop_candidate(FlipState s, uint32_t position) noexcept:
    s.is_candidate[s.candidates[position]] = False
    s.num_candidates -= 1
    s.candidates[position] = s.candidates[s.num_candidates]


cdef inline void raise_gain(FlipState s, int32_t variable, int kind, double amount) noexcept:
    s.gains[variable].of[kind] += amount
    consider(s, variable)


cdef inline void raise_gains(FlipState s, uint32_t clause, double amount) noexcept:
    cdef int32_t literal
    s.ticks += size_of(s, clause)
    for literal in literals_of(s, clause)[:size_of(s, clause)]:
        raise_gain(s, abs(literal), kind_of(s, clause), amount)


cdef inline void list_false(FlipState s, uint32_t clause) noexcept:
    cdef int kind = kind_of(s, clause)
    s.clauses[clause].position = s.num_false[kind]
    s.false_clauses[kind][s.num_false[kind]] = clause
    s.num_false[kind] += 1
    s.cost += s.clauses[clause].cost


cdef inline void unlist_false(FlipState s, uint32_t clause) noexcept:
    cdef int kind = kind_of(s, clause)
    s.num_false[kind] -= 1
    cdef uint32_t last = s.false_clauses[kind][s.num_false[kind]]
    s.false_clauses[kind][s.clauses[clause].position] = last
    s.clauses[last].position = s.clauses[clause].position
    s.cost -= s.clauses[clause].cost


cdef inline void add_support(FlipState s, uint32_t index, int32_t variable) noexcept:
    cdef Clause* clause = s.clauses + index
    cdef int kind = kind_of(s, index)
    cdef int32_t literal
    if clause.count == 1:
        raise_gain(s, clause.critical, kind, clause.weight)
    elif clause.count == 0:
        unlist_false(s, index)
        if clause.pair:
            s.gains[clause.pair ^ variable].of[kind] -= clause.weight
        else:
            s.ticks += size_of(s, index)
            for literal in literals_of(s, index)[:size_of(s, index)]:
                s.gains[abs(literal)].of[kind] -= clause.weight
    clause.count += 1
    clause.critical ^= variable


cdef inline void remove_support(FlipState s, uint32_t index, int32_t variable) noexcept:
    cdef Clause* clause = s.clauses + index
    clause.count -= 1
    clause.critical ^= variable
    if clause.count == 1:
        s.gains[clause.critical].of[kind_of(s, index)] -= clause.weight
    elif clause.count == 0:
        list_false(s, index)
        if clause.pair:
            raise_gain(s, clause.pair ^ variable, kind_of(s, index), clause.weight)
        else:
            raise_gains(s, index, clause.weight)


cdef inline void flip(FlipState s, int32_t variable) noexcept:
    cdef Gain before = s.gains[variable]
    cdef Lit made_true = toggle(s, variable)
    cdef Lit made_false = negated(made_true)
    cdef const uint32_t* starts = s.index.starts
    cdef uint32_t clause
    for clause in s.index.clauses[starts[made_true]:starts[made_true + 1]]:
        add_support(s, clause, variable)
    for clause in s.index.clauses[starts[made_false]:starts[made_false + 1]]:
        remove_support(s, clause, variable)
    s.gains[variable].of[HARD] = -before.of[HARD]
    s.gains[variable].of[SOFT] = -before.of[SOFT]
    consider(s, variable)
    s.ticks += 8 + starts[2 * variable + 2] - starts[2 * variable]


cdef inline bint note_solution(FlipState s) noexcept:
    """Whether the assignment is the best solution since `start`, which is then remembered."""
    if s.num_false[HARD] or <uint64_t>s.cost >= <uint64_t>s.least_cost:
        return False
    s.least_cost = s.cost
    s.flips_to_best = s.flips
    return True


cdef inline bint satisfies_all(FlipState s) noexcept:
    return s.num_false[HARD] == 0 and s.num_false[SOFT] == 0


cdef inline uint32_t random_false_clause(FlipState s) noexcept:
    """A hard one if there is any. Some clause must be false."""
    cdef int kind = s.num_false[HARD] == 0
    return s.false_clauses[kind][random_below(&s.rng, s.num_false[kind])]


cdef inline int32_t random_variable_of(FlipState s, uint32_t clause) noexcept:
    return abs(literals_of(s, clause)[random_below(&s.rng, size_of(s, clause))])

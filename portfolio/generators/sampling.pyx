"""The random choices of all generators. A seed gives the same ones on every platform."""

cimport cython
from libc.math cimport floor, pow
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs

from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport Rng, random_below, random_bits, random_fraction, scrambled

cdef enum:
    LONGEST_CLAUSE = 32

MAX_CLAUSE_LENGTH = LONGEST_CLAUSE


@cython.final
cdef class Random:
    cdef Rng rng

    def __cinit__(self, uint64_t seed):
        # A solver given the same seed must not replay the stream that planted a solution.
        self.rng.state = scrambled(~seed)

    def below(self, uint32_t bound):
        return random_below(&self.rng, bound)

    def shuffle(self, list items not None):
        cdef Py_ssize_t last, other
        for last in range(len(items) - 1, 0, -1):
            other = random_below(&self.rng, last + 1)
            items[last], items[other] = items[other], items[last]


cdef class ClauseModel:
    """Clauses of k distinct variables and their signs, all chosen uniformly."""

    cdef Rng* rng
    cdef Random random
    cdef int32_t variables
    cdef int k
    cdef int32_t clause[LONGEST_CLAUSE]

    def __cinit__(self, Random random not None, int32_t variables, int k, *model_arguments):
        if not 1 <= k <= min(variables, LONGEST_CLAUSE):
            raise ValueError(f"cannot draw clauses of {k} out of {variables} variables")
        self.random = random
        self.rng = &random.rng
        self.variables = variables
        self.k = k

    def draw(self, uint32_t clauses):
        cdef FormulaBuilder builder = FormulaBuilder()
        cdef int32_t literal
        for _ in range(clauses):
            self.choose_variables()
            self.choose_signs()
            for literal in self.clause[:self.k]:
                add_literal(builder, literal)
            end_clause(builder)
        return builder.build(self.variables)

    cdef void choose_variables(self) noexcept:
        choose_distinct(self.rng, self.clause, self.k, 1, self.variables)

    cdef void choose_signs(self) noexcept:
        cdef uint64_t bits = random_bits(self.rng)
        cdef int position
        for position in range(self.k):
            self.clause[position] *= 1 - 2 * <int32_t>(bits >> position & 1)


cdef inline bint is_new(const int32_t* chosen, int position) noexcept nogil:
    cdef int32_t earlier
    for earlier in chosen[:position]:
        if earlier == chosen[position]:
            return False
    return True


cdef void choose_distinct(
    Rng* rng, int32_t* chosen, int count, int32_t lowest, int32_t candidates
) noexcept nogil:
    cdef int position = 0
    while position < count:
        chosen[position] = lowest + random_below(rng, candidates)
        position += is_new(chosen, position)


@cython.final
cdef class PlantedModel(ClauseModel):
    """Keeps a clause with t > 0 literals true in a hidden model with chance q ** (t - 1)."""

    cdef bytearray hidden
    cdef double acceptance[LONGEST_CLAUSE + 1]

    def __cinit__(self, Random random, int32_t variables, int k, double q):
        cdef int32_t variable, true_count
        self.hidden = bytearray(variables + 1)
        for variable in range(1, variables + 1):
            self.hidden[variable] = random_bits(self.rng) & 1
        self.acceptance[1] = 1
        for true_count in range(2, k + 1):
            self.acceptance[true_count] = self.acceptance[true_count - 1] * q

    @property
    def model(self):
        return bytes(self.hidden)

    cdef void choose_signs(self) noexcept:
        cdef const uint8_t* is_true = self.hidden
        cdef int32_t literal, true_count
        while True:
            ClauseModel.choose_signs(self)
            true_count = 0
            for literal in self.clause[:self.k]:
                true_count += is_true[abs(literal)] == (literal > 0)
            if random_fraction(self.rng) < self.acceptance[true_count]:
                return


@cython.final
cdef class ScaleFreeModel(ClauseModel):
    """Chooses variable i with a chance proportional to i ** -beta."""

    cdef Zone zone
    cdef double* cumulative

    def __cinit__(self, Random random, int32_t variables, int k, double beta):
        cdef int32_t variable
        self.zone = Zone()
        self.cumulative = <double*>self.zone.zeroed(variables + 1, sizeof(double))
        for variable in range(1, variables + 1):
            # Whole weights hide the last bits of pow, on which C libraries differ.
            self.cumulative[variable] = (
                self.cumulative[variable - 1] + floor(pow(variable, -beta) * 1e9 + 0.5)
            )

    cdef void choose_variables(self) noexcept:
        cdef int position = 0
        while position < self.k:
            self.clause[position] = self.weighted_variable()
            position += is_new(self.clause, position)

    cdef int32_t weighted_variable(self) noexcept:
        cdef double target = random_fraction(self.rng) * self.cumulative[self.variables]
        cdef int32_t low = 1, high = self.variables, middle
        while low < high:
            middle = (low + high) // 2
            if self.cumulative[middle] > target:
                high = middle
            else:
                low = middle + 1
        return low


@cython.final
cdef class CommunityModel(ClauseModel):
    """Takes a clause's variables from one community with a given chance, else from k of them."""

    cdef int32_t communities
    cdef double locality

    def __cinit__(self, Random random, int32_t variables, int k, int32_t communities, locality):
        if not k <= communities <= variables // k:
            raise ValueError(f"{communities} communities cannot hold clauses of length {k}")
        self.communities = communities
        self.locality = locality

    cdef void choose_variables(self) noexcept:
        cdef int position
        if random_fraction(self.rng) < self.locality:
            self.choose_within(random_below(self.rng, self.communities), self.clause, self.k)
            return
        choose_distinct(self.rng, self.clause, self.k, 0, self.communities)
        for position in range(self.k):
            self.choose_within(self.clause[position], self.clause + position, 1)

    cdef void choose_within(self, uint64_t community, int32_t* chosen, int count) noexcept:
        cdef int32_t before = community * self.variables // self.communities
        cdef int32_t last = (community + 1) * self.variables // self.communities
        choose_distinct(self.rng, chosen, count, before + 1, last - before)


cdef void shuffle_array(Rng* rng, int32_t* items, uint32_t count) noexcept nogil:
    cdef uint32_t last, other
    for last in range(1, count):
        other = random_below(rng, last + 1)
        items[last], items[other] = items[other], items[last]


cdef int32_t* permutation(Zone zone, Rng* rng, uint32_t count) except NULL:
    cdef int32_t* items = <int32_t*>zone.zeroed(count, sizeof(int32_t))
    cdef uint32_t index
    for index in range(count):
        items[index] = index
    shuffle_array(rng, items, count)
    return items


def shuffled(Formula formula not None, Random random not None):
    """An isomorphic copy: variables renamed and negated, clauses and literals reordered."""
    cdef Zone zone = Zone()
    cdef FormulaBuilder builder = FormulaBuilder()
    cdef Rng* rng = &random.rng
    cdef int32_t* images = permutation(zone, rng, formula.num_variables)
    cdef int32_t* order = permutation(zone, rng, formula.num_clauses)
    cdef int32_t index, literal
    cdef uint32_t size
    for index in range(formula.num_variables):
        images[index] = images[index] + 1 if random_bits(rng) & 1 else -images[index] - 1
    for index in order[:formula.num_clauses]:
        size = clause_size(formula, index)
        for literal in clause_at(formula, index)[:size]:
            add_literal(builder, images[literal - 1] if literal > 0 else -images[-literal - 1])
        shuffle_array(rng, builder.literals.items + builder.literals.size - size, size)
        end_clause(builder)
    return builder.build(formula.num_variables)

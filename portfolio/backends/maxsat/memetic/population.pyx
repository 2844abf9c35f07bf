"""The individuals, and one generation of their evolution.

One flip state visits them in turn. It flips only the bits that differ, so a generation gets cheaper
as the population draws together.
"""

cimport cython
from libc.math cimport INFINITY, ceil, rint
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from portfolio.backends.incomplete.local_search.walker cimport toggle
from portfolio.backends.maxsat.flips cimport (
    HARD, FlipState, drop_candidate, flip, kind_of, note_solution, random_false_clause,
    random_variable_of, satisfies_all, score
)
from portfolio.native.rng cimport random_below, random_bits, random_fraction

cdef enum:
    RECOUNT_SHARE = 6  # once one bit in so many differs, counting afresh beats flipping

cdef double LARGEST_SOFT_TOTAL = 2.0 ** 40


cdef struct Leader:
    int32_t variable
    uint32_t ties
    double score


@cython.final
cdef class Population(FlipState):
    cdef uint32_t size
    cdef uint8_t* individuals  # a row in the shape of a model for each
    cdef readonly list ranks  # exact; a false hard clause counts for more than all soft ones
    cdef int32_t* changes  # scratch: variables to flip, or flipped
    cdef uint32_t steps
    cdef bint walks, climbs, improves_all
    cdef double mutation, crossover, random_walk

    def configure(self, settings):
        """Comes first, once."""
        self.size = settings["population"]
        self.mutation, self.crossover = settings["mutation"], settings["crossover"]
        self.walks = settings["local_search"] in ("walk", "gwsat")
        self.climbs = settings["local_search"] in ("gsat", "gwsat")
        self.random_walk = settings["random_walk"] if self.walks and self.climbs else self.walks
        self.improves_all = settings["scope"] == "all"
        self.steps = min(
            <uint64_t>ceil(settings["step_share"] * self.formula.num_variables),
            <uint64_t>settings["max_steps"],
        )
        self.individuals = <uint8_t*>self.zone.zeroed(self.size, self.formula.num_variables + 1)
        self.changes = <int32_t*>self.zone.zeroed(
            max(self.num_used, self.steps) + 1, sizeof(int32_t)
        )
        self.set_weights()
        self.start()
        self.ranks = [None] * self.size

    def place(self, uint32_t index, bytes assignment=None):
        """Makes an individual of an assignment, or of random bits."""
        cdef uint8_t* row = self.checked_row(index)
        cdef int32_t variable
        if assignment is not None and len(assignment) <= self.formula.num_variables:
            raise ValueError("the individual does not give every variable")
        for variable in self.used[:self.num_used]:
            if assignment is None:
                row[variable] = random_bits(&self.rng) & 1
            else:
                row[variable] = (<const uint8_t*>assignment)[variable] != 0
        self.visit(row)
        self.keep(index)

    def individual(self, uint32_t index):
        return self.checked_row(index)[:self.formula.num_variables + 1]

    def evolve(self, uint32_t index, total_rank):
        """One individual's turn. `total_rank` is the sum of the ranks as the generation began."""
        cdef uint8_t* row = self.checked_row(index)
        if self.walks or self.climbs:
            if self.improves_all or self.ranks[index] * self.size < total_rank:
                self.visit(row)
                self.improve()
                self.keep(index)
        if self.visit_candidate(index) and self.rank() <= self.ranks[index]:
            self.keep(index)

    cdef void set_weights(self) noexcept:
        """The soft clauses together weigh less than one hard clause."""
        cdef double scale = min(1.0, LARGEST_SOFT_TOTAL / self.total_cost), total = 0
        cdef uint32_t clause
        for clause in range(self.formula.num_clauses):
            self.clauses[clause].weight = max(1.0, rint(self.clauses[clause].cost * scale))
            total += kind_of(self, clause) * self.clauses[clause].weight
        self.soft_factor = 0.5 / total

    cdef inline uint8_t* row(self, uint32_t index) noexcept:
        return self.individuals + <size_t>index * (self.formula.num_variables + 1)

    cdef uint8_t* checked_row(self, uint32_t index) except NULL:
        if index >= self.size:
            raise IndexError(index)
        return self.row(index)

    cdef object rank(self):
        if self.num_false[HARD] == 0:
            return self.cost
        return <object>self.num_false[HARD] * (<object>self.total_cost + 1) + self.cost

    cdef int keep(self, uint32_t index) except -1:
        memcpy(self.row(index), self.values, self.formula.num_variables + 1)
        self.ranks[index] = self.rank()
        return 0

    cdef void visit(self, const uint8_t* row) noexcept:
        cdef uint32_t count = 0
        cdef int32_t variable
        for variable in self.used[:self.num_used]:
            self.changes[count] = variable
            count += row[variable] != self.values[variable]
        self.apply_changes(count)

    cdef void apply_changes(self, uint32_t count) noexcept:
        cdef int32_t variable
        self.ticks += self.num_used
        if count * RECOUNT_SHARE < self.num_used:
            for variable in self.changes[:count]:
                flip(self, variable)
        else:
            for variable in self.changes[:count]:
                toggle(self, variable)
            self.recount()
        note_solution(self)

    cdef bint visit_candidate(self, uint32_t index) noexcept:
        """Crosses an individual with a donor. If that changes no bit: False, and no move."""
        cdef uint32_t picked[4]
        self.pick_others(index, picked)
        cdef const uint8_t* own = self.row(index)
        cdef const uint8_t* base = self.row(picked[1])
        cdef const uint8_t* first = self.row(picked[2])
        cdef const uint8_t* second = self.row(picked[3])
        cdef uint64_t mutation = <uint64_t>(self.mutation * 2.0 ** 32)
        cdef uint64_t crossover = <uint64_t>(self.crossover * 2.0 ** 32), bits
        cdef uint32_t count = 0
        cdef int32_t variable
        cdef uint8_t donor, value, is_new = False
        for variable in self.used[:self.num_used]:
            bits = random_bits(&self.rng)
            donor = (first[variable] ^ second[variable]) & (bits >> 32 < mutation)
            donor ^= base[variable]
            value = own[variable] ^ ((own[variable] ^ donor) & (<uint32_t>bits < crossover))
            is_new |= value ^ own[variable]
            self.changes[count] = variable
            count += value != self.values[variable]
        if is_new:
            self.apply_changes(count)
        else:
            self.ticks += self.num_used
        return is_new

    cdef void pick_others(self, uint32_t index, uint32_t* picked) noexcept:
        """Fills in four distinct individuals, of which `index` is the first."""
        cdef uint32_t count = 1, earlier
        picked[0] = index
        while count < 4:
            picked[count] = random_below(&self.rng, self.size)
            for earlier in picked[:count]:
                if earlier == picked[count]:
                    break
            else:
                count += 1

    cdef void improve(self) noexcept:
        """GWSAT. Steps that leave more hard clauses false than before are taken back."""
        cdef uint32_t allowed = self.num_false[HARD], pending = 0, _
        cdef int32_t variable
        for _ in range(self.steps):
            if satisfies_all(self):
                break
            if random_fraction(&self.rng) < self.random_walk:
                variable = random_variable_of(self, random_false_clause(self))
            else:
                variable = self.greediest()
            flip(self, variable)
            note_solution(self)
            self.changes[pending] = variable
            pending = pending + 1 if self.num_false[HARD] > allowed else 0
        for variable in self.changes[:pending]:
            flip(self, variable)

    cdef int32_t greediest(self) noexcept:
        cdef Leader leader = Leader(0, 0, -INFINITY)
        cdef uint32_t position = self.num_candidates
        cdef int32_t variable
        self.ticks += position
        while position:
            position -= 1
            if score(self, self.candidates[position]) > 0:
                self.challenge(&leader, self.candidates[position])
            else:
                drop_candidate(self, position)
        if leader.variable == 0:
            self.ticks += self.num_used
            for variable in self.used[:self.num_used]:
                self.challenge(&leader, variable)
        return leader.variable

    cdef inline void challenge(self, Leader* leader, int32_t variable) noexcept:
        """Each of the tied variables is as likely to lead in the end."""
        cdef double value = score(self, variable)
        if value > leader.score:
            leader[0] = Leader(variable, 1, value)
        elif value == leader.score:
            leader.ties += 1
            if random_below(&self.rng, leader.ties) == 0:
                leader.variable = variable

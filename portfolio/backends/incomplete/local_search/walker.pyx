"""What every pick rule shares: the assignment, its history, and the best point reached."""

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from portfolio.formula.cnf cimport Formula, clause_size
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport random_bits, scrambled

from portfolio.formula.normalize import has_empty_clause


def longest_clause(Formula formula not None):
    cdef uint32_t longest = 0, clause
    for clause in range(formula.num_clauses):
        longest = max(longest, clause_size(formula, clause))
    return longest


cdef class Walker:
    """Walks on a normalised formula. A subclass brings the rule and its data layout."""

    def __cinit__(self, Formula formula not None, settings, uint64_t seed):
        if has_empty_clause(formula):
            raise ValueError("no flip can satisfy an empty clause")
        cdef size_t slots = formula.num_variables + 1
        self.formula = formula
        self.longest = longest_clause(formula)
        self.zone = Zone()
        self.rng.state = scrambled(seed)
        self.values = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))
        self.values_at_best = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))
        self.flipped_at = <uint64_t*>self.zone.zeroed(slots, sizeof(uint64_t))

    def start(self, bytes assignment=None):
        """Begins a try from an assignment in the shape of a model, or from a random one."""
        cdef int32_t variable
        if assignment is None:
            self.draw_values()
        elif len(assignment) <= self.formula.num_variables:
            raise ValueError("the start does not give every variable")
        else:
            for variable in range(1, self.formula.num_variables + 1):
                self.values[variable] = (<const uint8_t*>assignment)[variable] != 0
        memset(self.flipped_at, 0, (self.formula.num_variables + 1) * sizeof(uint64_t))
        self.flips = self.flips_to_best = self.unsatisfied = 0
        self.rebuild()
        self.fewest_unsatisfied = self.unsatisfied

    def run(self, uint64_t flips):
        """Makes that many more flips, unless a model turns up first."""
        self.search(self.flips + flips)

    def assignment(self):
        return self.values[:self.formula.num_variables + 1]

    def best_assignment(self):
        cdef bytearray best = bytearray(self.assignment())
        cdef uint8_t* best_values = best
        cdef int32_t variable
        for variable in range(1, self.formula.num_variables + 1):
            if self.flipped_at[variable] > self.flips_to_best:
                best_values[variable] = self.values_at_best[variable]
        return bytes(best)

    cdef void draw_values(self) noexcept:
        cdef int32_t variable
        for variable in range(1, self.formula.num_variables + 1):
            self.values[variable] = random_bits(&self.rng) & 1

    cdef void rebuild(self) noexcept:
        pass

    cdef void search(self, uint64_t limit) noexcept:
        pass

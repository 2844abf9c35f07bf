"""Recovers a circuit from a formula: inputs, gates in topological order, and constraints.

Any formula has such a reading, if need be with every variable an input and every clause a
constraint. Guesswork decides only how good the reading is, never whether it is right.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memset

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.literals cimport Lit, encode, negated, positive, variable_of
from portfolio.native.memory cimport Zone
from portfolio.native.ranking cimport (
    Ranking, rank, ranked, release_ranking, sort_ranking, start_ranking
)
from portfolio.native.rng cimport scrambled
from portfolio.native.truth_tables cimport ALL_ROWS, COLUMNS, WORD_INPUTS
from portfolio.native.vector cimport IntVector, pop, push, release

from portfolio.formula.cnf import clause_list


cdef inline uint64_t forcing_samples(
    Formula formula, uint32_t index, int32_t output, uint64_t batch
) noexcept:
    """In which of 64 pseudo-random assignments the clause forces the variable `output`."""
    cdef uint64_t samples = ALL_ROWS, values
    cdef int32_t literal
    for literal in clause_at(formula, index)[:clause_size(formula, index)]:
        if abs(literal) != output:
            values = scrambled(batch << 32 | <uint64_t>abs(literal))
            samples &= values if literal < 0 else ~values
    return samples


cdef inline uint32_t degree(Occurrences occurrences, int32_t variable) noexcept:
    return occurrences.starts[2 * variable + 2] - occurrences.starts[2 * variable]


include "peeling.pxi"
include "ordering.pxi"


@cython.final
cdef class Netlist:
    """`effort` is the work, in visits to literals, that may go into looking for fewer inputs."""

    def __cinit__(self, Formula formula not None, int64_t effort=0):
        cdef size_t slots = formula.num_variables + 2
        cdef Occurrences occurrences = Occurrences(formula)
        self.formula = formula
        self.zone = Zone()
        self.variables = <int32_t*>self.zone.zeroed(slots, sizeof(int32_t))
        self.nodes = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        self.starts = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        self.clauses = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.roles = <uint8_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint8_t))
        cdef Ordering ordering = Ordering(self, occurrences, Peeling(formula, occurrences).run())
        ordering.run()
        ordering.reduce_inputs(effort)

    def gates(self):
        """Each variable with the clauses that define it, in order. An input has none."""
        cdef uint32_t node, index
        for node in range(1, self.size + 1):
            indices = [index for index in self.clauses[self.starts[node]:self.starts[node + 1]]]
            yield self.variables[node], [clause_list(self.formula, index) for index in indices]

    def constraints(self):
        """The clauses that an assignment to the inputs can falsify."""
        return [
            clause_list(self.formula, index)
            for index in range(self.formula.num_clauses)
            if self.roles[index] == CONSTRAINT
        ]

    @property
    def num_constraints(self):
        cdef uint32_t count = 0
        cdef uint8_t role
        for role in self.roles[:self.formula.num_clauses]:
            count += role == CONSTRAINT
        return count

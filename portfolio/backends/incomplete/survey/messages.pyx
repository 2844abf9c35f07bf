"""The messages from clauses to literals, laid out for vectorised sweeps."""

cimport cython
from libc.math cimport M_LN2
from libc.stdint cimport UINT16_MAX, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

from portfolio.backends.incomplete.survey.targets cimport Avx2Void, Avx512Void, widest_vector_bits
from portfolio.backends.incomplete.survey.weights cimport (
    HALVING, Weight, halvings_of, probability_of
)
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.intrinsics cimport prefetch
from portfolio.native.literals cimport Lit, decode, encode, is_negative, negated, positive
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport Rng, random_below

from portfolio.formula.normalize import has_empty_clause

include "layout.pxi"
include "sweep.pxi"

cdef enum:
    CACHE_LINE = 64
    LOOKAHEAD = 32


cdef Py_ssize_t lanes_for(int32_t variables) noexcept:
    """Clauses of one batch miss each other's news, so a batch may touch few of the variables."""
    cdef Py_ssize_t lanes = MAX_LANES
    while lanes > 1 and lanes * 16 > variables:
        lanes //= 2
    return lanes


cdef Weight heaviest_safe_message(Formula formula) except -1:
    """So that not even the most frequent literal's pressure can overflow."""
    cdef Zone scratch = Zone()
    cdef int32_t* degrees = <int32_t*>scratch.zeroed(formula.num_variables + 1, sizeof(int32_t))
    cdef int32_t literal, degree, highest = 1
    for literal in formula.literals[:formula.num_literals]:
        degrees[abs(literal)] += 1
    for degree in degrees[:formula.num_variables + 1]:
        highest = max(highest, degree)
    return min(<Weight>UINT16_MAX, PRESSURE_LIMIT // highest)


cdef float* scratch_for(const Graph* graph, Zone zone) except NULL:
    cdef Group group
    cdef Py_ssize_t widest_batch = 0
    for group in graph.groups[:graph.num_groups]:
        widest_batch = max(widest_batch, group.length * min(group.count, graph.lanes))
    cdef char* block = <char*>zone.zeroed(2 * widest_batch * sizeof(float) + CACHE_LINE, 1)
    return <float*>(block + -<size_t>block % CACHE_LINE)


cdef void randomize(Graph* graph, uint64_t seed) noexcept nogil:
    cdef Rng rng = Rng(seed)
    cdef uint32_t bound = min(2 * HALVING, graph.heaviest_message)
    cdef Group group
    cdef Py_ssize_t edge
    for group in graph.groups[:graph.num_groups]:
        for edge in range(group.length * group.stride):
            prefetch(graph.pressure + group.literals[edge + LOOKAHEAD])
            group.messages[edge] = random_below(&rng, bound)
            graph.pressure[group.literals[edge]] += group.messages[edge]


cdef double clause_halvings(const Graph* graph) noexcept nogil:
    """Sums -log2 of each clause's chance to hold, once for each of its literals but one."""
    cdef float all_blocked[MAX_LANES]
    cdef float chance
    cdef double total = 0
    cdef Group group
    cdef Py_ssize_t first, lanes
    for group in graph.groups[:graph.num_groups]:
        first = 0
        while first < group.count:
            lanes = min(graph.lanes, group.count - first)
            read_batch(graph, &group, first, lanes, all_blocked)
            for chance in all_blocked[:lanes]:
                total += (group.length - 1) * halvings_of(1 - chance)
            first += lanes
    return total


@cython.final
cdef class Surveys:
    """Starts from random messages. The formula is normalised."""

    def __cinit__(
        self, Formula formula not None, float rho, float damping, uint64_t seed, int vector_bits=512
    ):
        if has_empty_clause(formula):
            raise ValueError("an empty clause has no literal to warn")
        self.formula = formula
        self.zone = Zone()
        self.vector_bits = min(vector_bits, widest_vector_bits())
        self.graph.lanes = lanes_for(formula.num_variables)
        self.graph.rho = rho
        self.graph.damping = damping
        self.graph.heaviest_message = heaviest_safe_message(formula)
        self.graph.pressure = <Weight*>self.zone.zeroed(
            positive(formula.num_variables + 1), sizeof(Weight)
        )
        lay_out(&self.graph, formula, self.zone)
        self.graph.scratch = scratch_for(&self.graph, self.zone)
        randomize(&self.graph, seed)

    cdef void drop_satisfied(self, const uint8_t* is_true) noexcept:
        cdef Py_ssize_t index
        for index in range(self.graph.num_groups):
            drop_from(&self.graph.groups[index], self.graph.pressure, is_true)

    @property
    def num_messages(self):
        cdef Group group
        cdef int64_t total = 0
        for group in self.graph.groups[:self.graph.num_groups]:
            total += group.length * group.count
        return total

    def sweep(self):
        """Updates every message once. Returns their mean change, in bits, before damping."""
        if self.vector_bits >= 512:
            sweep_avx512(&self.graph)
        elif self.vector_bits >= 256:
            sweep_avx2(&self.graph)
        else:
            sweep_baseline(&self.graph)
        cdef double undamped = self.graph.change / (1.0 - self.graph.damping)
        return undamped / HALVING / max(self.num_messages, 1)

    def complexity(self):
        """At a fixed point, the estimated natural logarithm of the number of solution clusters."""
        cdef const Weight* pressure = self.graph.pressure
        cdef double halvings = clause_halvings(&self.graph)
        cdef Weight strong, weak
        cdef int32_t variable
        for variable in range(1, self.formula.num_variables + 1):
            strong = max(pressure[positive(variable)], pressure[negated(positive(variable))])
            weak = min(pressure[positive(variable)], pressure[negated(positive(variable))])
            halvings -= <double>weak / HALVING + halvings_of(
                1 + probability_of(strong - weak) - self.graph.rho * probability_of(strong)
            )
        return halvings * M_LN2

    def warnings(self):
        """For each clause, shortest first, each literal's chance of a warning from it."""
        cdef Group group
        cdef Py_ssize_t clause, edge
        clauses = []
        for group in self.graph.groups[:self.graph.num_groups]:
            for clause in range(group.count):
                clauses.append({
                    decode(group.literals[edge]): 1 - probability_of(group.messages[edge])
                    for edge in range(clause, group.length * group.stride, group.stride)
                })
        return clauses

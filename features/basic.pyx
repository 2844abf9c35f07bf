"""Size, density, lengths, degrees and signs: one pass over the clauses, one over the variables."""

cimport cython
from libc.math cimport M_LN2, exp, fabs, ldexp, log, log1p
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memset

from features.distribution cimport (
    Distribution, integers_up_to, mean, record, shares, summary, variance
)
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.intrinsics cimport prefetch
from portfolio.native.memory cimport Zone

from portfolio.features.group import FeatureGroup
from portfolio.features.summaries import describe

FEATURES = {
    "variables": "variables that occur",
    "clauses": "clauses",
    "literals": "literals in all clauses",
    "density": "clauses per variable",
    "threshold_ratio": "density over the random satisfiability threshold of these clause lengths",
    "model_bits": "log2 of the models that a random formula like this expects, per variable",
    **describe("clause_length", "clause length"),
    "unit_share": "share of unit clauses",
    "binary_share": "share of binary clauses",
    "ternary_share": "share of ternary clauses",
    "horn_share": "share of clauses with at most one positive literal",
    "dual_horn_share": "share of clauses with at most one negative literal",
    "positive_share": "share of positive literals",
    "pure_share": "share of variables that occur with one sign only",
    **describe("degree", "number of occurrences of a variable"),
    "degree_dispersion": "variance over mean of the occurrences: 1 if random, 0 if regular",
    "degree_poisson_distance": "Kolmogorov distance of the occurrences from a Poisson law",
    **describe("horn_degree", "number of Horn clauses that hold a variable"),
    **describe("clause_bias", "imbalance of signs in a clause"),
    **describe("variable_bias", "imbalance of a variable's signs"),
    "sign_dispersion": "squared imbalance of a variable's signs: 1 if random, 0 if balanced",
}

cdef enum:
    TABULATED_LENGTHS = 16
    PREFETCH_DISTANCE = 48

# Clauses per variable, by clause length (Mertens, Mezard and Zecchina 2006).
cdef double[8] THRESHOLDS = [0, 0, 1, 4.267, 9.931, 21.117, 43.37, 87.79]


cdef struct VariableCounts:
    uint32_t by_sign[2]  # negative, then positive
    uint32_t horn


cdef inline double threshold(uint32_t length) noexcept:
    return THRESHOLDS[length] if length < 8 else ldexp(M_LN2, length) - (1 + M_LN2) / 2


cdef inline double bias(uint32_t positives, uint32_t total) noexcept:
    return fabs(2.0 * positives - total) / total


@cython.final
cdef class ClauseCensus:
    cdef Distribution lengths, biases
    cdef double of_length[4]
    cdef double horn, dual_horn, positives
    cdef double critical_variables  # over which these clauses would lie at the threshold
    cdef double lost_bits

    def __cinit__(self, Formula formula, Zone zone):
        self.lengths = integers_up_to(formula.num_variables, zone)
        self.biases = shares(zone)

    cdef void scan(self, Formula formula, VariableCounts* counts) noexcept:
        """Short clauses are only counted by shape here, which keeps floats out of the loop."""
        cdef uint32_t[TABULATED_LENGTHS][TABULATED_LENGTHS] shapes
        cdef uint32_t index, length, positives
        cdef size_t ahead = PREFETCH_DISTANCE, last = formula.num_literals - 1
        cdef int32_t literal
        memset(shapes, 0, sizeof(shapes))
        for index in range(formula.num_clauses):
            length = clause_size(formula, index)
            positives = 0
            for literal in clause_at(formula, index)[:length]:
                positives += literal > 0
                ahead = min(ahead + 1, last)
                prefetch(&counts[abs(formula.literals[ahead])])
            for literal in clause_at(formula, index)[:length]:
                counts[abs(literal)].by_sign[literal > 0] += 1
                counts[abs(literal)].horn += positives <= 1
            if length < TABULATED_LENGTHS:
                shapes[length][positives] += 1
            else:
                self.add(length, positives, 1)
        for length in range(<uint32_t>TABULATED_LENGTHS):
            for positives in range(length + 1):
                if shapes[length][positives]:
                    self.add(length, positives, shapes[length][positives])

    cdef void add(self, uint32_t length, uint32_t positives, uint32_t times) noexcept:
        record(&self.lengths, length, times)
        self.positives += <double>times * positives
        self.horn += times * (positives <= 1)
        self.dual_horn += times * (length - positives <= 1)
        if length < 4:
            self.of_length[length] += times
        if length >= 1:
            record(&self.biases, bias(positives, length), times)
            self.lost_bits -= times * log1p(-ldexp(1, -<int>length)) / M_LN2
        if length >= 2:
            self.critical_variables += times / threshold(length)

    cdef dict features(self, double variables):
        cdef double clauses = self.lengths.count
        return {
            "density": clauses / variables,
            "threshold_ratio": self.critical_variables / variables,
            "model_bits": 1 - self.lost_bits / variables,
            "unit_share": self.of_length[1] / clauses,
            "binary_share": self.of_length[2] / clauses,
            "ternary_share": self.of_length[3] / clauses,
            "horn_share": self.horn / clauses,
            "dual_horn_share": self.dual_horn / clauses,
            "positive_share": self.positives / self.lengths.total,
            **summary(&self.lengths, "clause_length"),
            **summary(&self.biases, "clause_bias"),
        }


@cython.final
cdef class VariableCensus:
    cdef Distribution degrees, horn_degrees, biases
    cdef double pure, squared_imbalance

    def __cinit__(self, Formula formula, Zone zone):
        self.degrees = integers_up_to(formula.num_clauses, zone)
        self.horn_degrees = integers_up_to(formula.num_clauses, zone)
        self.biases = shares(zone)

    cdef inline void add(self, const VariableCounts* counts) noexcept:
        cdef uint32_t degree = counts.by_sign[0] + counts.by_sign[1]
        if degree == 0:
            return
        cdef double imbalance = bias(counts.by_sign[1], degree)
        record(&self.degrees, degree, 1)
        record(&self.horn_degrees, counts.horn, 1)
        record(&self.biases, imbalance, 1)
        self.pure += imbalance == 1
        self.squared_imbalance += imbalance * imbalance * degree

    cdef dict features(self):
        return {
            "pure_share": self.pure / self.degrees.count,
            "sign_dispersion": self.squared_imbalance / self.degrees.count,
            "degree_dispersion": variance(&self.degrees) / mean(&self.degrees),
            "degree_poisson_distance": poisson_distance(&self.degrees),
            **summary(&self.degrees, "degree"),
            **summary(&self.horn_degrees, "horn_degree"),
            **summary(&self.biases, "variable_bias"),
        }


cdef double poisson_distance(const Distribution* degrees) noexcept:
    cdef double log_chance = -mean(degrees), gap = 0, widest = 0
    cdef uint32_t degree
    for degree in range(<uint32_t>degrees.highest + 1):
        gap += degrees.histogram[degree] / degrees.count - exp(log_chance)
        widest = max(widest, fabs(gap))
        log_chance += log(mean(degrees) / (degree + 1))
    return widest


def measure(Formula formula not None):
    cdef Zone zone = Zone()
    cdef VariableCounts* counts = <VariableCounts*>zone.zeroed(
        formula.num_variables + 1, sizeof(VariableCounts)
    )
    cdef ClauseCensus clauses = ClauseCensus(formula, zone)
    cdef VariableCensus variables = VariableCensus(formula, zone)
    cdef int32_t variable
    clauses.scan(formula, counts)
    for variable in range(1, formula.num_variables + 1):
        variables.add(&counts[variable])
    sizes = {
        "variables": variables.degrees.count,
        "clauses": formula.num_clauses,
        "literals": formula.num_literals,
    }
    if formula.num_literals == 0:
        return sizes
    return sizes | clauses.features(variables.degrees.count) | variables.features()


GROUP = FeatureGroup("basic", FEATURES, measure)

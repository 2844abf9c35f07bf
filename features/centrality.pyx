"""How concentrated the eigenvector centrality of the weighted variable graph is.

Katsirelos and Simon (2012) tied centrality to the choices of CDCL. The eigenvector comes from
conjugate gradients on the Rayleigh quotient, which needs far fewer products than power iteration.
"""

cimport cython
from libc.math cimport INFINITY, atan2, cos, fabs, sin, sqrt
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memset

from features.incidence cimport pair_weight
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.memory cimport Zone

from portfolio.features.compact import compacted
from portfolio.features.group import FeatureGroup

FEATURES = {
    "centrality_eigenvalue": "greatest eigenvalue of the variable graph, over its mean degree",
    "centrality_cv": "coefficient of variation of the eigenvector centrality",
    "centrality_max": "greatest entry of the unit eigenvector",
    "centrality_participation": "share of the variables over which the eigenvector spreads",
}

cdef enum:
    BASE_STEPS = 2000000
    STEPS_PER_LITERAL = 24
    MOST_ITERATIONS = 200
# Residuals, relative to the eigenvalue: where to stop, and what is accepted once the budget ends.
cdef double CONVERGED = 1e-4
cdef double ACCEPTABLE = 0.02


@cython.final
cdef class Eigenvector:
    cdef Formula formula
    cdef Zone zone
    cdef int32_t size  # entry 0 belongs to no variable, and stays 0
    # An image is the product of the adjacency matrix and the vector of that name.
    cdef double* vector
    cdef double* vector_image
    cdef double* direction
    cdef double* direction_image
    cdef double* residual
    cdef double eigenvalue, residual_squared

    def __cinit__(self, Formula formula not None):
        self.formula = formula
        self.zone = Zone()
        self.size = formula.num_variables + 1
        self.vector, self.vector_image = self.zeros(), self.zeros()
        self.direction, self.direction_image = self.zeros(), self.zeros()
        self.residual = self.zeros()
        cdef int32_t variable
        for variable in range(1, self.size):
            self.vector[variable] = 1 / sqrt(formula.num_variables)
        self.multiply(self.vector, self.vector_image)
        self.eigenvalue = self.dot(self.vector, self.vector_image)
        self.residual_squared = INFINITY
        self.choose_direction()

    cdef double* zeros(self) except NULL:
        return <double*>self.zone.zeroed(self.size, sizeof(double))

    cdef double dot(self, const double* first, const double* second) noexcept:
        cdef double total = 0
        cdef int32_t variable
        for variable in range(self.size):
            total += first[variable] * second[variable]
        return total

    cdef void blend(self, double* target, double keep, const double* other, double add) noexcept:
        cdef int32_t variable
        for variable in range(self.size):
            target[variable] = keep * target[variable] + add * other[variable]

    cdef void multiply(self, const double* vector, double* image) noexcept:
        cdef uint32_t clause, length
        cdef int32_t literal
        cdef double total, weight
        memset(image, 0, self.size * sizeof(double))
        for clause in range(self.formula.num_clauses):
            length = clause_size(self.formula, clause)
            total, weight = 0, pair_weight(length)
            for literal in clause_at(self.formula, clause)[:length]:
                total += vector[abs(literal)]
            for literal in clause_at(self.formula, clause)[:length]:
                image[abs(literal)] += weight * (total - vector[abs(literal)])

    cdef void choose_direction(self) noexcept:
        """By the rule of Polak and Ribiere, at right angles to the vector."""
        cdef double squared = 0, overlap = 0, entry
        cdef int32_t variable
        for variable in range(self.size):
            entry = self.vector_image[variable] - self.eigenvalue * self.vector[variable]
            squared += entry * entry
            overlap += entry * self.residual[variable]
            self.residual[variable] = entry
        cdef double momentum = max(0.0, (squared - overlap) / self.residual_squared)
        self.residual_squared = squared
        self.blend(self.direction, momentum, self.residual, 1)
        self.blend(self.direction, 1, self.vector, -self.dot(self.direction, self.vector))

    cdef void improve(self) noexcept:
        """Turns to the best unit vector in the plane of the vector and the direction."""
        self.multiply(self.direction, self.direction_image)
        cdef double length = sqrt(self.dot(self.direction, self.direction))
        cdef double coupling = self.dot(self.vector, self.direction_image) / length
        cdef double quotient = self.dot(self.direction, self.direction_image) / (length * length)
        cdef double angle = atan2(2 * coupling, self.eigenvalue - quotient) / 2
        self.blend(self.vector, cos(angle), self.direction, sin(angle) / length)
        self.blend(self.vector_image, cos(angle), self.direction_image, sin(angle) / length)
        self.eigenvalue = self.dot(self.vector, self.vector_image)
        self.choose_direction()

    cdef bint is_within(self, double tolerance) noexcept:
        return sqrt(self.residual_squared) <= tolerance * self.eigenvalue

    cdef dict concentration(self):
        cdef double variables = self.size - 1, total = 0, highest = 0, fourth_powers = 0, entry
        for entry in self.vector[:self.size]:
            total += fabs(entry)
            highest = max(highest, fabs(entry))
            fourth_powers += (entry * entry) * (entry * entry)
        return {
            "centrality_cv": sqrt(max(0.0, variables / (total * total) - 1)),
            "centrality_max": highest,
            "centrality_participation": 1 / (variables * fourth_powers),
        }


def measure(Formula formula not None):
    cdef Eigenvector estimate = Eigenvector(compacted(formula))
    cdef double mean_degree = estimate.eigenvalue  # the quotient of the uniform start
    if mean_degree <= 0:
        return {}
    cdef int32_t iterations = STEPS_PER_LITERAL + BASE_STEPS // formula.num_literals
    for _ in range(min(iterations, MOST_ITERATIONS)):
        if estimate.is_within(CONVERGED):
            break
        estimate.improve()
    if not estimate.is_within(ACCEPTABLE):
        return {}
    return {"centrality_eigenvalue": estimate.eigenvalue / mean_degree} | estimate.concentration()


GROUP = FeatureGroup("centrality", FEATURES, measure)

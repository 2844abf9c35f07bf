"""Weighs the scenarios by the time that has passed without an answer, and rates each next turn.

Times are in first tries, and lie on a grid whose points double every second step. On such a grid
a scenario that is twice as hard is the same one moved by two points.
"""

cimport cython
from libc.math cimport exp2, fabs, fmax, fmin, log2

from portfolio.native.memory cimport Zone

cdef enum:
    POINTS = 72  # enough for years
    # Each scenario also stands for ones that are easier or harder by these powers of two.
    EASIEST = -4
    SCALES = 24
    NEVER = POINTS - 1


cpdef int point_of(double time) noexcept:
    """The last point that the time has reached, allowing for rounding."""
    return <int>fmin(2 * log2(1 + fmax(time, 0)) + 1e-6, NEVER - 1)


cpdef double time_of(int point) noexcept:
    return exp2(point / 2.0) - 1


cdef struct Ending:
    int point
    bint answers


@cython.final
cdef class Posterior:
    """`planner.py` explains the three constants."""

    cdef Py_ssize_t members, cases  # a case is a scenario at one scale
    cdef Ending* endings  # a row of cases for each member
    cdef double* prior
    cdef double* weights
    cdef int* reached
    # The chance that a member still runs: a row for each expected end, a column for each point.
    cdef double running[POINTS][POINTS]
    cdef double lengths[POINTS]
    cdef Zone zone

    def __cinit__(
        self, needs, weights, double hardness_tail, double steepness, double outlier_chance
    ):
        cdef Py_ssize_t member, scenario, scenarios = len(weights)
        cdef double likelihoods[SCALES]
        cdef double weight
        cdef int scale, power
        self.members, self.cases = len(needs), scenarios * SCALES
        self.zone = Zone()
        self.endings = <Ending*>self.zone.zeroed(self.members * self.cases, sizeof(Ending))
        self.prior = <double*>self.zone.zeroed(self.cases, sizeof(double))
        self.weights = <double*>self.zone.zeroed(self.cases, sizeof(double))
        self.reached = <int*>self.zone.zeroed(self.members, sizeof(int))
        self.tabulate(steepness, outlier_chance)
        for scale in range(SCALES):
            power = scale + EASIEST
            likelihoods[scale] = exp2(power if power < 0 else -hardness_tail * power)
        for scenario in range(scenarios):
            weight = weights[scenario]
            for scale in range(SCALES):
                self.prior[scenario * SCALES + scale] = weight * likelihoods[scale]
            for member in range(self.members):
                scale_need(
                    needs[member][scenario], self.endings + member * self.cases + scenario * SCALES
                )

    cdef void tabulate(self, double steepness, double outlier_chance) noexcept:
        """Run times are log-logistic around the expected end. Outliers spread far wider."""
        cdef double by_distance[2 * POINTS]
        cdef double doublings
        cdef int end, point
        for point in range(2 * POINTS):
            doublings = (point - POINTS) / 2.0
            by_distance[point] = (1 - outlier_chance) / (1 + exp2(steepness * doublings))
            by_distance[point] += outlier_chance / (1 + exp2(doublings))
        for point in range(POINTS):
            self.lengths[point] = time_of(point) - time_of(point - 1)
            for end in range(NEVER):
                self.running[end][point] = (
                    by_distance[POINTS + point - end] / by_distance[POINTS - end]
                )
            self.running[<int>NEVER][point] = 1

    def update(self, reached):
        """Each member has run to its point without an end."""
        cdef Py_ssize_t member, case
        cdef const Ending* endings
        cdef int point
        for case in range(self.cases):
            self.weights[case] = self.prior[case]
        for member in range(self.members):
            point = reached[member]
            if not 0 <= point < NEVER:
                raise ValueError("the point is not on the grid")
            self.reached[member], endings = point, self.endings + member * self.cases
            for case in range(self.cases if point else 0):
                self.weights[case] *= self.running[endings[case].point][point]

    def best_rate(self, Py_ssize_t member, double overhead, int last_point):
        """The weight that the member answers for each unit of time that it is expected to take,
        in its best turn that ends by `last_point`: its Gittins index."""
        if not 0 <= member < self.members:
            raise IndexError(member)
        cdef double mass[2][POINTS]  # by whether it answers, and by its expected end
        cdef const Ending* endings = self.endings + member * self.cases
        cdef int start = self.reached[member], end, point
        cdef Py_ssize_t case
        for end in range(POINTS):
            mass[0][end] = mass[1][end] = 0
        for case in range(self.cases):
            mass[endings[case].answers][endings[case].point] += self.weights[case]

        cdef double answered[POINTS]
        cdef double running[POINTS]
        cdef double still
        for point in range(POINTS):
            answered[point] = running[point] = 0
        for end in range(POINTS):
            for point in range(start, POINTS if mass[0][end] + mass[1][end] > 0 else 0):
                still = self.running[end][point] / self.running[end][start]
                answered[point] += mass[1][end] * (1 - still)
                running[point] += (mass[0][end] + mass[1][end]) * still

        cdef double best = 0, cost = overhead * running[start]
        for point in range(start + 1, min(last_point, <int>NEVER) + 1):
            cost += self.lengths[point] * (running[point - 1] + running[point]) / 2
            if answered[point] > best * cost and cost > 0:
                best = answered[point] / cost
        return best


cdef void scale_need(double need, Ending* endings) noexcept:
    """A member that gives up does so as soon on a harder formula."""
    cdef double doublings = log2(1 + fabs(need))
    cdef int scale, point = <int>(2 * doublings + 0.5) if 2 * doublings < NEVER - 1 else NEVER
    for scale in range(SCALES):
        if point == NEVER or need < 0:
            endings[scale] = Ending(point, False)
        else:
            endings[scale] = Ending(max(0, min(point + 2 * (scale + EASIEST), NEVER - 1)), True)

"""Plans short runs of other members before the lead's, for where runs cannot be resumed.

Greedy in the weight solved for each second spent (Streeter and Golovin 2008), but a turn is
offered only where it is expected to save more of the lead's time than it takes.
"""

cimport cython

from portfolio.native.memory cimport Pool

cdef enum:
    MAX_TURNS = 24
    GRID_POINTS = 22

# Turns end on a geometric grid below the cutoff, which leaves slack around the observed times.
cdef double GRID_RATIO = 0.6


cdef struct Offer:
    Py_ssize_t member
    double until
    double rate


@cython.final
cdef class Presolver:
    """`ends` has a row of instances for each member: the seconds in which it solved, or infinity."""

    cdef const float* ends
    cdef object ends_owner
    cdef Py_ssize_t instances, members, lead
    cdef double cutoff, miss_cost
    cdef double* weights  # zero once an instance is solved
    cdef double* given
    cdef double grid[GRID_POINTS]
    cdef Pool pool

    def __cinit__(self, bytes ends not None, Py_ssize_t members, double cutoff):
        cdef int point
        if members < 1 or len(ends) % (members * sizeof(float)):
            raise ValueError("the run times do not match the members")
        self.ends_owner = ends
        self.ends = <const float*><const char*>ends
        self.members = members
        self.instances = len(ends) // (members * sizeof(float))
        self.cutoff = cutoff
        self.pool = Pool()
        self.weights = <double*>self.pool.zeroed(self.instances, sizeof(double))
        self.given = <double*>self.pool.zeroed(members, sizeof(double))
        for point in range(GRID_POINTS):
            self.grid[point] = cutoff * GRID_RATIO ** (GRID_POINTS - 1 - point)

    cdef inline double need(self, Py_ssize_t member, Py_ssize_t instance) noexcept:
        return self.ends[member * self.instances + instance]

    def opening(self, weights, Py_ssize_t lead, double miss_cost, double budget):
        """Pairs of a member and the length of its run, which together fit the budget."""
        cdef Py_ssize_t member, instance
        cdef Offer best, offer
        cdef double spent = 0
        if not 0 <= lead < self.members:
            raise ValueError("the lead is no member")
        for instance in range(self.instances):
            self.weights[instance] = weights[instance]
        self.lead, self.miss_cost = lead, miss_cost
        for member in range(self.members):
            self.given[member] = 0
        turns = []
        while len(turns) < MAX_TURNS:
            best = Offer(lead, 0, 0)
            for member in range(self.members):
                if member != lead:
                    offer = self.best_offer(member, budget - spent)
                    if offer.rate > best.rate:
                        best = offer
            if best.rate == 0:
                break
            spent += best.until
            self.grant(best)
            turns.append((best.member, best.until))
        return turns

    cdef void grant(self, Offer offer) noexcept:
        cdef Py_ssize_t instance
        self.given[offer.member] = offer.until
        for instance in range(self.instances):
            if self.need(offer.member, instance) <= offer.until:
                self.weights[instance] = 0

    cdef Offer best_offer(self, Py_ssize_t member, double allowance) noexcept:
        # What happens to the instances whose run ends in each interval of the grid.
        cdef double solved[GRID_POINTS + 1]
        cdef double used[GRID_POINTS + 1]
        cdef double saved[GRID_POINTS + 1]
        cdef double running = 0, weight, end
        cdef Py_ssize_t instance
        cdef int point
        for point in range(GRID_POINTS + 1):
            solved[point] = used[point] = saved[point] = 0
        for instance in range(self.instances):
            weight = self.weights[instance]
            end = self.need(member, instance)
            running += weight
            if weight == 0 or not end <= self.cutoff:
                continue
            point = self.grid_point(end)
            solved[point] += weight
            used[point] += weight * end
            saved[point] += weight * min(self.need(self.lead, instance), self.miss_cost)

        cdef Offer best = Offer(member, 0, 0)
        cdef double total_solved = 0, total_used = 0, total_saved = 0, length, cost
        for point in range(GRID_POINTS):
            running -= solved[point]
            total_solved += solved[point]
            total_used += used[point]
            total_saved += saved[point]
            length = self.grid[point]
            if length <= self.given[member] or length > allowance:
                continue
            cost = total_used + max(running, 0) * length + 1e-12
            if total_saved > cost and total_solved / cost > best.rate:
                best = Offer(member, length, total_solved / cost)
        return best

    cdef inline int grid_point(self, double seconds) noexcept:
        cdef int point, below = 0
        for point in range(GRID_POINTS):
            below += self.grid[point] < seconds
        return below

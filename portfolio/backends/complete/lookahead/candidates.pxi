# Which variables to look at, and in what order.

cdef enum:
    SATZ_ENOUGH = 10
    FEWEST_PRESELECTED = 16
    MOST_PRESELECTED = 400


cdef struct Ranked:
    double rank
    int32_t variable


cdef int higher_rank_first(const void* left, const void* right) noexcept nogil:
    cdef const Ranked* first = <const Ranked*>left
    cdef const Ranked* second = <const Ranked*>right
    if first.rank == second.rank:
        return first.variable - second.variable
    return 1 if first.rank < second.rank else -1


@cython.final
cdef class Candidates:
    cdef Trail trail
    cdef Zone zone
    cdef int32_t* variables
    cdef int32_t count
    cdef Lit* order  # both literals of each variable; a literal's descendants follow it
    cdef Lit* parents  # by literal: one that it implies through a binary clause, or 0
    cdef Ranked* ranking
    cdef uint32_t* in_binaries
    cdef uint8_t* unplaced
    cdef Lit* pending

    def __cinit__(self, Trail trail):
        self.trail = trail
        self.zone = Zone()
        self.variables = <int32_t*>self.zone.zeroed(trail.slots // 2, sizeof(int32_t))
        self.order = <Lit*>self.zone.zeroed(trail.slots, sizeof(Lit))
        self.parents = <Lit*>self.zone.zeroed(trail.slots, sizeof(Lit))
        self.ranking = <Ranked*>self.zone.zeroed(trail.slots // 2, sizeof(Ranked))
        self.in_binaries = <uint32_t*>self.zone.zeroed(trail.slots, sizeof(uint32_t))
        self.unplaced = <uint8_t*>self.zone.zeroed(trail.slots, sizeof(uint8_t))
        self.pending = <Lit*>self.zone.zeroed(trail.slots, sizeof(Lit))

    cdef void take_all(self) noexcept:
        cdef int32_t variable
        self.count = 0
        for variable in self.trail.variables[:self.trail.variable_count]:
            self.variables[self.count] = variable
            self.count += self.trail.values[positive(variable)] == 0

    cdef void keep_as_satz_does(self) noexcept:
        """Li and Anbulagan's (1997) filter on occurrences in binary clauses."""
        cdef Lit* clause = self.trail.residual
        cdef int32_t variable
        for variable in self.variables[:self.count]:
            self.in_binaries[positive(variable)] = self.in_binaries[positive(variable) + 1] = 0
        while clause < self.trail.residual_end:
            if clause[0] == 2:
                self.in_binaries[clause[1]] += 1
                self.in_binaries[clause[2]] += 1
            clause = next_clause(clause)
        if not (self.enough_in_binaries(4) or self.enough_in_binaries(3)):
            self.take_all()

    cdef bint enough_in_binaries(self, uint32_t at_least) noexcept:
        cdef int32_t variable
        cdef uint32_t* pair
        self.count = 0
        for variable in self.trail.variables[:self.trail.variable_count]:
            pair = self.in_binaries + positive(variable)
            self.variables[self.count] = variable
            self.count += pair[0] > 0 and pair[1] > 0 and pair[0] + pair[1] >= at_least
        return self.count > SATZ_ENOUGH

    cdef void keep_most_needed(self, const double* needs, uint32_t depth) noexcept:
        """Keeps a tenth of the variables, and more near the root."""
        cdef int32_t wanted = self.count // <int32_t>min(depth + 2, 10), index, ranked = 0
        cdef const double* pair
        cdef double total = 0
        wanted = min(max(wanted, <int>FEWEST_PRESELECTED), <int>MOST_PRESELECTED, self.count)
        for index in range(self.count):
            pair = needs + positive(self.variables[index])
            self.ranking[index] = Ranked(pair[0] * pair[1], self.variables[index])
            total += self.ranking[index].rank
        # Sorting only those above the mean saves most of the work, if there are enough of them.
        for index in range(self.count):
            if self.ranking[index].rank * self.count >= total:
                self.ranking[index], self.ranking[ranked] = (
                    self.ranking[ranked], self.ranking[index]
                )
                ranked += 1
        qsort(
            self.ranking, ranked if ranked >= wanted else self.count, sizeof(Ranked),
            higher_rank_first,
        )
        self.count = wanted
        for index in range(wanted):
            self.variables[index] = self.ranking[index].variable

    cdef void plan(self, bint tree_based) noexcept:
        """Tree-based look-ahead (Heule, Dufour, van Zwieten and van Maaren 2004) tries a
        literal on top of one that it implies, and so propagates their common part once.
        """
        cdef int32_t index, placed = 0
        cdef Lit literal
        cdef int sinks_only
        for index in range(2 * self.count):
            literal = self.literal_at(index)
            self.order[index] = literal
            self.parents[literal] = 0
            self.unplaced[literal] = tree_based
        # What the sinks leave over leads to a cycle of equivalent literals.
        for sinks_only in range(1, -1, -1):
            for index in range(2 * self.count):
                literal = self.literal_at(index)
                if self.unplaced[literal] and not (sinks_only and self.implies_unplaced(literal)):
                    placed = self.place_tree(literal, placed)

    cdef inline Lit literal_at(self, int32_t index) noexcept:
        return positive(self.variables[index >> 1]) + (index & 1)

    cdef bint implies_unplaced(self, Lit literal) noexcept:
        cdef IntVector* implied = &self.trail.implied[literal]
        cdef Lit other
        for other in implied.items[:implied.size]:
            if self.unplaced[other]:
                return True
        return False

    cdef int32_t place_tree(self, Lit root, int32_t placed) noexcept:
        cdef int32_t waiting = 1
        cdef Lit parent, other
        cdef IntVector* contrapositives
        self.pending[0] = root
        self.unplaced[root] = False
        while waiting:
            waiting -= 1
            parent = self.pending[waiting]
            self.order[placed] = parent
            placed += 1
            contrapositives = &self.trail.implied[negated(parent)]
            for other in contrapositives.items[:contrapositives.size]:
                if self.unplaced[negated(other)]:
                    self.unplaced[negated(other)] = False
                    self.parents[negated(other)] = parent
                    self.pending[waiting] = negated(other)
                    waiting += 1
        return placed

"""Turns a stabiliser chain into clauses that its lexicographically greatest model satisfies."""

from libc.stdint cimport int32_t, int64_t, uint32_t

from portfolio.backends.specialists.symmetry.chain cimport Chain
from portfolio.backends.specialists.symmetry.graph cimport (
    Graph, Vertex, degree, is_literal, neighbours
)
from portfolio.backends.specialists.symmetry.trail cimport NOT_FORCED, Trail
from portfolio.formula.cnf cimport Formula, FormulaBuilder, add_literal, end_clause
from portfolio.native.literals cimport Lit, decode, encode, negated
from portfolio.native.memory cimport Zone

from portfolio.backends.specialists.symmetry.certificate import Certificate

cdef enum:
    # Cuts, and compared literals, are each limited to this many plus a share of the formula.
    ALLOWANCE = 20000
    LONGEST_COMPARISON = 100


cdef int64_t allowance_for(Formula formula) noexcept:
    return ALLOWANCE + formula.num_clauses // 4


def comparison_length(Formula formula not None, int64_t generators):
    """At how many literals each of so many generators may be compared."""
    return min(LONGEST_COMPARISON, max(2, allowance_for(formula) // generators))


def break_symmetries(Formula formula not None, Chain chain not None):
    # What was found is used in full, even if finding it took the whole budget.
    chain.graph.budget += chain.graph.work
    cdef Breaker breaker = Breaker(formula, chain)
    breaker.cut_orbits()
    lengths = breaker.compare_with_images(formula)
    return Certificate(
        chain.order,
        chain.generators,
        breaker.cuts.build(),
        breaker.units,
        lengths,
        breaker.comparisons.build(),
    )


cdef class Breaker:
    cdef Chain chain
    cdef Graph graph
    cdef Trail trail
    cdef int32_t* last_orbit  # by literal, the number of the latest orbit that held it
    cdef int64_t allowance
    cdef int32_t last_variable
    cdef list units
    cdef FormulaBuilder cuts
    cdef FormulaBuilder comparisons
    cdef Zone zone

    def __cinit__(self, Formula formula, Chain chain):
        self.chain = chain
        self.graph = chain.graph
        self.trail = Trail(self.graph)
        self.zone = Zone()
        self.last_orbit = <int32_t*>self.zone.zeroed(self.graph.first_clause, sizeof(int32_t))
        self.allowance = allowance_for(formula)
        self.last_variable = formula.num_variables
        self.units = []
        self.cuts = FormulaBuilder()
        self.comparisons = FormulaBuilder()

    cdef int cut_orbits(self) except -1:
        cdef int32_t number, start, end
        cdef Lit literal
        for number in range(self.chain.orbit_ends.size, 0, -1):
            start = self.chain.orbit_ends.items[number - 2] if number > 1 else 0
            end = self.chain.orbit_ends.items[number - 1]
            for literal in self.chain.orbits.items[start:end]:
                self.last_orbit[literal] = number
            self.cut_orbit(self.chain.orbits.items + start, end - start)
        return 0

    cdef int cut_orbit(self, const Lit* orbit, int32_t size) except -1:
        """If any literal of the orbit is true, then so is the first."""
        cdef Lit leader = orbit[0], literal
        if self.trail.conflict or self.trail.values[leader] > 0:
            return 0
        cdef Vertex reason = self.trail.forcing_neighbour(leader, self.last_orbit)
        if reason != NOT_FORCED:
            return self.fix(leader, reason)
        for literal in orbit[1:size]:
            if self.cuts.offsets.size < self.allowance:
                self.add_cut(leader, literal)
        return 0

    cdef int fix(self, Lit leader, Vertex reason) except -1:
        """Sets the leader to true, with just the cuts that it takes to derive that."""
        cdef Lit literal
        if is_literal(self.graph, reason):
            self.add_cut(leader, reason)
        else:
            for literal in neighbours(self.graph, reason)[:degree(self.graph, reason)]:
                if literal != leader and self.trail.values[literal] >= 0:
                    self.add_cut(leader, literal)
        self.units.append(decode(leader))
        self.trail.assume(leader)
        return 0

    cdef int add_cut(self, Lit leader, Lit follower) except -1:
        add_literal(self.cuts, decode(leader))
        if follower != negated(leader):
            add_literal(self.cuts, -decode(follower))
        return end_clause(self.cuts)

    cdef list compare_with_images(self, Formula formula):
        generators = self.chain.generators
        if self.trail.conflict or not generators:
            return [0] * len(generators)
        rank = {abs(literal): index for index, literal in enumerate(self.chain.order)}
        longest = comparison_length(formula, len(generators))
        lengths = []
        for generator in generators:
            pairs = self.deciding_pairs(generator, rank, longest)
            self.add_comparison(pairs)
            lengths.append(len(pairs))
        return lengths

    cdef list deciding_pairs(self, dict generator, dict rank, Py_ssize_t longest):
        """The first literals, with their images, at which a model and its image can differ."""
        cdef int32_t literal, image
        pairs, swapped = [], set()
        for index in sorted([rank[variable] for variable in generator if variable in rank]):
            literal = self.chain.order[index]
            if abs(literal) in swapped:
                continue
            image = apply(generator, literal)
            if self.trail.values[encode(literal)] > 0 > self.trail.values[encode(image)]:
                break
            pairs.append((literal, image))
            if image == -literal or len(pairs) == longest:
                break
            if apply(generator, image) == literal:
                swapped.add(abs(image))
        return pairs

    cdef int add_comparison(self, list pairs) except -1:
        """Three clauses a pair, as in BreakID (Devriendt, Bogaerts, Bruynooghe, Denecker 2016)."""
        cdef int32_t tied = 0, literal, image
        cdef uint32_t remaining = len(pairs)
        for literal, image in pairs:
            self.add_if_tied(tied, literal, -image)
            remaining -= 1
            if remaining:
                self.last_variable += 1
                self.add_if_tied(tied, literal, self.last_variable)
                self.add_if_tied(tied, -image, self.last_variable)
                tied = self.last_variable
        return 0

    cdef int add_if_tied(self, int32_t tied, int32_t first, int32_t second) except -1:
        if tied:
            add_literal(self.comparisons, -tied)
        add_literal(self.comparisons, first)
        if second != first:
            add_literal(self.comparisons, second)
        return end_clause(self.comparisons)


cdef inline int32_t apply(dict generator, int32_t literal) except 0:
    return generator[literal] if literal > 0 else -generator[-literal]

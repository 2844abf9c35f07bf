"""At-most-one constraints, as cliques in the graph whose edges are the binary clauses."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport abs, qsort

from portfolio.backends.specialists.counting.clause_sets cimport add_clause, without
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.native.literals cimport Lit, decode, encode
from portfolio.native.memory cimport Zone

from portfolio.backends.specialists.counting.rows import Rows, clause_rows

cdef enum:
    # Steps earned by each clause explained, so that only a fruitless search runs out of budget.
    REFUND = 24


cdef struct Edge:
    Lit neighbour
    uint32_t clause


cdef struct Candidate:
    Lit literal
    int32_t score


cdef int best_first(const void* left, const void* right) noexcept nogil:
    cdef const Candidate* first = <const Candidate*>left
    cdef const Candidate* second = <const Candidate*>right
    return second.score - first.score or first.literal - second.literal


@cython.final
cdef class CliqueSearch:
    cdef Formula formula
    cdef Zone zone
    cdef int64_t budget
    cdef uint32_t* starts  # the edges of a literal are edges[starts[lit]:starts[lit + 1]]
    cdef Edge* edges
    cdef uint8_t* covered  # by clause
    cdef Lit* beside  # the latest seed that a literal is a neighbour of
    cdef int64_t* stamps  # by literal, never above `now`
    cdef int64_t now
    cdef Candidate* candidates
    cdef uint32_t count
    cdef FormulaBuilder cliques
    cdef FormulaBuilder exact
    cdef list degrees

    def __cinit__(self, Formula formula, int64_t budget):
        cdef size_t slots = 2 * <size_t>formula.num_variables + 3
        self.formula = formula
        self.budget = budget
        self.zone = Zone()
        self.starts = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        self.covered = <uint8_t*>self.zone.zeroed(formula.num_clauses, 1)
        self.beside = <Lit*>self.zone.zeroed(slots, sizeof(Lit))
        self.stamps = <int64_t*>self.zone.zeroed(slots, sizeof(int64_t))
        self.candidates = <Candidate*>self.zone.zeroed(slots, sizeof(Candidate))
        self.cliques = FormulaBuilder()
        self.exact = FormulaBuilder()
        self.degrees = []
        self.build_graph(slots)

    cdef int build_graph(self, size_t slots) except -1:
        cdef uint32_t index, side
        cdef size_t slot
        cdef const int32_t* clause
        for index in range(self.formula.num_clauses):
            if clause_size(self.formula, index) == 2:
                clause = clause_at(self.formula, index)
                self.starts[encode(clause[0])] += 1
                self.starts[encode(clause[1])] += 1
        for slot in range(1, slots):
            self.starts[slot] += self.starts[slot - 1]
        self.edges = <Edge*>self.zone.zeroed(self.starts[slots - 1], sizeof(Edge))
        for index in range(self.formula.num_clauses):
            if clause_size(self.formula, index) == 2:
                clause = clause_at(self.formula, index)
                for side in range(2):
                    slot = encode(clause[side])
                    self.starts[slot] -= 1
                    self.edges[self.starts[slot]] = Edge(encode(clause[1 - side]), index)
        return 0

    cdef inline uint32_t degree(self, Lit literal) noexcept:
        return self.starts[literal + 1] - self.starts[literal]

    cdef inline Edge* visit(self, Lit literal) noexcept:
        """The edges of a literal, charged to the budget."""
        self.budget -= self.degree(literal)
        return self.edges + self.starts[literal]

    cdef inline void propose(self, Lit literal) noexcept:
        self.candidates[self.count] = Candidate(literal, 0)
        self.count += 1

    cdef void stamp_candidates(self) noexcept:
        cdef Candidate candidate
        self.now += 1
        for candidate in self.candidates[:self.count]:
            self.stamps[candidate.literal] = self.now

    cdef void keep_clique(self) noexcept:
        """Keeps each candidate that is a neighbour of all those kept before it."""
        cdef uint32_t kept = 0
        cdef Candidate candidate
        cdef Edge edge
        self.stamp_candidates()
        for candidate in self.candidates[:self.count]:
            if self.stamps[candidate.literal] == self.now:
                self.candidates[kept] = candidate
                kept += 1
                for edge in self.visit(candidate.literal)[:self.degree(candidate.literal)]:
                    self.stamps[edge.neighbour] += self.stamps[edge.neighbour] == self.now
                self.now += 1
        self.count = kept

    cdef int record_clique(self) except -1:
        cdef Candidate member
        cdef Edge edge
        self.stamp_candidates()
        for member in self.candidates[:self.count]:
            add_literal(self.cliques, decode(member.literal))
            for edge in self.visit(member.literal)[:self.degree(member.literal)]:
                if self.stamps[edge.neighbour] == self.now and not self.covered[edge.clause]:
                    self.covered[edge.clause] = True
                    self.budget += REFUND
        self.degrees.append(self.count - 1)
        return end_clause(self.cliques)

    cdef bint are_neighbours(self, Lit first, Lit second) noexcept:
        cdef Edge edge
        if self.degree(first) > self.degree(second):
            first, second = second, first
        for edge in self.visit(first)[:self.degree(first)]:
            if edge.neighbour == second:
                return True
        return False

    cdef int try_exactly_one(self, const int32_t* clause, uint32_t size) except -1:
        cdef int32_t literal
        if size == 2:
            # An equivalence is two clauses, of which one is enough to report.
            literal = clause[abs(clause[1]) < abs(clause[0])]
            if literal > 0 and self.are_neighbours(encode(-clause[0]), encode(-clause[1])):
                add_clause(self.exact, clause, size)
            return 0
        self.count = 0
        for literal in clause[:size]:
            if self.degree(encode(-literal)) + 1 < size:
                return 0
            self.propose(encode(-literal))
        self.keep_clique()
        if self.count == size:
            add_clause(self.exact, clause, size)
            if size > 2:
                self.record_clique()
        return 0

    cdef void rank_candidates(self) noexcept:
        """Best connected first, or a stray triangle could block a large clique."""
        cdef uint32_t position
        cdef Lit literal
        cdef Edge edge
        self.stamp_candidates()
        for position in range(self.count):
            literal = self.candidates[position].literal
            for edge in self.visit(literal)[:self.degree(literal)]:
                self.candidates[position].score += self.stamps[edge.neighbour] == self.now
        qsort(self.candidates + 2, self.count - 2, sizeof(Candidate), best_first)

    cdef int grow_edge(self, Lit seed, Lit other) except -1:
        cdef Edge edge
        self.count = 0
        self.propose(seed)
        self.propose(other)
        self.now += 1
        for edge in self.visit(other)[:self.degree(other)]:
            if self.beside[edge.neighbour] == seed and self.stamps[edge.neighbour] != self.now:
                self.stamps[edge.neighbour] = self.now
                self.propose(edge.neighbour)
        if self.count > 3:
            self.rank_candidates()
            self.keep_clique()
        return self.record_clique() if self.count > 2 else 0

    cdef int cover_edges(self, Lit seed) except -1:
        cdef Edge edge
        for edge in self.visit(seed)[:self.degree(seed)]:
            self.beside[edge.neighbour] = seed
        for edge in self.visit(seed)[:self.degree(seed)]:
            # Each edge is grown from its busier end, so that the shorter list is the one read.
            if 2 <= self.degree(edge.neighbour) <= self.degree(seed):
                if not self.covered[edge.clause] and self.budget > 0:
                    self.grow_edge(seed, edge.neighbour)
        return 0


def find_cliques(Formula formula not None, int64_t budget):
    """At-least rows with all but one literal true, exactly-one rows, and the other clauses."""
    cdef CliqueSearch search = CliqueSearch(formula, budget // 2)
    cdef uint32_t index
    cdef Lit seed
    for index in range(formula.num_clauses):
        if search.budget <= 0:
            break
        search.try_exactly_one(clause_at(formula, index), clause_size(formula, index))
    search.budget = max(search.budget, 0) + budget // 2
    for seed in range(2, 2 * formula.num_variables + 2):
        if search.budget > 0 and search.degree(seed) >= 2:
            search.cover_edges(seed)
    return (
        Rows(search.cliques.build(formula.num_variables), search.degrees),
        clause_rows(search.exact.build(formula.num_variables)),
        without(formula, search.covered),
    )

"""Degrees and clustering in the clause graph, from a sample of its nodes.

Two clauses are neighbours if one holds the negation of a literal of the other.
"""

cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t

from features.distribution cimport Distribution, integers_up_to, record, shares, summary
from features.sample cimport Sample, is_large_enough, new_sample, next_node, wants_more
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.intrinsics cimport count_bits
from portfolio.native.literals cimport Lit, encode
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport random_below

from portfolio.features.compact import compacted
from portfolio.features.group import FeatureGroup
from portfolio.features.summaries import describe

FEATURES = {
    **describe("clause_graph_degree", "number of clauses that clash with a clause"),
    **describe("clause_graph_clustering", "clustering coefficient of a clause"),
}

cdef enum:
    PANEL_SIZE = 64  # the bits of a word


@cython.final
cdef class ClauseGraph:
    cdef Formula formula
    cdef Occurrences index
    cdef Zone zone
    cdef Sample sample
    cdef uint32_t* neighbours  # of the clause in hand
    cdef uint32_t degree
    cdef uint32_t* seen_in_visit
    cdef uint64_t* holders  # for each literal, the members of the panel that hold it

    def __cinit__(self, Formula formula not None):
        self.formula = formula
        self.index = Occurrences(formula)
        self.zone = zone = Zone()
        self.sample = new_sample(formula.num_clauses, formula.num_literals, zone)
        self.neighbours = <uint32_t*>zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.seen_in_visit = <uint32_t*>zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.holders = <uint64_t*>zone.zeroed(2 * formula.num_variables + 2, sizeof(uint64_t))

    cdef void visit(self, uint32_t clause) noexcept:
        cdef uint32_t other, count, visit = self.sample.taken, degree = 0
        cdef int32_t literal
        cdef Lit opposite
        for literal in clause_at(self.formula, clause)[:clause_size(self.formula, clause)]:
            opposite = encode(-literal)
            count = occurrence_count(self.index, opposite)
            for other in clauses_with(self.index, opposite)[:count]:
                self.neighbours[degree] = other
                degree += self.seen_in_visit[other] != visit
                self.seen_in_visit[other] = visit
            self.sample.steps_left -= 1 + count
        self.degree = degree

    cdef uint32_t draw_panel(self) noexcept:
        """Moves up to 64 random neighbours to the front."""
        cdef uint32_t* clauses = self.neighbours
        cdef uint32_t member, place
        if self.degree <= PANEL_SIZE:
            return self.degree
        for member in range(<uint32_t>PANEL_SIZE):
            place = member + random_below(&self.sample.rng, self.degree - member)
            clauses[member], clauses[place] = clauses[place], clauses[member]
        return PANEL_SIZE

    cdef double clustering(self) noexcept:
        """The share of the panel's pairs that clash, found with one bit for each member."""
        cdef Formula formula = self.formula
        cdef uint32_t size = self.draw_panel(), member, clause, clashes = 0
        cdef uint64_t opponents
        cdef int32_t literal
        for member in range(size):
            clause = self.neighbours[member]
            opponents = 0
            for literal in clause_at(formula, clause)[:clause_size(formula, clause)]:
                opponents |= self.holders[encode(-literal)]
                self.holders[encode(literal)] |= 1ULL << member
            clashes += count_bits(opponents)
        for clause in self.neighbours[:size]:
            for literal in clause_at(formula, clause)[:clause_size(formula, clause)]:
                self.holders[encode(literal)] = 0
            self.sample.steps_left -= 2 * clause_size(formula, clause)
        return 2.0 * clashes / (size * (size - 1)) if size >= 2 else 0


def measure(Formula formula not None):
    cdef ClauseGraph graph = ClauseGraph(compacted(formula))
    cdef Distribution degrees = integers_up_to(formula.num_clauses, graph.zone)
    cdef Distribution clustering = shares(graph.zone)
    while wants_more(&graph.sample):
        graph.visit(next_node(&graph.sample))
        record(&degrees, graph.degree, 1)
        record(&clustering, graph.clustering(), 1)
    if not is_large_enough(&graph.sample):
        return {}
    return {
        **summary(&degrees, "clause_graph_degree"),
        **summary(&clustering, "clause_graph_clustering"),
    }


GROUP = FeatureGroup("clause_graph", FEATURES, measure)

"""Bounded variable addition (Manthey, Heule and Biere 2012): the converse of elimination.

If a formula has the clause (l or R) for each of some literals l and each of some remainders R, a
new variable x replaces them by (x or l) and (not x or R). Pairwise at-most-one constraints shrink
from quadratic to linear size, and learned clauses can speak of a whole group of literals at once.

Literals and remainders form a bipartite graph with an edge for each literal of a short clause. The
products are its complete subgraphs, and each is grown greedily from one literal.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from portfolio.formula.cnf cimport (
    VARIABLE_LIMIT, Formula, FormulaBuilder, add_clause_of, add_literal, clause_at, clause_size,
    end_clause,
)
from portfolio.native.literals cimport Lit, decode, encode, negated, positive
from portfolio.native.memory cimport Zone
from portfolio.native.ranking cimport (
    Ranking, rank, ranked, release_ranking, sort_ranking, start_ranking
)
from portfolio.native.rng cimport scrambled
from portfolio.native.vector cimport IntVector, push, release
from portfolio.proofs.writer cimport ProofWriter

cdef enum:
    LONGEST_CLAUSE = 5
    MOST_LITERALS = 20000000
    MOST_PASSES = 6
    TICKS_PER_LITERAL = 30
    TICKS_ALLOWANCE = 10000000


def add_variables(Formula formula not None, double effort, ProofWriter proof):
    """Adds those that save clauses, numbered from `formula.num_variables` + 1.

    A model of the result is one of the formula, and each model of the formula extends to one.
    """
    cdef Products products
    cdef int64_t ticks = <int64_t>(
        effort * (TICKS_ALLOWANCE + TICKS_PER_LITERAL * <double>formula.num_literals)
    )
    # The clauses that one pass adds may form products in the next.
    for _ in range(MOST_PASSES if formula.num_literals <= MOST_LITERALS else 0):
        products = Products(formula, proof)
        ticks = products.replace_all(ticks)
        if products.variables == formula.num_variables:
            break
        formula = products.result()
        products = None
    return formula


cdef struct Edge:
    uint32_t clause
    Lit literal
    uint32_t remainder  # named by its first edge
    uint32_t next_of_literal  # or 0; edge 0 is unused
    uint32_t next_of_remainder


cdef struct Tally:  # of a literal
    uint32_t first_edge  # those with a remainder that no other clause has are not listed
    uint32_t degree
    uint32_t shared  # its edges to the remainders at hand
    uint32_t mark


cdef inline int64_t saving(int64_t literals, int64_t remainders) noexcept:
    return literals * remainders - literals - remainders


@cython.final
cdef class Products:
    cdef Formula formula
    cdef FormulaBuilder builder
    cdef ProofWriter proof
    cdef Zone zone
    cdef Edge* edges
    cdef uint32_t num_edges
    cdef Tally* tallies  # by literal
    cdef uint8_t* is_replaced  # by clause
    cdef uint8_t* is_marked  # by remainder; clear between uses
    cdef IntVector literals, remainders  # of the product at hand
    cdef IntVector rivals  # the literals with an edge to one of those remainders
    cdef int32_t variables
    cdef int64_t ticks

    def __cinit__(self, Formula formula not None, ProofWriter proof):
        cdef size_t slots = 2 * <size_t>formula.num_variables + 2
        self.formula, self.proof = formula, proof
        self.variables = formula.num_variables
        self.builder = FormulaBuilder()
        self.zone = Zone()
        self.edges = <Edge*>self.zone.zeroed(formula.num_literals + 1, sizeof(Edge))
        self.tallies = <Tally*>self.zone.zeroed(slots, sizeof(Tally))
        self.is_replaced = <uint8_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint8_t))
        self.is_marked = <uint8_t*>self.zone.zeroed(formula.num_literals + 1, sizeof(uint8_t))
        self.group_by_remainder()
        self.list_by_literal()

    def __dealloc__(self):
        release(&self.literals)
        release(&self.remainders)
        release(&self.rivals)

    cdef int group_by_remainder(self) except -1:
        cdef Zone scratch = Zone()
        cdef size_t slots = 2 * <size_t>self.formula.num_literals + 1, slot
        cdef uint32_t* table = <uint32_t*>scratch.zeroed(slots, sizeof(uint32_t))
        cdef uint32_t index, size
        cdef uint64_t total
        cdef int32_t literal
        cdef Edge edge
        for index in range(self.formula.num_clauses):
            size = clause_size(self.formula, index)
            if not 2 <= size <= LONGEST_CLAUSE:
                continue
            total = 0
            for literal in clause_at(self.formula, index)[:size]:
                total += scrambled(encode(literal))
            for literal in clause_at(self.formula, index)[:size]:
                self.num_edges += 1
                edge = Edge(index, encode(literal), self.num_edges, 0, 0)
                slot = ((total - scrambled(edge.literal)) >> 32) * slots >> 32
                while table[slot] and not self.have_same_remainder(self.edges + table[slot], &edge):
                    slot = slot + 1 if slot + 1 < slots else 0
                if table[slot]:
                    edge.remainder = table[slot]
                    edge.next_of_remainder = self.edges[edge.remainder].next_of_remainder
                    self.edges[edge.remainder].next_of_remainder = self.num_edges
                table[slot] = edge.remainder
                self.edges[self.num_edges] = edge
        return 0

    cdef inline bint have_same_remainder(self, const Edge* first, const Edge* second) noexcept:
        cdef uint32_t size = clause_size(self.formula, first.clause), common = 0
        cdef int32_t one, other
        if size != clause_size(self.formula, second.clause):
            return False
        for one in clause_at(self.formula, first.clause)[:size]:
            for other in clause_at(self.formula, second.clause)[:size]:
                common += one == other and first.literal != encode(one) != second.literal
        return common == size - 1

    cdef void list_by_literal(self) noexcept:
        """Of equal clauses it keeps one, so that no edge is doubled."""
        cdef uint32_t remainder, place
        cdef Tally* tally
        for remainder in range(1, self.num_edges + 1):
            if self.edges[remainder].remainder != remainder:
                continue
            place = remainder if self.edges[remainder].next_of_remainder else 0
            while place:
                tally = self.tallies + self.edges[place].literal
                if tally.mark == remainder:
                    self.edges[place].literal = 0
                else:
                    self.edges[place].next_of_literal, tally.first_edge = tally.first_edge, place
                    tally.degree += 1
                    tally.mark = remainder
                place = self.edges[place].next_of_remainder
        for place in range(2 * <uint32_t>self.variables + 2):
            self.tallies[place].mark = False

    cdef inline bint is_live(self, uint32_t place) noexcept:
        return self.edges[place].literal and not self.is_replaced[self.edges[place].clause]

    cdef int64_t replace_all(self, int64_t ticks) except? -1:
        """From the most frequent literal to the least. Returns the ticks that are left."""
        cdef Ranking ranking = Ranking(NULL, NULL, 0, 0)
        cdef Lit literal
        cdef size_t place
        try:
            start_ranking(&ranking, 2 * <size_t>self.variables)
            for literal in range(2, 2 * self.variables + 2):
                if self.tallies[literal].degree > 2:
                    rank(&ranking, literal, ~self.tallies[literal].degree)
            sort_ranking(&ranking)
            for place in range(ranking.size):
                while self.ticks < ticks and self.variables < VARIABLE_LIMIT:
                    if self.grow_product(ranked(&ranking, place)) <= 0:
                        break
                    self.replace_product()
        finally:
            release_ranking(&ranking)
        return ticks - self.ticks

    cdef int64_t grow_product(self, Lit first) except? -1:
        """Adds the literal that keeps the most remainders, while that pays. Returns the saving."""
        cdef uint32_t place = self.tallies[first].first_edge
        cdef Lit literal = first
        self.literals.size = self.remainders.size = self.rivals.size = 0
        while place:
            if self.is_live(place):
                push(&self.remainders, self.edges[place].remainder)
                self.count_edges(self.edges[place].remainder, 1)
            place = self.edges[place].next_of_literal
            self.ticks += 1
        while True:
            push(&self.literals, literal)
            self.tallies[literal].mark = True
            literal = self.best_rival()
            if saving(self.literals.size + 1, self.tallies[literal].shared) <= saving(
                self.literals.size, self.remainders.size
            ):
                break
            self.keep_remainders_of(literal)
        for literal in self.rivals.items[:self.rivals.size]:
            self.tallies[literal].shared = 0
        self.mark_literals(False)
        return saving(self.literals.size, self.remainders.size)

    cdef int count_edges(self, uint32_t place, int change) except -1:
        cdef Tally* tally
        while place:
            if self.is_live(place):
                tally = self.tallies + self.edges[place].literal
                if tally.shared == 0:
                    push(&self.rivals, self.edges[place].literal)
                tally.shared += change
            place = self.edges[place].next_of_remainder
            self.ticks += 1
        return 0

    cdef Lit best_rival(self) noexcept:
        """Or 0. Ties go to the lowest literal, so that like constraints are split alike."""
        cdef Lit best = 0, literal
        cdef uint32_t most = 0
        cdef Tally* tally
        self.ticks += self.rivals.size // 4
        for literal in self.rivals.items[:self.rivals.size]:
            tally = self.tallies + literal
            if not tally.mark and (tally.shared > most or tally.shared == most and literal < best):
                best, most = literal, tally.shared
        return best

    cdef int keep_remainders_of(self, Lit literal) except -1:
        cdef uint32_t kept = 0
        cdef int32_t remainder
        self.mark_remainders(literal, True)
        for remainder in self.remainders.items[:self.remainders.size]:
            if self.is_marked[remainder]:
                self.remainders.items[kept] = remainder
                kept += 1
            else:
                self.count_edges(remainder, -1)
        self.remainders.size = kept
        self.mark_remainders(literal, False)
        return 0

    cdef void mark_remainders(self, Lit literal, bint mark) noexcept:
        cdef uint32_t place = self.tallies[literal].first_edge
        while place:
            self.is_marked[self.edges[place].remainder] = mark and self.is_live(place)
            place = self.edges[place].next_of_literal
            self.ticks += 1

    cdef void mark_literals(self, bint mark) noexcept:
        cdef Lit literal
        for literal in self.literals.items[:self.literals.size]:
            self.tallies[literal].mark = mark

    cdef int replace_product(self) except -1:
        """Each new clause has the new variable first, on which it is a resolution tautology."""
        cdef Lit[LONGEST_CLAUSE] clause
        cdef int32_t remainder
        cdef uint32_t place, size
        cdef Lit literal
        self.variables += 1
        for literal in self.literals.items[:self.literals.size]:
            clause[0], clause[1] = positive(self.variables), literal
            self.add_clause(clause, 2)
        for remainder in self.remainders.items[:self.remainders.size]:
            size = self.clause_of(remainder, clause)
            clause[0] = negated(positive(self.variables))
            self.add_clause(clause, size)
        self.mark_literals(True)
        for remainder in self.remainders.items[:self.remainders.size]:
            place = remainder
            while place:
                if self.is_live(place) and self.tallies[self.edges[place].literal].mark:
                    self.is_replaced[self.edges[place].clause] = True
                    if self.proof is not None:
                        self.proof.delete(clause, self.clause_of(place, clause))
                place = self.edges[place].next_of_remainder
        self.mark_literals(False)
        return 0

    cdef uint32_t clause_of(self, uint32_t place, Lit* clause) noexcept:
        """Writes an edge's literal and then its remainder. Returns the size."""
        cdef Edge edge = self.edges[place]
        cdef uint32_t size = 1
        cdef int32_t literal
        clause[0] = edge.literal
        cdef const int32_t* literals = clause_at(self.formula, edge.clause)
        for literal in literals[:clause_size(self.formula, edge.clause)]:
            if encode(literal) != edge.literal:
                clause[size] = encode(literal)
                size += 1
        return size

    cdef int add_clause(self, const Lit* clause, uint32_t size) except -1:
        cdef Lit literal
        for literal in clause[:size]:
            add_literal(self.builder, decode(literal))
        end_clause(self.builder)
        return 0 if self.proof is None else self.proof.add(clause, size)

    cdef Formula result(self):
        cdef uint32_t index
        for index in range(self.formula.num_clauses):
            if not self.is_replaced[index]:
                add_clause_of(self.builder, self.formula, index)
        return self.builder.build(self.variables)

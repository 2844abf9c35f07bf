"""Search for formulas that demand one literal from each of many sets and forbid given pairs.

Exact cover, set cover with conflicts and directly encoded constraint problems have this shape.
The search counts what is left of each set and branches on the smallest, as Knuth's Algorithm X
does. It learns nothing, so it is worth running only where its tree is small.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memcpy

from portfolio.backends.complete.dpll.path cimport Path
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.literals cimport encode, positive
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport Rng, random_below
from portfolio.proofs.writer cimport ProofWriter

from portfolio.proofs.writer import TooLarge

cdef enum:
    MOST_VARIABLES = 4096
    MOST_SETS = 16384
    MOST_PATHS = 1000
    MET = 0x4000  # added to the count of a set that has a chosen literal
    LONGEST_TREE = 1 << 24  # in nodes, which the certificate must hold
    REPORT_INTERVAL = 1 << 25

cdef enum Choice:
    OPEN
    CHOSEN
    EXCLUDED

cdef enum Result:
    EXHAUSTED
    FOUND
    STOPPED


cdef int32_t* find_demanded(Formula formula, Zone zone) except NULL:
    """For each variable, the literal that longer clauses prefer, else the one that pairs avoid."""
    cdef int64_t* votes = <int64_t*>zone.zeroed(formula.num_variables + 1, sizeof(int64_t))
    cdef int32_t* demanded = <int32_t*>zone.zeroed(formula.num_variables + 1, sizeof(int32_t))
    cdef uint32_t index
    cdef int32_t literal, variable
    cdef int64_t weight
    for index in range(formula.num_clauses):
        weight = <int64_t>formula.num_clauses if clause_size(formula, index) > 2 else -1
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            votes[abs(literal)] += weight if literal > 0 else -weight
    for variable in range(1, formula.num_variables + 1):
        demanded[variable] = variable if votes[variable] >= 0 else -variable
    return demanded


@cython.final
cdef class CoverSearch:
    """Clauses of another shape are left out, so a model may still fail the formula."""

    cdef readonly bint applies
    cdef readonly int64_t nodes
    cdef Zone zone
    cdef int32_t num_variables
    cdef int32_t* demanded
    cdef Formula sets
    cdef Occurrences memberships
    cdef Occurrences conflicts
    cdef int32_t* rivals  # beside `conflicts.clauses`: the other variable of each pair
    # A state is the count of open variables in each set, then each variable's Choice.
    cdef size_t state_size
    cdef int16_t* states  # one for each depth
    cdef const int16_t* solution
    cdef FormulaBuilder decisions
    cdef int64_t work, budget, next_report
    cdef object report

    def __cinit__(self, Formula formula not None):
        self.num_variables = formula.num_variables
        if self.num_variables > MOST_VARIABLES:
            return
        self.zone = Zone()
        self.demanded = find_demanded(formula, self.zone)
        cdef Formula pairs = self.split(formula)
        self.applies = pairs is not None and 0 < self.sets.num_clauses <= MOST_SETS
        if self.applies:
            self.index_pairs(pairs)
            self.memberships = Occurrences(self.sets)
            self.state_size = self.sets.num_clauses + self.num_variables + 1

    def estimate(self, int64_t budget):
        """The work of the whole tree, from random paths down it (Knuth 1975)."""
        if not self.applies:
            return INFINITY
        cdef Rng rng = Rng(0)
        cdef double total = 0
        cdef int paths = 0
        self.states = <int16_t*>self.zone.zeroed(self.state_size, sizeof(int16_t))
        self.work = 0
        while paths == 0 or (self.work < budget and paths < MOST_PATHS):
            total += self.random_path(&rng, 2 * budget)
            paths += 1
        return total / paths

    def run(self, int64_t budget, report):
        """A model, or the tree that `Premises.refuted_by` checks, or None beyond the budget."""
        if not self.applies:
            return None
        cdef size_t depth = min(self.sets.num_clauses, <uint32_t>self.num_variables) + 1
        self.states = <int16_t*>self.zone.zeroed(depth * self.state_size, sizeof(int16_t))
        self.decisions = FormulaBuilder()
        self.work = self.next_report = 0
        self.budget = budget
        self.report = report
        self.reset(self.states)
        cdef int result = self.explore(self.states)
        if result == EXHAUSTED:
            return self.decisions.build(self.num_variables)
        return self.model() if result == FOUND else None

    cdef Formula split(self, Formula formula):
        """Keeps the sets and returns the pairs, or None if over a tenth of the clauses misfit."""
        cdef FormulaBuilder sets = FormulaBuilder(), pairs = FormulaBuilder(), builder
        cdef uint32_t index, size, wanted, misfits = 0
        cdef int32_t literal
        for index in range(formula.num_clauses):
            size = clause_size(formula, index)
            wanted = 0
            for literal in clause_at(formula, index)[:size]:
                wanted += self.demanded[abs(literal)] == literal
            if wanted == size or (wanted == 0 and size <= 2):
                builder = sets if wanted == size else pairs
                for literal in clause_at(formula, index)[:size]:
                    add_literal(builder, abs(literal))
                end_clause(builder)
            else:
                misfits += 1
                if misfits > formula.num_clauses // 10:
                    return None
        self.sets = sets.build(self.num_variables)
        return pairs.build(self.num_variables)

    cdef int index_pairs(self, Formula pairs) except -1:
        """A variable that a unit clause forbids is its own rival."""
        cdef int32_t variable
        cdef uint32_t entry, pair
        cdef const uint32_t* starts
        cdef const int32_t* ends
        self.conflicts = Occurrences(pairs)
        self.rivals = <int32_t*>self.zone.zeroed(pairs.num_literals, sizeof(int32_t))
        for variable in range(1, self.num_variables + 1):
            starts = self.conflicts.starts + positive(variable)
            for entry in range(starts[0], starts[1]):
                pair = self.conflicts.clauses[entry]
                ends = clause_at(pairs, pair)
                self.rivals[entry] = ends[0] + ends[clause_size(pairs, pair) - 1] - variable
        return 0

    cdef inline int16_t* choices(self, const int16_t* state) noexcept:
        return <int16_t*>state + self.sets.num_clauses

    cdef inline const int32_t* rivals_of(self, int32_t variable) noexcept:
        return self.rivals + self.conflicts.starts[positive(variable)]

    cdef void reset(self, int16_t* state) noexcept:
        cdef uint32_t index, count
        cdef int32_t variable, rival
        for index in range(self.sets.num_clauses):
            state[index] = clause_size(self.sets, index)
        for variable in range(1, self.num_variables + 1):
            self.choices(state)[variable] = OPEN
            count = occurrence_count(self.conflicts, positive(variable))
            self.work += count // 4 + 1
            for rival in self.rivals_of(variable)[:count]:
                if rival == variable and self.choices(state)[variable] == OPEN:
                    self.exclude(state, variable)

    cdef inline void exclude(self, int16_t* state, int32_t variable) noexcept:
        cdef uint32_t count = occurrence_count(self.memberships, positive(variable)), index
        self.choices(state)[variable] = EXCLUDED
        self.work += count + 4
        for index in clauses_with(self.memberships, positive(variable))[:count]:
            state[index] -= 1

    cdef void choose(self, int16_t* state, int32_t variable) noexcept:
        cdef uint32_t count = occurrence_count(self.memberships, positive(variable)), index
        cdef int16_t* choices = self.choices(state)
        cdef int32_t rival
        choices[variable] = CHOSEN
        for index in clauses_with(self.memberships, positive(variable))[:count]:
            state[index] |= MET
        count = occurrence_count(self.conflicts, positive(variable))
        self.work += count + 16 + self.sets.num_clauses // 4
        for rival in self.rivals_of(variable)[:count]:
            if choices[rival] == OPEN:
                self.exclude(state, rival)

    cdef int16_t fewest(self, const int16_t* state) noexcept:
        cdef int16_t least = MET
        cdef size_t index
        for index in range(self.sets.num_clauses):
            least = min(least, state[index])
        return least

    cdef uint32_t set_with(self, const int16_t* state, int16_t count) noexcept:
        cdef uint32_t index = 0
        while state[index] != count:
            index += 1
        return index

    cdef int32_t first_open(self, const int16_t* state, uint32_t index) noexcept:
        cdef const int32_t* member = clause_at(self.sets, index)
        while self.choices(state)[member[0]] != OPEN:
            member += 1
        return member[0]

    cdef double random_path(self, Rng* rng, int64_t budget) noexcept:
        cdef int16_t* state = self.states
        cdef double width = 1, total = 0
        cdef int64_t before
        cdef uint32_t index
        self.reset(state)
        cdef int16_t count = self.fewest(state)
        while 0 < count < MET and self.work < budget:
            before = self.work
            index = self.set_with(state, count)
            for _ in range(random_below(rng, count)):
                self.exclude(state, self.first_open(state, index))
            self.choose(state, self.first_open(state, index))
            width *= count
            total += width * (self.work - before)
            count = self.fewest(state)
        return total

    cdef int explore(self, int16_t* state) except -1:
        cdef int16_t* child = state + self.state_size
        cdef int16_t count = self.fewest(state)
        cdef uint32_t index
        cdef int32_t variable
        cdef int result
        while 0 < count < MET:
            if self.work >= self.next_report and not self.carries_on():
                return STOPPED
            index = self.set_with(state, count)
            for _ in range(count - 1):
                variable = self.first_open(state, index)
                self.nodes += 1
                add_literal(self.decisions, self.demanded[variable])
                memcpy(child, state, self.state_size * sizeof(int16_t))
                self.choose(child, variable)
                result = self.explore(child)
                if result != EXHAUSTED:
                    return result
                self.exclude(state, variable)
            self.choose(state, self.first_open(state, index))
            count = self.fewest(state)
        if count == MET:
            self.solution = state
            return FOUND
        end_clause(self.decisions)
        return EXHAUSTED

    cdef bint carries_on(self) except -1:
        self.report({"nodes": self.nodes})
        self.next_report = min(self.work + REPORT_INTERVAL, self.budget)
        return self.work < self.budget and self.nodes < LONGEST_TREE

    cdef bytes model(self):
        cdef bytearray model = bytearray(self.num_variables + 1)
        cdef uint8_t* values = model
        cdef int32_t variable
        cdef bint chosen
        for variable in range(1, self.num_variables + 1):
            chosen = self.choices(self.solution)[variable] == CHOSEN
            values[variable] = chosen == (self.demanded[variable] > 0)
        return bytes(model)


def prove_tree(Formula tree not None, ProofWriter proof not None, int64_t most_bytes):
    """DRAT for a confirmed tree: one lemma for each decision that was reversed."""
    cdef Path path = Path(proof)
    cdef uint32_t leaf
    cdef int32_t literal
    cdef int64_t depth = 0, literals = 0
    for leaf in range(tree.num_clauses):
        depth += clause_size(tree, leaf)
        literals += depth
        depth -= 1
    # A lemma is added and deleted, and a literal takes up to two bytes.
    if 4 * (literals + tree.num_clauses) > most_bytes:
        raise TooLarge
    for leaf in range(tree.num_clauses - 1):
        for literal in clause_at(tree, leaf)[:clause_size(tree, leaf)]:
            path.descend(encode(literal))
        path.retreat()

"""The network on one formula. `learning/neurosat/network.py` is the same in PyTorch.

Each literal and each clause has a vector. The vectors of a variable's two literals give the odds
that it is true, and the candidate takes the likelier value. In a round, a clause sums its literals'
messages and an alarm, which is as loud as those odds make the clause likely to be false. Each
number of its vector moves towards the result at its own rate, so the slow ones are a memory. A
literal then updates its vector from its context: its own vector, its negation's, and the sum of
its clauses'.
"""

cimport cython
from libc.math cimport INFINITY, expf, sqrtf
from libc.stdint cimport int8_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset

from portfolio.backends.incomplete.survey.targets cimport Avx2Void, Avx512Void, widest_vector_bits
from portfolio.formula.cnf cimport Formula
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport Rng, random_bits

include "vectors.pxi"

cdef float CLAUSE_CEILING = 4
cdef float GATHER_SCALE = 0.25


@cython.final
cdef class Network:
    cdef Zone zone
    cdef Formula formula
    cdef Rng rng
    cdef int vector_bits
    cdef float noise

    cdef size_t width
    cdef Layer message, clause, hidden, update, ballot, vote
    cdef float* truth
    cdef float* alarm
    cdef float* rate  # from 0 to 1; the file holds its log-odds

    # Only the variables that occur are nodes. The nth of them has the literals 2n and 2n + 1.
    cdef size_t literal_count
    cdef uint32_t* variables  # the formula's number for each
    cdef uint32_t* edges  # the formula's literals, numbered in that way

    # A vector for each node, and spare ones up to a multiple of ROWS.
    cdef float* literals
    cdef float* messages
    cdef float* gathered  # the sum of the vectors of a literal's clauses
    cdef float* clauses
    cdef float* falsity  # for each literal, the chance that it is false
    cdef uint8_t* is_true  # for each literal, in the candidate
    cdef uint32_t unsatisfied  # the clauses that the latest round's candidate makes false

    def __cinit__(self, Formula formula not None, weights, uint64_t seed, int vector_bits=512):
        """The weights are as `read_weights` gives them. Tests narrow the vector instructions."""
        self.zone, self.formula, self.width = Zone(), formula, weights.width
        self.rng.state = seed
        self.vector_bits = min(vector_bits, widest_vector_bits())
        self.load(weights.arrays)
        self.number_literals()
        self.literals = self.floats((self.literal_count + ROWS) * self.width)
        self.messages = self.floats((self.literal_count + ROWS) * self.width)
        self.gathered = self.floats((self.literal_count + ROWS) * self.width)
        self.clauses = self.floats((<size_t>formula.num_clauses + ROWS) * self.width)
        self.falsity = self.floats(self.literal_count + ROWS)
        self.is_true = <uint8_t*>self.zone.zeroed(self.literal_count + ROWS, 1)

    cdef float* floats(self, size_t count) except NULL:
        """Aligned with the cache's lines, so that no vector lies across two."""
        cdef size_t address = <size_t>self.zone.zeroed(count + LANES, sizeof(float))
        return <float*>((address + sizeof(Lanes) - 1) & ~(sizeof(Lanes) - 1))

    cdef float* copied(self, const float[::1] numbers) except NULL:
        cdef float* copy = self.floats(len(numbers))
        return <float*>memcpy(copy, &numbers[0], len(numbers) * sizeof(float))

    cdef int load(self, dict arrays) except -1:
        cdef size_t index
        self.truth, self.alarm = self.copied(arrays["truth"]), self.copied(arrays["alarm"])
        self.rate = self.copied(arrays["rate"])
        for index in range(self.width):
            self.rate[index] = sigmoid(self.rate[index])
        self.load_layer(&self.message, arrays, "message")
        self.load_layer(&self.clause, arrays, "clause")
        self.load_layer(&self.hidden, arrays, "hidden")
        self.load_layer(&self.update, arrays, "update")
        self.load_layer(&self.ballot, arrays, "ballot")
        return self.load_layer(&self.vote, arrays, "vote")

    cdef int load_layer(self, Layer* layer, dict arrays, str name) except -1:
        cdef const float[::1] matrix = arrays[name + ".weight"], bias = arrays[name + ".bias"]
        cdef size_t row, column
        layer.outputs, layer.inputs = len(bias), len(matrix) // len(bias)
        layer.matrix, layer.bias = self.floats(len(matrix)), self.copied(bias)
        for row in range(layer.inputs):
            for column in range(layer.outputs):
                layer.matrix[row * layer.outputs + column] = matrix[column * layer.inputs + row]
        return 0

    cdef int number_literals(self) except -1:
        cdef Formula formula = self.formula
        cdef Zone scratch = Zone()
        cdef uint32_t* nodes = <uint32_t*>scratch.zeroed(formula.num_variables + 1, 4)
        cdef uint32_t edge, variable
        self.edges = <uint32_t*>self.zone.zeroed(formula.num_literals, 4)
        self.variables = <uint32_t*>self.zone.zeroed(
            min(formula.num_literals, <uint32_t>formula.num_variables), 4
        )
        for edge in range(formula.num_literals):
            nodes[abs(formula.literals[edge])] = True
        for variable in range(1, <uint32_t>formula.num_variables + 1):
            if nodes[variable]:
                nodes[variable] = self.literal_count
                self.variables[self.literal_count // 2] = variable
                self.literal_count += 2
        for edge in range(formula.num_literals):
            self.edges[edge] = nodes[abs(formula.literals[edge])] + (formula.literals[edge] < 0)
        return 0

    def start(self):
        """Begins a try: the literals' vectors are random, and the clauses' are zero."""
        cdef size_t first
        memset(self.clauses, 0, self.formula.num_clauses * self.width * sizeof(float))
        for first in range(0, self.literal_count, ROWS):
            memset(self.literals + first * self.width, 0, ROWS * self.width * sizeof(float))
            add_noise(self.literals + first * self.width, ROWS * self.width, 1, &self.rng)
            self.decode(first)

    def run(self, uint32_t rounds, float noise):
        """Stops early at a model. Gives the rounds made, and the fewest false clauses in any."""
        cdef uint32_t made = 0, fewest = self.formula.num_clauses
        self.noise = noise
        while made < rounds:
            if self.vector_bits == 512:
                round_avx512(self)
            elif self.vector_bits == 256:
                round_avx2(self)
            else:
                self.round(128)
            made += 1
            fewest = min(fewest, self.unsatisfied)
            if fewest == 0:
                break
        return made, fewest

    cdef inline void round(self, int bits) noexcept:
        cdef size_t first
        for first in range(0, self.literal_count, ROWS):
            self.send_messages(first, bits)
        memset(self.gathered, 0, self.literal_count * self.width * sizeof(float))
        for first in range(0, self.formula.num_clauses, ROWS):
            self.update_clauses(first, bits)
        for first in range(0, self.literal_count, ROWS):
            self.update_literals(first, bits)
            self.decode(first)
        self.check_candidate()

    cdef inline void send_messages(self, size_t first, int bits) noexcept:
        cdef float* vectors = self.literals + first * self.width
        add_noise(vectors, ROWS * self.width, self.noise, &self.rng)
        apply(&self.message, vectors, self.messages + first * self.width, bits)

    cdef inline void update_clauses(self, size_t first, int bits) noexcept:
        cdef float sums[ROWS * WIDEST]
        cdef size_t width = self.width, row
        apply(&self.clause, self.clauses + first * width, sums, bits)
        for row in range(min(<size_t>ROWS, self.formula.num_clauses - first)):
            self.update_clause(first + row, <Lanes*>(sums + row * width))

    cdef inline void update_clause(self, size_t clause, const Lanes* own) noexcept:
        cdef size_t blocks = self.width // LANES, block
        cdef const uint32_t* offsets = self.formula.offsets + clause
        cdef const uint32_t* edges = self.edges + offsets[0]
        cdef uint32_t size = offsets[1] - offsets[0], literal
        cdef Lanes* vector = <Lanes*>self.clauses + clause * blocks
        cdef Lanes total
        cdef float falsity
        for block in range(blocks):
            total, falsity = own[block], 1
            for literal in edges[:size]:
                total += (<Lanes*>self.messages)[literal * blocks + block]
                falsity *= self.falsity[literal]
            total += (<Lanes*>self.alarm)[block] * falsity
            clamp(<float*>&total, LANES, CLAUSE_CEILING)
            total = vector[block] + (<Lanes*>self.rate)[block] * (total - vector[block])
            vector[block] = total
            for literal in edges[:size]:
                (<Lanes*>self.gathered)[literal * blocks + block] += total

    cdef inline void fill_contexts(self, size_t first, Lanes* contexts) noexcept:
        cdef size_t blocks = self.width // LANES, literal, block
        cdef const Lanes* literals = <Lanes*>self.literals
        cdef const Lanes* gathered = <Lanes*>self.gathered
        for literal in range(first, first + ROWS):
            for block in range(blocks):
                contexts[block] = literals[literal * blocks + block]
                contexts[blocks + block] = literals[(literal ^ 1) * blocks + block]
                contexts[2 * blocks + block] = gathered[literal * blocks + block] * GATHER_SCALE
            contexts += 3 * blocks

    cdef inline void update_literals(self, size_t first, int bits) noexcept:
        """Both literals of a variable are among the ROWS, so each sees the other's old vector."""
        cdef float contexts[ROWS * 3 * WIDEST]
        cdef float hidden[ROWS * 3 * WIDEST]
        cdef float changes[ROWS * WIDEST]
        cdef size_t width = self.width
        cdef int row
        cdef float* vectors = self.literals + first * width
        self.fill_contexts(first, <Lanes*>contexts)
        apply(&self.hidden, contexts, hidden, bits)
        clamp(hidden, ROWS * 3 * width, INFINITY)
        apply(&self.update, hidden, changes, bits)
        add_to(vectors, changes, ROWS * width)
        for row in range(ROWS):
            normalise(vectors + row * width, width)

    cdef inline void decode(self, size_t first) noexcept:
        """Reads the odds and the values of ROWS literals from their vectors."""
        cdef size_t width = self.width, literal
        cdef float log_odds
        for literal in range(first, first + ROWS, 2):
            log_odds = dot(self.truth, self.literals + literal * width, width)
            log_odds -= dot(self.truth, self.literals + (literal + 1) * width, width)
            self.is_true[literal], self.is_true[literal + 1] = log_odds > 0, not log_odds > 0
            self.falsity[literal] = sigmoid(-log_odds)
            self.falsity[literal + 1] = 1 - self.falsity[literal]

    cdef inline void check_candidate(self) noexcept:
        cdef const uint32_t* offsets = self.formula.offsets
        cdef uint32_t clause, edge, unsatisfied = 0
        cdef uint8_t holds
        for clause in range(self.formula.num_clauses):
            holds = False
            for edge in range(offsets[clause], offsets[clause + 1]):
                holds |= self.is_true[self.edges[edge]]
            unsatisfied += not holds
        self.unsatisfied = unsatisfied

    def mean_vote(self):
        """After a round, the log-odds that the formula is satisfiable."""
        cdef float contexts[ROWS * 3 * WIDEST]
        cdef float ballots[ROWS * WIDEST]
        cdef size_t width = self.width, first, row
        cdef double total = 0
        for first in range(0, self.literal_count, ROWS):
            self.fill_contexts(first, <Lanes*>contexts)
            # Or a literal's vote would grow without bound with the number of its clauses.
            for row in range(<size_t>ROWS):
                normalise(contexts + row * 3 * width, 3 * width)
            apply(&self.ballot, contexts, ballots, 128)
            clamp(ballots, ROWS * width, INFINITY)
            for row in range(min(<size_t>ROWS, self.literal_count - first)):
                total += dot(self.vote.matrix, ballots + row * width, width)
        return self.vote.bias[0] + total / max(self.literal_count, <size_t>1)

    def candidate(self):
        """In the shape of a model. A variable that occurs nowhere is false."""
        cdef bytearray values = bytearray(self.formula.num_variables + 1)
        cdef size_t node
        for node in range(self.literal_count // 2):
            values[self.variables[node]] = self.is_true[2 * node]
        return bytes(values)

    def literal_vectors(self):
        """As raw floats, for comparing with PyTorch."""
        return (<char*>self.literals)[:self.literal_count * self.width * sizeof(float)]


cdef Avx2Void round_avx2(Network network) noexcept:
    network.round(256)


cdef Avx512Void round_avx512(Network network) noexcept:
    network.round(512)

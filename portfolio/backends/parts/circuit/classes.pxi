# Sorts the signals into classes that no simulated input has told apart, up to negation.

cdef enum:
    WORDS = 4  # of 64 patterns, simulated together
    MOST_COUNTEREXAMPLES = 64  # in one simulation
    MOST_RANDOM_ROUNDS = 24
    CUBE_WORDS_PER_TICK = 4


cdef struct Patterns:
    uint64_t words[WORDS]


@cython.final
cdef class Classes:
    cdef Gates gates
    cdef Zone zone
    cdef Patterns* values  # by node, in the latest simulation
    cdef uint8_t* phases  # by node: its value under the very first pattern
    cdef uint64_t* hashes  # by node: of all its values so far, negated if its phase is true
    cdef uint32_t* heads  # by member: the first node of its class
    cdef uint8_t* is_member  # by node: whether it is unmerged, and not alone in its class
    cdef IntVector members  # in order; some may have been merged since
    cdef IntVector inputs
    cdef IntVector table
    cdef IntVector counterexamples  # each is its size, and the input signals that it makes true
    cdef uint32_t waiting  # how many those are
    cdef Rng rng
    cdef int64_t ticks

    def __cinit__(self, Gates gates not None, uint64_t seed):
        cdef size_t slots = gates.size + 1
        cdef uint32_t node
        self.gates = gates
        self.rng.state = seed
        self.zone = Zone()
        self.values = <Patterns*>self.zone.zeroed(slots, sizeof(Patterns))
        self.phases = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))
        self.hashes = <uint64_t*>self.zone.zeroed(slots, sizeof(uint64_t))
        self.heads = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        self.is_member = <uint8_t*>self.zone.zeroed(slots, sizeof(uint8_t))
        for node in range(slots):
            push(&self.members, node)
            self.is_member[node] = True
            if node and gates.is_input(node):
                push(&self.inputs, node)
        self.simulate_random_inputs()

    def __dealloc__(self):
        release(&self.members)
        release(&self.inputs)
        release(&self.table)
        release(&self.counterexamples)

    cdef inline Lit candidate(self, uint32_t node) noexcept:
        cdef uint32_t head = self.heads[node]
        return positive(head) | (self.phases[head] ^ self.phases[node])

    cdef inline bint agree(self, uint32_t node, Lit signal) noexcept:
        cdef uint32_t other = variable_of(signal)
        if not self.is_member[other] or self.heads[other] != self.heads[node]:
            return False
        return self.phases[other] ^ self.phases[node] == is_negative(signal)

    cdef int simulate_random_inputs(self) except -1:
        """Until it stops splitting classes. Biased inputs reach signals that are seldom true."""
        cdef uint32_t before, node
        cdef int turn, fruitless = 0
        for turn in range(MOST_RANDOM_ROUNDS):
            before = self.members.size
            self.randomize_inputs(turn % 4)
            self.simulate()
            for node in range(self.gates.size + 1 if turn == 0 else 0):
                self.phases[node] = self.values[node].words[0] & 1
            self.split()
            fruitless = fruitless + 1 if before - self.members.size <= before // 1000 else 0
            if fruitless == 4 or self.members.size == 0:
                break
        return 0

    cdef void randomize_inputs(self, int bias) noexcept:
        """In each word, an input leaves its usual value once in 2 ** (bias + 1) patterns."""
        cdef uint64_t bits, usual
        cdef int32_t node
        cdef int word
        for node in self.inputs.items[:self.inputs.size]:
            # The usual value is false in one word, true in the next, and drawn for the others.
            usual = random_bits(&self.rng) << 2 | 2
            for word in range(WORDS):
                bits = random_bits(&self.rng)
                for _ in range(bias):
                    bits &= random_bits(&self.rng)
                self.values[node].words[word] = bits ^ -(usual >> word & 1)

    cdef inline int64_t simulation_ticks(self) noexcept:
        cdef uint32_t last = self.members.items[self.members.size - 1]
        return self.gates.gates[last].end // CUBE_WORDS_PER_TICK + last + 2 * self.members.size

    cdef void simulate(self) noexcept:
        """No further than the last member."""
        cdef Gates gates = self.gates
        cdef uint32_t node
        cdef int32_t[2] wire
        self.ticks += self.simulation_ticks()
        for node in range(1, <uint32_t>self.members.items[self.members.size - 1] + 1):
            if gates.is_merged(node):
                wire = [1, gates.images[node]]
                self.values[node] = self.evaluate(wire, wire + 2)
            elif not gates.is_input(node):
                self.values[node] = self.evaluate(
                    gates.cubes.items + gates.gates[node].start,
                    gates.cubes.items + gates.gates[node].middle,
                )

    cdef inline Patterns evaluate(self, const int32_t* cube, const int32_t* end) noexcept:
        cdef Patterns result, rows
        cdef uint64_t flip
        cdef Lit signal
        cdef int word
        memset(&result, 0, sizeof(Patterns))
        while cube != end:
            memset(&rows, 0xFF, sizeof(Patterns))
            for signal in cube[1:1 + cube[0]]:
                flip = -<uint64_t>is_negative(signal)
                for word in range(WORDS):
                    rows.words[word] &= self.values[variable_of(signal)].words[word] ^ flip
            for word in range(WORDS):
                result.words[word] |= rows.words[word]
            cube += 1 + cube[0]
        return result

    cdef int split(self) except -1:
        """Regroups the members by the latest simulation, and drops those that end up alone."""
        cdef size_t slots = 2 * <size_t>self.members.size, slot
        cdef uint32_t kept = 0
        cdef int32_t node, head
        reserve(&self.table, slots)
        memset(self.table.items, 0xFF, slots * sizeof(int32_t))
        for node in self.members.items[:self.members.size]:
            if not self.is_member[node]:
                continue
            self.hash_values(node)
            slot = (self.hashes[node] >> 32) * slots >> 32
            head = self.table.items[slot]
            while head >= 0 and self.hashes[head] != self.hashes[node]:
                slot = slot + 1 if slot + 1 < slots else 0
                head = self.table.items[slot]
            self.is_member[node] = head >= 0
            if head < 0:
                head = self.table.items[slot] = node
            else:
                self.is_member[head] = True
            self.heads[node] = head
        for node in self.members.items[:self.members.size]:
            self.members.items[kept] = node
            kept += self.is_member[node]
        self.members.size = kept
        return 0

    cdef inline void hash_values(self, uint32_t node) noexcept:
        cdef uint64_t word
        for word in self.values[node].words[:WORDS]:
            self.hashes[node] = scrambled(self.hashes[node] ^ word ^ -<uint64_t>self.phases[node])

    cdef inline bint is_full(self) noexcept:
        return self.waiting == MOST_COUNTEREXAMPLES

    cdef int add_counterexample(self, Prover prover, const IntVector* inputs) except -1:
        cdef int32_t node
        push(&self.counterexamples, inputs.size)
        for node in inputs.items[:inputs.size]:
            push(&self.counterexamples, positive(node) | (prover.value(node) < 0))
        self.waiting += 1
        return 0

    cdef int refine(self) except -1:
        """Simulates the counterexamples, and copies of them with one input flipped.

        A signal that is seldom true has neighbours that are too, and the copies tell those apart.
        """
        cdef const int32_t* record = self.counterexamples.items
        cdef uint32_t share = 64 * WORDS // self.waiting, first, lane
        cdef Lit signal
        cdef uint64_t* words
        cdef Patterns lanes
        cdef int word
        self.randomize_inputs(0)
        for first in range(self.waiting):
            first *= share
            memset(&lanes, 0, sizeof(Patterns))
            for lane in range(first, first + share):
                lanes.words[lane // 64] |= 1ULL << lane % 64
            for signal in record[1:1 + record[0]]:
                words = self.values[variable_of(signal)].words
                for word in range(WORDS):
                    words[word] |= lanes.words[word]
                    words[word] ^= lanes.words[word] * is_negative(signal)
            for lane in range(first + 1, first + share if record[0] else 0):
                signal = record[1 + random_below(&self.rng, record[0])]
                self.values[variable_of(signal)].words[lane // 64] ^= 1ULL << lane % 64
            record += 1 + record[0]
        self.counterexamples.size = self.waiting = 0
        self.simulate()
        return self.split()

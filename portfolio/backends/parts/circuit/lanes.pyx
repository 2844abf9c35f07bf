"""Runs a program of `program.py` on blocks of 4,096 assignments."""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memset

from portfolio.native.intrinsics cimport lowest_bit
from portfolio.native.memory cimport Zone
from portfolio.native.wide cimport Kernel

cdef extern from "portfolio/backends/parts/circuit/tables.h" nogil:
    enum: BLOCK_WORDS
    void apply_table(
        unsigned table, uint64_t* result, const uint64_t*, const uint64_t*, const uint64_t*
    ) noexcept

cdef extern from "portfolio/native/wide.h":
    """
    VERSIONS(run_level)
    """
    Kernel widest_run_level(int bits) noexcept

cpdef enum:
    LANE_INPUTS = 12
    CHECK = 1  # no truth table is odd


cdef struct Step:
    uint32_t table
    uint32_t result
    uint32_t operands[3]


cdef struct Level:
    const Step* steps
    const Step* end
    const uint64_t* before  # the lanes that pass the checks of the levels outside it
    uint64_t* passed  # those that pass its own too


cdef inline uint64_t* block_at(uint64_t* blocks, size_t slot) noexcept nogil:
    return blocks + slot * BLOCK_WORDS


cdef int run_level "run_level"(void* slots, void* place) noexcept nogil:
    """Whether any lane passes."""
    cdef uint64_t* blocks = <uint64_t*>slots
    cdef Level level = (<Level*>place)[0]
    cdef const Step* step = level.steps
    cdef const uint64_t* first
    cdef uint64_t some, flip
    cdef int word
    for word in range(BLOCK_WORDS):
        level.passed[word] = level.before[word]
    while step != level.end:
        first = block_at(blocks, step.operands[0])
        if step.table == CHECK:
            some, flip = 0, -<uint64_t>step.result
            for word in range(BLOCK_WORDS):
                level.passed[word] &= first[word] ^ flip
                some |= level.passed[word]
            if not some:
                return False
        else:
            apply_table(
                step.table,
                block_at(blocks, step.result),
                first,
                block_at(blocks, step.operands[1]),
                block_at(blocks, step.operands[2]),
            )
        step += 1
    return True


@cython.final
cdef class Lanes:
    cdef Zone zone
    cdef const uint32_t[::1] code
    cdef Kernel kernel
    cdef uint64_t* blocks
    cdef Level* levels
    cdef int loops
    cdef int depth  # the level to run next; -1 once all assignments are tried
    cdef uint64_t values  # bit k is the input of loop k, and 0 inside the current level
    cdef readonly int64_t steps

    def __cinit__(self, program, int vector_bits=512):
        cdef size_t slots = max(program.slots, <int>LANE_INPUTS), start = 0
        cdef uint64_t* block
        cdef int level, lane, place
        self.code = program.code
        self.loops = len(program.ends) - 1
        if self.loops > 62:
            raise ValueError("the program has too many inputs")
        self.kernel = widest_run_level(vector_bits)
        self.zone = Zone()
        cdef void* room = self.zone.zeroed(slots + self.loops + 3, BLOCK_WORDS * sizeof(uint64_t))
        self.blocks = <uint64_t*>((<uintptr_t>room | 63) + 1)
        self.levels = <Level*>self.zone.zeroed(self.loops + 1, sizeof(Level))
        memset(block_at(self.blocks, slots), 0xFF, BLOCK_WORDS * sizeof(uint64_t))
        for level in range(self.loops + 1):
            self.levels[level] = Level(
                <const Step*>&self.code[0] + start,
                <const Step*>&self.code[0] + <size_t>program.ends[level],
                block_at(self.blocks, slots + level),
                block_at(self.blocks, slots + level + 1),
            )
            start = program.ends[level]
        for place in range(min(len(program.inputs), <int>LANE_INPUTS)):
            block = block_at(self.blocks, place)
            for lane in range(1 << LANE_INPUTS):
                block[lane // 64] |= <uint64_t>(lane >> place & 1) << lane % 64

    @property
    def exhausted(self):
        return self.depth < 0

    def run(self, int64_t steps):
        """Goes on for about so many steps. Gives an assignment that passes, input i in bit i."""
        cdef int64_t limit = self.steps + steps
        cdef Level* level
        while self.depth >= 0 and self.steps < limit:
            level = self.levels + self.depth
            self.steps += 1 + (level.end - level.steps)
            if self.depth:
                memset(
                    block_at(self.blocks, LANE_INPUTS + self.depth - 1),
                    0xFF * (self.values >> self.depth & 1),
                    BLOCK_WORDS * sizeof(uint64_t),
                )
            if not self.kernel(self.blocks, level):
                self.advance()
            elif self.depth < self.loops:
                self.depth += 1
            else:
                return <object>(self.values >> 1) << LANE_INPUTS | first_lane(level.passed)
        return None

    cdef inline void advance(self) noexcept:
        """Leaves the loops that have tried both values."""
        while self.values >> self.depth & 1:
            self.values ^= 1ULL << self.depth
            self.depth -= 1
        self.values |= 1ULL << self.depth
        if self.depth == 0:
            self.depth = -1


cdef int first_lane(const uint64_t* block) noexcept:
    cdef int word = 0
    while not block[word]:
        word += 1
    return 64 * word + lowest_bit(block[word])

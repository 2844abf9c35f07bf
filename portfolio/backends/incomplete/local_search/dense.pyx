"""The guided walk on bit matrices, for formulas with few variables and many clauses.

Each literal has a row with one bit for each clause, and the counts of true literals are held in
binary, one row for each digit. A flip then updates 512 clauses with a few vector instructions,
and a break count is the population count of two rows' intersection.
"""

cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t, uintptr_t
from libc.stdlib cimport abs
from libc.string cimport memset

from portfolio.backends.incomplete.local_search.guided cimport (
    GuidedWalker, draw_position, odds_of_breaking
)
from portfolio.backends.incomplete.local_search.walker cimport note_best, toggle
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.intrinsics cimport count_bits, lowest_bit
from portfolio.native.literals cimport Lit, encode, negated, positive

cdef extern from *:
    """
    typedef uint64_t Block __attribute__((vector_size(64), may_alias));
    #ifdef __x86_64__
    #define COMPILED_FOR(features) __attribute__((target(features), flatten))
    #define CPU_HAS(feature) __builtin_cpu_supports(feature)
    #else
    #define COMPILED_FOR(features)
    #define CPU_HAS(feature) 0
    #endif
    #define HAS_AVX2 CPU_HAS("avx2")
    #define HAS_AVX512 CPU_HAS("avx512vpopcntdq")
    static void search_avx2(void *, uint64_t) COMPILED_FOR("avx2,popcnt");
    static void search_avx512(void *, uint64_t) COMPILED_FOR("avx512f,avx512vpopcntdq,popcnt");
    """
    ctypedef uint64_t Block  # 512 bits, to which the bitwise operators apply
    bint HAS_AVX2
    bint HAS_AVX512

cdef enum:
    BLOCK_BITS = 512
    BLOCK_WORDS = 8

cdef enum InstructionSet:
    BASELINE, AVX2, AVX512

# Those that this processor has, the best last.
INSTRUCTION_SETS = ("baseline", "avx2", "avx512")[:3 if HAS_AVX512 else 2 if HAS_AVX2 else 1]


def pays(Formula formula not None):
    """Whether this layout beats occurrence lists. It never does with over 700 variables."""
    cdef double length = formula.num_literals / <double>max(formula.num_clauses, 1)
    cdef double blocks_read = (length + 4) * (formula.num_clauses // BLOCK_BITS + 1)
    # In units of the time that the sparse layout spends on one occurrence.
    cdef double block_cost = 0.75 if HAS_AVX512 else 3 if HAS_AVX2 else 9
    return blocks_read * block_cost * formula.num_variables < formula.num_literals


@cython.final
cdef class DenseWalker(GuidedWalker):
    cdef InstructionSet instruction_set
    cdef size_t blocks  # in a row
    cdef uint32_t digits
    cdef Block* literal_rows
    cdef Block* counts  # the digits of one block lie together, lowest first
    cdef Block* false_row
    cdef Block* critical_row  # clauses with one true literal
    cdef size_t cursor  # false clauses are served in cyclic order from here

    def __cinit__(self, Formula formula not None, settings, seed):
        cdef uint32_t clause
        cdef int32_t literal
        self.instruction_set = INSTRUCTION_SETS.index(
            settings.get("instruction_set", INSTRUCTION_SETS[len(INSTRUCTION_SETS) - 1])
        )
        self.blocks = formula.num_clauses // BLOCK_BITS + 1
        self.digits = max(int(self.longest).bit_length(), 3)
        self.literal_rows = self.new_rows(2 * formula.num_variables + 2)
        self.counts = self.new_rows(self.digits)
        self.false_row = self.new_rows(1)
        self.critical_row = self.new_rows(1)
        for clause in range(formula.num_clauses):
            for literal in clause_at(formula, clause)[:clause_size(formula, clause)]:
                set_bit(row_of(self, encode(literal)), clause)
        # The unused variable 0 is false, so its negation keeps the spare bits from being false.
        for clause in range(formula.num_clauses, self.blocks * BLOCK_BITS):
            set_bit(row_of(self, negated(positive(0))), clause)

    cdef Block* new_rows(self, size_t count) except NULL:
        cdef uintptr_t address = <uintptr_t>self.zone.zeroed(count * self.blocks + 1, sizeof(Block))
        return <Block*>(address + -address % sizeof(Block))

    cdef void rebuild(self) noexcept:
        cdef int32_t variable
        cdef Lit literal
        memset(self.counts, 0, self.digits * self.blocks * sizeof(Block))
        for variable in range(self.formula.num_variables + 1):
            literal = positive(variable) + 1 - self.values[variable]
            recount(self, row_of(self, literal), row_of(self, positive(0)), self.digits)
        self.unsatisfied = count_common(self.false_row, self.false_row, self.blocks)

    cdef void search(self, uint64_t limit) noexcept:
        if self.instruction_set == AVX512:
            search_avx512(<void*>self, limit)
        elif self.instruction_set == AVX2:
            search_avx2(<void*>self, limit)
        else:
            search_until(self, limit)


cdef void search_avx512 "search_avx512"(void* walker, uint64_t limit) noexcept:
    search_until(<DenseWalker>walker, limit)


cdef void search_avx2 "search_avx2"(void* walker, uint64_t limit) noexcept:
    search_until(<DenseWalker>walker, limit)


cdef inline void search_until(DenseWalker walker, uint64_t limit) noexcept:
    cdef Lit literal
    while walker.unsatisfied and walker.flips < limit:
        literal = toggle(walker, pick(walker, next_false_clause(walker)))
        if walker.digits == 3:  # the constant unrolls the commonest case
            recount(walker, row_of(walker, literal), row_of(walker, negated(literal)), 3)
        else:
            recount(
                walker, row_of(walker, literal), row_of(walker, negated(literal)), walker.digits
            )
        walker.unsatisfied = count_common(walker.false_row, walker.false_row, walker.blocks)
        note_best(walker)


cdef inline Block* row_of(DenseWalker walker, Lit literal) noexcept:
    return walker.literal_rows + literal * walker.blocks


cdef inline void set_bit(Block* row, uint32_t clause) noexcept:
    (<uint64_t*>row)[clause // 64] |= 1ULL << clause % 64


cdef inline uint32_t count_common(const Block* row, const Block* other, size_t blocks) noexcept:
    cdef uint64_t count = 0
    cdef size_t word
    for word in range(blocks * BLOCK_WORDS):
        count += count_bits((<const uint64_t*>row)[word] & (<const uint64_t*>other)[word])
    return count


cdef inline void recount(
    DenseWalker walker, const Block* gaining, const Block* losing, uint32_t digits
) noexcept:
    """Adds one to the counts of some clauses, and takes one from those of others."""
    cdef Block* count = walker.counts
    cdef Block* false_row = walker.false_row
    cdef Block* critical_row = walker.critical_row
    cdef Block loses, carry, odd, several, old
    cdef size_t block, digit
    for block in range(walker.blocks):
        loses = losing[block]
        carry = gaining[block] | loses
        old = count[0]
        odd = old ^ carry
        count[0] = odd
        several = odd ^ odd
        for digit in range(1, digits):
            carry &= old ^ loses  # a carry passes a 1, a borrow a 0
            old = count[digit]
            count[digit] = old ^ carry
            several |= old ^ carry
        false_row[block] = ~(odd | several)
        critical_row[block] = odd & ~several
        count += digits


cdef inline uint32_t next_false_clause(DenseWalker walker) noexcept:
    cdef const uint64_t* words = <const uint64_t*>walker.false_row
    cdef size_t word = walker.cursor // 64, end = walker.blocks * BLOCK_WORDS
    cdef uint64_t bits = words[word] & (~0ULL << walker.cursor % 64)
    while bits == 0:
        word = word + 1 if word + 1 < end else 0
        bits = words[word]
    walker.cursor = 64 * word + lowest_bit(bits) + 1
    return walker.cursor - 1


cdef inline int32_t pick(DenseWalker walker, uint32_t clause) noexcept:
    cdef const int32_t* literals = clause_at(walker.formula, clause)
    cdef uint32_t size = clause_size(walker.formula, clause), position, breaks
    cdef float total = 0
    cdef Lit literal
    for position in range(size):
        literal = encode(literals[position])
        breaks = count_common(row_of(walker, negated(literal)), walker.critical_row, walker.blocks)
        total += walker.appeals[literal] * odds_of_breaking(walker, breaks)
        walker.running_odds[position] = total
    return abs(literals[draw_position(walker, walker.running_odds, size)])

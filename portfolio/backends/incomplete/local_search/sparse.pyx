"""The guided walk on occurrence lists, for formulas of any size.

False clauses wait in a queue, so the next ones are known early. They are served in batches, one
stage at a time, which lets the cache misses of several flips overlap. A batch picks all its flips
before it makes any; it is kept so small that they rarely affect each other.
"""

cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memmove, memset

from portfolio.backends.incomplete.local_search.guided cimport (
    GuidedWalker, draw_position, odds_of_breaking
)
from portfolio.backends.incomplete.local_search.walker cimport (
    Support, note_best, support_of, toggle, xor_range
)
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.intrinsics cimport prefetch
from portfolio.native.literals cimport Lit, encode, negated, positive, variable_of

from portfolio.backends.incomplete.local_search.walker import longest_clause

cdef enum:
    LARGEST_BATCH = 32
    BATCH_SPACING = 32  # variables of the formula for each clause that a batch may disturb
    QUEUE_WINDOW = 1024  # served entries that may pile up before the queue moves to the front
    CACHED_LITERALS = 1000000  # larger formulas miss the cache at every step
    LONG_LIST = 16  # occurrences of the average literal
    PER_CACHE_LINE = 16


def fits(Formula formula not None):
    """Whether a variable and a count of true literals fit in one word."""
    return (formula.num_variables | 1).bit_length() + longest_clause(formula).bit_length() <= 32


@cython.final
cdef class SparseWalker(GuidedWalker):
    cdef Occurrences index
    # A clause's word is its count of true literals times `one`, plus the XOR of their variables.
    cdef uint32_t* words
    cdef uint32_t one
    cdef uint32_t* breaks
    # queue[head:tail] holds every false clause, and others that have become true while waiting.
    cdef uint32_t* queue
    cdef size_t head, tail
    cdef uint32_t* noteworthy  # scratch for one occurrence list
    cdef uint32_t width  # of every clause, or 0 if they differ
    cdef uint32_t batch_size
    cdef bint is_huge, has_long_lists

    def __cinit__(self, Formula formula not None, settings, seed):
        if not fits(formula):
            raise ValueError("too many variables for clauses of this length")
        cdef size_t longest_list = 0, list_length
        cdef Lit literal
        self.index = Occurrences(formula)
        for literal in range(2 * formula.num_variables + 2):
            longest_list = max(longest_list, occurrence_count(self.index, literal))
        self.one = xor_range(self)
        self.words = <uint32_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint32_t))
        self.breaks = <uint32_t*>self.zone.zeroed(self.one, sizeof(uint32_t))
        self.noteworthy = <uint32_t*>self.zone.zeroed(longest_list + 1, sizeof(uint32_t))
        self.queue = <uint32_t*>self.zone.zeroed(
            queue_limit(self) + LARGEST_BATCH * (longest_list + 2), sizeof(uint32_t)
        )
        if formula.num_literals == <uint64_t>self.longest * formula.num_clauses:
            self.width = self.longest
        list_length = formula.num_literals // (2 * formula.num_variables + 1) + 1
        self.has_long_lists = list_length > LONG_LIST
        self.is_huge = formula.num_literals > CACHED_LITERALS
        self.batch_size = formula.num_variables // (BATCH_SPACING * list_length) + 1
        self.batch_size = min(self.batch_size, <uint32_t>LARGEST_BATCH)

    cdef void rebuild(self) noexcept:
        cdef uint32_t clause
        cdef Support support
        memset(self.breaks, 0, self.one * sizeof(uint32_t))
        for clause in range(self.formula.num_clauses):
            support = support_of(self, clause)
            self.words[clause] = support.count * self.one + support.variables
            self.breaks[support.variables] += support.count == 1
        refill_queue(self)
        self.unsatisfied = self.tail

    cdef void search(self, uint64_t limit) noexcept:
        while self.unsatisfied and self.flips < limit:
            tidy_queue(self)
            if self.width == 3:  # the constant unrolls the commonest case
                serve_batch(self, min(self.batch_size, limit - self.flips), 3)
            else:
                serve_batch(self, min(self.batch_size, limit - self.flips), self.width)


cdef inline size_t queue_limit(SparseWalker walker) noexcept:
    return 2 * <size_t>walker.formula.num_clauses + QUEUE_WINDOW


cdef void refill_queue(SparseWalker walker) noexcept:
    cdef uint32_t clause
    walker.head = walker.tail = 0
    for clause in range(walker.formula.num_clauses):
        walker.queue[walker.tail] = clause
        walker.tail += walker.words[clause] == 0


cdef inline void tidy_queue(SparseWalker walker) noexcept:
    cdef size_t waiting = walker.tail - walker.head
    if walker.head > max(waiting, <size_t>QUEUE_WINDOW):
        memmove(walker.queue, walker.queue + walker.head, waiting * sizeof(uint32_t))
        walker.head, walker.tail = 0, waiting
    if walker.tail > queue_limit(walker):
        refill_queue(walker)


cdef inline void serve_batch(SparseWalker walker, uint32_t size, uint32_t width) noexcept:
    cdef uint32_t[LARGEST_BATCH] clauses
    cdef Lit[LARGEST_BATCH] picks
    cdef uint32_t count = take_false_clauses(walker, clauses, size, width), slot
    for slot in range(count):
        prefetch_candidates(walker, clauses[slot], width)
    for slot in range(count):
        picks[slot] = pick(walker, clauses[slot], width)
        prefetch_variable(walker, variable_of(picks[slot]))
    if walker.is_huge:
        for slot in range(count):
            prefetch_words(walker, variable_of(picks[slot]))
    for slot in range(count):
        if walker.words[clauses[slot]] == 0:
            flip(walker, variable_of(picks[slot]))


cdef inline const int32_t* literals_of(
    SparseWalker walker, uint32_t clause, uint32_t width
) noexcept:
    return walker.formula.literals + clause * width if width else clause_at(walker.formula, clause)


cdef inline uint32_t size_of(SparseWalker walker, uint32_t clause, uint32_t width) noexcept:
    return width if width else clause_size(walker.formula, clause)


cdef inline uint32_t take_false_clauses(
    SparseWalker walker, uint32_t* clauses, uint32_t entries, uint32_t width
) noexcept:
    cdef size_t end = min(walker.head + entries, walker.tail), position
    cdef uint32_t count = 0, upcoming
    for position in range(walker.head, end):
        clauses[count] = walker.queue[position]
        count += walker.words[clauses[count]] == 0
        upcoming = walker.queue[position + entries]  # past the tail it is stale, but a clause
        prefetch(literals_of(walker, upcoming, width))
        prefetch(walker.words + upcoming)
    walker.head = end
    return count


cdef inline Lit pick(SparseWalker walker, uint32_t clause, uint32_t width) noexcept:
    cdef const int32_t* literals = literals_of(walker, clause, width)
    cdef uint32_t size = size_of(walker, clause, width), position
    cdef float total = 0
    cdef Lit literal
    for position in range(size):
        literal = encode(literals[position])
        total += walker.appeals[literal] * odds_of_breaking(
            walker, walker.breaks[variable_of(literal)]
        )
        walker.running_odds[position] = total
    return encode(literals[draw_position(walker, walker.running_odds, size)])


cdef inline void prefetch_candidates(SparseWalker walker, uint32_t clause, uint32_t width) noexcept:
    cdef int32_t literal
    for literal in literals_of(walker, clause, width)[:size_of(walker, clause, width)]:
        prefetch(walker.breaks + abs(literal))
        prefetch(walker.appeals + positive(abs(literal)))
        prefetch(walker.index.starts + positive(abs(literal)))


cdef inline void prefetch_variable(SparseWalker walker, int32_t variable) noexcept:
    cdef const uint32_t* first = clauses_with(walker.index, positive(variable))
    prefetch(first)
    prefetch(first + PER_CACHE_LINE)
    prefetch(walker.values + variable)
    prefetch(walker.values_at_best + variable)
    prefetch(walker.flipped_at + variable)


cdef inline void prefetch_words(SparseWalker walker, int32_t variable) noexcept:
    cdef const uint32_t* starts = walker.index.starts + positive(variable)
    cdef uint32_t clause
    for clause in walker.index.clauses[starts[0]:starts[2]]:
        prefetch(walker.words + clause)


cdef inline void flip(SparseWalker walker, int32_t variable) noexcept:
    cdef Lit literal = toggle(walker, variable)
    cdef size_t old_tail = walker.tail
    cdef uint32_t made
    if walker.has_long_lists:
        made = satisfy_long(walker, literal)
        falsify_long(walker, negated(literal))
    else:
        made = satisfy_short(walker, literal)
        falsify_short(walker, negated(literal))
    walker.breaks[variable] = made
    walker.unsatisfied += walker.tail - old_tail - made
    note_best(walker)


include "sparse_updates.pxi"

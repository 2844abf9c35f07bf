"""Sorts 32-bit items by 32-bit ranks, stably. A zeroed struct is an empty ranking."""

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from portfolio.native.memory cimport resized

cdef enum:
    INSERTION_SORT_LIMIT = 40


cdef struct Ranking:
    uint64_t* pairs  # the rank above the item
    uint64_t* spare
    size_t size
    size_t capacity


cdef inline int start_ranking(Ranking* ranking, size_t most_items) except -1:
    ranking.size = 0
    if most_items > ranking.capacity:
        ranking.pairs = <uint64_t*>resized(ranking.pairs, most_items, sizeof(uint64_t))
        ranking.spare = <uint64_t*>resized(ranking.spare, most_items, sizeof(uint64_t))
        ranking.capacity = most_items
    return 0


cdef inline void rank(Ranking* ranking, int32_t item, uint32_t value) noexcept nogil:
    ranking.pairs[ranking.size] = <uint64_t>value << 32 | <uint32_t>item
    ranking.size += 1


cdef inline int32_t ranked(const Ranking* ranking, size_t place) noexcept nogil:
    return <int32_t>ranking.pairs[place]


cdef inline void insertion_sort(uint64_t* pairs, size_t size) noexcept nogil:
    cdef size_t index, place
    cdef uint64_t pair
    for index in range(1, size):
        pair = pairs[index]
        place = index
        while place and pairs[place - 1] >> 32 > pair >> 32:
            pairs[place] = pairs[place - 1]
            place -= 1
        pairs[place] = pair


cdef inline void sort_by_byte(Ranking* ranking, uint64_t lowest, int shift) noexcept nogil:
    cdef uint32_t starts[256]
    cdef uint32_t total = 0, digit
    cdef uint64_t* target = ranking.spare
    cdef uint64_t pair
    memset(starts, 0, sizeof(starts))
    for pair in ranking.pairs[:ranking.size]:
        starts[(pair - lowest) >> shift & 255] += 1
    for digit in range(256):
        starts[digit], total = total, total + starts[digit]
    for pair in ranking.pairs[:ranking.size]:
        digit = (pair - lowest) >> shift & 255
        target[starts[digit]] = pair
        starts[digit] += 1
    ranking.pairs, ranking.spare = target, ranking.pairs


cdef inline void sort_ranking(Ranking* ranking) noexcept nogil:
    """Lowest rank first."""
    if ranking.size <= INSERTION_SORT_LIMIT:
        insertion_sort(ranking.pairs, ranking.size)
        return
    cdef uint64_t lowest = ranking.pairs[0], highest = lowest, pair
    for pair in ranking.pairs[:ranking.size]:
        lowest = min(lowest, pair)
        highest = max(highest, pair)
    lowest = lowest >> 32 << 32
    cdef int shift = 32
    while shift < 64 and (highest - lowest) >> shift:
        sort_by_byte(ranking, lowest, shift)
        shift += 8


cdef inline void release_ranking(Ranking* ranking) noexcept nogil:
    free(ranking.pairs)
    free(ranking.spare)
    memset(ranking, 0, sizeof(Ranking))

"""A three-way quicksort, which is linear when there are few distinct keys."""

from libc.stdint cimport int32_t, uint64_t

from portfolio.native.rng cimport scrambled


cdef struct Entry:
    uint64_t key
    int32_t item


cdef inline void sort_entries(Entry* entries, int32_t count) noexcept nogil:
    cdef int32_t below, scan, above
    cdef uint64_t pivot
    while count > 8:
        pivot = entries[scrambled(entries[0].key + count) % <uint64_t>count].key
        below, scan, above = 0, 0, count
        while scan < above:
            if entries[scan].key > pivot:
                above -= 1
                entries[scan], entries[above] = entries[above], entries[scan]
                continue
            if entries[scan].key < pivot:
                entries[scan], entries[below] = entries[below], entries[scan]
                below += 1
            scan += 1
        if below < count - above:
            sort_entries(entries, below)
            entries += above
            count -= above
        else:
            sort_entries(entries + above, count - above)
            count = below
    insertion_sort(entries, count)


cdef inline void insertion_sort(Entry* entries, int32_t count) noexcept nogil:
    cdef int32_t index, hole
    cdef Entry entry
    for index in range(1, count):
        entry, hole = entries[index], index
        while hole > 0 and entries[hole - 1].key > entry.key:
            entries[hole] = entries[hole - 1]
            hole -= 1
        entries[hole] = entry

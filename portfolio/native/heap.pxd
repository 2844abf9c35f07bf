"""A binary max-heap of variables by non-negative score. Ties go to the lower variable.

An entry packs the leading bits of the score above the inverted variable, so that one integer
comparison orders two entries, and sifting never looks a score up.
"""

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy

cdef enum:
    VARIABLE_BITS = 0xFFFFFFF


cdef struct Heap:
    uint64_t* entries  # from index 1
    uint32_t* places  # by variable: its index in `entries`, or 0
    double* scores  # by variable
    uint32_t size


cdef inline uint64_t heap_entry(const Heap* heap, int32_t variable) noexcept nogil:
    cdef uint64_t bits = 0
    memcpy(&bits, heap.scores + variable, sizeof(bits))
    return ((bits << 1) | <uint64_t>VARIABLE_BITS) ^ <uint64_t>variable


cdef inline int32_t entry_variable(uint64_t entry) noexcept nogil:
    return <int32_t>(~entry & <uint64_t>VARIABLE_BITS)


cdef inline void put_entry(Heap* heap, uint32_t place, uint64_t entry) noexcept nogil:
    heap.entries[place] = entry
    heap.places[entry_variable(entry)] = place


cdef inline void sift_up(Heap* heap, uint32_t place, uint64_t entry) noexcept nogil:
    while place > 1 and heap.entries[place >> 1] < entry:
        put_entry(heap, place, heap.entries[place >> 1])
        place >>= 1
    put_entry(heap, place, entry)


cdef inline void sift_down(Heap* heap, uint32_t place, uint64_t entry) noexcept nogil:
    cdef uint32_t size = heap.size, child = 2 * place
    heap.entries[size + 1] = 0  # spares the last child a test for its sibling
    while child <= size:
        child += heap.entries[child + 1] > heap.entries[child]
        if heap.entries[child] < entry:
            break
        put_entry(heap, place, heap.entries[child])
        place = child
        child *= 2
    put_entry(heap, place, entry)


cdef inline int32_t heap_top(const Heap* heap) noexcept nogil:
    return entry_variable(heap.entries[1])


cdef inline void heap_insert(Heap* heap, int32_t variable) noexcept nogil:
    if heap.places[variable] == 0:
        heap.size += 1
        sift_up(heap, heap.size, heap_entry(heap, variable))


cdef inline void heap_pop(Heap* heap) noexcept nogil:
    heap.places[heap_top(heap)] = 0
    heap.size -= 1
    if heap.size:
        sift_down(heap, 1, heap.entries[heap.size + 1])


cdef inline void raise_score(Heap* heap, int32_t variable, double score) noexcept nogil:
    heap.scores[variable] = score
    if heap.places[variable]:
        sift_up(heap, heap.places[variable], heap_entry(heap, variable))


cdef inline void lower_top_score(Heap* heap, double score) noexcept nogil:
    cdef int32_t variable = heap_top(heap)
    heap.scores[variable] = score
    sift_down(heap, 1, heap_entry(heap, variable))


cdef inline void heap_refill(Heap* heap, int32_t variables) noexcept nogil:
    """Enters every variable afresh, after any change to the scores."""
    cdef int32_t variable
    for variable in range(1, variables + 1):
        sift_up(heap, variable, heap_entry(heap, variable))
    heap.size = variables

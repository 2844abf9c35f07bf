"""A ring of clauses in shared memory, with one writer and any number of readers.

Nobody waits for anybody. The writer fills the words past `head` and then publishes them with one
store, so a writer that is paused or killed half-way has shown nothing. It overwrites the oldest
clauses without asking. A reader therefore copies a clause first, and keeps the copy only if `head`
shows that the writer cannot have reached it meanwhile. This is a sequence lock, with the fences
that weakly ordered processors need (Boehm 2012).

A record is its literals, which are positive, followed by its negated LBD. That marks the ends of
records, so a reader that was overtaken can find its way back in.
"""

from libc.stdint cimport int32_t, uint32_t, uint64_t

from portfolio.native.literals cimport Lit

cdef extern from * nogil:
    """
    #define ring_load(place) __atomic_load_n(place, __ATOMIC_RELAXED)
    #define ring_store(place, value) __atomic_store_n(place, value, __ATOMIC_RELAXED)
    #define ring_acquire() __atomic_thread_fence(__ATOMIC_ACQUIRE)
    #define ring_release() __atomic_thread_fence(__ATOMIC_RELEASE)
    """
    int32_t load_word "ring_load"(const int32_t* place) noexcept
    uint64_t load_count "ring_load"(const uint64_t* place) noexcept
    void store_word "ring_store"(int32_t* place, int32_t value) noexcept
    void store_count "ring_store"(uint64_t* place, uint64_t value) noexcept
    void acquire_fence "ring_acquire"() noexcept
    void release_fence "ring_release"() noexcept

cdef enum:
    MAX_SIZE = 30  # literals in a clause
    MAX_RECORD = MAX_SIZE + 1


# One process's view of a ring.
cdef struct Ring:
    uint64_t* head  # shared: how many words were ever published
    int32_t* words  # shared
    uint64_t mask  # the capacity, a power of two, less one
    uint64_t cursor  # where this process reads next


cdef struct Record:
    Lit literals[MAX_RECORD]
    uint32_t size
    uint32_t lbd


cdef inline void append(Ring* ring, const Lit* literals, uint32_t size, uint32_t lbd) noexcept:
    cdef uint64_t head = load_count(ring.head)
    cdef uint32_t position
    release_fence()  # a reader that sees one of the new words also sees the last head
    for position in range(size):
        store_word(&ring.words[(head + position) & ring.mask], literals[position])
    store_word(&ring.words[(head + size) & ring.mask], -<int32_t>lbd)
    release_fence()  # a reader that sees the new head also sees the new words
    store_count(ring.head, head + size + 1)


cdef inline bint has_unread(const Ring* ring) noexcept:
    return ring.cursor < load_count(ring.head)


cdef inline bint is_overtaken(const Ring* ring) noexcept:
    """Whether the writer, with a record that it has not published yet, may be at the cursor."""
    return load_count(ring.head) + MAX_RECORD > ring.cursor + ring.mask + 1


cdef inline bint copy_record(Ring* ring, Record* record) noexcept:
    """Copies up to the next end of a record. False if the writer may have spoilt the copy."""
    cdef int32_t word
    cdef uint32_t size
    acquire_fence()
    for size in range(<uint32_t>MAX_RECORD):
        word = load_word(&ring.words[(ring.cursor + size) & ring.mask])
        if word <= 0:
            break
        record.literals[size] = word
    acquire_fence()
    if is_overtaken(ring):
        return False
    record.size, record.lbd = size, -word
    ring.cursor += size + 1
    return True


cdef inline bint take(Ring* ring, Record* record) noexcept:
    """Reads the oldest unread record that is still there. False if there is none."""
    cdef bint at_start = True
    while has_unread(ring):
        if not copy_record(ring, record):
            # Goes on well ahead of the writer, most likely in the middle of a record.
            ring.cursor = load_count(ring.head) - (ring.mask - ring.mask // 4)
            at_start = False
        elif at_start:
            return True
        else:
            at_start = True
    return False

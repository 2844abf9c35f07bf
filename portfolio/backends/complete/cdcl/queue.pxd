"""Variables in the order of their last conflict: move-to-front (Ryan 2004; Biere, Froehlich 2015).

The list is circular, through variable 0, and stamps rise from its oldest to its newest entry.
"""

from libc.stdint cimport int32_t, uint32_t


cdef struct Link:
    int32_t older
    int32_t newer
    uint32_t stamp


cdef struct Queue:
    Link* links  # by variable
    uint32_t clock
    int32_t cursor  # every newer variable is assigned


cdef inline void enqueue(Queue* queue, int32_t variable) noexcept nogil:
    cdef Link* links = queue.links
    cdef int32_t newest = links[0].older
    queue.clock += 1
    links[variable] = Link(newest, 0, queue.clock)
    links[newest].newer = variable
    links[0].older = variable


cdef inline void move_to_front(Queue* queue, int32_t variable) noexcept nogil:
    """The variable must be assigned, or else the cursor rewound."""
    cdef Link link = queue.links[variable]
    queue.links[link.older].newer = link.newer
    queue.links[link.newer].older = link.older
    enqueue(queue, variable)


cdef inline void rewind(Queue* queue) noexcept nogil:
    queue.cursor = queue.links[0].older


cdef inline void restamp(Queue* queue) noexcept nogil:
    """Sets the clock back without changing the order."""
    cdef int32_t variable = queue.links[0].newer
    queue.clock = 0
    while variable:
        queue.clock += 1
        queue.links[variable].stamp = queue.clock
        variable = queue.links[variable].newer

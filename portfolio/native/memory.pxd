from libc.stdlib cimport realloc


cdef inline void* resized(void* block, size_t count, size_t item_size) except NULL:
    """A checked realloc. On MemoryError the old block is still the caller's to free."""
    cdef void* moved = NULL
    if count <= (<size_t>-1 >> 1) // item_size:
        moved = realloc(block, count * item_size + (count == 0))
    if moved == NULL:
        raise MemoryError()
    return moved


cdef class Zone:
    cdef void** blocks
    cdef size_t count

    # Zeroed, and freed with the zone. Large blocks get huge pages where the system has them.
    cdef void* zeroed(self, size_t count, size_t item_size) except NULL

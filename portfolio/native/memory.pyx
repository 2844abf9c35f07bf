"""A zone allocator: fixed-size arrays that are freed together, when their owner goes."""

from libc.stdlib cimport calloc, free

cdef extern from *:
    """
    #include <sys/mman.h>
    #define HUGE_PAGE ((uintptr_t)2 << 20)
    static void prefer_huge_pages(void *block, size_t size) {
    #ifdef MADV_HUGEPAGE
        uintptr_t first = ((uintptr_t)block + HUGE_PAGE - 1) & ~(HUGE_PAGE - 1);
        uintptr_t end = ((uintptr_t)block + size) & ~(HUGE_PAGE - 1);
        if (first < end) madvise((void *)first, end - first, MADV_HUGEPAGE);
    #endif
    }
    """
    void prefer_huge_pages(void* block, size_t size) noexcept nogil


cdef class Zone:
    cdef void* zeroed(self, size_t count, size_t item_size) except NULL:
        self.blocks = <void**>resized(self.blocks, self.count + 1, sizeof(void*))
        cdef void* block = calloc(count or 1, item_size)
        if block == NULL:
            raise MemoryError()
        prefer_huge_pages(block, count * item_size)
        self.blocks[self.count] = block
        self.count += 1
        return block

    def __dealloc__(self):
        cdef size_t index
        for index in range(self.count):
            free(self.blocks[index])
        free(self.blocks)

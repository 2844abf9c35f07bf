# A set of triples of numbers that remembers the order of their arrival.

cdef enum:
    FIRST_SLOTS = 64


cdef struct Triple:
    int32_t first, second, third


cdef inline uint64_t hash_of(Triple triple) noexcept nogil:
    cdef uint64_t pair = <uint64_t><uint32_t>triple.first << 32 | <uint32_t>triple.second
    return scrambled(pair + 0x9E3779B97F4A7C15ULL * <uint32_t>triple.third)


@cython.final
cdef class Triples:
    cdef Triple* items
    cdef uint32_t size
    cdef uint32_t* slots  # 0 if empty, else one more than an index of `items`
    cdef size_t mask

    def __cinit__(self):
        self.rehash(FIRST_SLOTS)

    def __dealloc__(self):
        free(self.items)
        free(self.slots)

    cdef int rehash(self, size_t slots) except -1:
        cdef uint32_t index
        self.items = <Triple*>resized(self.items, slots // 2, sizeof(Triple))
        self.slots = <uint32_t*>resized(self.slots, slots, sizeof(uint32_t))
        self.mask = slots - 1
        memset(self.slots, 0, slots * sizeof(uint32_t))
        for index in range(self.size):
            self.slot_for(self.items[index])[0] = index + 1
        return 0

    cdef inline uint32_t* slot_for(self, Triple triple) noexcept:
        cdef size_t place = hash_of(triple) & self.mask
        while self.slots[place]:
            if memcmp(self.items + self.slots[place] - 1, &triple, sizeof(Triple)) == 0:
                break
            place = (place + 1) & self.mask
        return self.slots + place

    cdef int32_t index(self, Triple triple) except -1:
        """Adds the triple at the end, if it is new."""
        if 2 * <size_t>self.size > self.mask:
            self.rehash(2 * (self.mask + 1))
        cdef uint32_t* slot = self.slot_for(triple)
        if not slot[0]:
            self.items[self.size] = triple
            self.size += 1
            slot[0] = self.size
        return slot[0] - 1

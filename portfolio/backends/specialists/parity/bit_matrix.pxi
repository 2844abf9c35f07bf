# Gauss-Jordan elimination on rows packed 64 columns to a word.

cdef inline size_t words_for(size_t bits) noexcept nogil:
    return (bits + 63) >> 6


cdef inline bint has_bit(const uint64_t* words, size_t bit) noexcept nogil:
    return words[bit >> 6] >> (bit & 63) & 1


cdef inline void flip_bit(uint64_t* words, size_t bit) noexcept nogil:
    words[bit >> 6] ^= 1ULL << (bit & 63)


cdef int gather(IntVector* found, const uint64_t* words, const IntVector* names) except -1:
    """The names of the bits that are set."""
    cdef size_t word
    cdef uint64_t bits
    found.size = 0
    for word in range(words_for(names.size)):
        bits = words[word]
        while bits:
            push(found, names.items[64 * word + lowest_bit(bits)])
            bits &= bits - 1
    return 0


@cython.final
cdef class BitMatrix:
    """A row is its coefficients, a word for its parity, and the set of first rows that it sums."""

    cdef Zone zone
    cdef uint64_t** rows
    cdef size_t height, columns, parity_word, width
    cdef uint32_t* pivot_columns  # of the first `rank` rows
    cdef size_t rank

    def __cinit__(self, size_t height, size_t columns):
        cdef size_t index
        self.height = height
        self.columns = columns
        self.parity_word = words_for(columns)
        self.width = self.parity_word + 1 + words_for(height)
        self.zone = Zone()
        self.rows = <uint64_t**>self.zone.zeroed(height, sizeof(uint64_t*))
        self.pivot_columns = <uint32_t*>self.zone.zeroed(height, sizeof(uint32_t))
        cdef uint64_t* words = <uint64_t*>self.zone.zeroed(height * self.width, sizeof(uint64_t))
        for index in range(height):
            self.rows[index] = words + index * self.width
            flip_bit(self.summands(index), index)

    cdef inline uint64_t* summands(self, size_t index) noexcept:
        return self.rows[index] + self.parity_word + 1

    cdef void reduce(self) noexcept:
        cdef size_t column, index
        for column in range(self.columns):
            for index in range(self.rank, self.height):
                if has_bit(self.rows[index], column):
                    self.rows[index], self.rows[self.rank] = self.rows[self.rank], self.rows[index]
                    self.clear_column(column)
                    self.pivot_columns[self.rank] = column
                    self.rank += 1
                    break

    cdef void clear_column(self, size_t column) noexcept:
        cdef const uint64_t* pivot = self.rows[self.rank]
        cdef uint64_t* row
        cdef size_t word, width = self.width
        for row in self.rows[:self.height]:
            if row != pivot and has_bit(row, column):
                for word in range(column >> 6, width):
                    row[word] ^= pivot[word]

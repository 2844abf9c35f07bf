"""Turns the binary steps of a DRAT or DSR proof into text."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t

cdef enum:
    MOST_GROWTH = 4  # one byte gives at most "-63 "
    LONGEST_WORD = 12  # a sign, ten digits and a blank


@cython.final
cdef class TextConverter:
    """Takes a proof a block at a time. A block may end anywhere."""

    cdef bint in_step
    cdef uint32_t literal  # the part read so far
    cdef uint32_t shift

    def convert(self, bytes block not None):
        cdef const uint8_t* data = block
        cdef bytearray text = bytearray(MOST_GROWTH * len(block) + LONGEST_WORD)
        cdef char* start = text
        cdef char* end = start
        cdef uint8_t byte
        for byte in data[:len(block)]:
            if not self.in_step:
                self.in_step = True
                if byte == b"d":
                    end[0], end[1] = c"d", c" "
                    end += 2
                continue
            self.literal |= <uint32_t>(byte & 127) << (self.shift & 31)
            self.shift += 7
            if byte < 128:
                end = spell(self.literal, end)
                self.in_step = self.literal != 0
                self.literal = self.shift = 0
        return start[:end - start]


cdef inline char* spell(uint32_t literal, char* text) noexcept:
    """Writes the literal and what follows it. Returns the new end of the text."""
    cdef char digits[10]
    cdef uint32_t rest = literal >> 1, count = 0
    text[0] = c"-"
    text += literal & 1
    while rest or not count:
        digits[count] = c"0" + rest % 10
        rest //= 10
        count += 1
    while count:
        count -= 1
        text[0] = digits[count]
        text += 1
    text[0] = c" " if literal else c"\n"
    return text + 1

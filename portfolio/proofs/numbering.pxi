# Numbers variables densely, so that memory follows the length of the input, not its numbers.

cdef enum:
    MOST_VARIABLES = 0x1FFFFFFF  # a watch holds a literal and one more bit


@cython.final
cdef class Numbering:
    cdef int32_t unchanged  # variables up to this one keep their numbers
    cdef int32_t count
    cdef dict renumbered
    # The same as `renumbered`, and far quicker, for the variables just above `unchanged`. It may
    # have as many entries as there have been look-ups.
    cdef IntVector nearby
    cdef int64_t look_ups

    def __cinit__(self, Formula formula not None):
        self.unchanged = self.count = min(formula.num_variables, <int32_t>formula.num_literals)
        self.renumbered = {}

    def __dealloc__(self):
        release(&self.nearby)


cdef int pad(IntVector* vector, size_t size) except -1:
    reserve(vector, size)
    while vector.size < size:
        push(vector, 0)
    return 0


cdef int32_t renumber(Numbering numbering, int32_t variable) except -1:
    cdef uint32_t distance = variable - numbering.unchanged
    numbering.look_ups += 1
    if distance < numbering.nearby.size and numbering.nearby.items[distance]:
        return numbering.nearby.items[distance]
    number = numbering.renumbered.get(variable)
    if number is None:
        if numbering.count >= MOST_VARIABLES:
            raise MemoryError()
        numbering.count += 1
        number = numbering.renumbered[variable] = numbering.count
    if distance <= numbering.look_ups:
        pad(&numbering.nearby, <size_t>distance + 1)
        numbering.nearby.items[distance] = number
    return number


cdef inline Lit number_of(Numbering numbering, int32_t signed_literal) except -1:
    cdef int32_t variable = abs(signed_literal)
    if variable > numbering.unchanged:
        variable = renumber(numbering, variable)
    return 2 * variable + (signed_literal < 0)


cdef object name_of(Numbering numbering, Lit literal):
    """The signed literal of the input. Slow: for messages."""
    variable = variable_of(literal)
    if variable > numbering.unchanged:
        variable = list(numbering.renumbered)[variable - numbering.unchanged - 1]
    return -variable if is_negative(literal) else variable

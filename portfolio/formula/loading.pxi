# Takes clauses from Python's lists and from arrays, without making an object for each literal.

from cpython.buffer cimport PyBUF_RECORDS_RO, PyBuffer_Release, PyObject_GetBuffer
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.number cimport PyNumber_Index
from cpython.object cimport Py_TYPE
from libc.stdint cimport INT64_MAX, int8_t, int16_t, int64_t, uint16_t
from libc.string cimport strchr, strcmp

from collections.abc import Mapping

# A line of a binary file, or a mapping from variable to value, yields integers too.


cdef inline bint is_literal(int64_t number) noexcept:
    return number != 0 and -VARIABLE_LIMIT <= number <= VARIABLE_LIMIT


cdef int add_clause(FormulaBuilder builder, object clause) except -1:
    if type(clause) is list or type(clause) is tuple:
        if add_plain_integers(builder, clause):
            return 0
    elif add_array(builder, clause, 1):
        return 0
    if not add_plain_integers(builder, checked_literals(clause, builder.offsets.size)):
        raise AssertionError("a checked clause was refused")
    return 0


cdef bint add_plain_integers(FormulaBuilder builder, object clause) except -1:
    """Adds nothing unless every item is a Python `int` and a literal."""
    cdef uint32_t size = builder.literals.size
    cdef int64_t number
    cdef int overflow = 0
    reserve(&builder.literals, <size_t>size + len(clause))
    for item in clause:
        number = PyLong_AsLongLongAndOverflow(item, &overflow) if type(item) is int else 0
        if overflow or not is_literal(number):
            return False
        builder.literals.items[size] = <int32_t>number
        size += 1
    push(&builder.offsets, <int32_t>size)
    builder.literals.size = size
    return True


def is_misread_as_items(given):
    """Whether iterating over it would yield characters, or drop a mapping's values."""
    if isinstance(given, Mapping):
        # `dict.fromkeys` makes an ordered set, which has no values to lose.
        return any(value is not None for value in given.values())
    return isinstance(given, (str, bytes, bytearray))


cdef list checked_literals(object clause, uint32_t place):
    """The slow way, which takes any iterable and says what is wrong with it."""
    cdef list literals = []
    try:
        if is_misread_as_items(clause):
            raise TypeError
        for item in clause:
            # Python counts True as 1, which would make variable 1 of a constant.
            if item is True or item is False:
                raise TypeError
            literals.append(int(PyNumber_Index(item)))
    except TypeError:
        raise InputError(f"clause {place} is not a list of integers") from None
    for literal in literals:
        if literal == 0 or not -VARIABLE_LIMIT <= literal <= VARIABLE_LIMIT:
            raise InputError(
                f"clause {place} holds {literal}, but variables run from 1 to {MAX_VARIABLES:,}"
            )
    return literals


cdef bint add_array(FormulaBuilder builder, object array, int dimensions) except -1:
    """Adds each row of a NumPy array of literals, or nothing if it is anything else.

    A subclass takes the slow way, since it may mean more than its buffer says, as by a mask.
    """
    cdef Py_buffer view
    cdef uint32_t literals = builder.literals.size, offsets = builder.offsets.size
    cdef bint is_added = False
    if strcmp(Py_TYPE(array).tp_name, "numpy.ndarray") != 0:
        return False
    try:
        PyObject_GetBuffer(array, &view, PyBUF_RECORDS_RO)
    except (BufferError, ValueError):
        return False
    try:
        # A longer format starts with a byte order, or says that the items are not aligned.
        if view.ndim == dimensions and view.format[1] == 0 and strchr("bhilqBHILQ", view.format[0]):
            is_added = add_rows(builder, &view)
    finally:
        PyBuffer_Release(&view)
        if not is_added:
            builder.literals.size, builder.offsets.size = literals, offsets
    return is_added


cdef bint add_rows(FormulaBuilder builder, const Py_buffer* view) except -1:
    cdef Py_ssize_t row, column, last = view.ndim - 1
    cdef bint is_signed = view.format[0] >= c"a"
    cdef const char* start
    cdef int64_t number
    for row in range(view.shape[0] if last else 1):
        start = <const char*>view.buf + row * view.strides[0]
        for column in range(view.shape[last]):
            number = integer_at(start + column * view.strides[last], view.itemsize, is_signed)
            if not is_literal(number):
                return False
            add_literal(builder, <int32_t>number)
        end_clause(builder)
    return True


cdef inline int64_t integer_at(const char* item, Py_ssize_t size, bint is_signed) noexcept:
    if size == 8:
        return (<int64_t*>item)[0] if is_signed or (<int64_t*>item)[0] >= 0 else INT64_MAX
    if size == 4:
        return <int64_t>(<int32_t*>item)[0] if is_signed else <int64_t>(<uint32_t*>item)[0]
    if size == 2:
        return <int64_t>(<int16_t*>item)[0] if is_signed else <int64_t>(<uint16_t*>item)[0]
    return <int64_t>(<int8_t*>item)[0] if is_signed else <int64_t>(<uint8_t*>item)[0]

"""The one representation of a CNF formula: flat literals and clause offsets, never changed."""

from cpython.buffer cimport PyBuffer_FillInfo
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memcpy

from portfolio.native.memory cimport resized
from portfolio.native.vector cimport IntVector, push, release, reserve

from portfolio.errors import InputError

MAX_VARIABLES = VARIABLE_LIMIT
MAX_SIZE = SIZE_LIMIT

include "loading.pxi"


cdef class Storage:
    """Owns an array, so that formulas and read-only views can share it."""

    def __getbuffer__(self, Py_buffer* view, int flags):
        cdef size_t size = self.numbers.size * sizeof(int32_t)
        PyBuffer_FillInfo(view, self, self.numbers.items, size, True, flags)

    def __dealloc__(self):
        release(&self.numbers)


cdef Storage take_over(IntVector* vector):
    cdef Storage storage = Storage()
    vector.items = <int32_t*>resized(vector.items, vector.size, sizeof(int32_t))
    vector.capacity = vector.size
    storage.numbers = vector[0]
    vector[0] = IntVector(NULL, 0, 0)
    return storage


cdef int attach(Formula formula, Storage literals, Storage offsets, int32_t variables) except -1:
    formula.literal_storage = literals
    formula.offset_storage = offsets
    formula.literals = literals.numbers.items
    formula.offsets = <uint32_t*>offsets.numbers.items
    formula.num_literals = literals.numbers.size
    formula.num_clauses = offsets.numbers.size - 1
    formula.num_variables = variables
    return 0


cdef int32_t highest_variable(const int32_t* literals, size_t count) noexcept nogil:
    cdef int32_t highest = 0
    cdef size_t index
    for index in range(count):
        highest = max(highest, abs(literals[index]))
    return highest


cdef int finish(FormulaBuilder builder, Formula formula, object num_variables) except -1:
    if not 0 <= num_variables <= VARIABLE_LIMIT:
        raise InputError(f"the number of variables must lie in 0 to {MAX_VARIABLES:,}")
    if builder.literals.size > SIZE_LIMIT or builder.offsets.size > SIZE_LIMIT:
        raise InputError(f"more than {MAX_SIZE:,} literals or clauses")
    cdef int32_t highest = highest_variable(builder.literals.items, builder.literals.size)
    cdef Storage literals = take_over(&builder.literals)
    attach(formula, literals, take_over(&builder.offsets), max(highest, <int32_t>num_variables))
    return push(&builder.offsets, 0)


cdef class Formula:
    """An immutable CNF formula, made from clauses of non-zero signed integers."""

    def __init__(self, clauses, num_variables=0):
        if self.offsets != NULL:
            raise TypeError("a Formula cannot be changed")
        cdef FormulaBuilder builder = FormulaBuilder()
        if not add_array(builder, clauses, 2):
            for clause in clauses:
                add_clause(builder, clause)
        finish(builder, self, num_variables)

    def __iter__(self):
        cdef uint32_t index
        for index in range(self.num_clauses):
            yield clause_list(self, index)

    def __repr__(self):
        return f"<Formula: {self.num_variables} variables, {self.num_clauses} clauses>"

    def __reduce__(self):
        return Formula, (list(self), self.num_variables)

    @property
    def nbytes(self):
        return sizeof(int32_t) * (<size_t>self.num_literals + self.num_clauses + 1)


def clause_list(Formula formula not None, uint32_t index):
    if index >= formula.num_clauses:
        raise IndexError(index)
    return [literal for literal in clause_at(formula, index)[:clause_size(formula, index)]]


def literal_view(Formula formula not None):
    return memoryview(formula.literal_storage).cast("i")


def offset_view(Formula formula not None):
    return memoryview(formula.offset_storage).cast("I")


def with_variables(Formula formula not None, int32_t at_least):
    """The same clauses, uncopied, over the variables that occur and all up to `at_least`.

    What a subclass knows about the clauses stays with them.
    """
    cdef Formula shared = of_same_kind(formula, formula)
    shared.num_variables = max(at_least, highest_variable(formula.literals, formula.num_literals))
    return shared


def of_same_kind(Formula formula not None, Formula other not None):
    """The same clauses, uncopied, with the class and the attributes of `other`."""
    cdef Formula shared = type(other).__new__(type(other))
    if hasattr(other, "__dict__"):
        vars(shared).update(vars(other))
    attach(shared, formula.literal_storage, formula.offset_storage, formula.num_variables)
    return shared


def first_falsified(Formula formula not None, model):
    """The index of the first clause that `model` leaves false, or None.

    A model has one byte for each variable, non-zero for true, after an unused byte 0.
    """
    cdef bytes values = bytes(model)
    if len(values) <= formula.num_variables:
        raise ValueError("the model does not give every variable")
    cdef const uint8_t* is_true = values
    cdef uint32_t index
    cdef int32_t literal
    for index in range(formula.num_clauses):
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            if (is_true[abs(literal)] != 0) == (literal > 0):
                break
        else:
            return index
    return None


def signed_literals(bytes model not None, Py_ssize_t first, Py_ssize_t last):
    """The true literals of a range of variables. Those beyond the model's end are false."""
    cdef const uint8_t* is_true = model
    cdef Py_ssize_t variable, size = len(model)
    return [
        variable if variable < size and is_true[variable] else -variable
        for variable in range(max(first, 1), last + 1)
    ]


cdef class FormulaBuilder:
    """Gathers clauses. Compiled code uses the unchecked `add_literal` and `end_clause`."""

    def __cinit__(self):
        push(&self.offsets, 0)

    def __dealloc__(self):
        release(&self.literals)
        release(&self.offsets)

    def add(self, clause):
        """A clause that is refused leaves no trace."""
        add_clause(self, clause)

    def add_formula(self, Formula formula not None):
        cdef uint32_t base = self.literals.size, index
        reserve(&self.literals, <size_t>base + formula.num_literals + 1)
        memcpy(self.literals.items + base, formula.literals, formula.num_literals * sizeof(int32_t))
        self.literals.size += formula.num_literals
        for index in range(formula.num_clauses):
            push(&self.offsets, <int32_t>(base + formula.offsets[index + 1]))

    def build(self, num_variables=0):
        """The formula, over at least `num_variables` variables. Leaves the builder empty."""
        cdef Formula formula = Formula.__new__(Formula)
        finish(self, formula, num_variables)
        return formula

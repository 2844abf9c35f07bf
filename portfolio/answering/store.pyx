"""The clauses that a user has added so far, and the numbers that the solver knows them by.

There are two numberings. Encodings need variables of their own, and any number may be the next
that the user takes. So the solver's *inner* numbers are given out as variables come up, and the
user's *outer* ones are translated.
"""

cimport cython
from cpython.number cimport PyNumber_Index
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.stdlib cimport abs, calloc, free

from portfolio.formula.cnf cimport VARIABLE_LIMIT, FormulaBuilder, add_literal, end_clause
from portfolio.native.vector cimport IntVector, push, release

from portfolio.errors import UsageError, WrongAnswerError

cdef enum:
    # Unused variables are numbered too, which keeps their order, unless the gap is vaster than this
    # and than the new literals could fill.
    WIDEST_GAP = 100000


@cython.final
cdef class ClauseStore:
    cdef readonly FormulaBuilder given  # in outer numbers; only ever added to
    cdef uint32_t numbered  # how many of its literals have been given inner numbers
    cdef int32_t highest  # outer variable
    cdef int32_t* inner_of  # by outer variable; 0 for one that has not come up
    cdef size_t capacity
    cdef IntVector outer_of  # by inner variable; 0 for an auxiliary one

    def __cinit__(self):
        self.given = FormulaBuilder()
        push(&self.outer_of, 0)

    def __dealloc__(self):
        free(self.inner_of)
        release(&self.outer_of)

    @property
    def num_clauses(self):
        return self.given.offsets.size - 1

    @property
    def num_variables(self):
        self.number_given()
        return self.highest

    @property
    def inner_variables(self):
        self.number_given()
        return self.outer_of.size - 1

    cdef int number_given(self) except -1:
        cdef uint32_t size = self.given.literals.size
        self.number(self.given.literals.items + self.numbered, size - self.numbered)
        self.numbered = size
        return 0

    cdef int number(self, const int32_t* literals, size_t count) except -1:
        cdef int32_t literal, variable, highest = self.highest
        for literal in literals[:count]:
            highest = max(highest, abs(literal))
        if <size_t>highest >= self.capacity:
            self.enlarge(2 * <size_t>highest + 64)
        if <size_t>(highest - self.highest) <= WIDEST_GAP + 4 * count:
            for variable in range(self.highest + 1, highest + 1):
                self.give_number(variable)
        self.highest = highest
        for literal in literals[:count]:
            self.give_number(abs(literal))
        return 0

    cdef inline int give_number(self, int32_t variable) except -1:
        if self.inner_of[variable] == 0:
            push(&self.outer_of, variable)
            self.inner_of[variable] = self.outer_of.size - 1
        return 0

    cdef int enlarge(self, size_t capacity) except -1:
        """Writes only the entries in use, so the pages of a vast gap take no memory."""
        cdef int32_t* table = <int32_t*>calloc(capacity, sizeof(int32_t))
        cdef uint32_t variable
        if table == NULL:
            raise MemoryError()
        for variable in range(1, self.outer_of.size):
            table[self.outer_of.items[variable]] = variable
        free(self.inner_of)
        self.inner_of, self.capacity = table, capacity
        return 0

    cdef inline int32_t inner_literal(self, int32_t literal) noexcept:
        return self.inner_of[literal] if literal > 0 else -self.inner_of[-literal]

    def add_auxiliaries(self, uint32_t inner_variables):
        """Takes the inner numbers up to this one."""
        while self.outer_of.size <= inner_variables:
            push(&self.outer_of, 0)

    def inner(self, literals):
        """Checks a user's literals, and translates them. New variables become known."""
        cdef list translated = []
        cdef int32_t literal
        self.number_given()
        for item in literals:
            literal = checked_literal(item)
            if abs(literal) > self.highest or self.inner_of[abs(literal)] == 0:
                self.number(&literal, 1)
            translated.append(self.inner_literal(literal))
        return translated

    def outer(self, literals):
        """Translates inner literals back, and leaves out the auxiliary ones."""
        cdef list translated = []
        cdef int32_t literal, variable
        for literal in literals:
            if <uint32_t>abs(literal) >= self.outer_of.size:
                raise IndexError(literal)
            variable = self.outer_of.items[abs(literal)]
            if variable != 0:
                translated.append(variable if literal > 0 else -variable)
        return translated

    def inner_clauses(self, uint32_t first, uint32_t last):
        """The clauses from `first` to before `last`, or to the end."""
        cdef FormulaBuilder builder = FormulaBuilder()
        cdef const int32_t* offsets = self.given.offsets.items
        cdef int32_t literal
        cdef uint32_t index
        self.number_given()
        for index in range(first, min(last, self.given.offsets.size - 1)):
            for literal in self.given.literals.items[offsets[index]:offsets[index + 1]]:
                add_literal(builder, self.inner_literal(literal))
            end_clause(builder)
        return builder.build()

    def checked_model(self, bytes inner_model not None, uint32_t clauses, list assumed not None):
        """The model in outer numbers, if it satisfies the first clauses and the assumptions."""
        self.number_given()
        cdef const uint8_t* is_inner_true = inner_model
        cdef bytearray model = bytearray(self.highest + 1)
        cdef uint8_t* is_true = model
        cdef const int32_t* offsets = self.given.offsets.items
        cdef int32_t literal, size = len(inner_model)
        cdef uint32_t index
        for index in range(1, min(self.outer_of.size, <uint32_t>size)):
            is_true[self.outer_of.items[index]] = is_inner_true[index]
        is_true[0] = 0
        for index in range(min(clauses, self.given.offsets.size - 1)):
            for literal in self.given.literals.items[offsets[index]:offsets[index + 1]]:
                if is_true[abs(literal)] == (literal > 0):
                    break
            else:
                raise WrongAnswerError(f"the model fails clause {index + 1}")
        for literal in assumed:
            if abs(literal) >= size or is_inner_true[abs(literal)] != (literal > 0):
                raise WrongAnswerError("the model fails an assumption")
        return bytes(model)


cdef inline int32_t checked_literal(object item) except 0:
    cdef long long literal = 0
    try:
        if item is not True:
            literal = item if type(item) is int else PyNumber_Index(item)
    except (TypeError, OverflowError):
        pass
    if literal == 0 or not -VARIABLE_LIMIT <= literal <= VARIABLE_LIMIT:
        raise UsageError(f"{item!r} is no literal: variables run from 1 to {<int>VARIABLE_LIMIT:,}")
    return <int32_t>literal

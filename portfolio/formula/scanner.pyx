"""The fast part of reading DIMACS: numbers, blanks and comments. `reader` judges all else."""

cimport cython
from libc.stdint cimport INT64_MAX, UINT64_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t

from portfolio.formula.cnf cimport VARIABLE_LIMIT, FormulaBuilder, end_clause
from portfolio.native.vector cimport reserve

cdef enum:
    MAX_DIGITS = 18
    HARD = -1


cdef inline bint is_digit(uint8_t byte) noexcept:
    return <uint8_t>(byte - c"0") < 10


cdef inline bint is_line_end(uint8_t byte) noexcept:
    return byte == c"\n" or byte == c"\r"


cdef inline bint is_blank(uint8_t byte) noexcept:
    return byte == c" " or c"\t" <= byte <= c"\r"


cdef inline bint starts_comment(uint8_t byte) noexcept:
    return byte == c"c" or byte == c"C" or byte == c"#"


cdef inline bint ends_line(const uint8_t* cursor, const uint8_t* end) noexcept:
    """Whether at most a comment follows on this line. A long line is cut only after a blank."""
    cdef const uint8_t* start = cursor
    while is_blank(cursor[0]) and not is_line_end(cursor[0]):
        cursor += 1
    if cursor == end:
        return cursor == start
    return is_line_end(cursor[0]) or starts_comment(cursor[0])


@cython.final
cdef class Scanner:
    cdef readonly FormulaBuilder builder
    cdef readonly int64_t line
    cdef readonly int64_t last_literal_line
    # The first line that ended within a clause which a later line went on to extend, or 0.
    cdef readonly int64_t first_wrapped_line
    # For WCNF: the first line on which a clause starts after another has ended, or 0.
    cdef readonly int64_t first_shared_line
    cdef int64_t last_end_line
    cdef public bint in_comment
    # For WCNF: gets the weight that starts each clause, or HARD for `h` and from `top` upwards.
    cdef public object weights
    cdef public uint64_t top  # 0 if there is none
    cdef uint64_t total_weight
    cdef uint32_t weighed_clauses

    def __cinit__(self):
        self.builder = FormulaBuilder()
        self.line = 1

    @property
    def num_clauses(self):
        return self.builder.offsets.size - 1

    @property
    def num_literals(self):
        return self.builder.literals.size

    @property
    def clause_is_open(self):
        return self.has_open_literals or self.weighed_clauses == self.builder.offsets.size

    @property
    def has_open_literals(self):
        return self.builder.literals.size != self.clause_start()

    cdef inline uint32_t clause_start(self) noexcept:
        return self.builder.offsets.items[self.builder.offsets.size - 1]

    def close_clause(self):
        end_clause(self.builder)

    def drop_final_empty_clauses(self, uint32_t keep):
        """Removes the empty clauses at the end, down to `keep` clauses. Returns how many."""
        cdef uint32_t before = self.builder.offsets.size
        cdef const int32_t* offsets = self.builder.offsets.items
        while (
            self.builder.offsets.size > keep + 1
            and offsets[self.builder.offsets.size - 2] == offsets[self.builder.offsets.size - 1]
        ):
            self.builder.offsets.size -= 1
        return before - self.builder.offsets.size

    def scan(self, bytes text not None, Py_ssize_t start):
        """Reads up to the end, or to a word that is no literal, and returns that position.

        The text must not end within a word. The zero byte after a bytes object stops every loop.
        """
        cdef const uint8_t* first = text
        cdef const uint8_t* end = first + len(text)
        cdef const uint8_t* cursor = first + start
        cdef const uint8_t* after
        cdef bint is_weighted = self.weights is not None
        reserve(&self.builder.literals, self.builder.literals.size + <size_t>len(text) // 2 + 1)
        if self.in_comment:
            cursor = self.skip_comment(cursor, end)
        while cursor < end:
            if is_blank(cursor[0]):
                self.line += cursor[0] == c"\n" or (cursor[0] == c"\r" and cursor[1] != c"\n")
                cursor += 1
            elif starts_comment(cursor[0]):
                cursor = self.skip_comment(cursor, end)
            else:
                if is_weighted and self.weighed_clauses < self.builder.offsets.size:
                    after = self.read_weight(cursor, end)
                else:
                    after = self.read_literal(cursor, end)
                if after == cursor:
                    break
                cursor = after + (after[0] == c" ")
        return cursor - first

    cdef inline const uint8_t* skip_comment(
        self, const uint8_t* cursor, const uint8_t* end
    ) noexcept:
        while cursor < end and not is_line_end(cursor[0]):
            cursor += 1
        self.in_comment = cursor == end
        return cursor

    cdef const uint8_t* read_weight(self, const uint8_t* word, const uint8_t* end) except NULL:
        """Returns the end of the word, or its start if it is no weight, too heavy, or a lone 0."""
        cdef bint is_hard = word[0] == c"h" or word[0] == c"H"
        cdef const uint8_t* cursor = word + is_hard
        cdef uint64_t weight = 0
        while not is_hard and is_digit(cursor[0]):
            if weight > (UINT64_MAX - (cursor[0] - c"0")) // 10:
                return word
            weight = 10 * weight + (cursor[0] - c"0")
            cursor += 1
        if cursor == word or (not is_blank(cursor[0]) and cursor != end):
            return word
        if not (is_hard or 0 < self.top <= weight):
            if weight > INT64_MAX - self.total_weight or (not weight and ends_line(cursor, end)):
                return word
            self.total_weight += weight
            self.weights.append(weight)
        else:
            self.weights.append(HARD)
        if self.last_end_line == self.line and not self.first_shared_line:
            self.first_shared_line = self.line
        self.weighed_clauses += 1
        self.last_literal_line = self.line
        return cursor

    cdef inline const uint8_t* read_literal(
        self, const uint8_t* word, const uint8_t* end
    ) except NULL:
        """Returns the end of the word, or its start if it is neither a literal nor 0."""
        cdef int32_t negative = word[0] == c"-"
        cdef const uint8_t* digits = word + (negative | (word[0] == c"+"))
        cdef const uint8_t* cursor = digits
        cdef uint64_t variable = 0
        while is_digit(cursor[0]):
            variable = 10 * variable + (cursor[0] - c"0")
            cursor += 1
        if not 0 < cursor - digits <= MAX_DIGITS or variable > VARIABLE_LIMIT:
            return word
        if not is_blank(cursor[0]) and cursor != end:
            return word
        if variable == 0:
            if digits != word:
                return word
            # It may be meant as the weight of a new clause, after one that lacks its final 0.
            if self.weighed_clauses and not self.first_wrapped_line:
                if self.last_literal_line != self.line and not ends_line(cursor, end):
                    self.first_wrapped_line = self.last_literal_line
            self.last_end_line = self.line
            end_clause(self.builder)
            return cursor
        if self.last_literal_line != self.line:
            if not self.first_wrapped_line and (
                self.builder.literals.size != self.clause_start() or self.weighed_clauses
            ):
                self.first_wrapped_line = self.last_literal_line
            self.last_literal_line = self.line
        self.builder.literals.items[self.builder.literals.size] = (
            (<int32_t>variable ^ -negative) + negative
        )
        self.builder.literals.size += 1
        return cursor

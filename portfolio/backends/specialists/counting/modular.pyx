"""Elimination modulo prime powers, for equalities that no integers can meet."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport abs

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.memory cimport Zone

# Each prime with its highest power in a byte: a conflict modulo a lower power is one there too.
MODULI = ((2, 128), (3, 243), (5, 125), (7, 49), (11, 121), (13, 169))

cdef enum:
    MOST_CELLS = 1 << 26


@cython.final
cdef class Matrix:
    """Each row holds its coefficients, its total, and the multipliers that made it."""

    cdef Zone zone
    cdef uint8_t* cells
    cdef uint8_t* is_pivot
    cdef size_t height, columns, width
    cdef uint32_t modulus
    cdef int64_t budget

    cdef int load(self, Formula rows, list totals, const int32_t* column_of) except -1:
        cdef size_t index
        cdef int32_t literal
        cdef int64_t total
        cdef uint8_t* row
        self.zone = Zone()
        self.cells = <uint8_t*>self.zone.zeroed(self.height, self.width)
        self.is_pivot = <uint8_t*>self.zone.zeroed(self.height, 1)
        self.budget -= self.height * self.width
        for index in range(self.height):
            row = self.cells + index * self.width
            total = totals[index]
            for literal in clause_at(rows, index)[:clause_size(rows, index)]:
                row[column_of[abs(literal)] - 1] = 1 if literal > 0 else self.modulus - 1
                total += 0 if literal > 0 else self.modulus - 1
            row[self.columns] = total % self.modulus
            row[self.columns + 1 + index] = 1
        return 0

    cdef void add_multiple(self, uint8_t* target, const uint8_t* source, uint32_t factor) noexcept:
        cdef uint8_t[256] products
        cdef uint32_t modulus = self.modulus, value, product = 0
        cdef size_t column
        for value in range(modulus):
            products[value] = product
            product += factor - (modulus if product + factor >= modulus else 0)
        for column in range(self.width):
            value = target[column] + products[source[column]]
            target[column] = value - (modulus if value >= modulus else 0)
        self.budget -= self.width + modulus

    cdef int clear_column(self, size_t pivot, size_t column, uint32_t power) except -1:
        """`power` divides the whole column, and no higher power divides the pivot's entry."""
        cdef const uint8_t* source = self.cells + pivot * self.width
        cdef uint32_t inverse = 1, modulus = self.modulus
        cdef size_t index
        cdef uint8_t* target
        while source[column] // power * inverse % modulus != modulus - 1:
            inverse += 1
        self.is_pivot[pivot] = True
        for index in range(self.height):
            target = self.cells + index * self.width
            if not self.is_pivot[index] and target[column]:
                self.add_multiple(target, source, target[column] // power * inverse % modulus)
        return 0

    cdef dict find_conflict(self, uint32_t prime):
        """Each round leaves the other rows' coefficients divisible by one more power."""
        cdef uint32_t power = 1
        cdef size_t index, column
        cdef const uint8_t* row
        while power < self.modulus:
            for index in range(self.height):
                if self.budget < 0:
                    return {}
                if self.is_pivot[index]:
                    continue
                row = self.cells + index * self.width
                for column in range(self.columns):
                    if row[column] and row[column] % (power * prime):
                        self.clear_column(index, column, power)
                        break
                else:
                    self.budget -= self.columns
                    if row[self.columns] % (power * prime):
                        return self.multipliers(row, self.modulus // (power * prime))
            power *= prime
        return {}

    cdef dict multipliers(self, const uint8_t* row, uint32_t scale):
        cdef size_t index
        row += self.columns + 1
        return {index: row[index] * scale for index in range(self.height) if row[index]}


def find_modular_conflict(equalities, int64_t budget):
    """A modulus, and multipliers by row under which the equalities sum to 0 = c; or None."""
    cdef Formula rows = equalities.literals
    cdef Zone zone = Zone()
    cdef int32_t* column_of = <int32_t*>zone.zeroed(rows.num_variables + 1, sizeof(int32_t))
    cdef Matrix matrix = Matrix()
    cdef int32_t literal
    for literal in rows.literals[:rows.num_literals]:
        if not column_of[abs(literal)]:
            matrix.columns += 1
            column_of[abs(literal)] = matrix.columns
    matrix.height = rows.num_clauses
    matrix.width = matrix.columns + 1 + matrix.height
    if <int64_t>(matrix.height * matrix.width) > min(budget // 4, MOST_CELLS):
        return None
    for prime, modulus in MODULI:
        matrix.modulus = modulus
        matrix.budget = budget
        matrix.load(rows, equalities.totals, column_of)
        multipliers = matrix.find_conflict(prime)
        if multipliers:
            return modulus, multipliers
        if matrix.budget < 0:
            break
    return None

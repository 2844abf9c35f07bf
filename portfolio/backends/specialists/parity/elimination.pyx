"""Gaussian elimination modulo 2: sparse while pivots are cheap (Markowitz), then bit-packed.

Everything derived is recorded for the checker. The given equations are steps 1 to n, and each
later step is the sum of some earlier ones.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs

from portfolio.backends.specialists.counting.clause_sets cimport add_clause
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.native.intrinsics cimport lowest_bit
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport scrambled
from portfolio.native.vector cimport IntVector, pop, push, release

include "bit_matrix.pxi"
include "echelon.pxi"

cdef enum:
    # Cells of a packed matrix that one pivot clears in the time of one sparse step.
    CELLS_PER_STEP = 512
    MOST_CELLS = 1 << 27


cdef struct Equation:
    IntVector variables  # a variable listed twice has cancelled
    IntVector summands
    uint32_t size  # after cancelling; 0 once it is a pivot
    bint parity


@cython.final
cdef class Elimination:
    """Eliminates rows that hold modulo 2. Variables marked in `shared` become pivots last."""

    cdef readonly int32_t conflict  # the step that reads 0 = 1, or 0
    cdef readonly bint finished  # within the budget, and without a conflict
    cdef readonly list projection  # if finished, steps that say all about the shared variables
    cdef readonly int64_t projection_length
    cdef Zone zone
    cdef Echelon echelon
    cdef int64_t budget
    cdef int32_t num_variables
    cdef uint32_t num_equations
    cdef bytes shared
    cdef Equation* equations
    cdef IntVector* columns  # by variable: exactly the equations that hold it
    cdef uint8_t* odd  # by variable; all clear between uses
    cdef int64_t height, width, fill  # of what is left: equations, variables, and occurrences
    cdef IntVector waiting  # variables
    cdef IntVector core  # steps
    cdef IntVector scratch

    def __cinit__(self, equations, int64_t budget, bytes shared=b""):
        cdef Formula rows = equations.literals
        self.budget = budget
        self.projection = []
        self.shared = shared.ljust(rows.num_variables + 1, b"\0")
        self.zone = Zone()
        self.echelon = Echelon(rows.num_variables, rows.num_clauses)
        self.equations = <Equation*>self.zone.zeroed(rows.num_clauses, sizeof(Equation))
        self.columns = <IntVector*>self.zone.zeroed(rows.num_variables + 1, sizeof(IntVector))
        self.odd = <uint8_t*>self.zone.zeroed(rows.num_variables + 1, 1)
        self.num_variables = rows.num_variables
        self.num_equations = rows.num_clauses
        self.load(rows, equations.totals)
        self.eliminate()

    def __dealloc__(self):
        cdef uint32_t index
        cdef int32_t variable
        for index in range(self.num_equations):
            release(&self.equations[index].variables)
            release(&self.equations[index].summands)
        for variable in range(self.num_variables):
            release(&self.columns[variable + 1])
        release(&self.waiting)
        release(&self.core)
        release(&self.scratch)

    @property
    def rank(self):
        return self.echelon.rank

    def steps(self):
        """For each step after the given equations, the numbers of the steps that it sums."""
        steps = self.echelon.steps.build()
        self.echelon.steps.add_formula(steps)
        return steps

    def short_steps(self, int64_t budget):
        """Steps that give the system's units and equivalences, as far as the budget reaches."""
        return self.echelon.short_steps(budget)

    def solution(self, bytes model=b""):
        """A solution of a finished system, which takes its free variables from `model`."""
        cdef Zone zone = Zone()
        cdef uint64_t* values = <uint64_t*>zone.zeroed(self.num_variables + 1, sizeof(uint64_t))
        cdef int32_t variable
        for variable in range(1, min(len(model), self.num_variables + 1)):
            values[variable] = model[variable]
        self.echelon.substitute_back(values, 1)
        return bytes([values[variable] for variable in range(self.num_variables + 1)])

    cdef int load(self, Formula rows, list totals) except -1:
        cdef uint32_t index
        cdef int32_t literal
        cdef Equation* equation
        for index in range(rows.num_clauses):
            equation = self.equations + index
            equation.size = clause_size(rows, index)
            equation.parity = <int>totals[index] & 1
            push(&equation.summands, index + 1)
            for literal in clause_at(rows, index)[:equation.size]:
                equation.parity ^= literal < 0
                push(&equation.variables, abs(literal))
                self.width += self.columns[abs(literal)].size == 0
                push(&self.columns[abs(literal)], index)
        self.height = rows.num_clauses
        self.fill = rows.num_literals
        return 0

    cdef int eliminate(self) except -1:
        cdef bint projected = self.eliminate_sparse(False), done = False
        if projected:
            # Further pivots would only make these equations longer.
            self.project_remaining()
            done = self.eliminate_sparse(True)
        if not done and not self.conflict and self.can_pack():
            done = True
            self.eliminate_packed()
            if not projected:
                self.project_pivots()
        self.finished = done and not self.conflict
        return 0

    cdef int32_t current_step(self, uint32_t index) except -1:
        cdef IntVector* summands = &self.equations[index].summands
        summands.items[0] = self.echelon.add_step(summands)
        summands.size = 1
        return summands.items[0]

    cdef int project_remaining(self) except -1:
        cdef uint32_t index
        for index in range(self.num_equations):
            if self.equations[index].size:
                self.projection.append(self.current_step(index))
        self.projection_length = self.fill
        return 0

    cdef int project_pivots(self) except -1:
        cdef Pivot pivot
        for pivot in self.echelon.pivots[:self.echelon.rank]:
            if self.shared[pivot.variable]:
                self.projection.append(pivot.step)
                self.projection_length += pivot.size + 1
        return 0

    cdef int toggle(self, int32_t index, int32_t variable) except -1:
        """Searches the column, not the row: adding a short row to a long one stays cheap."""
        cdef IntVector* column = self.columns + variable
        cdef uint32_t position
        self.budget -= 4 + column.size // 2
        for position in range(column.size):
            if column.items[position] == index:
                column.items[position] = column.items[column.size - 1]
                pop(column)
                self.equations[index].size -= 1
                self.fill -= 1
                self.width -= column.size == 0
                return 0
        self.width += column.size == 0
        self.fill += 1
        self.equations[index].size += 1
        return push(column, index)

    cdef void drop_cancelled(self, int32_t index) noexcept:
        cdef IntVector* variables = &self.equations[index].variables
        cdef int32_t variable
        cdef uint32_t kept = 0
        for variable in variables.items[:variables.size]:
            self.odd[variable] ^= 1
        for variable in variables.items[:variables.size]:
            if self.odd[variable]:
                self.odd[variable] = 0
                variables.items[kept] = variable
                kept += 1
        variables.size = kept

    cdef int add_to(self, int32_t index, const Equation* pivot, int32_t step) except -1:
        cdef Equation* target = self.equations + index
        cdef int32_t variable
        for variable in pivot.variables.items[:pivot.variables.size]:
            self.toggle(index, variable)
            push(&target.variables, variable)
        if target.variables.size > 2 * target.size + 16:
            self.drop_cancelled(index)
        target.parity ^= pivot.parity
        push(&target.summands, step)
        self.height -= target.size == 0
        if target.size == 0 and target.parity:
            self.conflict = self.current_step(index)
        return 0

    cdef int pivot_on(self, int32_t index, int32_t variable) except -1:
        cdef Equation* pivot = self.equations + index
        cdef int32_t step = self.current_step(index), other
        cdef IntVector* column = self.columns + variable
        self.drop_cancelled(index)
        self.echelon.add_pivot(variable, &pivot.variables, pivot.parity, step)
        for other in pivot.variables.items[:pivot.variables.size]:
            self.toggle(index, other)
        self.height -= 1
        while column.size and self.budget > 0:
            self.add_to(column.items[0], pivot, step)
        release(&pivot.variables)
        release(&pivot.summands)
        return 0

    cdef int sweep(self, int64_t limit) except -1:
        """Pivots on each waiting variable that changes at most `limit` entries."""
        cdef uint32_t kept = 0
        cdef int32_t variable, index, shortest
        cdef IntVector* column
        for variable in self.waiting.items[:self.waiting.size]:
            column = self.columns + variable
            if column.size and not self.conflict and self.budget > 0:
                self.budget -= column.size
                shortest = column.items[0]
                for index in column.items[:column.size]:
                    if self.equations[index].size < self.equations[shortest].size:
                        shortest = index
                if <int64_t>(column.size - 1) * (self.equations[shortest].size - 1) <= limit:
                    self.pivot_on(shortest, variable)
            if column.size:
                self.waiting.items[kept] = variable
                kept += 1
        self.waiting.size = kept
        return 0

    cdef int add_waiting(self, bint shared) except -1:
        cdef int32_t variable
        for variable in range(1, self.num_variables + 1):
            if self.columns[variable].size and (self.shared[variable] != 0) == shared:
                push(&self.waiting, variable)
        return 0

    cdef bint eliminate_sparse(self, bint shared) except -1:
        """Tells whether it got rid of all the shared variables, or of all the others."""
        cdef int64_t limit = 0, before
        # A projection comes out far shorter from sparse pivots, so those get a share for certain.
        cdef int64_t may_pack_below = self.budget
        if not shared and 1 in self.shared:
            may_pack_below -= min(self.budget // 2, 1000 * self.fill)
        self.add_waiting(shared)
        while self.waiting.size and not self.conflict and self.budget > 0:
            if self.budget <= may_pack_below and self.packing_pays(limit):
                break
            before = self.waiting.size
            self.sweep(limit)
            if 16 * (before - self.waiting.size) < before:
                limit += limit // 2 + 1
        return self.waiting.size == 0

    cdef bint can_pack(self) noexcept:
        cdef double cells = <double>self.height * (self.width + self.height)
        cdef double work = cells * min(self.height, self.width) / CELLS_PER_STEP
        return cells <= MOST_CELLS and work < self.budget

    cdef bint packing_pays(self, int64_t limit) noexcept:
        cdef double sparse = limit * (4 + <double>self.fill / self.width)
        cdef double packed = <double>self.height * (self.width + self.height) / CELLS_PER_STEP
        return limit > 16 and sparse > packed and self.can_pack()

    cdef BitMatrix pack(self):
        """What is left, with `waiting` naming its columns and `core` its rows."""
        cdef BitMatrix matrix = BitMatrix(self.height, self.width)
        cdef uint32_t* row_of = <uint32_t*>self.zone.zeroed(self.num_equations, sizeof(uint32_t))
        cdef uint32_t index, position
        cdef IntVector* column
        cdef int32_t equation
        for index in range(self.num_equations):
            if self.equations[index].size:
                row_of[index] = self.core.size
                matrix.rows[self.core.size][matrix.parity_word] = self.equations[index].parity
                push(&self.core, self.current_step(index))
        self.waiting.size = 0
        self.add_waiting(False)
        self.add_waiting(True)
        for position in range(self.waiting.size):
            column = self.columns + self.waiting.items[position]
            for equation in column.items[:column.size]:
                flip_bit(matrix.rows[row_of[equation]], position)
        return matrix

    cdef int32_t packed_step(self, BitMatrix matrix, size_t index) except -1:
        gather(&self.scratch, matrix.summands(index), &self.core)
        return self.echelon.add_step(&self.scratch)

    cdef int eliminate_packed(self) except -1:
        cdef BitMatrix matrix = self.pack()
        cdef size_t index
        cdef int32_t step, variable
        matrix.reduce()
        for index in range(matrix.rank, matrix.height):
            if matrix.rows[index][matrix.parity_word]:
                self.conflict = self.packed_step(matrix, index)
                return 0
        for index in range(matrix.rank):
            step = self.packed_step(matrix, index)
            variable = self.waiting.items[matrix.pivot_columns[index]]
            gather(&self.scratch, matrix.rows[index], &self.waiting)
            self.echelon.add_pivot(
                variable, &self.scratch, matrix.rows[index][matrix.parity_word], step
            )
        return 0

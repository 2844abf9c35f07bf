# A system in echelon form, and the steps that derived it.

cdef struct Pivot:
    int32_t variable  # occurs in no later pivot's row
    int32_t step
    uint32_t start  # of its other variables, in `entries`
    uint32_t size
    bint parity


@cython.final
cdef class Echelon:
    cdef Zone zone
    cdef int32_t num_variables
    cdef Pivot* pivots
    cdef uint32_t rank
    cdef uint32_t* positions  # by variable: one more than the index of its pivot, or 0
    cdef IntVector entries
    cdef FormulaBuilder steps
    cdef int32_t last_step

    def __cinit__(self, int32_t num_variables, uint32_t equations):
        self.zone = Zone()
        self.num_variables = num_variables
        self.pivots = <Pivot*>self.zone.zeroed(equations, sizeof(Pivot))
        self.positions = <uint32_t*>self.zone.zeroed(num_variables + 1, sizeof(uint32_t))
        self.steps = FormulaBuilder()
        self.last_step = equations

    def __dealloc__(self):
        release(&self.entries)

    cdef int32_t add_step(self, const IntVector* summands) except -1:
        if summands.size == 1:
            return summands.items[0]
        add_clause(self.steps, summands.items, summands.size)
        self.last_step += 1
        return self.last_step

    cdef int add_pivot(
        self, int32_t variable, const IntVector* row, bint parity, int32_t step
    ) except -1:
        cdef int32_t other
        self.pivots[self.rank] = Pivot(variable, step, self.entries.size, row.size - 1, parity)
        self.rank += 1
        self.positions[variable] = self.rank
        for other in row.items[:row.size]:
            if other != variable:
                push(&self.entries, other)
        return 0

    cdef void substitute_back(self, uint64_t* values, uint64_t one) noexcept:
        """Sets the pivots from the free variables, in 64 assignments side by side."""
        cdef uint32_t index
        cdef int32_t other
        cdef Pivot pivot
        for index in reversed(range(self.rank)):
            pivot = self.pivots[index]
            values[pivot.variable] = one if pivot.parity else 0
            for other in self.entries.items[pivot.start:pivot.start + pivot.size]:
                values[pivot.variable] ^= values[other]

    cdef inline int toggle_pivot(self, uint64_t* pending, int32_t variable) noexcept:
        """Returns the change in the number of pending pivots."""
        if not self.positions[variable]:
            return 0
        flip_bit(pending, self.positions[variable] - 1)
        return 1 if has_bit(pending, self.positions[variable] - 1) else -1

    cdef int64_t shorten(self, uint32_t index, int32_t twin, uint64_t* pending) except -1:
        """Rewrites a pivot's row to hold only `twin`, or nothing for 0. Returns the work done."""
        cdef Pivot* target = self.pivots + index
        cdef Pivot pivot
        cdef size_t word = index >> 6
        cdef int64_t work = 0
        cdef int32_t other
        cdef bint parity = False
        cdef int count = self.toggle_pivot(pending, target.variable)
        count += self.toggle_pivot(pending, twin)
        while count:
            while not pending[word]:
                word += 1
                work += 1
            pivot = self.pivots[64 * word + lowest_bit(pending[word])]
            add_literal(self.steps, pivot.step)
            parity ^= pivot.parity
            work += 8 + pivot.size
            count += self.toggle_pivot(pending, pivot.variable)
            for other in self.entries.items[pivot.start:pivot.start + pivot.size]:
                count += self.toggle_pivot(pending, other)
        end_clause(self.steps)
        self.last_step += 1
        target[0] = Pivot(target.variable, self.last_step, self.entries.size, twin != 0, parity)
        push(&self.entries, twin)
        return work

    cdef list short_steps(self, int64_t budget):
        """Derives units and equivalences. Random solutions show which ones there are."""
        cdef Zone zone = Zone()
        cdef uint64_t* values = <uint64_t*>zone.zeroed(self.num_variables + 1, sizeof(uint64_t))
        cdef uint64_t* pending = <uint64_t*>zone.zeroed(words_for(self.rank), sizeof(uint64_t))
        cdef int32_t variable, twin
        cdef uint32_t index
        twins = {0: 0}
        for variable in self.entries.items[:self.entries.size]:
            if not self.positions[variable] and not values[variable]:
                values[variable] = scrambled(variable)
                twins[values[variable]] = variable
        self.substitute_back(values, 0)
        steps = []
        for index in reversed(range(self.rank)):
            variable = self.pivots[index].variable
            twin = twins.setdefault(values[variable], variable)
            if twin != variable and budget > 0:
                budget -= self.shorten(index, twin, pending)
                steps.append(self.last_step)
        return steps

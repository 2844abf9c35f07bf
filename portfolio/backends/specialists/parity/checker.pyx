"""Confirms parity certificates against the clauses, by doing every sum again.

The given equations are steps 1 to n. Each row of `steps` makes one more, by summing earlier ones.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.stdlib cimport abs

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.memory cimport Zone
from portfolio.native.vector cimport IntVector, push, release

from portfolio.backends.specialists.counting.premises import Premises
from portfolio.backends.specialists.counting.rows import Rows
from portfolio.errors import WrongAnswerError


cdef int require(bint condition, str fault) except -1:
    if not condition:
        raise WrongAnswerError(f"a parity certificate failed its check: {fault}")
    return 0


@cython.final
cdef class Replay:
    cdef Zone zone
    cdef uint8_t* needed  # by step
    cdef uint8_t* parities  # by step
    cdef uint32_t* ends  # step i holds variables[ends[i - 1]:ends[i]]
    cdef IntVector variables
    cdef uint8_t* odd  # by variable; all clear between sums

    def __cinit__(self, size_t steps, size_t num_variables):
        self.zone = Zone()
        self.needed = <uint8_t*>self.zone.zeroed(steps + 1, 1)
        self.parities = <uint8_t*>self.zone.zeroed(steps + 1, 1)
        self.ends = <uint32_t*>self.zone.zeroed(steps + 1, sizeof(uint32_t))
        self.odd = <uint8_t*>self.zone.zeroed(num_variables + 1, 1)

    def __dealloc__(self):
        release(&self.variables)

    cdef int need(self, int32_t step, uint32_t latest) except -1:
        require(0 < step and <uint32_t>step <= latest, "a step is used before it is made")
        self.needed[step] = True
        return 0

    cdef int take_premise(self, uint32_t step, list literals, total) except -1:
        cdef int32_t literal
        self.parities[step] = total & 1
        for literal in literals:
            self.parities[step] ^= literal < 0
            push(&self.variables, abs(literal))
        return 0

    cdef int take_sum(self, uint32_t step, const int32_t* summands, uint32_t count) except -1:
        cdef int32_t summand, variable
        cdef uint32_t position
        for summand in summands[:count]:
            self.parities[step] ^= self.parities[summand]
            for position in range(self.ends[summand - 1], self.ends[summand]):
                self.odd[self.variables.items[position]] ^= 1
        for summand in summands[:count]:
            for position in range(self.ends[summand - 1], self.ends[summand]):
                variable = self.variables.items[position]
                if self.odd[variable]:
                    self.odd[variable] = 0
                    push(&self.variables, variable)
        return 0

    cdef list variables_of(self, uint32_t step):
        cdef uint32_t start = self.ends[step - 1], position
        return [self.variables.items[position] for position in range(start, self.ends[step])]


def confirmed_steps(Formula formula not None, equations, Formula steps not None, list goals):
    """The equations that the goal steps come to. They hold modulo 2 in every model."""
    cdef uint32_t given = equations.literals.num_clauses, last = given + steps.num_clauses, index
    cdef Replay replay = Replay(last, formula.num_variables)
    cdef int32_t step
    for step in goals:
        replay.need(step, last)
    for index in reversed(range(steps.num_clauses)):
        if replay.needed[given + index + 1]:
            for step in clause_at(steps, index)[:clause_size(steps, index)]:
                replay.need(step, given + index)

    premises = Premises(formula)
    for index in range(given):
        if replay.needed[index + 1]:
            literals, total = equations.row(index)
            implied = premises.xor(literals, total) or premises.exactly(literals, total)
            require(implied, "the clauses do not imply an equation")
            replay.take_premise(index + 1, literals, total)
        replay.ends[index + 1] = replay.variables.size
    for index in range(steps.num_clauses):
        if replay.needed[given + index + 1]:
            replay.take_sum(given + index + 1, clause_at(steps, index), clause_size(steps, index))
        replay.ends[given + index + 1] = replay.variables.size
    variables = Formula([replay.variables_of(step) for step in goals], formula.num_variables)
    return Rows(variables, [replay.parities[step] for step in goals])


def confirm_conflict(Formula formula not None, equations, Formula steps not None, goal):
    result = confirmed_steps(formula, equations, steps, [goal]).row(0)
    require(result == ([], 1), "the sum is not 0 = 1")

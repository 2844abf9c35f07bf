cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t

from portfolio.backends.incomplete.survey.weights cimport Weight
from portfolio.formula.cnf cimport Formula
from portfolio.native.literals cimport Lit
from portfolio.native.memory cimport Zone

cdef enum:
    MAX_LANES = 256  # clauses that are updated side by side
    # The pressure on a fixed literal holds this bit. All messages together stay far below it.
    FIXED = 1 << 29
    PRESSURE_LIMIT = 1 << 28


# The clauses of one length, by columns: position p of clause c is at index p * stride + c.
cdef struct Group:
    Py_ssize_t length
    Py_ssize_t count
    Py_ssize_t stride
    Lit* literals
    uint16_t* messages  # the weight of the chance that the clause sends this literal no warning


cdef struct Graph:
    Group* groups
    Py_ssize_t num_groups
    Weight* pressure  # by literal: the sum of the messages to it
    Py_ssize_t lanes
    float* scratch  # two numbers for each literal of a batch
    float rho
    float damping
    Weight heaviest_message
    int64_t change  # of all messages, in the latest sweep


@cython.final
cdef class Surveys:
    cdef Graph graph
    cdef Formula formula
    cdef Zone zone
    cdef readonly int vector_bits

    cdef void drop_satisfied(self, const uint8_t* is_true) noexcept

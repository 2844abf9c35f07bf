from libc.stdint cimport int32_t, uint8_t, uint32_t

from portfolio.formula.cnf cimport Formula
from portfolio.native.memory cimport Zone

cdef enum:  # the roles of a clause
    CONSTRAINT = 0  # does not follow from the gates
    DEFINITION = 1  # holds whenever its gate has the value that the gate's inputs give it


cdef class Netlist:
    # Nodes are the variables that occur, numbered from 1 so that a gate comes after its inputs.
    # A gate is true just if one of its clauses forces it to be. An input has no clauses.
    cdef readonly Formula formula
    cdef readonly uint32_t size
    cdef readonly uint32_t num_inputs
    cdef int32_t* variables  # by node
    cdef uint32_t* nodes  # by variable, or 0
    cdef uint32_t* starts  # the clauses of node n are clauses[starts[n]:starts[n + 1]]
    cdef uint32_t* clauses
    cdef uint8_t* roles  # by clause
    cdef Zone zone

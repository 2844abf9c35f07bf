"""Loops over soft clauses and their weights, mostly an array of 64-bit integers."""

from cpython.array cimport array, clone, resize
from libc.stdint cimport int32_t, int64_t, int8_t, uint8_t, uint32_t
from libc.stdlib cimport abs

from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_clause_of, clause_at, clause_size
)
from portfolio.formula.normalize cimport add_cleaned, repeats_variable
from portfolio.native.memory cimport Zone


cdef const int64_t* weights_for(Formula soft, array weights) except? NULL:
    if weights.typecode != "q" or len(weights) != soft.num_clauses:
        raise ValueError("each soft clause needs one 64-bit weight")
    return <const int64_t*>weights.data.as_voidptr


cdef inline bint is_falsified(Formula soft, uint32_t index, const uint8_t* is_true) noexcept:
    cdef int32_t literal
    for literal in clause_at(soft, index)[:clause_size(soft, index)]:
        if (is_true[abs(literal)] != 0) == (literal > 0):
            return False
    return True


def falsified_clauses(Formula soft not None, model):
    """The positions of the clauses that `model` leaves false."""
    cdef bytes values = bytes(model)
    if len(values) <= soft.num_variables:
        raise ValueError("the model does not give every variable")
    cdef const uint8_t* is_true = values
    cdef uint32_t index
    return [index for index in range(soft.num_clauses) if is_falsified(soft, index, is_true)]


def falsified_weight(Formula soft not None, weights, model):
    """Their total weight. The weights may also be a list of integers of any size."""
    if isinstance(weights, list):
        return sum(map(weights.__getitem__, falsified_clauses(soft, model)))
    cdef const int64_t* weight = weights_for(soft, weights)
    cdef bytes values = bytes(model)
    if len(values) <= soft.num_variables:
        raise ValueError("the model does not give every variable")
    cdef const uint8_t* is_true = values
    cdef int64_t cost = 0
    cdef uint32_t index
    for index in range(soft.num_clauses):
        if is_falsified(soft, index, is_true):
            cost += weight[index]
    return cost


def normalized_soft(Formula soft not None, array weights not None):
    """The clauses that a model can both satisfy and pay for, without repeated literals.

    Returns them, their weights, and the weight of the empty clauses. Clean input is not copied.
    """
    cdef const int64_t* weight = weights_for(soft, weights)
    cdef Zone zone = Zone()
    cdef int8_t* marks = <int8_t*>zone.zeroed(soft.num_variables + 1, sizeof(int8_t))
    cdef uint32_t index, size
    for index in range(soft.num_clauses):
        size = clause_size(soft, index)
        if not size or not weight[index] or repeats_variable(clause_at(soft, index), size, marks):
            break
    else:
        return soft, weights, 0
    cdef FormulaBuilder builder = FormulaBuilder()
    cdef array kept = clone(weights, soft.num_clauses, False)
    cdef int64_t unavoidable = 0
    for index in range(soft.num_clauses):
        if clause_size(soft, index) == 0:
            unavoidable += weight[index]
        elif weight[index]:
            # A tautology adds no clause, so that the next one takes its place.
            kept.data.as_longlongs[builder.offsets.size - 1] = weight[index]
            add_cleaned(builder, clause_at(soft, index), clause_size(soft, index), marks)
    resize(kept, builder.offsets.size - 1)
    return builder.build(soft.num_variables), kept, unavoidable


def split_by_hardness(Formula formula not None, array weights not None):
    """The hard clauses, which have a negative weight; the soft ones; and the weights of those."""
    cdef const int64_t* weight = weights_for(formula, weights)
    cdef FormulaBuilder hard = FormulaBuilder(), soft = FormulaBuilder(), part
    cdef array kept = clone(weights, formula.num_clauses, False)
    cdef uint32_t index
    for index in range(formula.num_clauses):
        part = hard if weight[index] < 0 else soft
        kept.data.as_longlongs[soft.offsets.size - 1] = weight[index]
        add_clause_of(part, formula, index)
    resize(kept, soft.offsets.size - 1)
    return hard.build(), soft.build(), kept

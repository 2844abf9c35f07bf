from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs

from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.literals cimport Lit
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport Rng


cdef class Walker:
    cdef Formula formula
    cdef uint32_t longest  # clause
    cdef Zone zone
    cdef Rng rng
    cdef uint8_t* values
    cdef uint64_t* flipped_at  # 0 for a variable not yet flipped
    # The best assignment is never copied: a variable saves its value at its first flip after it.
    cdef uint8_t* values_at_best
    # The counters are those of the current try.
    cdef readonly uint64_t flips
    cdef readonly uint64_t flips_to_best
    cdef readonly uint32_t unsatisfied
    cdef readonly uint32_t fewest_unsatisfied

    cdef void draw_values(self) noexcept
    # Derives the rule's own state, and `unsatisfied`, from `values`.
    cdef void rebuild(self) noexcept
    # Flips until `flips` reaches the limit or no clause is false.
    cdef void search(self, uint64_t limit) noexcept


cdef struct Support:
    uint32_t count  # of true literals
    uint32_t variables  # the XOR of theirs: with a count of one, the critical variable


cdef struct FalseClauses:
    uint32_t* clauses
    uint32_t* positions  # of each false clause in `clauses`


cdef inline Lit toggle(Walker walker, int32_t variable) noexcept:
    """Records a flip, and gives the literal that it makes true."""
    cdef uint8_t value = walker.values[variable]
    cdef uint8_t saved = walker.values_at_best[variable]
    cdef bint is_saved = walker.flipped_at[variable] > walker.flips_to_best
    walker.flips += 1
    walker.flipped_at[variable] = walker.flips
    walker.values_at_best[variable] = value ^ ((value ^ saved) & is_saved)
    walker.values[variable] = value ^ 1
    return 2 * variable + value


cdef inline void note_best(Walker walker) noexcept:
    if walker.unsatisfied < walker.fewest_unsatisfied:
        walker.fewest_unsatisfied = walker.unsatisfied
        walker.flips_to_best = walker.flips


cdef inline bint is_true(Walker walker, int32_t signed_literal) noexcept:
    return walker.values[abs(signed_literal)] == (signed_literal > 0)


cdef inline Support support_of(Walker walker, uint32_t clause) noexcept:
    cdef Support support = Support(0, 0)
    cdef int32_t literal
    for literal in clause_at(walker.formula, clause)[:clause_size(walker.formula, clause)]:
        support.count += is_true(walker, literal)
        support.variables ^= abs(literal) * is_true(walker, literal)
    return support


cdef inline void add_false(Walker walker, FalseClauses* false, uint32_t clause) noexcept:
    false.positions[clause] = walker.unsatisfied
    false.clauses[walker.unsatisfied] = clause
    walker.unsatisfied += 1


cdef inline void remove_false(Walker walker, FalseClauses* false, uint32_t clause) noexcept:
    walker.unsatisfied -= 1
    cdef uint32_t last = false.clauses[walker.unsatisfied]
    false.clauses[false.positions[clause]] = last
    false.positions[last] = false.positions[clause]


cdef inline int allocate_false(Walker walker, FalseClauses* false) except -1:
    false.clauses = <uint32_t*>walker.zone.zeroed(walker.formula.num_clauses, sizeof(uint32_t))
    false.positions = <uint32_t*>walker.zone.zeroed(walker.formula.num_clauses, sizeof(uint32_t))
    return 0


cdef inline size_t xor_range(Walker walker) noexcept:
    """A size above every XOR of variables."""
    cdef size_t size = 1
    while size <= <size_t>walker.formula.num_variables:
        size *= 2
    return size

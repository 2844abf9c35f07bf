"""Chooses the base of the stabiliser chain, and with it the order and signs of the variables.

The base opens with forced literals. When all open literals of a clause are interchangeable, any
one of them may be set to true, which leaves fewer open literals in other clauses. Such a run seats
pigeon after pigeon, or colours a clique. After it, the base takes the first literal of the
partition that can still move, which walks along the rows of a matrix or of a graph's edges.
"""

from libc.math cimport INFINITY, log2
from libc.stdint cimport int32_t, int64_t, uint64_t

from portfolio.backends.specialists.symmetry.graph cimport Graph, has_both_signs, is_preferred
from portfolio.backends.specialists.symmetry.partition cimport Partition, cell_size
from portfolio.backends.specialists.symmetry.trail cimport NOT_FORCED, Trail
from portfolio.native.literals cimport Lit, decode, variable_of
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport random_fraction
from portfolio.native.vector cimport push, release

cdef enum:
    # A run ends after this many literals in a row that imply nothing, and they are dropped.
    PATIENCE = 2
    # Runs may use one part in this many of the budget, and repeated runs a smaller part.
    RUN_SHARE = 3
    RETRY_SHARE = 10
    # What looking at a cell costs, in visits of an edge.
    CELL_COST = 8


cdef class Base:
    def __cinit__(self, Graph graph not None, int32_t retries, uint64_t seed):
        """Tries up to `retries` randomised runs of forced literals besides the greedy one."""
        self.graph = graph
        self.rng.state = seed
        self.partition = Partition(graph)
        self.trail = Trail(graph)
        if self.trail.conflict or not self.partition.start():
            return
        take_best_run(self, retries)
        self.forced = self.literals.size
        if not self.trail.conflict:
            take_first_movable(self)

    def __dealloc__(self):
        release(&self.literals)
        release(&self.cell_counts)

    @property
    def refutes(self):
        """Whether the forced literals lead to a conflict."""
        return self.trail.conflict

    @property
    def assigned(self):
        """The number of variables that unit clauses and forced literals settle."""
        return self.trail.size

    def leaders(self):
        """The base itself, as signed literals."""
        return [decode(literal) for literal in self.literals.items[:self.literals.size]]

    def order(self):
        """Signed literals, the most significant first. Leaves out those not worth comparing."""
        cdef Zone zone = Zone()
        cdef char* listed = <char*>zone.zeroed(self.graph.first_clause // 2, 1)
        cdef Lit literal
        order = [decode(literal) for literal in self.literals.items[:self.forced]]
        if self.literals.size == <size_t>self.forced:
            return order
        for literal in self.partition.members[:self.graph.first_clause]:
            if is_open(self, literal) and not listed[variable_of(literal)]:
                listed[variable_of(literal)] = True
                order.append(decode(literal))
        return order


cdef inline bint is_open(Base base, Lit literal) noexcept:
    return base.trail.values[literal] == 0 and has_both_signs(base.graph, literal)


cdef bint extend(Base base, Lit literal) except -1:
    """Adds a literal to the base. False when the budget ran out."""
    push(&base.literals, literal)
    push(&base.cell_counts, base.partition.count)
    base.log_bound += log2(cell_size(base.partition, literal))
    return base.partition.individualise(literal, None)


cdef int take_first_movable(Base base) except -1:
    cdef int32_t position = 0
    cdef Lit literal
    while position < base.graph.first_clause:
        literal = base.partition.members[position]
        if cell_size(base.partition, literal) > 1 and is_open(base, literal):
            if not extend(base, literal):
                break
        position += cell_size(base.partition, literal)
    return 0


cdef int take_best_run(Base base, int32_t retries) except -1:
    """Prefers a conflict, then the longest run: for a colouring, the largest clique."""
    cdef int64_t deadline = base.graph.work + base.graph.budget // RUN_SHARE
    cdef int64_t last_retry = base.graph.work + base.graph.budget // RETRY_SHARE
    cdef int32_t root_size = base.trail.size, attempt
    best, best_merit = [], (0, 0.0)
    for attempt in range(retries + 1):
        productive = run_forced(base, 0.5 if attempt else 0.0, deadline)
        if base.trail.conflict or (retries == 0 and <size_t>productive == base.literals.size):
            return 0
        merit = (productive, pressure_since(base, root_size))
        if merit > best_merit:
            best, best_merit = [base.literals.items[index] for index in range(productive)], merit
        clear(base, root_size)
        if not best or base.graph.work > last_retry:
            break
    for literal in best:
        base.trail.assume(literal)
        if not extend(base, literal):
            break
    return 0


cdef void clear(Base base, int32_t root_size) noexcept:
    if base.literals.size:
        base.partition.undo(base.cell_counts.items[0])
    base.trail.undo(root_size)
    base.literals.size = base.cell_counts.size = 0
    base.log_bound = 0


cdef int32_t run_forced(Base base, double noise, int64_t deadline) except -1:
    """Extends the base greedily. Returns its length up to the last literal that implied any."""
    cdef int32_t productive = 0, before
    cdef Lit literal
    while not base.trail.conflict and base.literals.size < <size_t>productive + PATIENCE:
        literal = best_forced(base, noise, deadline)
        if literal == NOT_FORCED:
            break
        before = base.trail.size
        base.trail.assume(literal)
        if not extend(base, literal):
            break
        if base.trail.size > before + 1:
            productive = base.literals.size
    return productive


cdef Lit best_forced(Base base, double noise, int64_t deadline) noexcept:
    """The forced literal that constrains the most. One literal speaks for its whole cell."""
    cdef Lit best = NOT_FORCED, literal
    cdef double best_score = 0, score
    cdef int32_t position = 0
    while position < base.graph.first_clause and base.graph.work < deadline:
        literal = base.partition.members[position]
        if not is_preferred(base.graph, literal):
            break
        position += cell_size(base.partition, literal)
        base.graph.work += CELL_COST
        if cell_size(base.partition, literal) == 1 or not is_open(base, literal):
            continue
        if base.trail.forcing_neighbour(literal, base.partition.cell_of) != NOT_FORCED:
            score = look_ahead(base, literal) * (1 - noise * random_fraction(&base.rng))
            if score > best_score:
                best, best_score = literal, score
    return best


cdef double look_ahead(Base base, Lit literal) noexcept:
    cdef int32_t before = base.trail.size
    base.trail.assume(literal)
    cdef double score = INFINITY if base.trail.conflict else pressure_since(base, before)
    base.trail.undo(before)
    return score


cdef double pressure_since(Base base, int32_t trail_size) noexcept:
    cdef double total = 0
    cdef Lit literal
    for literal in base.trail.literals[trail_size:base.trail.size]:
        total += base.graph.pressure[literal]
    return total

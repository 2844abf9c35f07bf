"""Generators and orbits along a stabiliser chain, from the last level up (McKay 1981).

At each level the base literal is sent to the nearest literal of each small orbit first. Where a
symmetric group acts on rows, on rows and columns, or on pairs (a Johnson action), the generators
are therefore the swaps of neighbours in the order, which are the ones worth breaking.
"""

from libc.math cimport log2
from libc.stdint cimport int32_t, int64_t, uint64_t

from portfolio.backends.specialists.symmetry.base cimport Base
from portfolio.backends.specialists.symmetry.graph cimport (
    Vertex, degree, exhausted, is_literal, neighbours
)
from portfolio.backends.specialists.symmetry.matcher cimport Matcher
from portfolio.backends.specialists.symmetry.partition cimport Partition, cell_size, members_of
from portfolio.backends.specialists.symmetry.sorting cimport Entry, sort_entries
from portfolio.native.literals cimport Lit, decode, is_negative, negated, variable_of
from portfolio.native.memory cimport Zone
from portfolio.native.vector cimport push, release

cdef enum:
    # Once failures have cost one part in this many of the budget, a level ends at its first.
    WASTE_SHARE = 8
    # What handing on one moved variable costs, in visits of an edge.
    VARIABLE_COST = 30


cdef class Chain:
    def __cinit__(self, Base base not None):
        """Uses up the partition of `base`."""
        self.graph = base.graph
        self.order = base.order()
        self.generators = []
        if base.literals.size == 0 or exhausted(self.graph):
            return
        prepare(self, base.partition)
        cdef int32_t level
        for level in reversed(range(<int32_t>base.literals.size)):
            if exhausted(self.graph):
                break
            base.partition.undo(base.cell_counts.items[level])
            self.matcher.right.undo(base.cell_counts.items[level])
            find_generators(self, base.literals.items[level])
            record_orbit(self, base.literals.items[level])
        self.generators.reverse()
        self.matcher = None

    def __dealloc__(self):
        release(&self.orbits)
        release(&self.orbit_ends)


cdef int prepare(Chain chain, Partition partition) except -1:
    cdef Lit count = chain.graph.first_clause, literal
    chain.matcher = Matcher(partition)
    chain.patience = chain.graph.budget // WASTE_SHARE
    chain.zone = Zone()
    chain.rank = <int32_t*>chain.zone.zeroed(count, sizeof(int32_t))
    chain.parent = <Lit*>chain.zone.zeroed(count, sizeof(Lit))
    chain.orbit_size = <int32_t*>chain.zone.zeroed(count, sizeof(int32_t))
    chain.candidates = <Entry*>chain.zone.zeroed(count, sizeof(Entry))
    for literal in range(count):
        chain.rank[literal] = partition.position[literal]
        chain.parent[literal] = literal
        chain.orbit_size[literal] = 1
    return 0


cdef inline Lit orbit_of(Chain chain, Lit literal) noexcept:
    while chain.parent[literal] != literal:
        chain.parent[literal] = chain.parent[chain.parent[literal]]
        literal = chain.parent[literal]
    return literal


cdef void merge_orbits(Chain chain, Lit first, Lit second) noexcept:
    first, second = orbit_of(chain, first), orbit_of(chain, second)
    if chain.rank[second] < chain.rank[first]:
        first, second = second, first
    if first != second:
        chain.parent[second] = first
        chain.orbit_size[first] += chain.orbit_size[second]


cdef int32_t list_candidates(Chain chain, Lit leader) noexcept:
    """One literal of each orbit in the leader's cell: its negation first, then small orbits."""
    cdef Partition partition = chain.matcher.right
    cdef int32_t count = 0, size = cell_size(partition, leader)
    cdef uint64_t key
    cdef Lit literal
    chain.graph.work += 3 * <int64_t>size
    for literal in members_of(partition, partition.cell_of[leader])[:size]:
        if chain.parent[literal] == literal:
            key = <uint64_t>chain.orbit_size[literal] << 32 | chain.rank[literal]
            chain.candidates[count] = Entry(0 if literal == negated(leader) else key, literal)
            count += 1
    sort_entries(chain.candidates, count)
    return count


cdef int find_generators(Chain chain, Lit leader) except -1:
    cdef int32_t count = list_candidates(chain, leader), index
    cdef int64_t before
    cdef Lit target
    if not chain.matcher.left.individualise(leader, None):
        return 0
    for index in range(count):
        target, before = chain.candidates[index].item, chain.graph.work
        if orbit_of(chain, target) == orbit_of(chain, leader):
            continue
        if chain.matcher.find(target, chain.patience):
            record_generator(chain)
            continue
        chain.patience -= chain.graph.work - before
        if exhausted(chain.graph) or chain.patience < 0:
            break
    return 0


cdef int record_generator(Chain chain) except -1:
    cdef Matcher matcher = chain.matcher
    cdef Vertex vertex
    generator = {}
    for vertex in matcher.moved[:matcher.moved_count]:
        if not is_literal(chain.graph, vertex):
            continue
        merge_orbits(chain, vertex, matcher.pairing.image[vertex])
        if not is_negative(vertex):
            generator[variable_of(vertex)] = decode(matcher.pairing.image[vertex])
            chain.graph.work += VARIABLE_COST
        charge_for_checking(chain, vertex)
    chain.generators.append(generator)
    return 0


cdef void charge_for_checking(Chain chain, Lit literal) noexcept:
    """The checker reads whole clauses, so long ones must count against the budget."""
    cdef Vertex neighbour
    for neighbour in neighbours(chain.graph, literal)[:degree(chain.graph, literal)]:
        if not is_literal(chain.graph, neighbour):
            chain.graph.work += degree(chain.graph, neighbour) // 8


cdef int record_orbit(Chain chain, Lit leader) except -1:
    cdef Partition partition = chain.matcher.right
    cdef Lit root = orbit_of(chain, leader), literal
    if chain.orbit_size[root] == 1:
        return 0
    chain.log_order += log2(chain.orbit_size[root])
    chain.graph.work += 8 * <int64_t>chain.orbit_size[root]
    push(&chain.orbits, leader)
    for literal in members_of(partition, partition.cell_of[leader])[:cell_size(partition, leader)]:
        if literal != leader and orbit_of(chain, literal) == root:
            push(&chain.orbits, literal)
    return push(&chain.orbit_ends, chain.orbits.size)

"""Completes a partial map to an automorphism without search, if it moves nothing else.

The vertices on which two partitions disagree are told apart by their ties to all the others, which
are taken to stay put. That yields the swap of two rows, two columns or two vertices of a graph in
one step, at a cost proportional to the swap.
"""

from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memset

from portfolio.backends.specialists.symmetry.graph cimport Vertex, degree, is_literal, neighbours
from portfolio.backends.specialists.symmetry.partition cimport Partition
from portfolio.native.literals cimport negated
from portfolio.native.memory cimport Zone
from portfolio.native.rng cimport scrambled

cdef enum:
    ROUNDS = 5


cdef class Pairing:
    def __cinit__(self, Partition left not None, Partition right not None):
        cdef size_t size = left.graph.size
        self.graph = left.graph
        self.left = left
        self.right = right
        self.zone = Zone()
        self.loose = <Vertex*>self.zone.zeroed(size, sizeof(Vertex))
        self.is_loose = <uint8_t*>self.zone.zeroed(size, 1)
        self.image = <Vertex*>self.zone.zeroed(size, sizeof(Vertex))
        self.signatures = <Signature*>self.zone.zeroed(size, sizeof(Signature))
        self.next_signatures = <Signature*>self.zone.zeroed(size, sizeof(Signature))
        self.table = <Vertex*>self.zone.zeroed(4 * size + 4, sizeof(Vertex))
        self.marks = <uint8_t*>self.zone.zeroed(size, 1)

    cdef bint find(self, const Vertex* moved, int32_t count) noexcept:
        cdef Vertex vertex
        self.count = 0
        for vertex in moved[:count]:
            loosen(self, vertex)
        cdef bint found = pair_loose(self) or (loosen_clauses(self) and pair_loose(self))
        for vertex in self.loose[:self.count]:
            self.is_loose[vertex] = False
        return found


cdef inline void loosen(Pairing pairing, Vertex vertex) noexcept:
    pairing.is_loose[vertex] = True
    pairing.loose[pairing.count] = vertex
    pairing.count += 1


cdef bint loosen_clauses(Pairing pairing) noexcept:
    """A clause that touches both halves of a swap may have to move within its cell."""
    cdef int32_t before = pairing.count
    cdef Vertex vertex, neighbour
    for vertex in pairing.loose[:before]:
        if not is_literal(pairing.graph, vertex):
            continue
        pairing.graph.work += degree(pairing.graph, vertex)
        for neighbour in neighbours(pairing.graph, vertex)[:degree(pairing.graph, vertex)]:
            if not is_literal(pairing.graph, neighbour) and not pairing.is_loose[neighbour]:
                loosen(pairing, neighbour)
    return pairing.count > before


cdef bint pair_loose(Pairing pairing) noexcept:
    cdef Vertex vertex
    for vertex in pairing.loose[:pairing.count]:
        pairing.signatures[vertex] = Signature(
            scrambled(~<uint64_t>pairing.left.cell_of[vertex]),
            scrambled(~<uint64_t>pairing.right.cell_of[vertex]),
        )
    cdef int32_t rounds = 0
    while not index_by_signature(pairing):
        rounds += 1
        if rounds > ROUNDS or not sharpen_signatures(pairing):
            return False
    return look_up_images(pairing) and is_automorphism(pairing)


cdef inline Signature signature_of(Pairing pairing, Vertex vertex) noexcept:
    if pairing.is_loose[vertex]:
        return pairing.signatures[vertex]
    cdef uint64_t name = scrambled(vertex)
    return Signature(name, name)


cdef inline Signature sharpened(Pairing pairing, Vertex vertex) noexcept:
    cdef Signature part = pairing.signatures[vertex]
    cdef Signature total = Signature(3 * part.left, 3 * part.right)
    cdef Vertex neighbour
    if is_literal(pairing.graph, vertex):
        part = signature_of(pairing, negated(vertex))
        total.left += 5 * part.left
        total.right += 5 * part.right
    for neighbour in neighbours(pairing.graph, vertex)[:degree(pairing.graph, vertex)]:
        part = signature_of(pairing, neighbour)
        total.left += part.left
        total.right += part.right
    return Signature(scrambled(total.left), scrambled(total.right))


cdef bint sharpen_signatures(Pairing pairing) noexcept:
    """One round of refinement on both sides. False if their signatures no longer agree."""
    cdef uint64_t balance = 0
    cdef int32_t index
    for index in range(pairing.count):
        pairing.graph.work += degree(pairing.graph, pairing.loose[index]) + 1
        pairing.next_signatures[index] = sharpened(pairing, pairing.loose[index])
        balance += pairing.next_signatures[index].left - pairing.next_signatures[index].right
    for index in range(pairing.count):
        pairing.signatures[pairing.loose[index]] = pairing.next_signatures[index]
    return balance == 0


cdef inline size_t table_mask(Pairing pairing) noexcept:
    cdef size_t mask = 1
    while mask < 2 * <size_t>pairing.count:
        mask = 2 * mask + 1
    return mask


cdef inline size_t slot_for(Pairing pairing, uint64_t signature, size_t mask) noexcept:
    cdef size_t slot = signature & mask
    while pairing.table[slot] != NONE:
        if pairing.signatures[pairing.table[slot]].right == signature:
            break
        slot = (slot + 1) & mask
    return slot


cdef bint index_by_signature(Pairing pairing) noexcept:
    """False if two vertices still look alike on the right."""
    cdef size_t mask = table_mask(pairing), slot
    cdef Vertex vertex
    memset(pairing.table, NONE, (mask + 1) * sizeof(Vertex))
    pairing.graph.work += pairing.count
    for vertex in pairing.loose[:pairing.count]:
        slot = slot_for(pairing, pairing.signatures[vertex].right, mask)
        if pairing.table[slot] != NONE:
            return False
        pairing.table[slot] = vertex
    return True


cdef bint look_up_images(Pairing pairing) noexcept:
    """Whether the signatures give a one-to-one map."""
    cdef size_t mask = table_mask(pairing)
    cdef bint one_to_one = True
    cdef Vertex vertex, image
    for vertex in pairing.loose[:pairing.count]:
        image = pairing.table[slot_for(pairing, pairing.signatures[vertex].left, mask)]
        if image == NONE or pairing.marks[image]:
            one_to_one = False
            break
        pairing.marks[image] = True
        pairing.image[vertex] = image
    for vertex in pairing.loose[:pairing.count]:
        pairing.marks[vertex] = False
    return one_to_one


cdef inline Vertex image_of(Pairing pairing, Vertex vertex) noexcept:
    return pairing.image[vertex] if pairing.is_loose[vertex] else vertex


cdef bint is_automorphism(Pairing pairing) noexcept:
    cdef Vertex vertex
    for vertex in pairing.loose[:pairing.count]:
        if not keeps_edges(pairing, vertex):
            return False
    return True


cdef bint keeps_edges(Pairing pairing, Vertex vertex) noexcept:
    cdef Vertex image = pairing.image[vertex], neighbour
    cdef size_t count = degree(pairing.graph, vertex)
    cdef bint kept = degree(pairing.graph, image) == count
    if kept and is_literal(pairing.graph, vertex):
        kept = image_of(pairing, negated(vertex)) == negated(image)
    if not kept:
        return False
    pairing.graph.work += 2 * count
    for neighbour in neighbours(pairing.graph, image)[:count]:
        pairing.marks[neighbour] = True
    for neighbour in neighbours(pairing.graph, vertex)[:count]:
        kept &= pairing.marks[image_of(pairing, neighbour)]
    for neighbour in neighbours(pairing.graph, image)[:count]:
        pairing.marks[neighbour] = False
    return kept

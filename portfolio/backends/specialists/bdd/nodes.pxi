# The nodes of reduced, ordered diagrams with complemented edges. Each node that is in use has a
# variable in the proof, and clauses there that define it as "if test then high else low".

# Twice a node's index, plus one if it stands for the node's negation. Node 0 is the constant, and
# its name is 0 too, so TRUE and FALSE serve both as edges and as literals.
ctypedef int32_t Edge

cdef enum:
    TRUE = 0
    FALSE = 1
    # The variables of released nodes are used again, since drat-trim looks at every variable for
    # each RAT step. They first wait in a queue of this length, since dsr-trim slows down on a
    # variable with a long history.
    RESTING_NODES = 2048


cdef struct Node:
    Lit test
    Edge low, high  # `high` is never complemented
    int32_t trend  # 1 if low is known to imply high, -1 if high is known to imply low, else 0
    int32_t level  # of the test; children have higher levels
    Lit name
    uint32_t references
    int32_t next  # in its bucket, or in the queue of released nodes


cdef int write_clause(ProofWriter proof, bint adding, Lit a, Lit b, Lit c, Lit d) except -1:
    """Leaves out FALSE and repeated literals, and the whole clause if it is a tautology."""
    cdef Lit[4] given = [a, b, c, d]
    cdef Lit[4] kept
    cdef Lit literal, earlier
    cdef size_t size = 0
    for literal in given:
        if literal == TRUE:
            return 0
        for earlier in kept[:size]:
            if earlier == negated(literal):
                return 0
            if earlier == literal:
                literal = FALSE
        kept[size] = literal
        size += literal != FALSE
    return proof.add(kept, size) if adding else proof.delete(kept, size)


@cython.final
cdef class Nodes:
    cdef ProofWriter proof
    cdef Node* items
    cdef int32_t size
    cdef int32_t capacity  # of `items` and of `buckets`
    cdef int32_t* buckets  # the first node of each, or 0
    cdef int32_t first_released, last_released, released
    cdef IntVector pending

    def __cinit__(self, ProofWriter proof):
        self.proof = proof
        self.grow()
        self.items[0] = Node(0, TRUE, TRUE, 0, INT32_MAX, TRUE, 0, 0)
        self.size = 1

    def __dealloc__(self):
        free(self.items)
        free(self.buckets)
        release(&self.pending)

    cdef inline Node* node(self, Edge edge) noexcept:
        return self.items + (edge >> 1)

    cdef inline Lit name(self, Edge edge) noexcept:
        return self.node(edge).name ^ (edge & 1)

    cdef inline bint is_defined(self, Edge edge) noexcept:
        """The constant needs no definition, nor does a node that only repeats its test."""
        return self.node(edge).name != self.node(edge).test

    cdef inline Edge child(self, Edge edge, int32_t level, bint high) noexcept:
        """What is left of a diagram once the test of `level` is decided."""
        cdef const Node* node = self.node(edge)
        if node.level != level:
            return edge
        return (node.high if high else node.low) ^ (edge & 1)

    cdef inline int32_t* bucket_of(self, const Node* node) noexcept:
        return self.buckets + (hash_of(Triple(node.test, node.low, node.high)) & self.capacity - 1)

    cdef void link(self, int32_t index) noexcept:
        cdef int32_t* bucket = self.bucket_of(self.items + index)
        self.items[index].next = bucket[0]
        bucket[0] = index

    cdef int grow(self) except -1:
        cdef int32_t capacity = max(2 * self.capacity, FIRST_SLOTS), index
        self.items = <Node*>resized(self.items, capacity, sizeof(Node))
        self.buckets = <int32_t*>resized(self.buckets, capacity, sizeof(int32_t))
        self.capacity = capacity
        memset(self.buckets, 0, capacity * sizeof(int32_t))
        for index in range(1, self.size):
            if self.items[index].test:
                self.link(index)
        return 0

    cdef Edge make(self, int32_t level, Lit test, Edge low, Edge high, int32_t trend) except -1:
        """A trend may be given only if unit propagation can show it."""
        if low == high:
            return low
        if high & 1:
            return self.make(level, test, low ^ 1, high ^ 1, -trend) ^ 1
        if low == FALSE or high == TRUE:
            trend = 1
        elif low == TRUE:
            trend = -1
        cdef Node wanted = Node(test, low, high, trend, level, test, 0, 0)
        cdef int32_t index = self.bucket_of(&wanted)[0]
        while index and memcmp(self.items + index, &wanted, 4 * sizeof(int32_t)):
            index = self.items[index].next
        return 2 * (index or self.insert(wanted))

    cdef int32_t insert(self, Node node) except -1:
        cdef bint is_defined = node.low != FALSE or node.high != TRUE
        cdef int32_t index = self.size
        if is_defined and self.released > RESTING_NODES:
            index = self.first_released
            self.first_released = self.items[index].next
            self.released -= 1
            node.name = self.items[index].name
        else:
            if self.size == self.capacity:
                self.grow()
            self.size += 1
            if is_defined:
                node.name = positive(self.proof.new_variable())
        self.items[index] = node
        self.link(index)
        if is_defined:
            self.node(node.low).references += 1
            self.node(node.high).references += 1
            self.write_definition(&node, True)
        return index

    cdef int write_definition(self, const Node* node, bint adding) except -1:
        """Each clause is RAT on the name. A trend takes the test out of two of them."""
        cdef Lit name = node.name, low = self.name(node.low), high = self.name(node.high)
        cdef Lit test = node.test, other = negated(test)
        cdef bint rises = node.trend > 0, falls = node.trend < 0
        write_clause(self.proof, adding, negated(name), high, FALSE if rises else other, FALSE)
        write_clause(self.proof, adding, negated(name), low, FALSE if falls else test, FALSE)
        write_clause(self.proof, adding, name, negated(high), FALSE if falls else other, FALSE)
        write_clause(self.proof, adding, name, negated(low), FALSE if rises else test, FALSE)
        return 0

    cdef int drop(self, Edge root) except -1:
        """Gives up a reference, and deletes the definitions that nothing needs any more."""
        cdef Edge edge
        cdef Node* node
        push(&self.pending, root)
        while self.pending.size:
            edge = pop(&self.pending)
            node = self.node(edge)
            node.references -= 1
            if node.references == 0 and self.is_defined(edge):
                self.write_definition(node, False)
                push(&self.pending, node.low)
                push(&self.pending, node.high)
                self.retire(edge >> 1)
        return 0

    cdef void retire(self, int32_t index) noexcept:
        cdef int32_t* place = self.bucket_of(self.items + index)
        while place[0] != index:
            place = &self.items[place[0]].next
        place[0] = self.items[index].next
        self.items[index].test = 0
        if self.released:
            self.items[self.last_released].next = index
        else:
            self.first_released = index
        self.last_released = index
        self.released += 1

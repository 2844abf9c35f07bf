# The binary clauses as a graph over literals.


@cython.final
cdef class Implications:
    # A literal implies targets[starts[literal]:starts[literal + 1]].
    cdef uint32_t* starts
    cdef Lit* targets
    cdef uint32_t edges
    cdef Zone zone

    def __cinit__(self, Database db not None):
        cdef size_t slots = 2 * <size_t>db.num_variables + 3, slot
        cdef Ref ref = live_from(db, 0)
        cdef const Lit* pair
        self.zone = Zone()
        self.starts = <uint32_t*>self.zone.zeroed(slots, sizeof(uint32_t))
        while ref < db.arena.size:
            if size_of(db, ref) == 2:
                pair = literals_of(db, ref)
                self.starts[negated(pair[0])] += 1
                self.starts[negated(pair[1])] += 1
            ref = live_after(db, ref)
        for slot in range(1, slots):
            self.starts[slot] += self.starts[slot - 1]
        self.edges = self.starts[slots - 1]
        self.targets = <Lit*>self.zone.zeroed(self.edges, sizeof(Lit))
        ref = live_from(db, 0)
        while self.edges and ref < db.arena.size:
            if size_of(db, ref) == 2:
                pair = literals_of(db, ref)
                prepend_edge(self, negated(pair[0]), pair[1])
                prepend_edge(self, negated(pair[1]), pair[0])
            ref = live_after(db, ref)


cdef inline void prepend_edge(Implications graph, Lit source, Lit target) noexcept:
    graph.starts[source] -= 1
    graph.targets[graph.starts[source]] = target


cdef inline uint32_t out_degree(Implications graph, Lit literal) noexcept:
    return graph.starts[literal + 1] - graph.starts[literal]

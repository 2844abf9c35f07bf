# Chooses larger gates that need fewer clauses (Een, Mishchenko and Soerensson 2007).
#
# Most encoders give every small gate a variable. Elimination removes many of those, but greedily.
# Technology mapping weighs the alternatives: it lists for each gate a few cuts, which are sets of
# signals that determine it, and prices each by its clauses plus a share of what its leaves cost.

cdef enum:
    MOST_MAPPED_INPUTS = 3  # a wider gate keeps its clauses
    MOST_LEAVES = 5  # four and six did no better
    CUTS_PER_NODE = 4
    # A later pass knows better how many gates will share the cost of a leaf.
    MAPPING_PASSES = 2
    REMEMBERED_TABLES = 1 << 14


cdef struct Cut:
    uint64_t table  # the node's function of the leaves; it depends on each
    uint32_t leaves[MOST_LEAVES]  # ascending
    uint32_t size
    float cost


cdef struct Cuts:
    uint32_t size
    Cut items[CUTS_PER_NODE + 1]  # cheapest first, and last the node by itself


cdef struct Fanin:
    uint32_t size
    uint32_t nodes[MOST_MAPPED_INPUTS]


cdef struct MappedNode:
    Cut best
    float share  # of its cost, for each gate that uses it
    float expected_users
    uint32_t users  # in the latest choice of gates
    uint32_t last_user  # in the netlist
    uint32_t slot  # where its cuts are, until the last user has had them
    bint is_root


cdef struct CountedTable:
    uint64_t table
    uint32_t clauses


cdef inline bint unite(Cut* union, const Cut* first, const Cut* second) noexcept:
    """Merges the leaves. False if they are too many."""
    cdef uint32_t left = 0, right = 0, leaf
    union.size = 0
    while left < first.size or right < second.size:
        if union.size == MOST_LEAVES:
            return False
        leaf = first.leaves[left] if left < first.size else 0xFFFFFFFFU
        if right < second.size and second.leaves[right] <= leaf:
            left += second.leaves[right] == leaf
            leaf = second.leaves[right]
            right += 1
        else:
            left += 1
        union.leaves[union.size] = leaf
        union.size += 1
    return True


cdef inline uint64_t table_over(const Cut* cut, const Cut* wider) noexcept:
    cdef uint64_t table = cut.table
    cdef uint32_t place = cut.size, target = wider.size
    while place:
        target -= 1
        if wider.leaves[target] == cut.leaves[place - 1]:
            place -= 1
            table = moved(table, place, target)
    return table


cdef inline void drop_idle_leaves(Cut* cut) noexcept:
    cdef uint32_t place, kept = 0
    for place in range(cut.size):
        if depends_on(cut.table, place):
            cut.table, cut.leaves[kept] = moved(cut.table, place, kept), cut.leaves[place]
            kept += 1
    cut.size = kept


cdef inline void insert_cut(Cuts* cuts, const Cut* cut) noexcept:
    cdef uint32_t place
    for place in range(cuts.size):
        if cuts.items[place].size == cut.size:
            if memcmp(cuts.items[place].leaves, cut.leaves, cut.size * sizeof(uint32_t)) == 0:
                return
    place = cuts.size
    while place and cuts.items[place - 1].cost > cut.cost:
        cuts.items[place] = cuts.items[place - 1]
        place -= 1
    cuts.items[place] = cut[0]
    cuts.size = min(cuts.size + 1, <uint32_t>CUTS_PER_NODE)


@cython.final
cdef class Mapping:
    cdef Gates gates
    cdef Zone zone
    cdef MappedNode* nodes
    cdef uint8_t* is_wide  # by node: whether it has too many inputs to lie within a cut
    cdef uint8_t* is_constraint  # by clause: whether it is no part of a gate
    cdef uint32_t constraints
    cdef Cuts* slots
    cdef uint32_t slot_count
    cdef IntVector free_slots
    cdef CountedTable* counted
    # The gate at hand, and the cut taken for each of its inputs.
    cdef Fanin fanin
    cdef const Cut* parts[MOST_MAPPED_INPUTS]

    def __cinit__(self, Gates gates not None, frozen):
        cdef Netlist netlist = gates.netlist
        cdef Formula formula = netlist.formula
        cdef uint32_t node, index
        cdef int32_t literal
        self.gates, self.zone = gates, Zone()
        self.nodes = <MappedNode*>self.zone.zeroed(gates.size + 1, sizeof(MappedNode))
        self.is_wide = <uint8_t*>self.zone.zeroed(gates.size + 1, sizeof(uint8_t))
        self.counted = <CountedTable*>self.zone.zeroed(REMEMBERED_TABLES, sizeof(CountedTable))
        self.is_constraint = <uint8_t*>self.zone.zeroed(formula.num_clauses, sizeof(uint8_t))
        memset(self.is_constraint, True, formula.num_clauses)
        for node in range(1, gates.size + 1):
            for index in netlist.clauses[netlist.starts[node]:netlist.starts[node + 1]]:
                self.is_constraint[index] = gates.is_input(node)
        for index in range(formula.num_clauses):
            if self.is_constraint[index]:
                self.constraints += 1
                for literal in clause_at(formula, index)[:clause_size(formula, index)]:
                    self.add_root(literal)
        for literal in frozen:
            if abs(literal) <= formula.num_variables:
                self.add_root(literal)

    def __dealloc__(self):
        free(self.slots)
        release(&self.free_slots)

    cdef inline void add_root(self, int32_t literal) noexcept:
        cdef Lit signal = self.gates.signal_of(literal)
        self.nodes[variable_of(signal)].is_root = True
        self.nodes[variable_of(self.gates.image(signal))].is_root = True

    cdef inline bint is_gate(self, uint32_t node) noexcept:
        return not (self.gates.is_input(node) or self.gates.is_merged(node))

    cdef bint shrinks_to(self, double share) except -1:
        """Chooses the gates, and tells whether the clauses fall below this share."""
        cdef uint32_t node
        cdef MappedNode* mapped
        cdef int64_t before = self.survey(), after = before
        for _ in range(MAPPING_PASSES):
            for node in range(1, self.gates.size + 1):
                if self.nodes[node].last_user:
                    self.find_cuts(node)
            after = self.count_users()
            for node in range(1, self.gates.size + 1):
                mapped = self.nodes + node
                mapped.expected_users = (mapped.expected_users + 2 * mapped.users) / 3
        return self.constraints + after < share * (self.constraints + before)

    cdef int64_t survey(self) noexcept:
        """Finds the nodes that the roots depend on, and returns how many clauses they have."""
        cdef Gates gates = self.gates
        cdef const int32_t* cube
        cdef MappedNode* below
        cdef int64_t clauses = 0
        cdef uint32_t node
        cdef Lit signal
        for node in range(gates.size, 0, -1):
            if self.nodes[node].is_root and not self.nodes[node].last_user:
                self.nodes[node].last_user = node
            if not (self.nodes[node].last_user and self.is_gate(node)):
                continue
            self.is_wide[node] = not self.read_fanin(node)
            clauses += gates.clause_count(node)
            cube = gates.cubes.items + gates.gates[node].start
            while cube != gates.cubes.items + gates.gates[node].middle:
                for signal in cube[1:1 + cube[0]]:
                    below = self.nodes + variable_of(gates.image(signal))
                    below.last_user = max(below.last_user, node)
                    below.expected_users += below.users != node
                    below.users = node  # so that this gate counts once
                    below.is_root |= self.is_wide[node]
                cube += 1 + cube[0]
        return clauses

    cdef bint read_fanin(self, uint32_t node) noexcept:
        """False if the gate has too many inputs."""
        cdef Gates gates = self.gates
        cdef const int32_t* cube = gates.cubes.items + gates.gates[node].start
        cdef uint32_t below
        cdef Lit signal
        self.fanin.size = 0
        while cube != gates.cubes.items + gates.gates[node].middle:
            for signal in cube[1:1 + cube[0]]:
                below = variable_of(gates.image(signal))
                if below and self.place_in_fanin(below) == self.fanin.size:
                    if self.fanin.size == MOST_MAPPED_INPUTS:
                        return False
                    self.fanin.nodes[self.fanin.size] = below
                    self.fanin.size += 1
            cube += 1 + cube[0]
        return True

    cdef inline uint32_t place_in_fanin(self, uint32_t node) noexcept:
        cdef uint32_t place = 0
        while place < self.fanin.size and self.fanin.nodes[place] != node:
            place += 1
        return place

    cdef int find_cuts(self, uint32_t node) except -1:
        cdef MappedNode* mapped = self.nodes + node
        cdef Cuts cuts
        cdef Cut cut
        cdef uint32_t below
        cuts.size = cut.size = 0
        if self.is_gate(node) and not self.is_wide[node]:
            self.read_fanin(node)
            self.combine(node, &cuts, &cut, 0)
            mapped.best = cuts.items[0]
            mapped.share = 0 if mapped.is_root else mapped.best.cost / max(mapped.expected_users, 1)
            for below in self.fanin.nodes[:self.fanin.size]:
                if self.nodes[below].last_user == node:
                    push(&self.free_slots, self.nodes[below].slot)
        cut.table, cut.leaves[0], cut.size = COLUMNS[0], node, 1
        cuts.items[cuts.size] = cut
        cuts.size += 1
        mapped.slot = self.take_slot()
        self.slots[mapped.slot] = cuts
        return 0

    cdef int32_t take_slot(self) except -1:
        cdef uint32_t slot
        if self.free_slots.size == 0:
            self.slots = <Cuts*>resized(self.slots, 2 * self.slot_count + 1, sizeof(Cuts))
            for slot in range(self.slot_count, 2 * self.slot_count + 1):
                push(&self.free_slots, slot)
            self.slot_count = 2 * self.slot_count + 1
        return pop(&self.free_slots)

    cdef void combine(self, uint32_t node, Cuts* cuts, const Cut* so_far, uint32_t place) noexcept:
        """Tries each cut of each input from `place` on."""
        cdef Cut cut
        cdef uint32_t index, leaf
        if place >= min(self.fanin.size, <uint32_t>MOST_MAPPED_INPUTS):
            cut = so_far[0]
            cut.table = self.table_of(node, so_far)
            drop_idle_leaves(&cut)
            cut.cost = self.clauses_for(cut.table)
            for leaf in cut.leaves[:cut.size]:
                cut.cost += self.nodes[leaf].share
            insert_cut(cuts, &cut)
            return
        cdef const Cuts* below = self.slots + self.nodes[self.fanin.nodes[place]].slot
        for index in range(below.size):
            self.parts[place] = below.items + index
            if unite(&cut, so_far, self.parts[place]):
                self.combine(node, cuts, &cut, place + 1)

    cdef uint64_t table_of(self, uint32_t node, const Cut* cut) noexcept:
        cdef Gates gates = self.gates
        cdef const int32_t* cube = gates.cubes.items + gates.gates[node].start
        cdef uint64_t[MOST_MAPPED_INPUTS + 1] inputs
        cdef uint64_t table = 0, rows
        cdef uint32_t place
        cdef Lit signal
        for place in range(self.fanin.size):
            inputs[place] = table_over(self.parts[place], cut)
        inputs[self.fanin.size] = 0  # the constant, which is not in the fanin
        while cube != gates.cubes.items + gates.gates[node].middle:
            rows = ALL_ROWS
            for signal in cube[1:1 + cube[0]]:
                signal = gates.image(signal)
                place = self.place_in_fanin(variable_of(signal))
                rows &= inputs[place] ^ -<uint64_t>is_negative(signal)
            table |= rows
            cube += 1 + cube[0]
        return table

    cdef inline uint32_t clauses_for(self, uint64_t table) noexcept:
        cdef CountedTable* entry = self.counted + scrambled(table) % REMEMBERED_TABLES
        if entry.table != table or entry.clauses == 0:
            entry[0] = CountedTable(table, cover_of(table).size + cover_of(~table).size)
        return entry.clauses

    cdef int64_t count_users(self) except -1:
        """Follows the best cuts down from the roots. Returns the clauses that they need."""
        cdef MappedNode* mapped
        cdef int64_t clauses = 0
        cdef uint32_t node, leaf
        self.slot_count = self.free_slots.size = 0
        for node in range(self.gates.size + 1):
            self.nodes[node].users = self.nodes[node].is_root
        for node in range(self.gates.size, 0, -1):
            mapped = self.nodes + node
            if mapped.users and self.is_gate(node):
                if self.is_wide[node]:
                    clauses += self.gates.clause_count(node)
                    continue
                clauses += self.clauses_for(mapped.best.table)
                for leaf in mapped.best.leaves[:mapped.best.size]:
                    self.nodes[leaf].users += 1
        return clauses

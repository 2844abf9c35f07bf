# An engine for the many small questions of SAT sweeping. It takes clauses one at a time, can be
# emptied at the cost of what it holds, and decides only the variables that a question is about.


@cython.final
cdef class Prover:
    """Its literals are over the caller's nodes. The clauses it is given must hold in the proof."""

    def __cinit__(self, task, uint32_t nodes):
        settings = resolve(SEARCH_PARAMETERS, {"mode": "focused"})
        cdef Engine s = Engine(Task(task.formula, settings, proof=task.proof))
        self.engine = s
        s.pool = Pool()
        s.variables = nodes
        s.external = <int32_t*>s.pool.zeroed(nodes + 1, sizeof(int32_t))
        allocate(s)
        s.variables = 0  # from here on, the most that it has held
        push(&s.arena, 0)
        s.uses_queue = True
        s.due.pause = INT64_MAX
        self.variables = <int32_t*>s.pool.zeroed(nodes + 1, sizeof(int32_t))
        self.nodes = <uint32_t*>s.pool.zeroed(nodes + 1, sizeof(uint32_t))

    cdef int clear(self) except -1:
        cdef Engine s = self.engine
        cdef Clause* clause = first_clause(s)
        cdef int32_t variable
        cdef Lit literal
        while s.proof is not None and clause != arena_end(s):
            if clause.lbd:
                log_deleted(s, literals_of(clause), clause.size)
            clause = next_clause(clause)
        for variable in range(1, self.size + 1):
            self.variables[self.nodes[variable]] = 0
            for literal in range(positive(variable), positive(variable) + 2):
                s.watches[literal].size = s.values[literal] = 0
        self.size = s.assigned = s.propagated = s.level = s.queue.clock = s.queue.cursor = 0
        s.queue.links[0] = Link(0, 0, 0)
        s.arena.size = 1
        s.counters.reductions = 0
        s.due.reduce = s.counters.conflicts + s.options.reduce_interval
        return 0

    cdef void add_node(self, uint32_t node, int32_t name, bint phase) noexcept:
        """`name` is its variable in the proof."""
        cdef Engine s = self.engine
        self.size += 1
        s.variables = max(s.variables, self.size)
        self.variables[node], self.nodes[self.size] = self.size, node
        s.external[self.size] = name
        s.phases[self.size].saved = 1 if phase else -1
        enqueue(&s.queue, self.size)

    cdef int add_clause(self, const Lit* literals, uint32_t size) except -1:
        """Over distinct nodes that it has. Its clauses must stay satisfiable."""
        cdef Engine s = self.engine
        cdef Reason reason = 0
        cdef Lit literal
        backtrack(s, 0)
        s.clause.size = 0
        s.ticks += 2 + size
        for literal in literals[:size]:
            literal = prover_literal(self, literal)
            if s.values[literal] > 0:
                return 0
            if s.values[literal] == 0:
                append(&s.clause, literal)
        if s.clause.size > 1:
            return attach(s, 0, &reason)
        assign(s, s.clause.items[0], 0)
        propagate(s)
        return 0

    cdef void focus(self, const int32_t* nodes, uint32_t count) noexcept:
        """Until the next call, it decides only these, first to last, and those that it bumps."""
        cdef Queue* queue = &self.engine.queue
        cdef uint32_t place
        backtrack(self.engine, 0)
        if queue.clock > LATEST_CLOCK // 2:
            restamp(queue)
        self.horizon = queue.clock
        for place in range(count):
            move_to_front(queue, self.variables[nodes[count - 1 - place]])
        rewind(queue)
        self.engine.ticks += count

    cdef int prove(self, const Lit* literals, uint32_t size, int64_t conflicts) except -1:
        """Adds a unit or binary clause, to the proof too, if so many conflicts show it to hold."""
        cdef Lit[2] pair
        pair[0] = prover_literal(self, literals[0])
        pair[1] = prover_literal(self, literals[size - 1])
        backtrack(self.engine, 0)
        cdef int verdict = search_for_violation(self.engine, pair, self.horizon, conflicts)
        if verdict == PROVED:
            log_added(self.engine, pair, size)
            self.add_clause(literals, size)
        return verdict

    cdef int8_t value(self, uint32_t node) noexcept:
        """After VIOLATED: 1 if true, -1 if false, and 0 if it has no value."""
        return self.engine.values[positive(self.variables[node])]


cdef inline Lit prover_literal(Prover prover, Lit literal) noexcept:
    return positive(prover.variables[variable_of(literal)]) | is_negative(literal)


cdef int search_for_violation(
    Engine s, const Lit* pair, uint32_t horizon, int64_t conflicts
) except -1:
    """Searches with both literals false, until propagation makes one of them true."""
    cdef int32_t variable
    while True:
        if not propagate(s):
            conflicts -= 1
            handle_conflict(s)
        elif s.values[pair[0]] > 0 or s.values[pair[1]] > 0:
            return PROVED
        elif s.values[pair[0]] == 0:
            assume(s, negated(pair[0]))
        elif s.values[pair[1]] == 0:
            assume(s, negated(pair[1]))
        elif conflicts <= 0:
            return UNDECIDED
        elif s.level > 2 and restart_is_due(s):
            backtrack(s, 2)
            schedule_restart(s)
        elif s.counters.conflicts >= s.due.reduce:
            reduce_clauses(s)
        else:
            variable = most_active_variable(s)
            if s.queue.links[variable].stamp <= horizon:
                return VIOLATED
            assume(s, in_preferred_phase(s, variable))

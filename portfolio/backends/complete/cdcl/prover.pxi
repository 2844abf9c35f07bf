# An engine for the many small questions of SAT sweeping. It takes clauses one at a time, can be
# emptied at the cost of what it holds, and decides only the variables that a question is about.


@cython.final
cdef class Prover:
    """Its literals are over the caller's nodes, of which node 0 is false.

    The clauses it is given must follow from those in the proof by propagation.
    """

    def __cinit__(self, task, uint32_t nodes):
        settings = resolve(SEARCH_PARAMETERS, {"mode": "focused"})
        cdef Engine s = Engine(Task(task.formula, settings, proof=task.proof))
        self.engine = s
        s.zone = Zone()
        s.variables = nodes
        s.external = <int32_t*>s.zone.zeroed(nodes + 1, sizeof(int32_t))
        allocate(s)
        s.variables = 0  # from here on, the most that it has held
        push(&s.arena, 0)
        s.uses_queue = True
        s.due.pause = INT64_MAX
        self.variables = <int32_t*>s.zone.zeroed(nodes + 1, sizeof(int32_t))
        self.nodes = <uint32_t*>s.zone.zeroed(nodes + 1, sizeof(uint32_t))

    def __dealloc__(self):
        release(&self.goal)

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
        """Over nodes that it has. Once its clauses are `engine.refuted`, it is of no more use."""
        cdef Engine s = self.engine
        cdef Reason reason = 0
        cdef bint satisfied = s.refuted, collapsed = False
        cdef Lit literal
        backtrack(s, 0)
        s.clause.size = 0
        s.ticks += 2 + size
        for literal in literals[:size]:
            literal = prover_literal(self, literal)
            if literal < 2 or s.values[literal]:
                satisfied |= literal == 1 or s.values[literal] > 0
            elif s.marks[variable_of(literal)]:
                satisfied |= s.marks[variable_of(literal)] != 1 + is_negative(literal)
                collapsed = True
            else:
                add_mark(s, variable_of(literal), 1 + is_negative(literal))
                append(&s.clause, literal)
        clear_marks(s)
        if satisfied:
            return 0
        # With two literals merged into one, a clause propagates more than its original does.
        if collapsed:
            log_added(s, s.clause.items, s.clause.size)
        if s.clause.size > 1:
            return attach(s, 0, &reason)
        if s.clause.size:
            assign(s, s.clause.items[0], 0)
        s.refuted = s.clause.size == 0 or not propagate(s)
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

    cdef void draw_phases(self) noexcept:
        """Makes the next counterexample unlike the last."""
        cdef Engine s = self.engine
        cdef int32_t variable
        backtrack(s, 0)
        for variable in range(1, self.size + 1):
            s.phases[variable].saved = 2 * <int8_t>random_below(&s.rng, 2) - 1

    cdef int prove(self, const Lit* literals, uint32_t size, int64_t conflicts) except -1:
        """Adds a clause, to the proof too, if so many conflicts show it to hold."""
        cdef Lit literal
        self.goal.size = 0
        for literal in literals[:size]:
            push(&self.goal, prover_literal(self, literal))
        backtrack(self.engine, 0)
        cdef int verdict = search_for_violation(self.engine, &self.goal, self.horizon, conflicts)
        if verdict == PROVED and not self.engine.refuted:
            log_added(self.engine, self.goal.items, size)
            self.add_clause(literals, size)
        return verdict

    cdef int8_t value(self, uint32_t node) noexcept:
        """After VIOLATED: 1 if true, -1 if false, and 0 if it has no value."""
        return self.engine.values[positive(self.variables[node])]


cdef inline Lit prover_literal(Prover prover, Lit literal) noexcept:
    return positive(prover.variables[variable_of(literal)]) | is_negative(literal)


cdef inline Lit open_literal(Engine s, const IntVector* clause) noexcept:
    """A true literal; or else the first free one; or else 0."""
    cdef Lit literal, free_literal = 0
    for literal in clause.items[:clause.size]:
        if s.values[literal] > 0:
            return literal
        if s.values[literal] == 0 and not free_literal:
            free_literal = literal
    return free_literal


cdef int search_for_violation(
    Engine s, const IntVector* goal, uint32_t horizon, int64_t conflicts
) except -1:
    """Searches with the goal's literals false, until propagation makes one of them true."""
    cdef int32_t variable
    cdef Lit literal
    while not s.refuted:
        if not propagate(s):
            conflicts -= 1
            handle_conflict(s)
            continue
        literal = open_literal(s, goal)
        if s.values[literal] > 0:
            break
        if literal:
            assume(s, negated(literal))
        elif conflicts <= 0:
            return UNDECIDED
        elif <uint32_t>s.level > goal.size and restart_is_due(s):
            backtrack(s, goal.size)
            schedule_restart(s)
        elif s.counters.conflicts >= s.due.reduce:
            reduce_clauses(s)
        else:
            variable = most_active_variable(s)
            if s.queue.links[variable].stamp <= horizon:
                return VIOLATED
            assume(s, in_preferred_phase(s, variable))
    return PROVED

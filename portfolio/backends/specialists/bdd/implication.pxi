# Proves that two diagrams imply a third, by induction from the bottom up. Each triple of nodes
# that one assignment can reach gets the lemma "first and second imply third".

cdef struct Rivals:
    # At most one of these is true. At their level the first diagram tests the first, the second
    # tests the second, and the third tests their disjunction, if anything.
    Lit first, second


@cython.final
cdef class Implication:
    cdef Nodes nodes
    cdef const Rivals* rivals  # by level; zero where all three diagrams test the same literal
    cdef Triples lemmas
    cdef IntVector pending  # triples, each followed by whether its cases are proved

    def __cinit__(self, Nodes nodes):
        self.nodes = nodes
        self.lemmas = Triples()

    def __dealloc__(self):
        release(&self.pending)

    cdef int prove(self, Triple goal) except -1:
        """Uses a stack of its own, since a diagram can be deeper than the C stack."""
        cdef Triple triple
        cdef bint is_ready
        cdef uint32_t known
        self.schedule(goal, False)
        while self.pending.size:
            is_ready = pop(&self.pending)
            triple.third = pop(&self.pending)
            triple.second = pop(&self.pending)
            triple.first = pop(&self.pending)
            known = self.lemmas.size
            if is_ready:
                self.join_cases(triple)
            elif <uint32_t>self.lemmas.index(triple) == known:
                self.schedule(triple, True)
                self.schedule_cases(triple)
        return 0

    cdef int delete_lemmas(self) except -1:
        cdef Triple triple
        for triple in self.lemmas.items[:self.lemmas.size]:
            self.write(False, triple, FALSE)
        return 0

    cdef int schedule(self, Triple triple, bint is_ready) except -1:
        if FALSE in (triple.first, triple.second) or triple.first == triple.second ^ 1:
            return 0
        if triple.third in (TRUE, triple.first, triple.second):
            return 0
        push(&self.pending, triple.first)
        push(&self.pending, triple.second)
        push(&self.pending, triple.third)
        return push(&self.pending, is_ready)

    cdef const Node* top_of(self, Triple triple) noexcept:
        cdef const Node* top = self.nodes.node(triple.first)
        if self.nodes.node(triple.second).level < top.level:
            top = self.nodes.node(triple.second)
        if self.nodes.node(triple.third).level < top.level:
            top = self.nodes.node(triple.third)
        return top

    cdef int schedule_cases(self, Triple triple) except -1:
        """A case is left out if the trends show that another one is harder.

        Otherwise a variable that the third diagram has dropped would multiply the lemmas below it.
        """
        cdef int32_t level = self.top_of(triple).level
        if level == INT32_MAX:
            raise WrongAnswerError("a step of a proof does not follow from the earlier ones")
        cdef int first = self.trend(triple.first, level), second = self.trend(triple.second, level)
        cdef int third = self.trend(triple.third ^ 1, level)
        cdef bint are_known = self.have_trends(triple, level)
        cdef bint all_rise = are_known and min(first, second, third) >= 0
        cdef bint all_fall = are_known and max(first, second, third) <= 0
        if not all_rise:
            self.schedule_case(triple, level, False, False)
        if self.rivals[level].first and (first and second or not all_rise):
            self.schedule_case(triple, level, True, False)
            self.schedule_case(triple, level, False, True)
        elif not all_fall:
            self.schedule_case(triple, level, True, True)
        return 0

    cdef int schedule_case(self, Triple triple, int32_t level, bint first, bint second) except -1:
        triple.first = self.nodes.child(triple.first, level, first)
        triple.second = self.nodes.child(triple.second, level, second)
        triple.third = self.nodes.child(triple.third, level, first or second)
        return self.schedule(triple, False)

    cdef inline int trend(self, Edge edge, int32_t level) noexcept:
        cdef const Node* node = self.nodes.node(edge)
        return 0 if node.level != level else -node.trend if edge & 1 else node.trend

    cdef inline bint have_trends(self, Triple triple, int32_t level) noexcept:
        """Whether each node that makes the test of this level has a trend."""
        cdef Edge[3] edges = [triple.first, triple.second, triple.third]
        cdef Edge edge
        for edge in edges:
            if self.nodes.node(edge).level == level and not self.nodes.node(edge).trend:
                return False
        return True

    cdef int join_cases(self, Triple triple) except -1:
        """All cases but the last need a lemma of their own, which is deleted at once.

        Nodes with a trend spare one more: each gives one of its children without the test being
        known, which is enough for propagation to rule out one case.
        """
        cdef const Node* top = self.top_of(triple)
        cdef Rivals rivals = self.rivals[top.level]
        cdef Lit[2] cases = [rivals.first or top.test, rivals.second]
        cdef Lit case
        cdef int count = 2 if rivals.first else 1
        count -= self.have_trends(triple, top.level)
        for case in cases[:count]:
            self.write(True, triple, negated(case))
        self.write(True, triple, FALSE)
        for case in cases[:count]:
            self.write(False, triple, negated(case))
        return 0

    cdef inline int write(self, bint adding, Triple triple, Lit extra) except -1:
        return write_clause(
            self.nodes.proof,
            adding,
            self.nodes.name(triple.third),
            self.nodes.name(triple.first ^ 1),
            self.nodes.name(triple.second ^ 1),
            extra,
        )

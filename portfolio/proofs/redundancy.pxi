# Checks one lemma, and adds the clauses that the check used to the core.


cdef inline int join_core(Checker checker, Ref ref) except -1:
    cdef Clause* clause = clause_of(checker.steps, ref)
    if not clause.flags & CORE:
        unwatch_if_binary(checker, ref)
        clause.flags |= CORE
        watch_clause(checker, ref)
        push(&checker.unindexed, <int32_t>ref)
    return 0


cdef int add_to_core(Checker checker, Ref used) except -1:
    """Adds a clause, and the reasons behind the values of its literals."""
    cdef Clause* clause
    cdef Lit literal
    cdef Ref ref, reason
    push(&checker.pending, <int32_t>used)
    while checker.pending.size:
        ref = <Ref>pop(&checker.pending)
        clause = clause_of(checker.steps, ref)
        join_core(checker, ref)
        for literal in literals_in(clause)[:clause.size]:
            if not checker.explained[variable_of(literal)]:
                checker.explained[variable_of(literal)] = True
                reason = checker.assignments[variable_of(literal)].reason
                if reason != NO_CLAUSE and reason != ref:
                    push(&checker.pending, <int32_t>reason)
    return 0


cdef inline int explain(Checker checker, Lit literal) except -1:
    """Adds the reasons why a literal is true."""
    cdef Ref reason = checker.assignments[variable_of(literal)].reason
    if reason != NO_CLAUSE and not checker.explained[variable_of(literal)]:
        add_to_core(checker, reason)
    return 0


cdef bint negation_conflicts(
    Checker checker, const Lit* literals, uint32_t size, Lit skipped
) except -1:
    """Assumes all the literals but `skipped` false, and leaves them so."""
    cdef Lit literal
    for literal in literals[:size]:
        if literal == skipped:
            continue
        if checker.values[literal] == 0:
            assign(checker, negated(literal), NO_CLAUSE)
        elif checker.values[literal] > 0:
            explain(checker, literal)
            return True
    if propagate(checker):
        return False
    add_to_core(checker, checker.conflict)
    return True


cdef int index_core(Checker checker) except -1:
    cdef const Clause* clause
    cdef Lit literal
    cdef int32_t ref
    while checker.unindexed.size:
        ref = pop(&checker.unindexed)
        clause = clause_of(checker.steps, <Ref>ref)
        if clause.flags & PRESENT:
            for literal in literals_in(clause)[:clause.size]:
                push(&checker.core_with[literal], ref)
    return 0


cdef bint resolvents_follow(Checker checker, Lit pivot) except -1:
    """With the lemma assumed false: does each resolvent on `pivot` follow by propagation?

    Only core clauses count, since the rest of the refutation needs no others to stay true.
    """
    cdef IntVector* partners = &checker.core_with[negated(pivot)]
    cdef uint32_t assigned = checker.assigned, index
    cdef bint follows
    cdef const Clause* clause
    for index in reversed(range(partners.size)):
        clause = clause_of(checker.steps, <Ref>partners.items[index])
        if not clause.flags & PRESENT:
            partners.items[index] = pop(partners)
            continue
        follows = negation_conflicts(checker, literals_in(clause), clause.size, negated(pivot))
        backtrack(checker, assigned)
        if not follows:
            return False
    return True


cdef bint has_rat_property(Checker checker, const Clause* lemma) except -1:
    """Tries the first literal, as the format says, and then the others, as drat-trim does."""
    cdef Lit literal
    index_core(checker)
    checker.rat_lemmas += 1
    if resolvents_follow(checker, lemma.pivot):
        return True
    for literal in literals_in(lemma)[:lemma.size]:
        if literal != lemma.pivot and resolvents_follow(checker, literal):
            return True
    return False

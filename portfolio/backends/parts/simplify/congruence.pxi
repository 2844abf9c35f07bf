# Congruence closure (Biere, Fazekas, Fleury and Froleyks 2024): gates with equal inputs have
# equal outputs, which makes further inputs equal. Each equality becomes two binary clauses.


cdef struct Use:
    uint32_t gate
    uint32_t following  # the next use of the same class of variables, or 0


cdef struct Class:
    Lit parent  # what the positive literal equals; itself at the root
    uint32_t first_use
    uint32_t uses


@cython.final
cdef class Closure:
    cdef IntVector gates  # as extracted
    # Normalised gates over roots, each after the start of the gate that it came from.
    # One whose input has ceased to be a root simply never matches again.
    cdef IntVector forms
    cdef IntVector slots  # an open hash table of the starts of forms
    cdef uint32_t filled
    cdef IntVector queue  # gates with an input whose root has changed
    cdef IntVector lemma
    cdef IntVector cases
    cdef Class* classes  # by variable
    cdef IntVector uses  # pairs that make up a Use, after an unused one
    cdef uint8_t* queued  # by a gate's place in `gates`
    cdef Zone zone

    def __dealloc__(self):
        release(&self.gates)
        release(&self.forms)
        release(&self.slots)
        release(&self.queue)
        release(&self.uses)
        release(&self.lemma)
        release(&self.cases)


cdef inline int enqueue_gate(Closure closure, uint32_t start) except -1:
    if not closure.queued[start]:
        closure.queued[start] = True
        push(&closure.queue, <int32_t>start)
    return 0


cdef inline uint32_t add_use(Closure closure, uint32_t gate, uint32_t following) except? 0:
    push(&closure.uses, <int32_t>gate)
    push(&closure.uses, <int32_t>following)
    return closure.uses.size // 2 - 1


cdef int index_gates(Database db, Closure closure) except -1:
    cdef uint32_t start = 0
    cdef const Gate* gate
    cdef Lit literal
    cdef int32_t variable
    cdef Class* used
    closure.zone = Zone()
    closure.classes = <Class*>closure.zone.zeroed(db.num_variables + 1, sizeof(Class))
    closure.queued = <uint8_t*>closure.zone.zeroed(closure.gates.size, sizeof(uint8_t))
    for variable in range(db.num_variables + 1):
        closure.classes[variable].parent = positive(variable)
    add_use(closure, 0, 0)
    while start < closure.gates.size:
        gate = gate_at(&closure.gates, start)
        for literal in inputs_of(gate)[:gate.size]:
            used = &closure.classes[variable_of(literal)]
            used.first_use = add_use(closure, start, used.first_use)
            used.uses += 1
        enqueue_gate(closure, start)
        start += GATE_WORDS + gate.size
    return resize_slots(closure, 2 * closure.queue.size + 2)


cdef inline Lit root_of(Closure closure, Lit literal) noexcept:
    while closure.classes[variable_of(literal)].parent != literal & ~1:
        literal = closure.classes[variable_of(literal)].parent ^ is_negative(literal)
    return literal


cdef int unite(Closure closure, Lit kept, Lit absorbed) except -1:
    """Joins two roots. The less used one yields, so that a gate is seldom queued again."""
    cdef Class* winner = &closure.classes[variable_of(kept)]
    cdef Class* loser = &closure.classes[variable_of(absorbed)]
    if absorbed <= FALSE or (kept > FALSE and loser.uses > winner.uses):
        kept, absorbed, winner, loser = absorbed, kept, loser, winner
    loser.parent = kept ^ is_negative(absorbed)
    winner.uses += loser.uses + 1
    cdef Use* uses = <Use*>closure.uses.items
    cdef uint32_t place = loser.first_use, following
    while place:
        following = uses[place].following
        enqueue_gate(closure, uses[place].gate)
        uses[place].following = winner.first_use
        winner.first_use = place
        place = following
    return 0


cdef uint32_t* slot_for(Closure closure, const Gate* form) noexcept:
    """The slot of an equal form, or else the empty one where this form belongs."""
    cdef uint64_t hashed = form.table
    cdef uint32_t* slots = <uint32_t*>closure.slots.items
    cdef const Gate* other
    cdef Lit literal
    for literal in inputs_of(form)[:form.size]:
        hashed = scrambled(hashed + literal)
    cdef size_t index = (hashed >> 32) * closure.slots.size >> 32
    while slots[index]:
        other = gate_at(&closure.forms, slots[index])
        if other.table == form.table and other.size == form.size:
            if memcmp(inputs_of(other), inputs_of(form), form.size * sizeof(Lit)) == 0:
                break
        index = index + 1 if index + 1 < closure.slots.size else 0
    return slots + index


cdef int resize_slots(Closure closure, size_t size) except -1:
    cdef uint32_t start = 1
    reserve(&closure.slots, size)
    memset(closure.slots.items, 0, size * sizeof(int32_t))
    closure.slots.size = <uint32_t>size
    while start < closure.forms.size:
        slot_for(closure, gate_at(&closure.forms, start))[0] = start
        start += 1 + GATE_WORDS + gate_at(&closure.forms, start).size
    return 0


cdef int add_cases(Closure closure, const Gate* gate) except -1:
    """Unit propagation evaluates a table gate only once all its inputs have values."""
    cdef Lit literal, known
    if gate.table == CONJUNCTION:
        return 0
    for literal in inputs_of(gate)[:gate.size]:
        literal = root_of(closure, literal) & ~1
        for known in closure.cases.items[:closure.cases.size]:
            if known == literal:
                break
        else:
            if literal != TRUE:
                push(&closure.cases, literal)
    return 0


cdef int justify_lemma(Database db, Closure closure, uint32_t depth, bint adding) except -1:
    """Adds or retracts the two halves of the lemma, split on one case and proved by the rest."""
    cdef IntVector* lemma = &closure.lemma
    cdef Lit literal
    if depth == closure.cases.size:
        return 0
    for literal in lemma.items[:lemma.size]:
        if literal & ~1 == closure.cases.items[depth]:
            return justify_lemma(db, closure, depth + 1, adding)
    for literal in range(closure.cases.items[depth], closure.cases.items[depth] + 2):
        push(lemma, literal)
        if adding:
            justify_lemma(db, closure, depth + 1, True)
            prove(db, lemma.items, lemma.size)
            justify_lemma(db, closure, depth + 1, False)
        else:
            retract(db, lemma.items, lemma.size)
        lemma.size -= 1
    return 0


cdef int add_implication(Database db, Closure closure, Lit premise, Lit conclusion) except -1:
    if conclusion == TRUE or premise == FALSE:
        return 0
    closure.lemma.size = 0
    if premise != TRUE:
        push(&closure.lemma, negated(premise))
    if conclusion != FALSE and conclusion != negated(premise):
        push(&closure.lemma, conclusion)
    if db.proof is not None:
        justify_lemma(db, closure, 0, True)
    add_clause(db, closure.lemma.items, closure.lemma.size)
    if db.proof is not None:
        justify_lemma(db, closure, 0, False)
    return 0


cdef int merge(
    Database db, Closure closure, Lit output, Lit equal, const Gate* gate, const Gate* twin
) except -1:
    """Records that two literals are equal, as the two gates (maybe the same) show."""
    cdef Lit first = root_of(closure, output), second = root_of(closure, equal)
    if first == second:
        return 0
    closure.cases.size = 0
    add_cases(closure, gate)
    add_cases(closure, twin)
    add_implication(db, closure, output, equal)
    add_implication(db, closure, equal, output)
    db.counters.merged_gates += 1
    if first == negated(second):
        learn_unit(db, output)
        return learn_unit(db, negated(output))
    return unite(closure, first, second)


cdef int match_gate(Database db, Closure closure, uint32_t start) except -1:
    cdef const Gate* gate = gate_at(&closure.gates, start)
    cdef uint32_t form_start = closure.forms.size + 1
    cdef Lit literal
    closure.queued[start] = False
    push(&closure.forms, <int32_t>start)
    begin_gate(&closure.forms, gate.output, gate.table, gate.size)
    for literal in inputs_of(gate)[:gate.size]:
        push(&closure.forms, root_of(closure, literal))
    cdef Gate* form = gate_at(&closure.forms, form_start)
    normalize_gate(form)
    db.ticks += 1 + gate.size // 2

    # The form is kept only if it is the first of its kind.
    closure.forms.size = form_start - 1
    if form.size <= 1:
        literal = inputs_of(form)[0] if form.size else TRUE
        return merge(db, closure, form.output, literal, gate, gate)
    cdef uint32_t* slot = slot_for(closure, form)
    if slot[0]:
        literal = gate_at(&closure.forms, slot[0]).output
        start = <uint32_t>closure.forms.items[slot[0] - 1]
        return merge(db, closure, form.output, literal, gate, gate_at(&closure.gates, start))
    slot[0] = form_start
    closure.forms.size = form_start + GATE_WORDS + form.size
    closure.filled += 1
    if closure.filled > closure.slots.size // 4 * 3:
        resize_slots(closure, 2 * <size_t>closure.slots.size)
    return 0


def merge_gates(Database db not None, int64_t tick_limit):
    cdef Closure closure = Closure()
    cdef int64_t before = db.counters.merged_gates
    extract_gates(db, &closure.gates, db.ticks + (tick_limit - db.ticks) // 2)
    if closure.gates.size == 0:
        return False
    index_gates(db, closure)
    # First in, first out, so that a wide gate is not looked at again after each of its inputs.
    cdef uint32_t head = 0
    while head < closure.queue.size and not db.unsatisfiable and db.ticks <= tick_limit:
        match_gate(db, closure, <uint32_t>closure.queue.items[head])
        head += 1
    propagate(db)
    return db.counters.merged_gates > before

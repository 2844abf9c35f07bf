# Neighbourhoods: most of the solution is fixed, and moves search the rest thoroughly.
#
# Fixing every variable outside a region would leave no room, since the helper variables of an
# encoding tie each region to its surroundings. So only *keys* are fixed: a few literals of the
# solution that imply the others, such as "this lesson is on Monday at nine". The keys to free are
# found by probing. Those that stand in the way of a false soft clause go first, and then those that
# stand in the way of some alternative to a freed key.

cdef enum:
    PROBE_LENGTH = 1000
    ALTERNATIVES = 6  # of so many, the one with the fewest keys in its way is taken
    KEYS_LIFETIME = 8  # in neighbourhoods, if no move is kept
    SEARCH_PER_SETUP = 3  # the work in a neighbourhood, over that of setting it up
    FIRST_SIZE = 12
    LEAST_SIZE = 3

# The size settles where about a quarter of the neighbourhoods have a move run out of conflicts.
cdef double SIZE_GROWTH = 1.02, SIZE_SHRINKAGE = 0.94


cdef uint32_t probe(Engine s, Lit literal) except 0:
    """Propagates it alone, on a new level. Returns the number of literals there."""
    cdef uint32_t before = s.assigned
    decide(s, literal)
    propagate(s, before + PROBE_LENGTH)
    return s.assigned - before


cdef int rank_by_reach(Engine s) except -1:
    """The literals of the solution that imply the most come first, with some noise."""
    cdef int32_t variable
    cdef uint32_t reach
    cdef Lit literal
    start_ranking(&s.ranking, s.count)
    for variable in range(1, s.count + 1):
        literal = current_literal(s, variable)
        if s.values[literal] or s.is_counter[variable]:
            continue
        if s.reach[literal] == 0:
            s.reach[literal] = min(probe(s, literal), <uint32_t>PROBE_LENGTH)
            backtrack(s, ROOT)
        reach = s.reach[literal]
        if reach > 1:
            rank(&s.ranking, literal, ~(16 * reach + random_below(&s.rng, 4 * reach)))
    sort_ranking(&s.ranking)
    s.ticks += s.count
    return 0


cdef int find_keys(Engine s) except -1:
    cdef uint32_t index
    cdef Lit key, literal
    rank_by_reach(s)
    for key in s.keys.items[:s.keys.size]:
        s.key_numbers[variable_of(key)] = 0
    s.keys.size = s.implied.size = s.implied_ends.size = 0
    push(&s.keys, 0)
    push(&s.implied_ends, 0)
    for index in range(s.ranking.size):
        key = ranked(&s.ranking, index)
        if s.values[key] == 0:
            decide(s, key)
            propagate(s, NO_HORIZON)
            for literal in s.trail[s.levels[s.level].trail:s.assigned]:
                push(&s.implied, literal)
            s.key_numbers[variable_of(key)] = s.keys.size
            push(&s.keys, key)
            push(&s.implied_ends, s.implied.size)
    backtrack(s, ROOT)
    s.keys_found_at = s.kept_moves
    return 0


cdef uint32_t find_blockers(Engine s, Lit alternative) except? 0:
    """Lists and counts the keys that it contradicts and that are not yet freed."""
    cdef Lit literal
    cdef int32_t number
    s.blockers.size = 0
    if s.values[alternative]:
        return 0
    probe(s, alternative)
    for literal in s.trail[s.levels[s.level].trail:s.assigned]:
        number = s.key_numbers[variable_of(literal)]
        if number and not s.holds[literal] and not s.is_freed[number]:
            push(&s.blockers, number)
    backtrack(s, ROOT)
    return s.blockers.size


cdef inline int free_key(Engine s, int32_t number) except -1:
    if not s.is_freed[number]:
        s.is_freed[number] = True
        push(&s.freed, number)
    return 0


cdef int make_way_for(Engine s, Lit alternative) except -1:
    cdef int32_t number
    find_blockers(s, alternative)
    for number in s.blockers.items[:s.blockers.size]:
        free_key(s, number)
    return 0


cdef Lit nearest_alternative(Engine s) except -1:
    """The negation of something that a freed key implies, or 0 if no key is in the way of any."""
    cdef uint32_t fewest = NO_HORIZON, number, start, end, _
    cdef Lit alternative, chosen = 0
    for _ in range(ALTERNATIVES if s.freed.size else 0):
        number = random_item(s, &s.freed)
        start, end = s.implied_ends.items[number - 1], s.implied_ends.items[number]
        alternative = negated(s.implied.items[start + random_below(&s.rng, end - start)])
        if 0 < find_blockers(s, alternative) < fewest:
            chosen, fewest = alternative, s.blockers.size
    return chosen


cdef int choose_freed_keys(Engine s, Lit target) except -1:
    cdef uint32_t wanted = min(<uint32_t>s.size, s.keys.size - 1)
    cdef Lit alternative
    if target:
        make_way_for(s, target)
    while s.freed.size < wanted:
        alternative = nearest_alternative(s)
        if alternative:
            make_way_for(s, alternative)
        else:
            free_key(s, 1 + random_below(&s.rng, s.keys.size - 1))
    return 0


cdef int fix_other_keys(Engine s) except -1:
    """Opens the neighbourhood's level. They are all true in one solution, so none conflicts."""
    cdef uint32_t number, clause
    cdef Lit literal
    open_level(s)
    for number in range(1, s.keys.size):
        if not s.is_freed[number] and s.values[s.keys.items[number]] == 0:
            assign(s, s.keys.items[number], 0)
    propagate(s, NO_HORIZON)
    s.inspected = s.assigned
    s.open_keys.size = s.open_softs.size = 0
    while s.freed.size:
        number = pop(&s.freed)
        s.is_freed[number] = False
        if s.values[s.keys.items[number]] == 0:
            push(&s.open_keys, s.keys.items[number])
    for clause in range(s.soft.num_clauses if s.tactic.protects else 0):
        literal = encode(clause_at(s.soft, clause)[0])
        if clause_size(s.soft, clause) == 1 and s.values[literal] == 0:
            push(&s.open_softs, literal)
    s.ticks += s.soft.num_clauses // 4
    return 0


cdef int touch_open_literals(Engine s) except -1:
    """Deciding these early shows the repair, by propagation, which alternatives are taken."""
    cdef Lit literal
    for literal in s.open_keys.items[:s.open_keys.size]:
        if s.holds[literal]:
            touch(s, variable_of(literal), 1 + random_fraction(&s.rng))
    for literal in s.open_softs.items[:s.open_softs.size]:
        if s.holds[literal]:
            touch(s, variable_of(literal), 3 * (1 + random_fraction(&s.rng)))
    return 0


cdef int move_within(Engine s, uint32_t first, double temperature, uint64_t leave) except -1:
    """Aims once at each false soft clause, from the first. Changes to keys cross plateaus."""
    cdef uint32_t aimed = 0, changes_left = 2 * s.open_keys.size
    cdef int32_t clause
    while s.false_softs.size and (aimed < s.false_softs.size or changes_left):
        if aimed < s.false_softs.size and (
            aimed == 0 or changes_left == 0 or random_fraction(&s.rng) < s.tactic.aim
        ):
            clause = s.false_softs.items[(first + aimed) % s.false_softs.size]
            aimed += 1
            move(s, open_literal_of(s, clause), temperature)
        else:
            changes_left -= 1
            move(s, negated(random_item(s, &s.open_keys)), temperature)
        if s.ticks >= leave:
            break
    return 0


cdef int search_neighbourhood(Engine s, double temperature) except -1:
    cdef uint64_t started = s.ticks, exhausted = s.exhausted_moves
    cdef uint32_t first = random_below(&s.rng, s.false_softs.size)
    if s.keys_found_at != s.kept_moves or s.neighbourhoods % KEYS_LIFETIME == 0:
        find_keys(s)
    s.neighbourhoods += 1
    choose_freed_keys(s, open_literal_of(s, s.false_softs.items[first]))
    fix_other_keys(s)
    move_within(s, first, temperature, s.ticks + SEARCH_PER_SETUP * (s.ticks - started))
    s.size *= SIZE_GROWTH if s.exhausted_moves == exhausted else SIZE_SHRINKAGE
    s.size = max(min(s.size, s.keys.size), LEAST_SIZE)
    return 0

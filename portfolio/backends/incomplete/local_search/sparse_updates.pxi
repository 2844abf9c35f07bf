# The two halves of a flip. Nothing branches on a clause's state, which no predictor can guess:
# where a clause has no critical variable, zero is added to whichever break count its XOR names.
# In a long list few clauses matter, so a first pass sifts those out for a second.


cdef inline uint32_t satisfy_short(SparseWalker walker, Lit literal) noexcept:
    """Gives the number of clauses that were false."""
    cdef uint32_t* words = walker.words
    cdef uint32_t* breaks = walker.breaks
    cdef uint32_t one = walker.one, variable = variable_of(literal), made = 0, clause, word
    for clause in clauses_with(walker.index, literal)[:occurrence_count(walker.index, literal)]:
        word = words[clause]
        words[clause] = (word ^ variable) + one
        breaks[word & (one - 1)] -= (word ^ one) < one
        made += word == 0
    return made


cdef inline void falsify_short(SparseWalker walker, Lit literal) noexcept:
    cdef uint32_t* words = walker.words
    cdef uint32_t* breaks = walker.breaks
    cdef uint32_t* queue = walker.queue
    cdef size_t tail = walker.tail
    cdef uint32_t one = walker.one, variable = variable_of(literal), clause, word
    for clause in clauses_with(walker.index, literal)[:occurrence_count(walker.index, literal)]:
        word = (words[clause] ^ variable) - one
        words[clause] = word
        breaks[word & (one - 1)] += (word ^ one) < one
        queue[tail] = clause
        tail += word == 0
    walker.tail = tail


cdef inline uint32_t satisfy_long(SparseWalker walker, Lit literal) noexcept:
    cdef uint32_t* words = walker.words
    cdef uint32_t* noteworthy = walker.noteworthy
    cdef uint32_t one = walker.one, variable = variable_of(literal), made = 0, clause, word
    cdef uint32_t below_two = 2 * one - 1
    cdef size_t count = 0
    for clause in clauses_with(walker.index, literal)[:occurrence_count(walker.index, literal)]:
        word = words[clause]
        words[clause] = (word ^ variable) + one
        noteworthy[count] = word
        count += word <= below_two
    for word in noteworthy[:count]:
        walker.breaks[word & (one - 1)] -= word != 0
        made += word == 0
    return made


cdef inline void falsify_long(SparseWalker walker, Lit literal) noexcept:
    cdef uint32_t* words = walker.words
    cdef uint32_t* noteworthy = walker.noteworthy
    cdef uint32_t one = walker.one, variable = variable_of(literal), clause, word
    cdef uint32_t below_two = 2 * one - 1
    cdef size_t count = 0, tail = walker.tail
    for clause in clauses_with(walker.index, literal)[:occurrence_count(walker.index, literal)]:
        word = (words[clause] ^ variable) - one
        words[clause] = word
        noteworthy[count] = clause
        count += word <= below_two
    for clause in noteworthy[:count]:
        word = words[clause]
        walker.breaks[word & (one - 1)] += word != 0
        walker.queue[tail] = clause
        tail += word == 0
    walker.tail = tail

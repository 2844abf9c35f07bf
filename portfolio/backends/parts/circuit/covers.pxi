# Functions of up to six inputs as truth tables, and their irredundant covers (Minato 1992).

cdef enum:
    MOST_CUBES = 64  # each covers a row that no other does


cdef struct Cover:
    uint32_t size
    uint32_t cubes[MOST_CUBES]  # bit 2i stands for input i, and bit 2i + 1 for its negation


cdef inline uint64_t cofactor(uint64_t table, uint32_t place, bint value) noexcept:
    if value:
        table &= COLUMNS[place]
        return table | table >> (1 << place)
    table &= ~COLUMNS[place]
    return table | table << (1 << place)


cdef inline bint depends_on(uint64_t table, uint32_t place) noexcept:
    return cofactor(table, place, False) != cofactor(table, place, True)


cdef inline uint64_t moved(uint64_t table, uint32_t place, uint32_t target) noexcept:
    """With an input in another place, on which the table must not depend."""
    cdef uint64_t column = COLUMNS[target]
    return cofactor(table, place, True) & column | cofactor(table, place, False) & ~column


cdef uint64_t add_cubes_between(
    Cover* cover, uint64_t least, uint64_t most, uint32_t inputs, uint32_t cube
) noexcept:
    """Covers all rows of `least`, and only rows of `most`. Returns the rows that it covers."""
    if least == 0:
        return 0
    if most == ALL_ROWS:
        cover.cubes[cover.size] = cube
        cover.size += 1
        return ALL_ROWS
    cdef uint32_t top = inputs - 1
    while not (depends_on(least, top) or depends_on(most, top)):
        top -= 1
    cdef uint64_t least_off = cofactor(least, top, False), least_on = cofactor(least, top, True)
    cdef uint64_t most_off = cofactor(most, top, False), most_on = cofactor(most, top, True)
    cdef uint64_t off, on, both
    off = add_cubes_between(cover, least_off & ~most_on, most_off, top, cube | 2 << 2 * top)
    on = add_cubes_between(cover, least_on & ~most_off, most_on, top, cube | 1 << 2 * top)
    both = least_off & ~off | least_on & ~on
    both = add_cubes_between(cover, both, most_off & most_on, top, cube)
    return off & ~COLUMNS[top] | on & COLUMNS[top] | both


cdef inline Cover cover_of(uint64_t table) noexcept:
    cdef Cover cover
    cover.size = 0
    add_cubes_between(&cover, table, table, WORD_INPUTS, 0)
    return cover

# Reads the numbers of a text or binary proof a block at a time. A block may end anywhere.
#
# A solver that writes its proof to standard output leaves its `c` and `s` lines there too. Text may
# have them between any two steps, and a binary proof after its empty clause.

cdef enum:
    BLOCK_BYTES = 1048576
    HIGHEST_VARIABLE = 0x7FFFFFFF


cdef class StepReader:
    """Makes steps of the numbers, by the grammar of one format."""

    cdef bint in_step
    cdef bint has_empty_clause
    cdef int64_t steps_read
    cdef int64_t numbers_read
    cdef uint64_t highest  # the largest magnitude of a number; one less than a power of two
    cdef str overflow  # the complaint about a larger one

    cdef int start_binary_step(self, bint deletion) except -1:
        raise NotImplementedError

    cdef bint take_letter_d(self) except -1:
        """False if a text proof cannot have one here."""
        raise NotImplementedError

    cdef int take(self, int64_t number) except -1:
        raise NotImplementedError


cdef struct Parser:
    uint64_t number  # the part read so far
    uint32_t digits  # how many bytes gave it
    bint negative
    bint in_comment
    int64_t place  # the line of a text proof, or the bytes read of a binary one


cdef inline int pass_on(StepReader reader, uint64_t magnitude, bint negative) except -1:
    reader.numbers_read += 1
    return reader.take(-<int64_t>magnitude if negative else <int64_t>magnitude)


cdef int parse_binary(StepReader reader, Parser* state, bytes block) except -1:
    """dsr-trim's own files start their steps with the bytes 1 to 4 in place of the letters."""
    cdef const uint8_t* data = block
    cdef Parser parser = state[0]
    cdef uint8_t byte
    for byte in data[:len(block)]:
        parser.place += 1
        if not reader.in_step:
            if parser.in_comment:
                parser.in_comment = byte != b"\n"
                continue
            if byte not in b"ad\1\2\3\4":
                parser.in_comment = byte in b"cs" and reader.has_empty_clause
                if parser.in_comment:
                    continue
                raise InputError(f"byte {parser.place}: a step must start with 'a' or 'd'")
            reader.start_binary_step(byte in b"d\2\4")
            continue
        parser.number |= <uint64_t>(byte & 127) << 7 * parser.digits
        parser.digits += 1
        if parser.digits > 4 and (parser.number >> 1 > reader.highest or parser.digits > 8):
            raise InputError(f"byte {parser.place}: {reader.overflow}")
        if byte < 128:
            if parser.number == 1:
                raise InputError(f"byte {parser.place}: -0 is not a literal")
            pass_on(reader, parser.number >> 1, parser.number & 1)
            parser.number = parser.digits = 0
    state[0] = parser
    return 0


cdef int parse_text(StepReader reader, Parser* state, bytes block) except -1:
    cdef const uint8_t* data = block
    cdef Parser parser = state[0]
    cdef uint64_t highest = reader.highest
    cdef uint8_t byte
    for byte in data[:len(block)]:
        if parser.in_comment:
            parser.in_comment = byte != b"\n"
        elif c"0" <= byte <= c"9":
            parser.number = 10 * parser.number + (byte - c"0")
            parser.digits = 1
            if parser.number > highest:
                raise InputError(f"line {parser.place}: {reader.overflow}")
            continue
        elif byte in b" \n\t\r":
            if parser.negative and parser.number == 0:
                raise InputError(f"line {parser.place}: no variable follows '-'")
            if parser.digits:
                pass_on(reader, parser.number, parser.negative)
                parser.number = parser.digits = parser.negative = 0
        elif parser.digits or parser.negative or not take_symbol(reader, &parser, byte):
            raise InputError(f"line {parser.place}: unexpected character {ascii(chr(byte))}")
        parser.place += byte == b"\n"
    state[0] = parser
    return 0


cdef inline bint take_symbol(StepReader reader, Parser* parser, uint8_t byte) except -1:
    if byte == b"-":
        parser.negative = True
    elif byte in b"cs" and not reader.in_step:
        parser.in_comment = True
    else:
        return byte == b"d" and reader.take_letter_d()
    return True


cdef int read_proof(StepReader reader, object stream) except -1:
    cdef bytes block = stream.read(BLOCK_BYTES).removeprefix(BOM_UTF8)
    cdef bint binary = looks_binary(block)
    cdef Parser parser = Parser(0, 0, False, False, 0 if binary else 1)
    cdef int64_t size = 0
    while block:
        size += len(block)
        if not limits.TEXT_BYTES.covers(size, reader.numbers_read):
            raise InputError(
                f"more than the limit of {limits.TEXT_BYTES.base >> 20} MiB without steps"
            )
        if binary:
            parse_binary(reader, &parser, block)
        else:
            parse_text(reader, &parser, block)
        PyErr_CheckSignals()
        block = stream.read(BLOCK_BYTES)
    if not binary:
        parse_text(reader, &parser, b"\n")
    if reader.in_step:
        raise InputError(f"the proof breaks off in step {reader.steps_read + 1}")
    return 0

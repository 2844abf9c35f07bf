# The latest simplified formula of one member, for its copies on other cores. They are spared the
# work, and since all then have the same variables, each can use every clause of the others.
#
# This is a sequence lock, as the rings are: the version is odd during a write, and a reader keeps
# its copy only if the version was even and the same throughout.

cdef enum:
    # The simplified formula and the steps back from it, as a multiple of the input's size.
    SNAPSHOT_ROOM = 6
    LEAST_SNAPSHOT_BYTES = 1 << 22


cdef struct SnapshotHeader:
    uint64_t claims
    uint64_t version
    uint64_t variables, clauses, literals, step_bytes, replacement_bytes


cdef inline uint64_t snapshot_bytes(const SnapshotHeader* header) noexcept:
    cdef uint64_t words = header.clauses + 1 + header.literals
    return sizeof(SnapshotHeader) + 4 * words + header.step_bytes + header.replacement_bytes


cdef const char* copy_words(IntVector* vector, const char* source, size_t count) except NULL:
    reserve(vector, count + 1)
    memcpy(vector.items, source, 4 * count)
    vector.size = count
    return source + 4 * count


@cython.final
cdef class Snapshots:
    """Made before the first fork. The first process that publishes is the only one that can."""

    cdef uint8_t[::1] memory
    cdef SnapshotHeader* header
    cdef pid_t writer

    def __cinit__(self, size_t size):
        self.memory = mmap.mmap(-1, size)
        self.header = <SnapshotHeader*>&self.memory[0]

    @property
    def version(self):
        """Grows with each snapshot. It is 0 before the first."""
        return load_count(&self.header.version) // 2

    def publish(self, Formula formula not None, bytes steps not None, bytes replacements not None):
        """A snapshot that is too large is left out."""
        if self.writer != getpid() and count_up(&self.header.claims):
            return
        self.writer = getpid()
        cdef SnapshotHeader sizes = SnapshotHeader(
            0, 0, formula.num_variables, formula.num_clauses, formula.num_literals,
            len(steps), len(replacements),
        )
        if snapshot_bytes(&sizes) > <uint64_t>self.memory.shape[0]:
            return
        cdef uint64_t version = load_count(&self.header.version)
        cdef char* place = <char*>(self.header + 1)
        store_count(&self.header.version, version + 1)
        release_fence()
        memcpy(&self.header.variables, &sizes.variables, sizeof(sizes) - 2 * sizeof(uint64_t))
        memcpy(place, formula.offsets, 4 * (sizes.clauses + 1))
        place += 4 * (sizes.clauses + 1)
        memcpy(place, formula.literals, 4 * sizes.literals)
        place += 4 * sizes.literals
        memcpy(place, <const char*>steps, sizes.step_bytes)
        memcpy(place + sizes.step_bytes, <const char*>replacements, sizes.replacement_bytes)
        release_fence()
        store_count(&self.header.version, version + 2)

    def read(self):
        """The version and what was published; or None, if there is none or a write interfered."""
        cdef uint64_t version = load_count(&self.header.version)
        acquire_fence()
        cdef SnapshotHeader sizes = self.header[0]
        if version == 0 or version % 2 or self.has_changed(version):
            return None
        cdef FormulaBuilder builder = FormulaBuilder()
        cdef const char* place = <const char*>(self.header + 1)
        place = copy_words(&builder.offsets, place, sizes.clauses + 1)
        place = copy_words(&builder.literals, place, sizes.literals)
        steps = place[:sizes.step_bytes]
        replacements = (place + sizes.step_bytes)[:sizes.replacement_bytes]
        if self.has_changed(version):
            return None
        return version // 2, builder.build(sizes.variables), steps, replacements

    cdef inline bint has_changed(self, uint64_t version) noexcept:
        acquire_fence()
        return load_count(&self.header.version) != version

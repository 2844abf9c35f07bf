"""The best solution, the best bound and the cores, shared by the forked members of a run.

A member may be paused or killed at any instant, so there are no locks. Each has a seat that only
it writes, with two buffers: it fills the one that is not on show, then swaps them with one store.
"""

cimport cython
from libc.stdint cimport UINT64_MAX, int64_t, uint8_t, uint64_t

import mmap

from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import first_falsified
from portfolio.formula.weights import falsified_weight

cdef extern from *:
    """
    #define load_shared(place) __atomic_load_n(place, __ATOMIC_SEQ_CST)
    #define store_shared(place, value) __atomic_store_n(place, value, __ATOMIC_SEQ_CST)
    #define memory_fence() __atomic_thread_fence(__ATOMIC_SEQ_CST)
    """
    uint64_t load_shared(uint64_t* place) noexcept
    void store_shared(uint64_t* place, uint64_t value) noexcept
    void memory_fence() noexcept

cdef enum:
    WORDS = 4  # of a cost, which `scaling.SCALED_LIMIT` keeps within them
    LOG_LENGTH = 32768  # in numbers. Its pages take no memory until they are written.


cdef struct Reading:
    uint64_t version  # 0 until something is written
    uint64_t words[WORDS]  # the most significant first


cdef struct Register:
    uint64_t version  # the number on show is in buffer `version % 2`
    uint64_t words[2][WORDS]


cdef struct Seat:
    Register cost  # its version picks the buffer of the model too
    Register bound
    uint64_t logged


cdef Reading read(Register* shared) noexcept:
    cdef Reading reading
    cdef int word
    while True:
        reading.version = load_shared(&shared.version)
        for word in range(WORDS):
            reading.words[word] = load_shared(&shared.words[reading.version % 2][word])
        if reading.version == load_shared(&shared.version):
            return reading


cdef int write(Register* shared, number) except -1:
    cdef uint64_t version = shared.version + 1, value
    cdef int word
    if number >> 64 * WORDS:
        raise OverflowError("a cost does not fit on the board")
    for word in reversed(range(WORDS)):
        value = number & UINT64_MAX
        store_shared(&shared.words[version % 2][word], value)
        number >>= 64
    store_shared(&shared.version, version)
    memory_fence()
    return 0


cdef bint is_less(Reading left, Reading right) noexcept:
    """What was never written is greater than every number."""
    cdef int word
    if not (left.version and right.version):
        return left.version != 0
    for word in range(WORDS):
        if left.words[word] != right.words[word]:
            return left.words[word] < right.words[word]
    return False


cdef object number_of(Reading reading):
    cdef int word
    number = 0
    for word in range(WORDS):
        number = number << 64 | reading.words[word]
    return number if reading.version else None


@cython.final
cdef class Board:
    """Made before the fork. It writes as seat 0 until a member takes its own with `sit`."""

    cdef object hard, soft, weights
    cdef uint8_t[::1] memory
    cdef Seat* seats
    cdef int64_t* logs
    cdef Py_ssize_t seat_count, own, model_size

    def __cinit__(self, hard, soft, weights, Py_ssize_t seats=1):
        self.hard, self.soft, self.weights = hard, soft, weights
        self.seat_count, self.model_size = seats, hard.num_variables + 1
        cdef size_t seat_bytes = sizeof(Seat) + LOG_LENGTH * sizeof(int64_t) + 2 * self.model_size
        self.memory = mmap.mmap(-1, seats * seat_bytes)
        self.seats = <Seat*>&self.memory[0]
        self.logs = <int64_t*>(self.seats + seats)

    cdef uint8_t* buffer(self, Py_ssize_t seat, uint64_t version) noexcept:
        cdef uint8_t* buffers = <uint8_t*>(self.logs + self.seat_count * LOG_LENGTH)
        return buffers + (2 * seat + version % 2) * self.model_size

    cdef Reading least_cost(self) noexcept:
        return read(&self.seats[self.cheapest_seat()].cost)

    cdef Py_ssize_t cheapest_seat(self) noexcept:
        cdef Py_ssize_t seat, cheapest = 0
        cdef Reading cost, least = read(&self.seats[0].cost)
        for seat in range(1, self.seat_count):
            cost = read(&self.seats[seat].cost)
            if is_less(cost, least):
                cheapest, least = seat, cost
        return cheapest

    cdef Py_ssize_t checked(self, Py_ssize_t seat) except -1:
        if not 0 <= seat < self.seat_count:
            raise IndexError(seat)
        return seat

    def sit(self, seat):
        self.own = self.checked(seat)

    def upper(self):
        """The cost of the best solution that anyone has found, or None."""
        return number_of(self.least_cost())

    def best(self):
        """That cost and its model, or None."""
        return self.solution_at(self.cheapest_seat())

    def leader(self):
        """The seat with the best solution."""
        return self.cheapest_seat()

    def solution_at(self, seat):
        cdef Register* shown = &self.seats[self.checked(seat)].cost
        cdef Reading cost
        while True:
            cost = read(shown)
            if cost.version == 0:
                return None
            model = self.buffer(seat, cost.version)[:self.model_size]
            memory_fence()
            if cost.version == load_shared(&shown.version):
                return number_of(cost), model

    def offer(self, model):
        """Shows a model of the hard clauses to the others, if it beats the best one."""
        cdef bytes values = bytes(model)
        if len(values) != self.model_size:
            raise WrongAnswerError("a solution has the wrong length")
        clause = first_falsified(self.hard, values)
        if clause is not None:
            raise WrongAnswerError(f"a solution fails hard clause {clause + 1}")
        cost, upper = falsified_weight(self.soft, self.weights, values), self.upper()
        if upper is not None and cost >= upper:
            return
        cdef Register* shown = &self.seats[self.own].cost
        cdef const uint8_t* source = values
        cdef uint8_t* target = self.buffer(self.own, shown.version + 1)
        cdef Py_ssize_t variable
        for variable in range(1, self.model_size):
            target[variable] = source[variable] != 0
        write(shown, cost)

    def lower(self):
        """No solution costs less. Leaves out a bound that a solution has since shown wrong."""
        cdef Reading bound, highest, cost = self.least_cost()
        cdef Py_ssize_t seat
        highest.version = 0
        for seat in range(self.seat_count):
            bound = read(&self.seats[seat].bound)
            if bound.version and not is_less(cost, bound):
                if not highest.version or is_less(highest, bound):
                    highest = bound
        return number_of(highest) if highest.version else 0

    def bound_at(self, seat=None):
        """What one seat has proved; by default the own one."""
        cdef Seat* place = &self.seats[self.own if seat is None else self.checked(seat)]
        return number_of(read(&place.bound)) or 0

    def prove(self, bound):
        """Declares that no solution at all costs less than `bound`.

        A bound that holds only for solutions better than one of cost U proves `min(bound, U)`.
        """
        upper = self.upper()
        if upper is not None and bound > upper:
            raise WrongAnswerError(f"a lower bound of {bound} exceeds a cost of {upper}")
        if bound > self.bound_at():
            write(&self.seats[self.own].bound, int(bound))

    def is_closed(self):
        """Whether the bounds have met, which makes the best solution optimal."""
        return self.lower() == self.upper()

    def share(self, list core not None, int64_t fingerprint=0):
        """Literals that no solution better than the best one makes all true, while there is room.

        A core holds for one preprocessed form of the instance, which `fingerprint` names.
        """
        cdef uint64_t end = self.seats[self.own].logged
        cdef int64_t* log = self.logs + self.own * LOG_LENGTH
        if end + 2 + len(core) <= LOG_LENGTH:
            for number in [fingerprint, len(core), *core]:
                log[end] = number
                end += 1
            store_shared(&self.seats[self.own].logged, end)

    def shared(self, dict places not None, int64_t fingerprint=0):
        """The cores of that form since the last call. `places` starts empty, and keeps track."""
        cdef Py_ssize_t seat
        cdef uint64_t place, end
        cdef int64_t* entry
        cdef int64_t literal
        cores = []
        for seat in range(self.seat_count):
            place, end = places.get(seat, 0), load_shared(&self.seats[seat].logged)
            while place < end:
                entry = self.logs + seat * LOG_LENGTH + place
                if entry[0] == fingerprint:
                    cores.append([literal for literal in entry[2:2 + entry[1]]])
                place += 2 + entry[1]
            places[seat] = place
        return cores

"""Incremental CaDiCaL, through the symbols of python-sat's library."""

cimport cython
from cpython.pystate cimport PyThreadState
from libc.limits cimport INT_MAX
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.stdio cimport FILE, fclose, fflush, tmpfile
from posix.stdio cimport fileno
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from portfolio.backends.complete.bundled.direct cimport (
    Act, ActOnNumber, Cadical, CadicalCounter, CadicalSet, flag
)
from portfolio.formula.cnf cimport Formula

cdef extern from "Python.h":
    PyThreadState* PyEval_SaveThread()
    void PyEval_RestoreThread(PyThreadState* state)

ctypedef int64_t (*Counter)(void* solver) noexcept
ctypedef flag (*TraceProof)(void* solver, FILE* file, const char* name) noexcept
ctypedef void (*Connect)(void* solver, Terminator* terminator) noexcept

cdef double WATCH_INTERVAL = 0.01
ANSWERS = {0: None, 10: True, 20: False}


# CaDiCaL asks a C++ object whether to stop. These two structs have its layout: a pointer to the
# virtual methods, of which the destructor takes the first two, and then fields of our own.
cdef struct TerminatorMethods:
    void* destructors[2]
    flag (*terminate)(Terminator* terminator) noexcept


cdef struct Terminator:
    TerminatorMethods* methods
    void* owner  # the DirectSolver
    void* solver
    CadicalCounter count
    int64_t propagation_limit  # INT64_MAX for none
    double next_watch  # 0 without a watch
    PyThreadState* released  # NULL while the search holds the GIL


cdef double now() noexcept:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef flag should_terminate(Terminator* self) noexcept:
    """Runs with or without the GIL, so it touches no Python object but in `call_watch`.

    A search keeps the GIL until its first watch, since taking it back from a busy thread costs
    5 ms, which is a thousand times an easy call.
    """
    cdef bint stop
    if self.propagation_limit < INT64_MAX:
        if self.count(self.solver, "propagations") >= self.propagation_limit:
            return True
    if self.next_watch == 0 or now() < self.next_watch:
        return False
    if self.released != NULL:
        PyEval_RestoreThread(self.released)
    stop = (<DirectSolver>self.owner).call_watch()
    self.released = PyEval_SaveThread()
    self.next_watch = now() + WATCH_INTERVAL
    return stop


cdef TerminatorMethods METHODS
METHODS.terminate = should_terminate


@cython.final
@cython.no_gc_clear  # `__dealloc__` needs the solver's memory
cdef class DirectSolver:
    """`interface.IncrementalSolver` says what the methods do."""

    cdef Cadical cadical
    cdef int32_t variables
    cdef Act destroy
    cdef ActOnNumber set_phase, keep, resize, constrain
    cdef CadicalSet limit
    cdef Terminator terminator
    cdef object watch
    cdef object raised  # by the watch; it cannot pass through CaDiCaL
    cdef FILE* proof_file

    def __cinit__(self, path, int32_t variables, dict options not None, bint with_proof):
        self.cadical = Cadical(path, {**options, "binary": 0} if with_proof else options)
        self.destroy = <Act>self.cadical.library.find(b"D1Ev")
        self.set_phase = <ActOnNumber>self.cadical.library.find(b"5phaseEi")
        self.keep = <ActOnNumber>self.cadical.library.find(b"6freezeEi")
        self.resize = <ActOnNumber>self.cadical.library.find(b"6resizeEi")
        self.constrain = <ActOnNumber>self.cadical.library.find(b"9constrainEi")
        self.limit = <CadicalSet>self.cadical.library.find(b"5limitEPKci")
        self.terminator = Terminator(
            &METHODS, <void*>self, self.cadical.solver, self.cadical.count,
            INT64_MAX, 0, NULL,
        )
        (<Connect>self.cadical.library.find(b"18connect_terminatorEPNS_10TerminatorE"))(
            self.cadical.solver, &self.terminator
        )
        if with_proof:
            self.start_proof()
        self.declare(variables)

    def __dealloc__(self):
        if self.destroy != NULL:
            self.destroy(self.cadical.solver)
        if self.proof_file != NULL:
            fclose(self.proof_file)

    cdef int start_proof(self) except -1:
        self.proof_file = tmpfile()
        if self.proof_file == NULL:
            raise OSError("cannot create a temporary file for the proof")
        (<TraceProof>self.cadical.library.find(b"11trace_proofEP8_IO_FILEPKc"))(
            self.cadical.solver, self.proof_file, "proof"
        )
        return 0

    def declare(self, int32_t variables):
        if variables > self.variables:
            self.resize(self.cadical.solver, variables)
            self.variables = variables

    def add_formula(self, Formula formula not None):
        self.cadical.load(formula)

    def freeze(self, literals):
        for literal in literals:
            self.keep(self.cadical.solver, literal)

    def prefer(self, literals):
        for literal in literals:
            self.set_phase(self.cadical.solver, literal)

    def solve(self, list assumptions not None, budget=None, watch=None, list clause=None):
        self.terminator.propagation_limit = INT64_MAX
        if budget:
            self.set_limits(budget)
        if clause:
            for literal in clause:
                self.constrain(self.cadical.solver, literal)
            self.constrain(self.cadical.solver, 0)
        for literal in assumptions:
            self.cadical.assume(self.cadical.solver, literal)
        self.watch = watch
        self.terminator.next_watch = 0 if watch is None else now() + WATCH_INTERVAL
        cdef int code = self.cadical.search(self.cadical.solver)
        if self.terminator.released != NULL:
            PyEval_RestoreThread(self.terminator.released)
        self.terminator.released, self.terminator.next_watch, self.watch = NULL, 0, None
        if self.raised is not None:
            raised, self.raised = self.raised, None
            raise raised
        return ANSWERS[code]

    cdef int set_limits(self, budget) except -1:
        for name, amount in budget.items():
            if name == "propagations":
                self.terminator.propagation_limit = min(self.counter(name) + amount, INT64_MAX)
            else:
                self.limit(self.cadical.solver, name.encode(), min(amount, INT_MAX))
        return 0

    cdef bint call_watch(self) noexcept:
        try:
            return bool(self.watch())
        except BaseException as raised:
            self.raised = raised
            return True

    def model(self):
        return self.cadical.model(self.variables)

    def core(self, list assumptions not None):
        return self.cadical.core(assumptions)

    def counter(self, str name not None):
        if name == "restarts":
            return (<Counter>self.cadical.library.find(b"_ZNK10CaDiCaL3006Solver8restartsEv"))(
                self.cadical.solver
            )
        return self.cadical.count(self.cadical.solver, name.encode())

    def proof(self):
        if self.proof_file == NULL:
            return []
        if fflush(self.proof_file):
            raise OSError("the proof could not be written in full")
        with open(fileno(self.proof_file), closefd=False) as text:
            text.seek(0)
            return text.read().splitlines()

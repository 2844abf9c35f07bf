"""Calls Kissat and CaDiCaL through the symbols of python-sat's library.

A single run never releases its solver's memory: the process ends with it.
"""

cimport cython
from libc.errno cimport errno
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdio cimport FILE, fclose, ferror
from libc.string cimport strncmp
from posix.dlfcn cimport RTLD_LAZY, dlopen, dlsym
from posix.stdio cimport fdopen
from posix.unistd cimport dup

from portfolio.backends.parts.exchange.connection cimport Connection, is_wanted
from portfolio.backends.parts.exchange.ring cimport MAX_SIZE
from portfolio.formula.cnf cimport Formula, clause_at, clause_size
from portfolio.native.literals cimport Lit, decode, encode, is_negative, variable_of
from portfolio.native.memory cimport Zone

import os

cdef extern from *:
    "extern char **environ;"
    char** environ

ctypedef void* (*Create)() noexcept
ctypedef void (*ActOnFlag)(void* solver, flag value) noexcept
ctypedef int (*KissatValue)(void* solver, int literal) noexcept
ctypedef int (*KissatSet)(void* solver, const char* name, int value) noexcept
ctypedef int (*KissatGet)(void* solver, const char* name) noexcept
ctypedef void (*KissatProof)(void* solver, KissatFile* file, flag binary) noexcept
ctypedef int (*CadicalGet)(void* solver, const char* name) noexcept
ctypedef flag (*CadicalProof)(void* solver, FILE* file, const char* name) noexcept

cdef enum:
    SATISFIABLE = 10
    UNSATISFIABLE = 20
    CADICAL_OBJECT_BYTES = 4096  # far more than the few pointers of its Solver class


# The layout in which Kissat 4.0.4 expects an open file.
cdef struct KissatFile:
    FILE* stream
    flag close
    flag reading
    flag compressed
    const char* path
    uint64_t written


cdef class Library:
    def __cinit__(self, path, bytes prefix):
        self.handle = dlopen(os.fsencode(path), RTLD_LAZY)
        self.prefix = prefix
        if self.handle == NULL:
            raise OSError(f"cannot load {path}")

    cdef void* find(self, bytes name) except NULL:
        symbol = name if name.startswith(b"_Z") else self.prefix + name
        cdef void* address = dlsym(self.handle, symbol)
        if address == NULL:  # macOS and the BSDs have another name for FILE
            address = dlsym(self.handle, symbol.replace(b"8_IO_FILE", b"7__sFILE"))
        if address == NULL:
            raise OSError(f"python-sat does not export {symbol.decode()}")
        return address

    def require(self, names):
        for name in names:
            self.find(name)

    def pointer(self, bytes name not None):
        """The value of an exported variable that holds one."""
        return (<size_t*>self.find(name))[0]


cdef void add_clauses(void* solver, ActOnNumber add, Formula formula) noexcept:
    cdef uint32_t index
    cdef int32_t literal
    for index in range(formula.num_clauses):
        for literal in clause_at(formula, index)[:clause_size(formula, index)]:
            add(solver, literal)
        add(solver, 0)


cdef bint has_cadical_variable() noexcept:
    """Python's walk over the environment takes a quarter of the time of a tiny solve."""
    cdef char** entry = environ
    while entry != NULL and entry[0] != NULL:
        if strncmp(entry[0], "CADICAL_", 8) == 0:
            return True
        entry += 1
    return False


def without_cadical_variables(create, **keywords):
    """A new CaDiCaL takes options from `CADICAL_*` in the environment. Those are meant for the
    user's own copy: here they would change the proof's format, or print among our output."""
    if not has_cadical_variable():
        return create(**keywords)
    hidden = [name for name in os.environb if name.startswith(b"CADICAL_")]
    try:
        for name in hidden:
            os.unsetenv(name)
        return create(**keywords)
    finally:
        for name in hidden:
            os.putenv(name, os.environb[name])


@cython.no_gc_clear  # its owner may still destroy the solver, which lives in the zone
cdef class Cadical:
    """One solver, with the calls that single and incremental runs share."""

    def __cinit__(self, path, dict options not None):
        self.library = Library(path, b"_ZN10CaDiCaL3006Solver")
        self.add = <ActOnNumber>self.library.find(b"3addEi")
        self.assume = <ActOnNumber>self.library.find(b"6assumeEi")
        self.search = <Solve>self.library.find(b"5solveEv")
        self.value = <CadicalValue>self.library.find(b"3valEib")
        self.failed = <CadicalFailed>self.library.find(b"6failedEi")
        self.count = <CadicalCounter>self.library.find(
            b"_ZNK10CaDiCaL3006Solver19get_statistic_valueEPKc"
        )
        self.zone = Zone()
        self.solver = self.zone.zeroed(CADICAL_OBJECT_BYTES, 1)
        without_cadical_variables(self._construct)
        cdef CadicalSet set_option = <CadicalSet>self.library.find(b"3setEPKci")
        cdef CadicalGet get_option = <CadicalGet>self.library.find(b"3getEPKc")
        for name, value in options.items():
            key = name.encode()
            # CaDiCaL clamps a value out of range, and still reports success.
            if not set_option(self.solver, key, value) or get_option(self.solver, key) != value:
                raise ValueError(f"CaDiCaL refuses {name}={value}")

    def _construct(self):
        (<Act>self.library.find(b"C1Ev"))(self.solver)

    cdef void load(self, Formula formula) noexcept:
        add_clauses(self.solver, self.add, formula)

    cdef int solve(self, assumptions) except -1:
        for literal in assumptions:
            self.assume(self.solver, literal)
        return self.search(self.solver)

    cdef bytes model(self, int32_t variables):
        cdef bytearray model = bytearray(variables + 1)
        cdef uint8_t* values = model
        cdef int32_t variable
        for variable in range(1, variables + 1):
            values[variable] = self.value(self.solver, variable, True) > 0
        return bytes(model)

    cdef list core(self, assumptions):
        return [literal for literal in assumptions if self.failed(self.solver, literal)]


cdef FILE* open_proof(int descriptor) except NULL:
    cdef FILE* stream = fdopen(dup(descriptor), "wb")
    if stream == NULL:
        raise OSError(errno, os.strerror(errno))
    return stream


cdef int close_proof(FILE* stream) except -1:
    cdef bint failed = ferror(stream)
    if fclose(stream) or failed:
        raise OSError("the proof could not be written in full")
    return 0


include "kissat_sharing.pxi"
include "cadical_sharing.pxi"


def run_kissat(
    path,
    Formula formula not None,
    dict options,
    int proof_descriptor,
    Connection connection=None,
    conflicts=None,
):
    """Returns the exit code and the model. A negative descriptor means no proof."""
    cdef Library kissat = Library(path, b"kissat_")
    cdef void* solver = (<Create>kissat.find(b"init"))()
    for name, value in options.items():
        (<KissatSet>kissat.find(b"set_option"))(solver, name.encode(), value)
        # Kissat ignores an unknown name, and clamps a value out of range.
        if (<KissatGet>kissat.find(b"get_option"))(solver, name.encode()) != value:
            raise ValueError(f"Kissat refuses {name}={value}")
    cdef KissatFile proof = KissatFile(NULL, False, False, False, "proof", 0)
    if proof_descriptor >= 0:
        proof.stream = open_proof(proof_descriptor)
        (<KissatProof>kissat.find(b"init_proof"))(solver, &proof, True)
    if conflicts is not None:
        (<ActOnNumber>kissat.find(b"set_conflict_limit"))(solver, conflicts)
    (<ActOnNumber>kissat.find(b"reserve"))(solver, formula.num_variables)
    add_clauses(solver, <ActOnNumber>kissat.find(b"add"), formula)
    cdef int code
    if connection is None:
        code = (<Solve>kissat.find(b"solve"))(solver)
    else:
        code = solve_kissat_connected(kissat, solver, connection)
    if proof_descriptor >= 0:
        (<Act>kissat.find(b"release_proof"))(solver)
        close_proof(proof.stream)
    if code != SATISFIABLE:
        return code, None
    cdef KissatValue value_of = <KissatValue>kissat.find(b"value")
    cdef bytearray model = bytearray(formula.num_variables + 1)
    cdef int variable
    for variable in range(1, formula.num_variables + 1):
        if value_of(solver, variable) > 0:
            model[variable] = 1
    return code, bytes(model)


def run_cadical(
    path,
    Formula formula not None,
    dict options,
    int proof_descriptor,
    assumptions,
    Connection connection=None,
):
    """Returns the exit code, the model, the failed assumptions and the counters."""
    cdef Cadical cadical = Cadical(path, options)
    cdef Library library = cadical.library
    cdef void* solver = cadical.solver
    cdef FILE* proof = NULL
    if proof_descriptor >= 0:
        proof = open_proof(proof_descriptor)
        (<CadicalProof>library.find(b"11trace_proofEP8_IO_FILEPKc"))(solver, proof, "proof")
    (<ActOnNumber>library.find(b"6resizeEi"))(solver, formula.num_variables)
    cadical.load(formula)
    cdef int code
    if connection is None:
        code = cadical.solve(assumptions)
    else:
        code = solve_cadical_connected(cadical, assumptions, connection)
    model = core = None
    if code == SATISFIABLE:
        model = cadical.model(formula.num_variables)
    elif code == UNSATISFIABLE and assumptions:
        core = tuple(cadical.core(dict.fromkeys(assumptions)))
    if proof != NULL:
        (<ActOnFlag>library.find(b"17close_proof_traceEb"))(solver, False)
        close_proof(proof)
    names = ("conflicts", "decisions", "propagations")
    return code, model, core, {name: cadical.count(solver, name.encode()) for name in names}

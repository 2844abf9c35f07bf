"""The CDCL engine. Each included file holds one technique; `engine.pxd` describes the state."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport log10, pow, sqrt
from libc.stdint cimport INT64_MAX, int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs, free
from libc.string cimport memcpy, memmove

from portfolio.backends.complete.cdcl.queue cimport (
    Link, Queue, enqueue, move_to_front, restamp, rewind
)
from portfolio.backends.parts.exchange.connection cimport is_wanted
from portfolio.formula.cnf cimport (
    Formula, FormulaBuilder, add_literal, clause_at, clause_size, end_clause
)
from portfolio.formula.occurrences cimport Occurrences, clauses_with, occurrence_count
from portfolio.native.heap cimport (
    heap_insert, heap_pop, heap_refill, heap_top, lower_top_score, raise_score
)
from portfolio.native.intrinsics cimport prefetch, unlikely
from portfolio.native.literals cimport (
    Lit, decode, encode, is_negative, negated, positive, variable_of
)
from portfolio.native.memory cimport Zone, resized
from portfolio.native.ranking cimport (
    Ranking, rank, ranked, release_ranking, sort_ranking, start_ranking
)
from portfolio.native.rng cimport Rng, random_below, random_fraction
from portfolio.native.vector cimport IntVector, pop, push, release, reserve

from portfolio.backends.complete.cdcl.parameters import SEARCH_PARAMETERS
from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Task
from portfolio.backends.parameters import resolve
from portfolio.errors import UsageError

cdef extern from *:
    """
    #ifdef __GLIBC__
    #include <malloc.h>
    #define trim_heap() ((void)malloc_trim(0))
    #else
    #define trim_heap() ((void)0)
    #endif
    """
    void trim_heap() noexcept

include "clauses.pxi"
include "propagate.pxi"
include "analyze.pxi"
include "minimize.pxi"
include "vsids.pxi"
include "counts.pxi"
include "restart.pxi"
include "phases.pxi"
include "reduce.pxi"
include "walk.pxi"
include "vivify.pxi"
include "inprocess.pxi"
include "lucky.pxi"
include "exchange.pxi"
include "trace.pxi"
include "load.pxi"
include "search.pxi"
include "prover.pxi"
include "objective.pxi"


cdef Options read_options(settings) except *:
    values = {}
    for parameter in SEARCH_PARAMETERS:
        value = settings[parameter.name]
        values[parameter.name] = parameter.choices.index(value) if parameter.choices else value
    for limit in ("max_conflicts", "max_propagations"):
        values[limit] = values[limit] or INT64_MAX
    return values


def return_free_memory():
    """Gives freed blocks back to the system: the next stage would seldom reuse them."""
    trim_heap()


@cython.final
@cython.no_gc_clear  # `__dealloc__` reads the zone
cdef class Engine:
    """Searches the formula that is loaded: the task's own, or a simplified one."""

    def __cinit__(self, task):
        self.task = task
        self.options = read_options(task.settings)
        self.proof = task.proof
        self.tracing = task.trace is not None
        self.input_variables = task.formula.num_variables
        self.rng.state = task.seed
        self.increment = 1
        self.core = ()
        self.stable = self.options.mode == STABLE
        self.due.reduce = self.options.reduce_interval
        self.due.rephase = REPHASE_INTERVAL
        self.due.inprocess = self.options.inprocess_interval
        self.due.switch = FIRST_MODE_CONFLICTS
        self.due.report_ticks = REPORT_TICKS
        schedule_restart(self)
        self.exchange = task.exchange

    def __dealloc__(self):
        free_formula(self)
        free(self.pending.items)
        release(&self.kept)
        release(&self.images)
        release(&self.proof_line)

    @property
    def loaded(self):
        return self.zone is not None

    def load(self, Formula formula not None):
        """Takes a normalised formula. Clauses learned before `unload` must keep it satisfiable."""
        if self.zone is not None:
            raise ValueError("a formula is loaded already")
        self.input_variables = max(self.input_variables, formula.num_variables)
        load_formula(self, formula)
        cover_images(self, self.input_variables)

    def search(self, conflicts=None, ticks=0):
        """The status; or None at the first restart after so many more conflicts and ticks."""
        self.require_formula()
        self.due.pause = INT64_MAX if conflicts is None else self.counters.conflicts + conflicts
        self.due.pause_ticks = self.ticks + ticks
        statuses = {SATISFIED: SAT, REFUTED: UNSAT, EXHAUSTED: UNKNOWN, PAUSED: None}
        return statuses[search(self)]

    def try_lucky_phases(self):
        """Before any search. Whether it has found a model."""
        self.require_formula()
        return try_lucky_phases(self)

    def note_replacements(self, const Lit[::1] pairs not None):
        """Tells the exchange what a simplification has found, and maps later imports by it."""
        if self.exchange is not None:
            cover_images(self, self.exchange.variables)
            note_replacements(self, pairs)

    def unload(self):
        """After a pause: gives up the irredundant clauses and their memory."""
        self.require_formula()
        offer_units(self)
        purge(self)
        formula = irredundant_clauses(self, True)
        remember(self)
        free_formula(self)
        self.zone = self.counts = None
        return formula

    def model(self):
        """Variables that the search left free are false."""
        cdef bytearray model = bytearray(self.input_variables + 1)
        cdef Lit literal
        for literal in self.trail[:self.assigned]:
            model[self.external[variable_of(literal)]] = 1 - is_negative(literal)
        return bytes(model)

    def stats(self):
        cdef dict stats = self.counters
        stats["fixed_variables"] = root_size(self)
        stats["ticks"] = self.ticks
        return stats

    def require_formula(self):
        if self.zone is None:
            raise ValueError("no formula is loaded")

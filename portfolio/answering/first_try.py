"""A short search in the calling process, for formulas that take less time than starting a member.

It is our CDCL engine without its simplifier. Most easy formulas need only some hundred conflicts,
so that simplifying them, as the complete members do at once, takes ten times as long as the search.
"""

from collections.abc import Callable

from portfolio.backends.complete.cdcl.engine import Engine
from portfolio.backends.complete.cdcl.parameters import SEARCH_PARAMETERS
from portfolio.backends.execute import execute
from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Backend, Outcome, Stats, Task
from portfolio.backends.parameters import resolve
from portfolio.formula.cnf import Formula

# A formula's size is the number of its literals and clauses. A try that fails wastes about 20 ms,
# or three times that at the largest size. The limits count work and not time, so a busy machine
# gives the same answer by the same route.
_LARGEST_SIZE = 1_000_000
_MOST_VARIABLES = 100_000
_LEAST_TICKS = 1_000_000
_TICKS_PER_SIZE = 3
# Generous figures for what the engine then holds.
_LEAST_BYTES = 16 << 20
_BYTES_PER_SIZE = 40
_BYTES_PER_VARIABLE = 200


class _SpentError(Exception):
    """Ends the search."""


def _size(formula: Formula) -> int:
    return formula.num_literals + formula.num_clauses


def is_small(formula: Formula) -> bool:
    return _size(formula) <= _LARGEST_SIZE and formula.num_variables <= _MOST_VARIABLES


def first_try_bytes(formula: Formula) -> int:
    growing = _BYTES_PER_SIZE * _size(formula) + _BYTES_PER_VARIABLE * formula.num_variables
    return _LEAST_BYTES + growing


def _search(task: Task) -> Outcome:
    engine = Engine(task)
    engine.load(task.formula)
    try:
        status = SAT if engine.try_lucky_phases() else engine.search()
    except _SpentError:
        status = UNKNOWN
    model = engine.model() if status == SAT else None
    core = engine.core if status == UNSAT and task.assumptions else None
    return Outcome(status or UNKNOWN, model, core, engine.stats())


FIRST_TRY = Backend(
    name="vsids-glucose",
    summary="its search alone",
    run=_search,
    parameters=SEARCH_PARAMETERS,
    complete=True,
    takes_assumptions=True,
)
_SETTINGS = resolve(SEARCH_PARAMETERS, {})


def first_try(
    formula: Formula, assumptions: tuple[int, ...], seed: int, check: Callable[[], None]
) -> Outcome:
    """The assumptions are over the formula's variables. `check` may raise to end the search."""
    budget = max(_LEAST_TICKS, _TICKS_PER_SIZE * _size(formula))

    def report(stats: Stats) -> None:
        check()
        if stats["ticks"] >= budget:
            raise _SpentError

    check()
    return execute(FIRST_TRY, Task(formula, _SETTINGS, seed, assumptions, report=report))

"""`integer-programming` and `hitting-set`, which share one exact branch and cut."""

from functools import partial
from types import ModuleType

from portfolio.backends.interface import UNKNOWN, Backend, Outcome, Task
from portfolio.backends.maxsat.preprocessing.pipeline import (
    LADDERS,
    PARAMETERS,
    run_preprocessed,
    size_of,
)
from portfolio.processes.imports import slow_import

# A larger linear program would take minutes, and gigabytes.
MOST_LITERALS = 3_000_000


@slow_import
def _load_search() -> ModuleType:
    """HiGHS and NumPy take 0.15 s to load."""
    from portfolio.backends.maxsat.integer import search

    return search


def _run(task: Task, only_goals: bool) -> Outcome:
    if size_of(task) > MOST_LITERALS:
        return Outcome(UNKNOWN)
    # Resolvents make a weaker and denser linear program than the clauses that they replace.
    return run_preprocessed(
        task, lambda *arguments: _load_search().search(*arguments, only_goals), eliminate=only_goals
    )


INTEGER_PROGRAMMING = Backend(
    name="integer-programming",
    summary="branch and cut over linear programs, for covering, packing and assignment",
    run=partial(_run, only_goals=False),
    parameters=PARAMETERS,
    complete=True,
    problem="maxsat",
    any_weights=True,
)
HITTING_SET = Backend(
    name="hitting-set",
    summary="the cheapest way to hit the cores of a SAT solver, for many different weights",
    run=partial(_run, only_goals=True),
    parameters=(*PARAMETERS, LADDERS),
    complete=True,
    problem="maxsat",
    any_weights=True,
)

"""`integer-programming` and `hitting-set`, which share one exact branch and cut."""

from functools import partial
from types import ModuleType

from portfolio.backends.execute import execute
from portfolio.backends.interface import UNKNOWN, Backend, Outcome, Task
from portfolio.backends.maxsat.preprocessing.pipeline import (
    LADDERS,
    PARAMETERS,
    run_preprocessed,
    size_of,
)
from portfolio.backends.maxsat.weighting.backend import WEIGHTING
from portfolio.backends.parameters import Parameter, resolve
from portfolio.processes.imports import slow_import

# A larger linear program would take minutes, and gigabytes.
MOST_LITERALS = 3_000_000
_FLIPS = Parameter(
    "flips",
    50_000,
    "of local search for a first solution, unless another member has one",
    (0, 10**9),
    tuned_range=(0, 1_000_000),
)


@slow_import
def _load_search() -> ModuleType:
    """HiGHS and NumPy take 0.15 s to load."""
    from portfolio.backends.maxsat.integer import search

    return search


def _run(task: Task, only_goals: bool) -> Outcome:
    assert task.objective is not None
    if size_of(task) > MOST_LITERALS:
        return Outcome(UNKNOWN)
    # The tree is small only under a good solution, and its own dives are slow to find one.
    if task.settings["flips"] and task.objective.board.upper() is None:
        settings = resolve(WEIGHTING.parameters, {"flips": task.settings["flips"]})
        execute(WEIGHTING, task._replace(settings=settings))
    # Resolvents make a weaker and denser linear program than the clauses that they replace.
    return run_preprocessed(
        task, lambda *arguments: _load_search().search(*arguments, only_goals), eliminate=only_goals
    )


INTEGER_PROGRAMMING = Backend(
    name="integer-programming",
    summary="branch and cut over linear programs, for covering, packing and assignment",
    run=partial(_run, only_goals=False),
    parameters=(_FLIPS, *PARAMETERS),
    complete=True,
    problem="maxsat",
    any_weights=True,
)
HITTING_SET = Backend(
    name="hitting-set",
    summary="the cheapest way to hit the cores of a SAT solver, for many different weights",
    run=partial(_run, only_goals=True),
    parameters=(_FLIPS, *PARAMETERS, LADDERS),
    complete=True,
    problem="maxsat",
    any_weights=True,
)

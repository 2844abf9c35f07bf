"""Stratified core-guided search, in the line of RC2 (Ignatiev, Morgado and Marques-Silva 2019)."""

from collections import Counter

from portfolio.backends.interface import Backend, Outcome, Task
from portfolio.backends.maxsat.core_guided.search import CoreSearch
from portfolio.backends.maxsat.incremental.oracle import Oracle, run_search
from portfolio.backends.maxsat.preprocessing import pipeline as preprocessing
from portfolio.backends.parameters import Parameter

PARAMETERS = (
    Parameter("stratify", True, "satisfy heavy soft clauses before looking at light ones"),
    Parameter(
        "stratum_ratio",
        2,
        "how far the least weight falls from one stratum to the next",
        (2, 1000),
        log=True,
        condition=("stratify", (True,)),
    ),
    Parameter("disjoint_cores", True, "relax cores only when no further one is found"),
    Parameter("minimize", True, "drop the soft clauses that a core does not need"),
    Parameter("exhaust", True, "find at once how many clauses of a core must fail"),
    Parameter("at_most_one", True, "find soft clauses that exclude each other by propagation"),
    Parameter("harden", True, "make hard what weighs as much as the gap between the bounds"),
    Parameter("conflicts", 100, "the limit of each call that is optional", (1, 100_000), log=True),
    Parameter(
        "many_goals",
        1000,
        "from so many soft clauses on, propagation finds the short cores",
        (1, 10**9),
        log=True,
        tuned_range=(30, 100_000),
    ),
    *preprocessing.PARAMETERS,
    preprocessing.LADDERS,
)
# One call has nearly the assumptions of the last, and with this CaDiCaL keeps what they propagated.
SOLVER_OPTIONS = {"ilb": 1}


def _search(task: Task, oracle: Oracle, stats: Counter[str]) -> None:
    CoreSearch(task, oracle, stats).run()


def _run(task: Task) -> Outcome:
    if preprocessing.size_of(task) > preprocessing.MOST_LITERALS:
        return run_search(task, _search, **SOLVER_OPTIONS)
    return preprocessing.run_preprocessed(task, _search, True, **SOLVER_OPTIONS)


CORE_GUIDED = Backend(
    name="core-guided",
    summary="raises the lower bound core by core (OLL), for structured instances",
    run=_run,
    parameters=PARAMETERS,
    complete=True,
    problem="maxsat",
    any_weights=True,
)

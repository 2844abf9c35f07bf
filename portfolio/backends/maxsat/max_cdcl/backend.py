"""Core-guided search while cores come easily, then branch and bound on the cost that is left.

The cores that a look ahead finds by propagation give a far weaker bound than those of a SAT solver.
Starting from the reformulated instance (Berg, Demirović and Stuckey 2019), it has only the last few
units of the gap to close, which are the ones that cost core-guided search the most.
"""

from collections import Counter

from portfolio.backends.complete.cdcl.engine import Engine, Minimiser
from portfolio.backends.complete.cdcl.parameters import SEARCH_PARAMETERS
from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Backend, Outcome, Task
from portfolio.backends.maxsat.core_guided.backend import CORE_GUIDED, SOLVER_OPTIONS
from portfolio.backends.maxsat.core_guided.search import CoreSearch, OutOfPatience
from portfolio.backends.maxsat.incremental.oracle import Oracle
from portfolio.backends.maxsat.preprocessing import pipeline as preprocessing
from portfolio.backends.parameters import Parameter, resolve

PARAMETERS = (
    Parameter(
        "patience",
        3000,
        "the conflicts that one core may take before branching starts; 0 for no cores",
        (0, 1_000_000),
        tuned_range=(0, 30_000),
    ),
    Parameter("success", 0.6, "look ahead where this part of the tries succeeds", (0.0, 0.95)),
    *preprocessing.PARAMETERS,
    preprocessing.LADDERS,
)
# The engine's default, with stable mode and the move-to-front queue, was no quicker.
_SEARCH = {"mode": "focused", "move_to_front": False}
_TICKS_BETWEEN_LOOKS = 500_000


def _search(task: Task, oracle: Oracle, stats: Counter[str]) -> None:
    cores = CoreSearch(task._replace(settings=resolve(CORE_GUIDED.parameters, {})), oracle, stats)
    try:
        if task.settings["patience"]:
            return cores.run(task.settings["patience"])
    except OutOfPatience:
        pass
    if (goals := cores.whole_objective()) is None:
        return cores.run()
    formula = cores.formula()
    settings = resolve(SEARCH_PARAMETERS, _SEARCH)
    engine = Engine(Task(formula, settings, task.seed, decisions=tuple(goals)))
    engine.load(formula)
    minimiser = Minimiser(engine, goals, task.settings["success"])
    before = stats["conflicts"]
    while True:
        status = minimiser.search(oracle.upper() - cores.lower, _TICKS_BETWEEN_LOOKS)
        stats["conflicts"] = before + engine.stats()["conflicts"]
        stats["lookaheads"] = minimiser.lookaheads
        if status == UNSAT:
            return
        if status == SAT:
            oracle.board.offer(engine.model()[: task.formula.num_variables + 1])
        task.report(dict(stats))
        oracle.prove(cores.lower + minimiser.lower)


def _run(task: Task) -> Outcome:
    if preprocessing.size_of(task) > preprocessing.MOST_LITERALS:
        return Outcome(UNKNOWN)
    return preprocessing.run_preprocessed(task, _search, True, **SOLVER_OPTIONS)


MAX_CDCL = Backend(
    name="max-cdcl",
    summary="branch and bound with clause learning, for small hard instances with hard clauses",
    run=_run,
    parameters=PARAMETERS,
    complete=True,
    problem="maxsat",
)

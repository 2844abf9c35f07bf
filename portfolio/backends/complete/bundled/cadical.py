"""CaDiCaL, by Armin Biere and others. Parameters keep the names of its own options."""

from functools import partial

from portfolio.backends.complete.bundled import library
from portfolio.backends.complete.bundled.direct import run_cadical
from portfolio.backends.interface import Backend, Outcome, Task
from portfolio.backends.parameters import Parameter

_IF_RESTARTING = ("restart", (True,))
_IF_INPROCESSING = ("inprocessing", (True,))
PARAMETERS = (
    Parameter("stabilize", True, "alternate between focused and stable mode"),
    Parameter("stabilizeonly", False, "stay in stable mode", condition=("stabilize", (True,))),
    Parameter("target", 1, "target phases: 0 never, 1 in stable mode, 2 always", (0, 2)),
    Parameter("phase", True, "the first value tried for a variable"),
    Parameter("forcephase", False, "always try that value first"),
    Parameter("score", True, "in stable mode, rank variables by scores, not by a queue"),
    Parameter("bumpreason", True, "also rank the reasons of learned literals"),
    Parameter(
        "chrono", 1, "backtrack chronologically: 0 never, 1 after far jumps, 2 always", (0, 2)
    ),
    Parameter(
        "shrink", 3, "how hard to shorten learned clauses level by level, from 0 to 3", (0, 3)
    ),
    Parameter("restart", True, "restart the search now and then"),
    Parameter(
        "restartint",
        2,
        "least conflicts between restarts",
        (1, 10_000),
        log=True,
        condition=_IF_RESTARTING,
    ),
    Parameter(
        "restartmarginfocused",
        10,
        "percent of LBD rise that causes a restart",
        (0, 25),
        condition=_IF_RESTARTING,
        former_range=(0, 100),
    ),
    Parameter(
        "scorefactor",
        950,
        "what remains of variable scores, per mille",
        (500, 1000),
        tuned_range=(800, 999),
    ),
    Parameter("reducetarget", 75, "percent of learned clauses that a deletion takes", (10, 100)),
    Parameter("reduceint", 25, "base conflicts between clause deletions", (10, 10**4), log=True),
    Parameter("rephaseint", 1000, "base conflicts between phase resets", (10, 10**5), log=True),
    Parameter("inprocessing", True, "simplify between stretches of search"),
    Parameter("walk", True, "improve saved phases by local search"),
    Parameter("elim", True, "bounded variable elimination", condition=_IF_INPROCESSING),
    Parameter("vivify", True, "shorten clauses by propagation", condition=_IF_INPROCESSING),
)


def solve(task: Task, options: dict[str, int]) -> Outcome:
    if library.DIRECT_LIBRARY is None:
        return library.solve_through_wrapper("cadical", task, options)
    options = {**options, "seed": task.seed % 2_000_000_000}
    code, model, core, stats = run_cadical(
        library.DIRECT_LIBRARY,
        task.formula,
        options,
        library.proof_descriptor(task),
        task.assumptions,
        task.exchange,
    )
    return Outcome(library.STATUS_OF_CODE[code], model, core, stats)


CADICAL = Backend(
    name="cadical",
    summary="CaDiCaL 3.0.0, Kissat's relative that takes assumptions",
    run=lambda task: solve(task, library.changed_options(PARAMETERS, task.settings)),
    parameters=PARAMETERS,
    complete=True,
    writes_proofs=True,
    exports=True,
    imports=True,
    takes_assumptions=True,
    variations=({},),
    require_support=partial(library.require_support, PARAMETERS),
)

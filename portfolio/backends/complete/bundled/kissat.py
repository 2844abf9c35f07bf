"""Kissat, by Armin Biere and others. Parameters keep the names of its own options."""

from functools import partial

from portfolio.backends.complete.bundled import library
from portfolio.backends.complete.bundled.direct import run_kissat
from portfolio.backends.interface import Backend, Outcome, Task
from portfolio.backends.parameters import Parameter
from portfolio.formula.cnf import Formula

_IF_PROBING = ("probe", (True,))
_IF_BUMP = ("bump", (True,))
PARAMETERS = (
    Parameter("stable", 1, "0 for focused mode only, 1 to alternate, 2 for stable only", (0, 2)),
    Parameter("target", 1, "target phases: 0 never, 1 in stable mode, 2 always", (0, 2)),
    Parameter("phase", True, "the first value tried for a variable"),
    Parameter("forcephase", False, "always try that value first"),
    Parameter("phasesaving", True, "decide a variable as it was last assigned"),
    Parameter("bump", True, "rank variables by their part in conflicts"),
    Parameter("bumpreasons", True, "also rank the reasons of learned literals", condition=_IF_BUMP),
    Parameter(
        "reorder",
        2,
        "rank variables by clause weights: 0 never, 1 in stable mode, 2 always",
        (0, 2),
    ),
    Parameter("randec", True, "make bursts of random decisions"),
    Parameter(
        "shrink", 3, "how hard to shorten learned clauses level by level, from 0 to 3", (0, 3)
    ),
    Parameter("otfs", True, "strengthen reasons during conflict analysis"),
    Parameter(
        "modeinit",
        1000,
        "conflicts before the first change of mode",
        (10, 10**6),
        log=True,
        condition=("stable", (1,)),
    ),
    Parameter("restartint", 1, "least conflicts between restarts", (1, 10_000), log=True),
    Parameter("restartmargin", 10, "percent by which recent LBD must exceed its mean", (0, 25)),
    Parameter("decay", 50, "decay of variable scores, per mille", (1, 200), log=True),
    Parameter("reduceint", 1000, "base conflicts between clause deletions", (10, 10**5), log=True),
    Parameter(
        "reducelow", 500, "learned clauses that the first deletion takes, per mille", (0, 1000)
    ),
    Parameter("reducehigh", 900, "learned clauses that late deletions take, per mille", (0, 1000)),
    Parameter("rephaseint", 1000, "base conflicts between phase resets", (10, 10**5), log=True),
    Parameter("chrono", True, "backtrack chronologically after far jumps"),
    Parameter("walkinitially", False, "run local search before the first decision"),
    Parameter("eliminate", True, "bounded variable elimination"),
    Parameter(
        "eliminateint",
        500,
        "base conflicts between eliminations",
        (10, 10**5),
        log=True,
        condition=("eliminate", (True,)),
    ),
    Parameter("probe", True, "the probing techniques below"),
    Parameter(
        "probeint",
        100,
        "base conflicts between probings",
        (2, 10**5),
        log=True,
        condition=_IF_PROBING,
    ),
    Parameter("preprocess", True, "simplify before the search", condition=_IF_PROBING),
    Parameter("vivify", True, "shorten clauses by propagation", condition=_IF_PROBING),
    Parameter("sweep", True, "find equivalences by SAT sweeping", condition=_IF_PROBING),
    Parameter("congruence", True, "merge equal gates", condition=_IF_PROBING),
    Parameter("factor", True, "bounded variable addition", condition=_IF_PROBING),
)


def solve(task: Task, options: dict[str, int], conflicts: int | None = None) -> Outcome:
    """With UNKNOWN after so many `conflicts`, a limit that only the direct route keeps."""
    # Kissat has no assumptions, and python-sat's wrapper would drop them without a word.
    if task.assumptions:
        raise ValueError("Kissat cannot solve under assumptions")
    if library.DIRECT_LIBRARY is None:
        return library.solve_through_wrapper("kissat", task, options)
    options = {**options, "seed": task.seed}
    proof = library.proof_descriptor(task)
    code, model = run_kissat(
        library.DIRECT_LIBRARY, task.formula, options, proof, task.exchange, conflicts
    )
    return Outcome(library.STATUS_OF_CODE[code], model)


def solve_with_kissat(formula: Formula, task: Task) -> Outcome:
    """For a backend that hands on a formula of its own making. Kissat gives no counters.

    What follows from that formula need not follow from the input, so nothing is shared.
    """
    return solve(task._replace(formula=formula, exchange=None), {})


KISSAT = Backend(
    name="kissat",
    summary="Kissat 4.0.4, the reference for application formulas",
    run=lambda task: solve(task, library.changed_options(PARAMETERS, task.settings)),
    parameters=PARAMETERS,
    complete=True,
    writes_proofs=True,
    exports=True,
    imports=True,
    # Its authors' configurations for satisfiable and for unsatisfiable formulas.
    variations=({"target": 2, "restartint": 50}, {"stable": 0}, {}),
    require_support=partial(library.require_support, PARAMETERS),
)

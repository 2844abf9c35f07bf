"""Davis and Putnam (1960): units, pure literals, and resolution on one variable at a time."""

from portfolio.backends.interface import SAT, UNKNOWN, UNSAT, Backend, Outcome, Task
from portfolio.backends.parameters import Parameter
from portfolio.backends.parts.simplify import engine
from portfolio.formula.building import model_of

PARAMETERS = (
    Parameter(
        "memory_limit",
        1024,
        "Give up when the clauses take more megabytes than this.",
        range=(1, 8192),
        tunable=False,
        log=True,
    ),
    Parameter("subsume", True, "Remove subsumed clauses, and shorten those nearly subsumed."),
)


def run(task: Task) -> Outcome:
    database = engine.Database(task.formula, task.assumptions, task.proof)
    byte_limit = task.settings["memory_limit"] << 20
    if not engine.eliminate_all(database, byte_limit, task.settings["subsume"], task.report):
        return Outcome(UNKNOWN, stats=database.stats)
    remaining, steps = engine.finish(database)

    # What remains is over assumed variables alone, so the assumptions decide each clause.
    assumed = set(task.assumptions)
    contradictions = ([literal, -literal] for literal in assumed if -literal in assumed)
    for clause in (*contradictions, *remaining):
        if all(-literal in assumed for literal in clause):
            core = tuple(-literal for literal in clause) if assumed else None
            return Outcome(UNSAT, core=core, stats=database.stats)
    model = model_of(assumed, task.formula.num_variables)
    return Outcome(SAT, engine.extend_model(steps, model), stats=database.stats)


DAVIS_PUTNAM = Backend(
    name="davis-putnam",
    summary="Variable elimination by resolution, within a memory limit",
    run=run,
    parameters=PARAMETERS,
    complete=True,
    writes_proofs=True,
    takes_assumptions=True,
)

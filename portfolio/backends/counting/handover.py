"""How `parity` and `counting` end when their own reasoning has not decided the formula."""

from portfolio.backends.bundled.kissat import solve_with_kissat
from portfolio.backends.interface import UNKNOWN, Outcome, Stats, Task
from portfolio.backends.parameters import Parameter
from portfolio.formula.cnf import Formula

FALLBACK = Parameter(
    "fallback",
    True,
    "run Kissat even if nothing useful was derived, rather than answer UNKNOWN",
    tunable=False,
)
_VARIABLES_PER_CLAUSE = 50
"""With fewer derived clauses than this allows, Kissat would run much as it does unaided."""


def hand_over(task: Task, formula: Formula, stats: Stats) -> Outcome:
    """Runs Kissat, unless too little was derived and the settings ask for no fallback."""
    useful = stats.get("derived_clauses", 0) * _VARIABLES_PER_CLAUSE >= task.formula.num_variables
    if not useful and not task.settings["fallback"]:
        return Outcome(UNKNOWN, stats=stats)
    return finish_with_kissat(task, formula, stats)


def finish_with_kissat(task: Task, formula: Formula, stats: Stats) -> Outcome:
    task.report(stats)
    return solve_with_kissat(formula, task)._replace(stats=stats)

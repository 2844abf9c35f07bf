"""What the first conflicts of a CDCL search are like."""

from portfolio.backends.complete.cdcl.backend import VSIDS_GLUCOSE
from portfolio.backends.execute import execute
from portfolio.backends.interface import UNKNOWN, Task
from portfolio.backends.parameters import resolve
from portfolio.features.compact import compacted
from portfolio.features.group import FeatureGroup
from portfolio.formula.cnf import Formula
from portfolio.formula.normalize import has_empty_clause

# Each feature's meaning, and the two counters whose ratio it is.
_RATIOS = {
    "cdcl_fixed_share": ("share of the variables fixed for good", "fixed_variables", "variables"),
    "cdcl_implications": ("propagations per decision", "propagations", "decisions"),
    "cdcl_conflict_rate": ("conflicts per decision", "conflicts", "decisions"),
    "cdcl_learned_length": ("mean length of a learned clause", "learned_literals", "conflicts"),
    "cdcl_lbd": ("mean LBD of a learned clause", "summed_lbd", "conflicts"),
    "cdcl_lbd_share": ("decision levels per learned literal", "summed_lbd", "learned_literals"),
    "cdcl_minimized": (
        "literals removed by minimisation, for each one kept",
        "minimized_literals",
        "learned_literals",
    ),
}
FEATURES = {
    "cdcl_solved": "1 if the probe decided the formula, else 0",
    "cdcl_conflicts": "conflicts within the budget",
    **{name: meaning for name, (meaning, _, _) in _RATIOS.items()},
}

_BASE_STEPS = 3_000_000
_STEPS_PER_LITERAL = 3
_MOST_STEPS = 40_000_000
_STEPS_TO_ASSIGN = 4
_PLAIN_SEARCH = {
    **dict.fromkeys(("simplify", "vivify", "probe", "rephase"), False),
    "mode": "focused",
    "max_conflicts": 2000,
}


def measure(formula: Formula) -> dict[str, float]:
    if formula.num_literals == 0 or has_empty_clause(formula):
        return {}
    formula = compacted(formula)
    steps = min(_BASE_STEPS + _STEPS_PER_LITERAL * formula.num_literals, _MOST_STEPS)
    watches_per_literal = formula.num_clauses // formula.num_variables
    limit = {"max_propagations": steps // (_STEPS_TO_ASSIGN + watches_per_literal)}
    settings = resolve(VSIDS_GLUCOSE.parameters, _PLAIN_SEARCH | limit)
    outcome = execute(VSIDS_GLUCOSE, Task(formula, settings))
    counters = {**outcome.stats, "variables": formula.num_variables}
    return {
        "cdcl_solved": outcome.status != UNKNOWN,
        "cdcl_conflicts": counters["conflicts"],
        **{
            name: counters[numerator] / counters[denominator]
            for name, (_, numerator, denominator) in _RATIOS.items()
            if counters[denominator]
        },
    }


GROUP = FeatureGroup("cdcl_probe", FEATURES, measure)

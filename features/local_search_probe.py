"""How near short runs of local search come to a model."""

from portfolio.backends.incomplete.local_search.backend import walk
from portfolio.features import basic
from portfolio.features.compact import compacted
from portfolio.features.group import FeatureGroup
from portfolio.formula.cnf import Formula
from portfolio.formula.normalize import has_empty_clause

FEATURES = {
    "local_search_solved_share": "share of the runs that found a model",
    "local_search_unsatisfied": "fewest false clauses in a run, on average",
    "local_search_unsatisfied_share": "the same as a share of all clauses",
    "local_search_progress": "share of a run's flips before its best assignment",
    "local_search_flips": "flips of a run, per variable",
}

_BASE_STEPS = 2_000_000
_STEPS_PER_LITERAL = 4
_STEPS_TO_PICK = 20
# The result on a large formula hardly varies from run to run.
_RUNS, _MOST_LITERALS_TO_REPEAT = 3, 100_000


def measure(formula: Formula) -> dict[str, float]:
    if formula.num_literals == 0 or has_empty_clause(formula):
        return {}
    formula = compacted(formula)
    steps = _BASE_STEPS + _STEPS_PER_LITERAL * formula.num_literals
    settings = {"rule": "probsat", "tries": 1, "flips": max(1, int(steps / _flip_cost(formula)))}
    runs = _RUNS if formula.num_literals <= _MOST_LITERALS_TO_REPEAT else 1
    walks = [walk(formula, settings, seed=seed) for seed in range(runs)]
    unsatisfied = sum(run.fewest_unsatisfied for run in walks) / runs
    flips = sum(run.flips for run in walks)
    return {
        "local_search_solved_share": sum(run.model is not None for run in walks) / runs,
        "local_search_unsatisfied": unsatisfied,
        "local_search_unsatisfied_share": unsatisfied / formula.num_clauses,
        "local_search_progress": sum(run.flips_to_best for run in walks) / max(flips, 1),
        "local_search_flips": flips / runs / formula.num_variables,
    }


def _flip_cost(formula: Formula) -> float:
    """A walk meets variables and clauses about in proportion to their sizes."""
    sizes = basic.GROUP.measure(formula)
    degree, length = (
        sizes[f"{name}_mean"] * (1 + sizes[f"{name}_cv"] ** 2)
        for name in ("degree", "clause_length")
    )
    return _STEPS_TO_PICK + 2 * (degree + length)


GROUP = FeatureGroup("local_search_probe", FEATURES, measure)

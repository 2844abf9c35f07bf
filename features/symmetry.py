"""How symmetric a formula looks, and how much breaking the symmetry would settle."""

from math import log2

from portfolio.backends.specialists.symmetry.base import Base
from portfolio.backends.specialists.symmetry.census import Census
from portfolio.backends.specialists.symmetry.chain import Chain
from portfolio.backends.specialists.symmetry.graph import Graph
from portfolio.features.group import FeatureGroup
from portfolio.formula.cnf import Formula

# Rounds of the census, and how many literals they may read in all once there are two.
_ROUNDS = 6
_CENSUS_WORK = 3_000_000
# The search proper runs only where the census settles with this share of variables still alike,
# or where one cell holds this share of all literals.
_ALIKE_SHARE = 0.02
_HEAVY_SHARE = 0.2
_SEARCH_WORK_PER_SIZE = 70
_SEARCH_WORK = (300_000, 40_000_000)
_MAX_SEARCH_SIZE = 3_000_000
# Generators are counted only while the work done stays below this.
_GENERATOR_WORK = 400_000


def _measure(formula: Formula) -> dict[str, float]:
    size = formula.num_literals + formula.num_variables
    census = Census(formula, min(_ROUNDS, max(2, _CENSUS_WORK // (size + 1))))
    if not census.variables:
        return {}
    values = {
        "symmetry_alike": census.in_shared_cells / census.variables,
        "symmetry_flippable": census.like_their_negation / census.variables,
        "symmetry_cells": census.cells / census.variables,
        "symmetry_largest_cell": census.largest_cell / census.variables,
        "symmetry_heaviest_cell": census.heaviest_cell / formula.num_literals,
        "symmetry_stable": float(census.stable),
    }
    share = max(values["symmetry_alike"], values["symmetry_flippable"])
    heavy = values["symmetry_heaviest_cell"] >= _HEAVY_SHARE
    if census.stable and share == 0:
        values |= dict.fromkeys(_SEARCHED, 0.0)
    elif size <= _MAX_SEARCH_SIZE and (heavy or (census.stable and share >= _ALIKE_SHARE)):
        values |= _search(formula, size)
    return values


def _search(formula: Formula, size: int) -> dict[str, float]:
    least, most = _SEARCH_WORK
    graph = Graph(formula, min(least + _SEARCH_WORK_PER_SIZE * size, most))
    base = Base(graph, 0, 0)
    if graph.work > graph.budget:
        return {}
    values = {
        "symmetry_log_size": log2(1 + base.log_bound),
        "symmetry_forced": log2(1 + base.forced),
        "symmetry_refutes": float(base.refutes and base.forced > 0),
    }
    graph.budget = min(graph.budget, _GENERATOR_WORK)
    generators = Chain(base).generators
    if graph.work <= graph.budget:
        values["symmetry_generators"] = log2(1 + len(generators))
    return values


_SEARCHED = {
    "symmetry_log_size": "log2(1 + b), where the group seems to have 2^b elements",
    "symmetry_forced": "log2(1 + literals that symmetry seems to let us set to true)",
    "symmetry_refutes": "1 if setting those literals leads to a conflict",
    "symmetry_generators": "log2(1 + generators found)",
}

GROUP = FeatureGroup(
    name="symmetry",
    features={
        "symmetry_alike": "share of variables that colour refinement leaves with a twin",
        "symmetry_flippable": "share of variables whose two signs get the same colour",
        "symmetry_cells": "distinct colours per variable",
        "symmetry_largest_cell": "share of variables with the commonest colour",
        "symmetry_heaviest_cell": "largest share of literals held by variables of one colour",
        "symmetry_stable": "1 if refinement settled within its few rounds",
        **_SEARCHED,
    },
    measure=_measure,
)

"""How much of a formula is cardinality constraints, and whether a quick count refutes them."""

from math import log10

from portfolio.backends.specialists.counting.cover import CoverSearch
from portfolio.backends.specialists.counting.modular import find_modular_conflict
from portfolio.backends.specialists.counting.overdemand import find_overdemand
from portfolio.backends.specialists.counting.recovery import Cardinalities, recover
from portfolio.backends.specialists.parity.elimination import Elimination
from portfolio.backends.specialists.parity.xors import occurring_variables
from portfolio.features.group import FeatureGroup
from portfolio.formula.cnf import Formula
from portfolio.formula.constraints import stated

_MOST_LITERALS = 4_000_000
_SMALL = 20_000
_SHARE_TO_REASON = 0.5
_SHARE_TO_INSIST = 0.95
_HOPELESS_WORK = 1e30


def _measure(formula: Formula) -> dict[str, float]:
    # What a user states as a constraint is worth reasoning about, however large its encoding.
    known = stated(formula)
    size = known.literals.num_literals + known.rest.num_literals if known else formula.num_literals
    if not 0 < size <= _MOST_LITERALS:
        return {}
    budget = 30_000 + size // 2
    large = formula.num_literals > _SMALL
    found = recover(formula, budget, only_if_likely=large)
    bounded, equal = found.at_least.literals, found.equalities.literals
    used = occurring_variables(formula).count(1)
    share = 1 - found.rest.num_clauses / formula.num_clauses
    values = {
        "cardinality_clause_share": share,
        "cardinality_variable_share": occurring_variables(bounded).count(1) / used,
        "equality_variable_share": occurring_variables(equal).count(1) / used,
    }
    if bounded.num_clauses:
        values["cardinality_mean_length"] = bounded.num_literals / bounded.num_clauses
        if known or share >= _SHARE_TO_REASON or not large:
            effort = 8 * budget if known or share >= _SHARE_TO_INSIST else budget
            values["counting_refuted"] = float(_is_refuted(found, effort))
    if not values.get("counting_refuted") and (search := CoverSearch(formula)).applies:
        values["cover_log_work"] = log10(1 + min(search.estimate(5 * budget), _HOPELESS_WORK))
    return values


def _is_refuted(found: Cardinalities, budget: int) -> bool:
    return bool(
        find_overdemand(found.inequalities(), budget)
        or Elimination(found.equalities, 4 * budget).conflict
        or find_modular_conflict(found.equalities, 2 * budget)
    )


GROUP = FeatureGroup(
    name="counting",
    features={
        "cardinality_clause_share": "share of clauses that belong to cardinality constraints",
        "cardinality_variable_share": "share of variables in cardinality constraints",
        "equality_variable_share": "share of variables in exactly-k constraints",
        "cardinality_mean_length": "mean number of literals in a cardinality constraint",
        "counting_refuted": "1 if demand exceeds capacity or divisibility fails, else 0",
        "cover_log_work": "log10 of the estimated work of searching for a cover",
    },
    measure=_measure,
)

"""How much of a formula is XOR constraints, and what a little elimination makes of them."""

from portfolio.backends.specialists.counting.rows import Rows
from portfolio.backends.specialists.parity.elimination import Elimination
from portfolio.backends.specialists.parity.xors import (
    find_xors,
    occurring_variables,
    sample_keeping_xors,
)
from portfolio.features.group import FeatureGroup
from portfolio.formula.cnf import Formula

_MOST_LITERALS = 4_000_000
_SAMPLE_CLAUSES = 4_000
_DOMINANT_SHARE = 0.6
"""Below this share of XOR clauses, a large formula is measured on a sample alone."""
_FEW_XORS = 1_000


def _measure(formula: Formula) -> dict[str, float]:
    if not 0 < formula.num_literals <= _MOST_LITERALS:
        return {}
    if formula.num_clauses > 4 * _SAMPLE_CLAUSES:
        sample = sample_keeping_xors(formula, formula.num_clauses // _SAMPLE_CLAUSES)
        estimates = _shares(sample, *find_xors(sample))
        if estimates and estimates["xor_clause_share"] < _DOMINANT_SHARE:
            return estimates
    xors, rest = find_xors(formula)
    values = _shares(formula, xors, rest)
    used = occurring_variables(formula).count(1)
    shared = occurring_variables(rest)
    values["xor_variable_share"] = occurring_variables(xors.literals).count(1) / used
    values["xor_only_variable_share"] = 1 - shared.count(1) / used
    if values["xor_clause_share"] >= _DOMINANT_SHARE or 0 < len(xors.totals) <= _FEW_XORS:
        system = Elimination(xors, 1_000_000 + formula.num_literals, shared)
        if system.conflict or system.finished:
            values["xor_decided"] = float(bool(system.conflict) or not rest.num_clauses)
        if system.finished:
            values["xor_projection_ratio"] = system.projection_length / xors.literals.num_literals
    return values


def _shares(formula: Formula, xors: Rows, rest: Formula) -> dict[str, float]:
    values = {}
    if formula.num_clauses:
        values["xor_clause_share"] = 1 - rest.num_clauses / formula.num_clauses
    if xors.totals:
        values["xor_mean_length"] = xors.literals.num_literals / len(xors.totals)
    return values


GROUP = FeatureGroup(
    name="parity",
    features={
        "xor_clause_share": "share of clauses that belong to XOR constraints",
        "xor_variable_share": "share of variables in XOR constraints",
        "xor_only_variable_share": "share of variables in nothing but XOR constraints",
        "xor_mean_length": "mean number of variables in an XOR constraint",
        "xor_decided": "1 if Gaussian elimination decides the formula, else 0",
        "xor_projection_ratio": "size of the XORs without their own variables, over their size",
    },
    measure=_measure,
)

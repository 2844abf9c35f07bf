"""Features in plain words, for advice and for the report. Solving loads this only when asked."""

import re
from functools import cache

from portfolio.features.extract import ALL_GROUP_NAMES, get_group

SIZE_FEATURES = frozenset(
    [
        *(part + name for part in ("", "hard_", "soft_") for name in ("variables", "clauses")),
        *("literals", "communities", "circuit_inputs", "weight_total_bits"),
        *("variable_graph_density", "symmetry_generators", "centrality_max"),
    ]
)
"""They follow the size of a formula, and say little about its structure."""

STATEMENTS = {
    "variables": "it has {} variables",
    "clauses": "it has {} clauses",
    "density": "it has {} clauses for each variable",
    "threshold_ratio": "its density is {} times that at which random formulas turn unsatisfiable",
    "clause_length_mean": "its clauses have {} literals on average",
    "clause_length_max": "its longest clause has {} literals",
    "unit_share": "{} of its clauses are units",
    "binary_share": "{} of its clauses are binary",
    "ternary_share": "{} of its clauses are ternary",
    "horn_share": "{} of its clauses are Horn clauses",
    "positive_share": "{} of its literals are positive",
    "pure_share": "{} of its variables occur with one sign only",
    "degree_mean": "a variable occurs {} times on average",
    "degree_dispersion": "the spread of its occurrences is {} (chance gives 1)",
    "sign_dispersion": "the imbalance of its variables' signs is {} (chance gives 1)",
    "xor_clause_share": "{} of its clauses encode XORs",
    "xor_variable_share": "{} of its variables are in XORs",
    "xor_mean_length": "its XORs have {} variables on average",
    "xor_decided": "Gaussian elimination seems to decide it",
    "cardinality_clause_share": "{} of its clauses encode cardinality constraints",
    "cardinality_mean_length": "its cardinality constraints have {} literals on average",
    "equality_variable_share": "{} of its variables are in exactly-k constraints",
    "counting_refuted": "a counting argument seems to refute it",
    "symmetry_alike": "{} of its variables look interchangeable with another",
    "symmetry_flippable": "{} of its variables look the same when negated",
    "symmetry_refutes": "breaking its symmetries seems to lead straight to a conflict",
    "circuit_gate_share": "{} of its variables are outputs of gates",
    "circuit_constraint_share": "{} of its clauses belong to no gate",
    "circuit_twin_share": "{} of its signals seem equal to another",
    "modularity": "its modularity is {}",
    "power_law_exponent": "its occurrences best fit a power law with exponent {}",
    "fractal_dimension": "its fractal dimension is {}",
    "hard_share": "{} of its clauses are hard",
    "hard_density": "it has {} hard clauses for each variable",
    "hard_binary_share": "{} of its hard clauses are binary",
    "hard_positive_share": "{} of the literals in its hard clauses are positive",
    "hard_clause_length_mean": "its hard clauses have {} literals on average",
    "soft_density": "it has {} soft clauses for each variable in them",
    "soft_unit_share": "{} of its soft clauses are units",
    "soft_clause_length_mean": "its soft clauses have {} literals on average",
    "objective_share": "its objective covers {} of its variables",
    "weight_count": "the number of its distinct weights is {}",
}
"""The features that are easy to picture. One without a place for its value is true or false."""

_OTHER_SHARES = ("symmetry_alike", "symmetry_flippable", "centrality_participation")


def meaning(name: str) -> str:
    """A noun phrase. The name of a feature that is not ours comes back as it is."""
    return _meanings().get(name, name)


@cache
def _meanings() -> dict[str, str]:
    return {
        name: text for group in ALL_GROUP_NAMES for name, text in get_group(group).features.items()
    }


def is_share(name: str) -> bool:
    return "_share" in name or name in _OTHER_SHARES


def shown(name: str, value: float) -> str:
    """A share reads as 0% or 100% only if it is exactly that."""
    if not is_share(name):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 3) + 0:.3g}"
    if 0 < value < 0.005 or 0.995 <= value < 1:
        return "under 1%" if value < 0.5 else "over 99%"
    return f"{value:.0%}"


def statement(name: str, value: float) -> str:
    """Part of a sentence about a formula, for one of the `STATEMENTS`."""
    text, template = shown(name, value), STATEMENTS[name]
    if text == "1":
        template = template.replace("occurs {} times", "occurs once")
        template = re.sub(r"({} (hard |soft )?(clause|literal|variable))s", r"\1", template)
    return template.format({"0%": "none", "100%": "all"}.get(text, text))

"""Names the kind of structure that a formula has, in the words that an engineer would use.

The kinds only describe: no choice of a member depends on them. A formula is of the first kind whose
test it passes. The limits are model-labelled, from where the shipped families fall apart.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from math import nan
from typing import NamedTuple

MODULAR = 0.5
"""The modularity from which a formula has clear communities. Random 3-SAT has under 0.2."""
HEAVY_TAIL = 4.0
"""Up to this exponent, a power law means that a few variables occur very often."""

# What is missing is NaN here, which fails every comparison.
_Values = Mapping[str, float]


class Kind(NamedTuple):
    name: str
    meaning: str


def _is_random(f: _Values) -> bool:
    """Clauses of one length, with occurrences and signs spread as chance spreads them."""
    by_chance = abs(f["degree_dispersion"] - 1) < 0.5 and abs(f["sign_dispersion"] - 1) < 0.5
    return by_chance and f["clause_length_cv"] < 1e-6 and not f["modularity"] >= MODULAR


def _is_circuit(f: _Values) -> bool:
    return f["circuit_gate_share"] >= 0.7 and f["circuit_constraint_share"] <= 0.55


def _has_unit_objective(f: _Values) -> bool:
    return f["soft_unit_share"] >= 0.9


_SAT: dict[Kind, Callable[[_Values], bool]] = {
    Kind(
        "random, below the threshold",
        "uniform random clauses, few enough that there is almost surely a model",
    ): lambda f: _is_random(f) and f["threshold_ratio"] < 0.99,
    Kind(
        "random, at or above the threshold",
        "uniform random clauses, so many that a model is in doubt unless one was planted",
    ): _is_random,
    Kind(
        "XOR system",
        "almost nothing but parity constraints, as in Tseitin formulas",
    ): lambda f: f["xor_clause_share"] >= 0.95,
    Kind(
        "XOR-rich",
        "many XORs among other gates, as in cryptography and arithmetic",
    ): lambda f: f["xor_clause_share"] >= 0.45,
    Kind(
        "circuit",
        "mostly logic gates, as in hardware and software verification",
    ): _is_circuit,
    Kind(
        "counting problem",
        "almost nothing but cardinality constraints, as in pigeonhole, matching and exact cover",
    ): lambda f: f["cardinality_clause_share"] >= 0.9,
    Kind(
        "highly symmetric",
        "many interchangeable variables, as in Ramsey and ordering problems",
    ): lambda f: f["symmetry_log_size"] >= 4.5,
    Kind(
        "one-of-many choices",
        "at-most-one constraints among other clauses, as in colouring, planning and puzzles",
    ): lambda f: f["cardinality_clause_share"] >= 0.1 or f["equality_variable_share"] >= 0.3,
    Kind(
        "modular",
        "communities of variables that share few clauses, as in most applications",
    ): lambda f: f["modularity"] >= MODULAR,
    Kind(
        "unstructured",
        "not uniform random, but with few gates, XORs, cardinality constraints or communities",
    ): lambda f: f["modularity"] < MODULAR,
}
_MAXSAT: dict[Kind, Callable[[_Values], bool]] = {
    Kind(
        "all soft, random-like",
        "no hard clauses and evenly used variables, as in Max-Cut and Max-k-SAT",
    ): lambda f: f["hard_share"] == 0 and f["soft_unit_share"] == 0 and f["degree_dispersion"] < 2,
    Kind(
        "mostly soft, structured",
        "a structured formula whose own clauses may be broken, as in debugging and diagnosis",
    ): lambda f: f["hard_share"] < 0.1,
    Kind(
        "packing or covering",
        "hard clauses of one sign against soft units, as in independent set and set cover",
    ): lambda f: _has_unit_objective(f) and abs(f["hard_positive_share"] - 0.5) >= 0.49,
    Kind(
        "constraints with a linear objective",
        "hard constraints and soft units, as in planning, configuration and facility location",
    ): _has_unit_objective,
    Kind(
        "hard and soft constraints",
        "hard constraints and longer soft clauses, as in timetabling",
    ): lambda f: True,
}
KINDS, MAXSAT_KINDS = tuple(_SAT), tuple(_MAXSAT)


def kind_of(features: Mapping[str, float | None]) -> Kind | None:
    """None if too few features are known. An instance with those of `maxsat` has a MaxSAT kind."""
    values = defaultdict(lambda: nan, {k: v for k, v in features.items() if v is not None})
    tests = _MAXSAT if values["hard_share"] >= 0 else _SAT
    return next((kind for kind, test in tests.items() if test(values)), None)

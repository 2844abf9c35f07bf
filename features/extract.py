"""Every group of features by name, and their measurement. A group is imported when asked for."""

from collections.abc import Iterable
from importlib import import_module
from math import isfinite
from time import thread_time
from typing import TYPE_CHECKING, NamedTuple

from portfolio.errors import unknown_name
from portfolio.features.group import FeatureGroup
from portfolio.formula.cnf import Formula
from portfolio.formula.normalize import normalized

if TYPE_CHECKING:
    from portfolio.formula.weighted import WeightedFormula

GROUP_NAMES: tuple[str, ...] = (
    "basic",
    "parity",
    "counting",
    "symmetry",
    "circuit",
    "power_law",
    "variable_graph",
    "centrality",
    "fractal",
    "dpll_probe",
    "clause_graph",
    "modularity",
    "local_search_probe",
    "cdcl_probe",
)
"""Roughly cheapest first. Each is also the name of its module."""
MAXSAT_GROUP = "maxsat"
ALL_GROUP_NAMES = (*GROUP_NAMES, MAXSAT_GROUP)


class Measurement(NamedTuple):
    features: dict[str, float | None]
    """Every feature of the measured groups: a finite number, or None where it is missing."""
    seconds: dict[str, float]
    """Each group's processor time. The first group's includes normalising the formula."""


def get_group(name: str) -> FeatureGroup:
    if name not in ALL_GROUP_NAMES:
        raise unknown_name("feature group", name, ALL_GROUP_NAMES)
    group: FeatureGroup = import_module(f"portfolio.features.{name}").GROUP
    return group


def extract(
    formula: "Formula | WeightedFormula", groups: Iterable[str] | None = None
) -> Measurement:
    """Measures any formula, normalised or not; by default, with every group that applies.

    The groups that know no weights see the hard and the soft clauses as one formula.
    """
    if groups is None:
        groups = GROUP_NAMES if isinstance(formula, Formula) else ALL_GROUP_NAMES
    chosen = [get_group(name) for name in groups]
    measurement = Measurement({}, {})
    started = thread_time()
    clauses, weighted = _normal_forms(formula)
    for group in chosen:
        subject = weighted if group.name == MAXSAT_GROUP else clauses
        values = {} if subject is None else group.measure(subject)
        measurement.features.update({name: _finite(values.get(name)) for name in group.features})
        finished = thread_time()
        measurement.seconds[group.name] = finished - started
        started = finished
    return measurement


def _normal_forms(formula: "Formula | WeightedFormula") -> "tuple[Formula, WeightedFormula | None]":
    if isinstance(formula, Formula):
        return normalized(formula), None
    from portfolio.formula.weighted import all_clauses, normalized_weighted

    weighted, _ = normalized_weighted(formula)
    return all_clauses(weighted), weighted


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and isfinite(value) else None

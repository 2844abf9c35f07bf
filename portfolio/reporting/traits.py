"""The measures of structure that the report follows, and the kinds of formula that they mark."""

import re
from typing import NamedTuple

import numpy as np

from portfolio.features.kinds import MODULAR
from portfolio.features.words import SIZE_FEATURES, STATEMENTS
from portfolio.learning.runs.dataset import Dataset, Flags, Floats
from portfolio.reporting.runs import Runs

_SELDOM = 0.1


class Trait(NamedTuple):
    feature: str
    label: str
    logarithmic: bool = False


DENSITY = Trait("density", "density", logarithmic=True)
CLAUSE_LENGTH = Trait("clause_length_mean", "mean clause length", logarithmic=True)
SIZE = Trait("variables", "variable count", logarithmic=True)
TRAITS = (
    DENSITY,
    CLAUSE_LENGTH,
    SIZE,
    Trait("modularity", "modularity"),
    Trait("power_law_exponent", "power-law exponent", logarithmic=True),
    Trait("fractal_dimension", "fractal dimension"),
)
MAXSAT_TRAITS = (
    DENSITY,
    CLAUSE_LENGTH,
    SIZE,
    Trait("hard_share", "share of hard clauses"),
    Trait("soft_clause_length_mean", "mean soft clause length", logarithmic=True),
    Trait("weight_count", "number of distinct weights", logarithmic=True),
)


def feature(data: Dataset, name: str) -> Floats:
    """NaN where it is missing."""
    if name in data.feature_names:
        return data.features[:, data.feature_names.index(name)]
    return np.full(len(data), np.nan)


def values_of(data: Dataset, trait: Trait) -> Floats:
    known = trait.feature in data.feature_names
    values = feature(data, trait.feature) if known else _from_satzilla(data, trait)
    return np.where(values > 0, values, np.nan) if trait.logarithmic else values


def _from_satzilla(data: Dataset, trait: Trait) -> Floats:
    """Scenarios spell its names in several ways, and mark a missing value by a negative one."""
    spelled = {re.sub(r"^base|[^a-z]", "", name.lower()): name for name in data.feature_names}

    def first(*names: str) -> Floats:
        values = feature(data, next((spelled[name] for name in names if name in spelled), ""))
        return np.where(values > 0, values, np.nan)

    variables = first("nvarsorig", "nvars", "numvars")
    return {
        SIZE: variables,
        DENSITY: first("nclausesorig", "nclauses", "numclauses") / variables,
        CLAUSE_LENGTH: first("vcgclausemean") * first("nvars"),
    }.get(trait, first())


def structural_columns(data: Dataset) -> list[int]:
    """The features that vary, without probes and timings, which describe a solver's progress."""
    return [
        column
        for group in data.groups
        if not group.name.endswith("_probe")
        for column in group.columns
        if "featuretime" not in data.feature_names[column]
        and len(np.unique(data.features[:, column], equal_nan=True)) > 1
    ]


def readable_columns(data: Dataset) -> list[int]:
    """The features that are seldom missing, easy to picture and not sizes, if there are such."""
    columns, missing = structural_columns(data), np.isnan(data.features).mean(axis=0)
    columns = [c for c in columns if missing[c] <= _SELDOM] or columns
    readable = STATEMENTS.keys() - SIZE_FEATURES
    return [c for c in columns if data.feature_names[c] in readable] or columns


def is_uniform_random(runs: Runs) -> Flags:
    return np.array([kind is not None and kind.name.startswith("random") for kind in runs.kinds])


def is_application_like(data: Dataset) -> Flags:
    """Communities, clauses of several lengths, and occurrences as uneven as chance or more."""
    return (
        (feature(data, "modularity") >= MODULAR)
        & (feature(data, "degree_dispersion") >= 1)
        & (feature(data, "clause_length_cv") > 1e-6)
    )

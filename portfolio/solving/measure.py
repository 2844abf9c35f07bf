"""The features of whatever users pass as a formula."""

import os

from portfolio.features.description import describe, groups_for
from portfolio.features.extract import Measurement, extract
from portfolio.formula.cnf import Formula
from portfolio.formula.objects import instance_of
from portfolio.formula.reader import read_instance
from portfolio.formula.weighted import WeightedFormula
from portfolio.solving.budget import MemoryBudget
from portfolio.solving.maxsat.reduction import Reduction
from portfolio.solving.sources import Numbering, Source

# What describing a random formula takes for each literal. Structured ones take less.
_SECONDS, _BYTES = 5e-7, 50
_LEAST_SECONDS, _MOST_SECONDS = 0.2, 2.0


def extract_features(formula: Source, *, maxsat: bool = False) -> Measurement:
    """`features` maps each name to a number or None, and `seconds` each group to its cost."""
    if isinstance(formula, str | os.PathLike):
        return extract(without_gaps(read_instance(formula, maxsat=maxsat)))
    return extract(without_gaps(instance_of(formula, maxsat)))


def without_gaps(instance: Formula | WeightedFormula) -> Formula | WeightedFormula:
    if isinstance(instance, Formula):
        return Numbering(instance).formula
    return Reduction(instance).instance


def literals_of(instance: Formula | WeightedFormula) -> int:
    parts = [instance] if isinstance(instance, Formula) else [instance.hard, instance.soft]
    return sum(part.num_literals for part in parts)


def brief_description(
    instance: Formula | WeightedFormula, seconds_left: float, memory: MemoryBudget
) -> list[str]:
    """For the end of a run, which it must not hold up for long."""
    literals = literals_of(instance)
    seconds = min(max(seconds_left, _LEAST_SECONDS), _MOST_SECONDS)
    if _SECONDS * literals > seconds or not memory.has_room_for(_BYTES * literals):
        return ["It is too large to describe in passing: `portfolio recommend` does that."]
    return describe(extract(instance, groups_for(instance)).features)

"""What an ASlib scenario's `description.txt` says about its measures and its feature steps."""

import math
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from portfolio.errors import InputError
from portfolio.formula.streams import read_text
from portfolio.learning.formats.tables import number_in

_NOTHING = ("", "?", "~", "null")


class FeatureStep(NamedTuple):
    provides: list[str]
    requires: list[str]


class Description(NamedTuple):
    measure: str | None
    """The name of the first measure that is a run time, if the measures have names."""
    position: int
    """Its place among the measures."""
    cutoff: float
    feature_cutoff: float | None
    steps: dict[str, FeatureStep]
    """Each comes after those that it requires."""


def read_description(path: Path) -> Description:
    keys = _mapping(path)
    kinds = _names(path, keys, "performance_type")
    if "runtime" not in kinds:
        raise InputError(f"{path}: performance_type: no measure is a runtime")
    position, measures = kinds.index("runtime"), _names(path, keys, "performance_measures")
    if measures and len(measures) != len(kinds):
        raise InputError(f"{path}: performance_measures and performance_type differ in length")
    if (cutoff := _seconds(path, keys, "algorithm_cutoff_time")) is None:
        raise InputError(f"{path}: algorithm_cutoff_time is not given, and PAR10 needs it")
    feature_cutoff = _seconds(path, keys, "features_cutoff_time")
    measure = measures[position] if measures else None
    return Description(measure, position, cutoff, feature_cutoff, _steps(path, keys))


def _mapping(path: Path) -> dict[str, Any]:
    # The specification writes a bare ? for what is not set, which YAML does not allow.
    text = re.sub(r"(?m)(?<=[:-] )[ \t]*\?[ \t]*(?=\r?$)", "'?'", read_text(path))
    try:
        # This loader leaves every value as text, so that a step may be named `no` or `1e3`.
        keys = yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        raise InputError(f"{path}: {place}not valid YAML") from None
    if not isinstance(keys, dict):
        raise InputError(f"{path}: expected lines of the form 'key: value'")
    return keys


def _names(path: Path, keys: dict[str, Any], key: str) -> list[str]:
    given = keys.get(key, "")
    names = given if isinstance(given, list) else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{path}: {key}: expected a list of names")
    return [name.strip() for name in names if name not in _NOTHING]


def _seconds(path: Path, keys: dict[str, Any], key: str) -> float | None:
    if (given := keys.get(key, "")) in _NOTHING:
        return None
    seconds = number_in(given) if isinstance(given, str) else None
    if seconds is None or not 0 <= seconds < math.inf:
        raise InputError(f"{path}: {key}: expected a number of seconds, found {given!r:.40}")
    return seconds or None


def _steps(path: Path, keys: dict[str, Any]) -> dict[str, FeatureStep]:
    given = keys.get("feature_steps")
    if not isinstance(given, dict) or not all(isinstance(step, dict) for step in given.values()):
        raise InputError(f"{path}: feature_steps: expected steps, each with what it `provides`")
    steps = {
        name: FeatureStep(_names(path, step, "provides"), _names(path, step, "requires"))
        for name, step in given.items()
    }
    for name, step in steps.items():
        if unknown := [other for other in step.requires if other not in steps]:
            raise InputError(f"{path}: feature_steps: {name} requires {unknown[0]}, not a step")
    try:
        sorter = TopologicalSorter({name: step.requires for name, step in steps.items()})
        return {name: steps[name] for name in sorter.static_order()}
    except CycleError as error:
        circle = ", ".join(error.args[1][1:])
        raise InputError(f"{path}: feature_steps: these require each other: {circle}") from None

"""Reads ASlib scenarios (Bischl and others 2016)."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from portfolio.errors import InputError
from portfolio.files import AnyPath
from portfolio.learning.formats.arff import Table, read_arff
from portfolio.learning.formats.aslib_description import Description, read_description
from portfolio.learning.formats.tables import Row, number_in
from portfolio.learning.runs.dataset import Dataset, Floats, Group, Indices
from portfolio.solving.member import Member

INSTANCE, REPETITION = KEY_COLUMNS = "instance_id", "repetition"
RUN_STATUSES = ("ok", "timeout", "memout", "not_applicable", "crash", "other")
STEP_STATUSES = ("ok", "timeout", "memout", "presolved", "crash", "other", "unknown")
_RUN_COLUMNS = (*KEY_COLUMNS, "algorithm", "runstatus")
_MOST_REPETITIONS = 1000

_Instances = dict[str, int]


class Scenario(NamedTuple):
    data: Dataset
    folds: Indices | None


class _Feature(NamedTuple):
    """A numeric column, or the test for one value of a categorical column."""

    column: str
    category: str | None = None

    @property
    def name(self) -> str:
        return self.column if self.category is None else f"{self.column}={self.category}"


def read_scenario(folder: AnyPath) -> Scenario:
    folder = Path(folder)
    description = read_description(folder / "description.txt")
    instances, members, runs = _runs(folder / "algorithm_runs.arff", description)
    # The longer of two middle runs, so that a member counts as solving only if it mostly does.
    median = np.sort(runs)[:, :, runs.shape[2] // 2]
    features, values = _features(folder / "feature_values.arff", instances)
    data = Dataset(
        keys=np.array(list(instances)),
        instances=np.array(list(instances)),
        families=np.array([name.rpartition("/")[0] or name for name in instances]),
        features=values,
        group_seconds=_step_seconds(folder, description, instances),
        seconds=np.minimum(median, description.cutoff),
        solved=np.isfinite(median),
        gave_up=np.zeros(median.shape, bool),
        first_try_seconds=np.zeros(len(instances)),
        feature_names=tuple(feature.name for feature in features),
        groups=_groups(description, features),
        members=tuple(Member(name, "", {}) for name in members),
        cutoff=description.cutoff,
        repetitions=runs if runs.shape[2] > 1 else None,
    )
    has_folds = (folder / "cv.arff").exists()
    return Scenario(data, _folds(folder / "cv.arff", instances) if has_folds else None)


def _runs(path: Path, description: Description) -> tuple[_Instances, list[str], Floats]:
    """The seconds by instance, member and repetition. They are infinite where a run failed."""
    table = read_arff(path, _RUN_COLUMNS)
    measure = _measure_column(path, table, description)
    times: dict[tuple[str, str], dict[float, float]] = defaultdict(dict)
    for row in table.rows:
        cell, repetition = times[row(INSTANCE), row("algorithm")], _repetition(row)
        if repetition in cell:
            raise row.error(REPETITION, f"a second row for this run of {row('algorithm')}")
        seconds = (
            row.seconds(measure) if row.choice("runstatus", RUN_STATUSES) == "ok" else math.inf
        )
        cell[repetition] = seconds if seconds <= description.cutoff else math.inf
    instances = {name: at for at, name in enumerate(dict.fromkeys(name for name, _ in times))}
    members = {name: at for at, name in enumerate(sorted({name for _, name in times}))}
    # Members may differ in their repetitions. Each one's are gone through evenly to one length.
    counts = set(map(len, times.values()))
    length = max(min(math.lcm(*counts), _MOST_REPETITIONS), *counts)
    runs = np.full((len(instances), len(members), length), math.inf)
    for (instance, member), cell in times.items():
        ordered = [cell[repetition] for repetition in sorted(cell)]
        spread = [ordered[at * len(ordered) // length] for at in range(length)]
        runs[instances[instance], members[member]] = spread
    return instances, list(members), runs


def _measure_column(path: Path, table: Table, description: Description) -> str:
    measures = [column for column in table.columns if column not in _RUN_COLUMNS]
    wanted = (description.measure or "").lower()
    named = [column for column in measures if column.lower() == wanted]
    # Published scenarios do not all name the column as their description names the measure.
    if not (candidates := named or measures[description.position :]):
        raise InputError(f"{path}: no column is named {description.measure or 'runtime'}")
    return candidates[0]


def _repetition(row: Row) -> float:
    if (number := row.number(REPETITION)) is None:
        raise row.expected(REPETITION, "a number")
    return number


def _features(path: Path, instances: _Instances) -> tuple[list[_Feature], Floats]:
    table = read_arff(path, KEY_COLUMNS)
    features = []
    for column in (column for column in table.columns if column not in KEY_COLUMNS):
        categories = table.categories.get(column, [])
        if all(number_in(category) is not None for category in categories):
            features.append(_Feature(column))
        else:
            features += [_Feature(column, category) for category in dict.fromkeys(categories)]

    def value(row: Row, feature: _Feature) -> float | None:
        column, category = feature
        if category is None:
            return row.number(column)
        if row(column) not in table.categories[column] and row.is_missing(column):
            return None
        return row.choice(column, table.categories[column]) == category

    return features, _means(table, instances, lambda row: [value(row, each) for each in features])


def _means(
    table: Table, instances: _Instances, numbers: Callable[[Row], Sequence[float | None]]
) -> Floats:
    """For each instance, the means over its repetitions. NaN where none gives a finite number."""
    rows = _rows_of(table, instances)
    values = np.array([numbers(row) for row in rows], float)
    is_known, places = np.isfinite(values), [instances[row(INSTANCE)] for row in rows]
    sums, counts = np.zeros((2, len(instances), values.shape[1]))
    np.add.at(sums, places, np.where(is_known, values, 0))
    np.add.at(counts, places, is_known)
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def _rows_of(table: Table, instances: _Instances) -> list[Row]:
    if not (rows := [row for row in table.rows if row(INSTANCE) in instances]):
        raise table.rows[0].expected(INSTANCE, "an instance of algorithm_runs.arff")
    return rows


def _step_seconds(folder: Path, description: Description, instances: _Instances) -> Floats:
    """A step without a cost still took time, unless it was never run. One that timed out is
    charged the features' cutoff, and without such a cutoff, or after a crash, the most that it
    took elsewhere."""
    steps = list(description.steps)
    if not (folder / "feature_costs.arff").exists():
        return np.zeros((len(instances), len(steps)))
    table = read_arff(folder / "feature_costs.arff", (*KEY_COLUMNS, *steps))
    statuses = {}
    if (path := folder / "feature_runstatus.arff").exists():
        rows = read_arff(path, KEY_COLUMNS).rows
        statuses = {(row(INSTANCE), _repetition(row)): row for row in rows}
    longest = {
        step: max(
            (row.seconds(step) for row in table.rows if not row.is_missing(step)),
            default=description.feature_cutoff or description.cutoff,
        )
        for step in steps
    }

    def cost(row: Row, step: str) -> float:
        if not row.is_missing(step):
            return row.seconds(step)
        told = statuses.get((row(INSTANCE), _repetition(row)))
        status = told.choice(step, STEP_STATUSES) if told and step in told.cells else "timeout"
        if status in ("presolved", "unknown"):
            return 0.0
        return (description.feature_cutoff if status == "timeout" else None) or longest[step]

    means = _means(table, instances, lambda row: [cost(row, step) for step in steps])
    return np.where(np.isnan(means), list(longest.values()), means)


def _folds(path: Path, instances: _Instances) -> Indices:
    """Those of the first repetition of the cross-validation."""
    rows = _rows_of(read_arff(path, (*KEY_COLUMNS, "fold")), instances)
    folds = np.zeros(len(instances), int)
    for row in sorted(rows, key=_repetition, reverse=True):
        if (fold := row.number("fold")) is None or not (0 <= fold < 2**31 and fold.is_integer()):
            raise row.expected("fold", "a whole number")
        folds[instances[row(INSTANCE)]] = fold
    return folds


def _groups(description: Description, features: list[_Feature]) -> tuple[Group, ...]:
    steps = description.steps
    provider = {column: name for name, step in steps.items() for column in step.provides}
    return tuple(
        Group(
            name,
            tuple(at for at, each in enumerate(features) if provider.get(each.column) == name),
            tuple(step.requires),
        )
        for name, step in steps.items()
    )

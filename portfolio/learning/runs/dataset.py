"""Features and run times as arrays: what a selector learns from, whatever their source."""

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolio.backends.interface import UNKNOWN
from portfolio.errors import InputError
from portfolio.learning.runs.records import ANSWERS, FAILED, SKIPPED, Records
from portfolio.learning.runs.scores import CHECKPOINTS, least_cost, scores_over_time
from portfolio.solving.member import FALLBACK, MAXSAT_FALLBACK, Member
from portfolio.solving.planning.chances import first_try_seconds

Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]

PENALTY = 10
"""An unsolved instance counts as this many cutoffs: PAR10."""
_CHEAP_SHARE_OF_CUTOFF = 0.005
"""A group of foreign features is cheap if its mean cost is below this."""
_ALWAYS_MEASURED = ("basic", "parity", "counting", "symmetry", "maxsat")


@dataclass(frozen=True)
class Group:
    name: str
    columns: tuple[int, ...]
    requires: tuple[str, ...] = ()


@dataclass(frozen=True)
class Dataset:
    """Every array has one row for each instance."""

    keys: NDArray[np.str_]
    instances: NDArray[np.str_]
    families: NDArray[np.str_]
    features: Floats
    """NaN where missing."""
    group_seconds: Floats
    seconds: Floats
    """How long each member ran: a lower bound on its need where it did not solve."""
    solved: Flags
    gave_up: Flags
    """Whether the run ended by itself without an answer."""
    first_try_seconds: Floats
    """How long the fallback runs before any feature is measured."""
    feature_names: tuple[str, ...]
    groups: tuple[Group, ...]
    """In an order in which they can be measured."""
    members: tuple[Member, ...]
    cutoff: float
    """The longest that any run was allowed."""
    fallback: int | None = None
    """With None, as in ASlib, runs cannot be resumed, and the schedule ends at the cutoff."""
    own_cutoffs: Floats | None = None
    """Each instance's, where they differ."""
    hopeless: Flags | None = None
    """Where an incomplete member was stopped because the formula is unsatisfiable."""
    repetitions: Floats | None = None
    """Where ASlib repeats its runs: the seconds of each, or infinity. `seconds` has medians."""
    scores: Floats | None = None
    """Only for MaxSAT, where to solve means to prove: each member's score at the CHECKPOINTS."""

    def __len__(self) -> int:
        return len(self.instances)

    def subset(self, rows: Indices | Flags) -> "Dataset":
        arrays: dict[str, Any] = {
            name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)

    def features_of(self, row: int) -> dict[str, float | None]:
        values = zip(self.feature_names, self.features[row].tolist(), strict=True)
        return {name: None if math.isnan(value) else value for name, value in values}

    @property
    def cheap_groups(self) -> list[Group]:
        """Those that are always measured. The others wait until the choice proves open."""
        is_ours = any(member.backend for member in self.members)
        if is_ours and any(group.name in _ALWAYS_MEASURED for group in self.groups):
            return [group for group in self.groups if group.name in _ALWAYS_MEASURED]
        cheap: dict[str, Group] = {}
        for group, cost in zip(self.groups, self.group_seconds.mean(axis=0), strict=True):
            is_cheap = cost <= _CHEAP_SHARE_OF_CUTOFF * self.cutoff
            has_features = any(earlier.columns for earlier in cheap.values())
            if (is_cheap or not has_features) and cheap.keys() >= set(group.requires):
                cheap[group.name] = group
        return list(cheap.values())

    @property
    def par10(self) -> Floats:
        times = self.all_times
        costs: Floats = np.where(
            np.isfinite(times), times, PENALTY * self.cutoffs[:, None, None]
        ).mean(axis=2)
        return costs

    @property
    def all_times(self) -> Floats:
        """For each instance, member and repetition, the seconds to an answer, or infinity."""
        if self.repetitions is not None:
            return self.repetitions
        return np.where(self.solved, self.seconds, np.inf)[:, :, None]

    @property
    def cutoffs(self) -> Floats:
        return np.full(len(self), self.cutoff) if self.own_cutoffs is None else self.own_cutoffs

    def seconds_to_measure(self, row: int, groups: Container[str]) -> float:
        return float(self.group_seconds[row] @ [group.name in groups for group in self.groups])

    @property
    def final_scores(self) -> Floats:
        assert self.scores is not None
        return self.scores[:, :, -1]

    @property
    def capped(self) -> Flags:
        return ~self.solved & ~self.gave_up & (self.seconds < self.cutoffs[:, None])

    @property
    def single_best(self) -> int:
        return int(self.par10.sum(axis=0).argmin())


def random_folds(groups: NDArray[Any], count: int, seed: int) -> Indices:
    """A fold for each item, such that items of one group share theirs."""
    distinct, position = np.unique(groups, return_inverse=True)
    folds: Indices = (np.random.default_rng(seed).permutation(len(distinct)) % count)[position]
    return folds


def folds_by_instance(data: Dataset, count: int) -> Indices:
    return random_folds(np.arange(len(data)), count, seed=0)


def splits(data: Dataset, folds: Indices) -> Iterator[tuple[Dataset, Dataset]]:
    for fold in np.unique(folds):
        yield data.subset(folds != fold), data.subset(folds == fold)


def dataset_of(records: Records, maxsat: bool = False) -> Dataset:
    """Of the instances with runs. A run that was never made counts as stopped at once.

    Of records that hold both kinds of problem, it takes the SAT part unless `maxsat`.
    """
    maxsat = maxsat or records.problem == "maxsat"
    records = records.only("maxsat" if maxsat else "sat")
    if not records.runs:
        raise InputError(f"there are no {'MaxSAT ' * maxsat}runs: `portfolio collect` makes them")
    rows = _positions(sorted({instance for instance, _ in records.runs}))
    used = {member for _, member in records.runs}
    columns = _positions([key for key in records.members if key in used])
    members = tuple(records.members[key] for key in columns)
    cutoff = max(run.cutoff for run in records.runs.values())
    seconds, cutoffs = np.zeros((len(rows), len(columns))), np.zeros(len(rows))
    solved, gave_up, hopeless = np.zeros((3, *seconds.shape), bool)
    for (instance, member), run in records.runs.items():
        cell = rows[instance], columns[member]
        seconds[cell] = min(run.seconds, cutoff)
        solved[cell], gave_up[cell] = run.status in ANSWERS, run.status in (UNKNOWN, FAILED)
        hopeless[cell], cutoffs[cell[0]] = run.status == SKIPPED, max(cutoffs[cell[0]], run.cutoff)
    names, features, groups, group_seconds = _feature_arrays(records, rows)
    holder = MAXSAT_FALLBACK if maxsat else FALLBACK
    fallback = members.index(holder) if holder in members else None
    literals = features[:, names.index("literals")] if "literals" in names else np.zeros(len(rows))
    first_try = [first_try_seconds(count) for count in np.nan_to_num(literals)]
    return Dataset(
        keys=np.array(list(rows)),
        instances=np.array([records.instances[key].name for key in rows]),
        families=np.array([records.instances[key].family for key in rows]),
        features=features,
        group_seconds=group_seconds,
        seconds=seconds,
        solved=solved,
        gave_up=gave_up,
        first_try_seconds=np.array(first_try) * (fallback is not None),
        feature_names=names,
        groups=groups,
        members=members,
        cutoff=cutoff,
        fallback=fallback,
        own_cutoffs=None if maxsat else cutoffs,
        hopeless=hopeless,
        scores=_scores(records, rows, columns, cutoff) if maxsat else None,
    )


def _scores(
    records: Records, rows: Mapping[str, int], columns: Mapping[str, int], cutoff: float
) -> Floats:
    scores = np.zeros((len(rows), len(columns), len(CHECKPOINTS)))
    for instance, row in rows.items():
        runs = {
            key: records.runs[instance, key] for key in columns if (instance, key) in records.runs
        }
        best_known = least_cost(runs.values())
        for key, run in runs.items():
            scores[row, columns[key]] = scores_over_time(run, best_known, cutoff)
    return scores


def _positions(keys: Iterable[str]) -> dict[str, int]:
    return {key: position for position, key in enumerate(dict.fromkeys(keys))}


def _feature_arrays(
    records: Records, rows: Mapping[str, int]
) -> tuple[tuple[str, ...], Floats, tuple[Group, ...], Floats]:
    if not records.features:
        raise InputError("the runs come without features")
    group_of = {
        name: group for (_, group), entry in records.features.items() for name in entry.features
    }
    columns, groups = _positions(group_of), _positions(group for _, group in records.features)
    features = np.full((len(rows), len(columns)), np.nan)
    seconds = np.zeros((len(rows), len(groups)))
    for (instance, group), entry in records.features.items():
        if instance in rows:
            seconds[rows[instance], groups[group]] = entry.seconds
            places = [columns[name] for name in entry.features]
            features[rows[instance], places] = np.array(list(entry.features.values()), float)
    described = tuple(
        Group(group, tuple(column for name, column in columns.items() if group_of[name] == group))
        for group in groups
    )
    return tuple(columns), features, described, seconds

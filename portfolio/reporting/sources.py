"""Loads what a report is about: the shipped runs, a store, or an ASlib scenario."""

import csv
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Literal, NamedTuple

from portfolio import training_data
from portfolio.files import AnyPath
from portfolio.learning.collecting.studies import study_candidates
from portfolio.learning.formats.aslib import read_scenario
from portfolio.learning.formats.csv_folder import read_csv_folder
from portfolio.learning.formats.transfer import (
    require_one_source,
    shipped_families,
    shipped_for_training,
    stored_records,
)
from portfolio.learning.runs.dataset import Indices
from portfolio.learning.runs.hosts import host_caveat
from portfolio.reporting.runs import Runs, runs_of, runs_of_dataset

_SHIPPED = Path(training_data.__file__).parent
OTHER = "Other"


class About(NamedTuple):
    domain: str
    description: str


class Source(NamedTuple):
    kind: Literal["shipped", "store", "aslib"]
    name: str
    runs: Runs
    branching: Runs | None
    phase: Runs
    """Where to look for a series of random 3-SAT formulas."""
    tuning: Runs
    """Where to look for tuned members."""
    folds: Indices | None = None
    credits: tuple[tuple[str, int], ...] = ()
    """Who published the formulas, and how many."""
    caveat: str | None = None
    """Is set if the runs come from unlike hosts."""
    catalogue: Mapping[str, About] = MappingProxyType({})
    """What the shipped families are. A user's family of the same name may be anything."""

    def about(self, family: str) -> About:
        return self.catalogue.get(family, About(OTHER, ""))

    @property
    def domains(self) -> list[str]:
        """Those of these runs, in the catalogue's order."""
        present = {self.about(family).domain for family in self.runs.data.families.tolist()}
        order = dict.fromkeys([*(about.domain for about in self.catalogue.values()), OTHER])
        return [domain for domain in order if domain in present]


def load(data: AnyPath | None, aslib: AnyPath | None, maxsat: bool = False) -> Source:
    require_one_source(data, aslib, maxsat)
    if aslib is not None:
        dataset, folds = read_scenario(aslib)
        runs = runs_of_dataset(dataset)
        return Source("aslib", f"the ASlib scenario {_name(aslib)}", runs, None, runs, runs, folds)
    if data is None:
        return _shipped(maxsat)
    records = stored_records(data).chosen(maxsat)
    if maxsat or records.problem == "maxsat":
        runs = runs_of(records, maxsat=True)
        return Source("store", _name(data), runs, None, runs, runs, caveat=host_caveat(records))
    arms = {candidate.key for candidate in study_candidates("branching")}
    study, rest = records.of_members(arms), records.of_members(records.members.keys() - arms)
    runs = runs_of(rest if rest.runs else study)
    branching = runs_of(study) if study.runs else None
    return Source("store", _name(data), runs, branching, runs, runs, caveat=host_caveat(records))


def _shipped(maxsat: bool) -> Source:
    runs = runs_of(shipped_for_training(maxsat), maxsat)
    branching, phase, tuning = (
        None if maxsat else _study(name) for name in ("branching", "phase", "tuning")
    )
    catalogue = {
        family: About(row["domain"], row["description"])
        for family, row in shipped_families(maxsat).items()
    }
    source = Source("shipped", "the shipped runs", runs, branching, phase or runs, tuning or runs)
    return source._replace(credits=_credits(runs), catalogue=catalogue)


def _study(name: str) -> Runs | None:
    return runs_of(read_csv_folder(_SHIPPED / name)) if (_SHIPPED / name).is_dir() else None


def _name(path: AnyPath) -> str:
    return os.path.basename(os.path.abspath(path))


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _credits(runs: Runs) -> tuple[tuple[str, int], ...]:
    rows = _rows((_SHIPPED / "maxsat" if runs.is_maxsat else _SHIPPED) / "sources.csv")
    credits = {f"{row['family']}/{row['file']}": row["credit"] for row in rows}
    return tuple(Counter(filter(None, map(credits.get, runs.labels))).most_common())

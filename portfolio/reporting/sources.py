"""Loads what a report is about: the shipped runs, a store, or an ASlib scenario."""

import csv
import os
from collections import Counter
from pathlib import Path
from typing import Literal, NamedTuple

from portfolio import training_data
from portfolio.files import AnyPath
from portfolio.learning.aslib import read_scenario
from portfolio.learning.csv_folder import read_csv_folder
from portfolio.learning.dataset import Indices
from portfolio.learning.exchange import require_one_source, stored_records
from portfolio.learning.hosts import host_caveat
from portfolio.learning.studies import study_candidates
from portfolio.reporting.runs import Runs, runs_of, runs_of_dataset

_SHIPPED = Path(training_data.__file__).parent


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


def load(data: AnyPath | None, aslib: AnyPath | None, maxsat: bool = False) -> Source:
    require_one_source(data, aslib, maxsat)
    if aslib is not None:
        dataset, folds = read_scenario(aslib)
        runs = runs_of_dataset(dataset)
        return Source("aslib", f"the ASlib scenario {_name(aslib)}", runs, None, runs, runs, folds)
    records = stored_records(data, maxsat).chosen(maxsat)
    if maxsat or records.problem == "maxsat":
        runs = runs_of(records, maxsat=True)
        if data is not None:
            return Source("store", _name(data), runs, None, runs, runs, caveat=host_caveat(records))
        return Source("shipped", "the shipped runs", runs, None, runs, runs, credits=_credits(runs))
    if data is None:
        runs = runs_of(records)
        studies = _study("branching"), _study("phase") or runs, _study("tuning") or runs
        return Source("shipped", "the shipped runs", runs, *studies, credits=_credits(runs))
    arms = {candidate.key for candidate in study_candidates("branching")}
    study, rest = records.of_members(arms), records.of_members(records.members.keys() - arms)
    runs = runs_of(rest if rest.runs else study)
    branching = runs_of(study) if study.runs else None
    return Source("store", _name(data), runs, branching, runs, runs, caveat=host_caveat(records))


def _study(name: str) -> Runs | None:
    return runs_of(read_csv_folder(_SHIPPED / name)) if (_SHIPPED / name).is_dir() else None


def _name(path: AnyPath) -> str:
    return os.path.basename(os.path.abspath(path))


def _credits(runs: Runs) -> tuple[tuple[str, int], ...]:
    present, folder = set(runs.labels), _SHIPPED / "maxsat" if runs.is_maxsat else _SHIPPED
    with (folder / "sources.csv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if f"{row['family']}/{row['file']}" in present]
    return tuple(Counter(row["credit"] for row in rows).most_common())

"""Moves runs between a store and other formats."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from portfolio import training_data
from portfolio.errors import UsageError, unknown_name
from portfolio.files import AnyPath
from portfolio.learning.formats.aslib import read_scenario
from portfolio.learning.formats.aslib_writer import write_scenario
from portfolio.learning.formats.csv_folder import read_csv_folder, write_csv_folder
from portfolio.learning.runs.dataset import Dataset
from portfolio.learning.runs.members import candidates
from portfolio.learning.runs.records import SOLVED, TIMEOUT, Instance, Measured, Records, Run
from portfolio.learning.runs.store import Store

Format = Literal["csv", "aslib"]
_FORMATS = ("csv", "aslib")


def shipped_records(maxsat: bool = False) -> Records:
    folder = Path(training_data.__file__).parent
    return read_csv_folder(folder / "maxsat" if maxsat else folder)


def shipped_families(maxsat: bool) -> dict[str, dict[str, str]]:
    """By name, the row of `families.csv` that gives a family's domain and description."""
    table = Path(training_data.__file__).with_name("families.csv")
    problem = "maxsat" if maxsat else "sat"
    with table.open(newline="", encoding="utf-8") as file:
        return {row["family"]: row for row in csv.DictReader(file) if row["problem"] == problem}


def shipped_for_training(maxsat: bool, further_members: Iterable[str] = ()) -> Records:
    """Those of the default members, and of the keys given."""
    defaults = (candidate.key for candidate in candidates())
    return shipped_records(maxsat).of_members({*defaults, *further_members})


def stored_records(data: AnyPath | None) -> Records:
    """Those of a store, or for None the shipped ones of SAT."""
    if data is None:
        return shipped_records()
    with Store(data) as store:
        return store.load()


def require_one_source(data: AnyPath | None, aslib: AnyPath | None, maxsat: bool) -> None:
    if data is not None and aslib is not None:
        raise UsageError("give a store or an ASlib scenario, not both")
    if maxsat and aslib is not None:
        raise UsageError("an ASlib scenario has no costs to score: leave out --maxsat")


def export_runs(folder: AnyPath, *, data: AnyPath | None = None, format: Format = "csv") -> int:
    """Writes the runs of a store, or the shipped ones, into a folder. Returns their number."""
    _check(format)
    records = stored_records(data)
    if format == "csv":
        write_csv_folder(records, folder)
    else:
        write_scenario(records, folder)
    return len(records.runs)


def import_runs(folder: AnyPath, *, data: AnyPath, format: Format = "csv") -> int:
    """Adds the runs in a folder to a store, all or none. Returns their number."""
    _check(format)
    records = read_csv_folder(folder) if format == "csv" else _foreign(read_scenario(folder).data)
    with Store(data, create=True) as store:
        store.add(records)
    return len(records.runs)


def _check(format: str) -> None:
    if format not in _FORMATS:
        raise unknown_name("format", format, _FORMATS)


def _foreign(data: Dataset) -> Records:
    """A scenario has no formulas and no settings, so names have to serve as keys."""
    records = Records(members={f"imported {member.name}": member for member in data.members})
    for row, key in enumerate(data.keys.tolist()):
        records.instances[key] = Instance(key.rpartition("/")[2], str(data.families[row]))
        features = data.features_of(row)
        for group, seconds in zip(data.groups, data.group_seconds[row].tolist(), strict=True):
            names = [data.feature_names[column] for column in group.columns]
            records.features[key, group.name] = Measured(seconds, {n: features[n] for n in names})
        for column, member in enumerate(records.members):
            status = SOLVED if data.solved[row, column] else TIMEOUT
            records.runs[key, member] = Run(
                status, float(data.seconds[row, column]), data.cutoff, ""
            )
    return records

"""Records as a folder of three CSV files: members, instances with their features, and runs."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from statistics import fmean
from typing import TypeVar

from portfolio.backends.interface import OPTIMUM
from portfolio.errors import InputError
from portfolio.features.extract import ALL_GROUP_NAMES, get_group
from portfolio.files import AnyPath, atomic_write, cannot, csv_text, from_csv_text
from portfolio.formula.streams import read_text
from portfolio.learning.formats.tables import Row, number_in, require_columns, row_of
from portfolio.learning.runs.records import (
    STATUSES,
    Instance,
    Measured,
    Records,
    Run,
    improvements_text,
    parse_improvements,
)
from portfolio.solving.member import Member

FORMAT_VERSION = 1
_MEMBER_COLUMNS = ("format", "name", "key", "backend", "settings")
_INSTANCE_COLUMNS = ("key", "name", "family")
_RUN_COLUMNS = ("instance", "member", "status", "seconds", "cutoff", "host")
# A feature's column is GROUP/FEATURE, and the cost of a group is in GROUP/#seconds.
_COST = "#seconds"
_DELIMITERS = ",;\t|"
_LINES_TO_HEADER = 20

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


def write_csv_folder(records: Records, folder: AnyPath) -> None:
    members = (
        (FORMAT_VERSION, member.name, key, member.backend, json.dumps(member.settings))
        for key, member in records.members.items()
    )
    cells: dict[str, dict[str, float | None]] = {key: {} for key in records.instances}
    for (key, group), measured in records.features.items():
        values = {_COST: round(measured.seconds, 6), **measured.features}
        cells[key].update({f"{group}/{name}": value for name, value in values.items()})
    columns = list(dict.fromkeys(column for row in cells.values() for column in row))
    instances = (
        (key, *instance, *map(cells[key].get, columns))
        for key, instance in sorted(records.instances.items(), key=lambda item: item[1][::-1])
    )
    has_costs = any(run.improvements for run in records.runs.values())
    runs = (
        (instance, records.members[member].name, *_run_cells(run, has_costs))
        for (instance, member), run in sorted(records.runs.items())
    )
    texts = {
        "members.csv": _table(_MEMBER_COLUMNS, members),
        "instances.csv": _table([*_INSTANCE_COLUMNS, *columns], instances),
        "runs.csv": _table([*_RUN_COLUMNS, "stats", *["improvements"] * has_costs], runs),
    }
    write_together(folder, texts)


def _run_cells(run: Run, with_costs: bool) -> tuple[object, ...]:
    stats = " ".join(f"{name}={round(value, 6)}" for name, value in run.stats.items())
    cells = run.status, round(run.seconds, 6), run.cutoff, run.host, stats
    return (*cells, improvements_text(run)) if with_costs else cells


def write_together(folder: AnyPath, texts: Mapping[str, str]) -> None:
    """No file is replaced until all are written, so a full disk cannot mix two exports."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot("make the folder", folder, error) from None
    with ExitStack() as drafts:
        for name, text in texts.items():
            file = drafts.enter_context(atomic_write(Path(folder, name)))
            file.write(text.encode())
            file.flush()


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    for row in (columns, *rows):
        csv.writer(text).writerow(csv_text(c) if isinstance(c, str) else c for c in row)
    return text.getvalue()


def read_csv_folder(folder: AnyPath) -> Records:
    records = Records()
    member_keys: dict[str, str] = {}
    for row in _read(Path(folder, "members.csv"), _MEMBER_COLUMNS):
        _add_once(records.members, row("key"), _member(row), row, "key")
        _add_once(member_keys, row("name"), row("key"), row, "name")
    _add_instances(records, _read(Path(folder, "instances.csv"), _INSTANCE_COLUMNS))
    for row in _read(Path(folder, "runs.csv"), _RUN_COLUMNS):
        if row("instance") not in records.instances:
            raise row.expected("instance", "a key of instances.csv")
        key = row("instance"), member_keys[row.choice("member", member_keys)]
        _add_once(records.runs, key, _run(row), row, "member")
    return records


def _add_once(known: dict[_Key, _Value], key: _Key, value: _Value, row: Row, column: str) -> None:
    if known.setdefault(key, value) != value:
        raise row.error(column, f"an earlier row gives {row(column)!r:.40} other values")


def _member(row: Row) -> Member:
    if row.number("format") != FORMAT_VERSION:
        raise row.error(
            "format", f"format {row('format')}, but this release reads {FORMAT_VERSION}"
        )
    settings = None
    with suppress(ValueError, RecursionError):
        settings = {} if row.is_missing("settings") else json.loads(row("settings"))
    if not isinstance(settings, dict):
        raise row.expected("settings", 'a JSON object, such as {"rule": "ddfw"}')
    return Member(row("name"), "" if row.is_missing("backend") else row("backend"), settings)


def _add_instances(records: Records, rows: list[Row]) -> None:
    for row in rows:
        _add_once(records.instances, row("key"), Instance(row("name"), row("family")), row, "key")
    for group, columns in _feature_columns(rows[0].cells if rows else ()).items():
        cost = columns.pop(_COST, "")
        costs = [None if not cost or row.is_missing(cost) else row.seconds(cost) for row in rows]
        # A cost that is left out is taken to be the usual one, since 0 would flatter the group.
        usual = fmean([seconds for seconds in costs if seconds is not None] or [0.0])
        for row, seconds in zip(rows, costs, strict=True):
            values = {name: _feature(row, column) for name, column in columns.items()}
            if seconds is not None or any(value is not None for value in values.values()):
                measured = Measured(usual if seconds is None else seconds, values)
                _add_once(records.features, (row("key"), group), measured, row, "key")


def _feature_columns(titles: Iterable[str]) -> dict[str, dict[str, str]]:
    """By group and feature, the title of its column."""
    groups: dict[str, dict[str, str]] = {}
    for title in (title for title in titles if "/" in title):
        group, name = title.split("/", 1)
        groups.setdefault(group, {})[name] = title
    return groups


def _feature(row: Row, column: str) -> float | None:
    if (number := row.number(column)) is not None and not math.isfinite(number):
        raise row.expected(column, "a finite number")
    return number


def _run(row: Row) -> Run:
    status, cutoff = row.choice("status", STATUSES), row.seconds("cutoff")
    if not cutoff:
        raise row.expected("cutoff", "more than 0 seconds")
    try:
        steps = () if row.is_missing("improvements") else parse_improvements(row("improvements"))
    except ValueError:
        form = "SECONDS=COST words, with rising times and falling costs"
        raise row.expected("improvements", form) from None
    if status == OPTIMUM and not steps:
        raise row.error("improvements", "an optimum without a cost")
    return Run(status, row.seconds("seconds"), cutoff, row("host"), _stats(row), steps)


def _stats(row: Row) -> dict[str, int | float]:
    stats: dict[str, int | float] = {}
    for word in () if row.is_missing("stats") else row("stats").split():
        name, _, value = word.partition("=")
        if (number := number_in(value)) is None or not math.isfinite(number):
            raise row.expected("stats", "NAME=NUMBER words")
        stats[name] = int(value) if value.isdecimal() else number
    return stats


def _read(path: Path, required: Sequence[str]) -> list[Row]:
    text = read_text(path)
    line, header = _header(text, required)
    delimiter = max(_DELIMITERS, key=header.count)
    lines = io.StringIO(text, newline="").readlines()[line - 1 :]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        columns = _titles(next(reader, []))
        require_columns(path, line, columns, required)
        return [
            row_of(path, line - 1 + reader.line_num, columns, _cells(cells, len(columns)))
            for cells in reader
            if "".join(cells).strip()
        ]
    except csv.Error:
        cause = "a cell is far too long: is a quote left open?"
        raise InputError(f"{path}: line {line - 1 + reader.line_num}: {cause}") from None


def _header(text: str, required: Sequence[str]) -> tuple[int, str]:
    """The number and text of the line that names most columns. A title may stand above it."""
    lines = re.split(r"\r\n?|\n", text, maxsplit=_LINES_TO_HEADER)[:_LINES_TO_HEADER]
    named = [len(set(re.split(r"\W+", line.lower())) & set(required)) for line in lines]
    first = named.index(max(named))
    return first + 1, lines[first]


def _cells(cells: list[str], count: int) -> list[str]:
    """Without surrounding blanks, and without the empty cells that spreadsheets add at the end."""
    cells = [from_csv_text(cell.strip()) for cell in cells]
    return cells if any(cells[count:]) else cells[:count]


def _titles(cells: list[str]) -> list[str]:
    """Each in its usual spelling. The names of imported features keep their case."""
    titles = ["/".join(map(str.strip, cell.split("/", 1))) for cell in _cells(cells, len(cells))]
    while titles and not titles[-1]:
        titles.pop()
    usual = {title: title.lower() for title in titles if "/" not in title}
    for group, columns in _feature_columns(titles).items():
        names = {name.lower() for name in columns} - {_COST}
        is_lower = all(title.islower() for title in columns.values())
        is_ours = is_lower or (
            group.lower() in ALL_GROUP_NAMES and names <= get_group(group.lower()).features.keys()
        )
        for name, title in columns.items():
            foreign = f"{group}/{_COST}" if name.lower() == _COST else title
            usual[title] = title.lower() if is_ours else foreign
    return [usual[title] for title in titles]

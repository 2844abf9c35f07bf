"""Weka's ARFF, in which ASlib keeps its tables. SciPy's reader takes no STRING columns."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from portfolio.errors import InputError
from portfolio.formula.streams import open_unpacked, text_blocks
from portfolio.learning.formats.tables import Row, require_columns, row_of

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.IGNORECASE)
_VALUE = re.compile(rf"\s*({_QUOTED}|(?![\s'\"])[^,]*)\s*(,|%.*|$)")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}


class Table(NamedTuple):
    columns: list[str]
    categories: dict[str, list[str]]
    """The values that each nominal column may hold."""
    rows: list[Row]


def read_arff(path: Path, required: Sequence[str]) -> Table:
    """The required columns are found in any order and case, and get the spelling given here."""
    with open_unpacked(path) as stream:
        text = b"".join(text_blocks(stream)).decode("utf-8-sig", "replace")
    table, has_header = Table([], {}, []), False
    for number, line in enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1):
        if not line or (line.startswith(("%", "@")) and not _is_attribute(line)):
            continue
        if not has_header and _is_attribute(line):
            _add_column(table, path, number, line, required)
            continue
        if not has_header:
            require_columns(path, number, table.columns, required)
            has_header = True
        if line.startswith("{"):
            raise InputError(f"{path}: line {number}: a sparse row: write every value")
        table.rows.append(row_of(path, number, table.columns, _values(path, number, line)))
    if not table.rows:
        raise InputError(f"{path}: holds no rows")
    return table


def _is_attribute(line: str) -> bool:
    return line[:10].lower() == "@attribute"


def _add_column(table: Table, path: Path, number: int, line: str, required: Sequence[str]) -> None:
    if not (match := _ATTRIBUTE.match(line)):
        raise InputError(f"{path}: line {number}: expected '@ATTRIBUTE NAME TYPE'")
    name, kind = _unquoted(match[1]), match[2]
    if name not in required:
        name = next((each for each in required if each.lower() == name.lower()), name)
    table.columns.append(name)
    if kind.startswith("{"):
        table.categories[name] = _values(path, number, kind[1:].rpartition("}")[0])


def _values(path: Path, number: int, line: str) -> list[str]:
    if "'" not in line and '"' not in line:
        return [value.strip() for value in line.partition(" %")[0].split(",")]
    values: list[str] = []
    position = 0
    while match := _VALUE.match(line, position):
        value = match[1].strip()
        is_last = match[2] != ","
        values.append(_unquoted(value) if value[:1] in "'\"" else value.partition(" %")[0])
        if is_last:
            return values
        position = match.end()
    raise InputError(f"{path}: line {number}, column {len(values) + 1}: the quotes do not match")


def _unquoted(value: str) -> str:
    if not value.startswith(("'", '"')):
        return value
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), value[1:-1]).strip()


def arff_text(relation: str, columns: Mapping[str, str], rows: Iterable[Sequence[object]]) -> str:
    """`columns` gives each one's type. NaN is written as a missing value."""
    lines = [
        f"@RELATION {_cell(relation)}",
        *(f"@ATTRIBUTE {_cell(name)} {kind}" for name, kind in columns.items()),
        "@DATA",
        *(",".join(map(_cell, row)) for row in rows),
    ]
    return "\n".join([*lines, ""])


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "?" if isinstance(value, float) and math.isnan(value) else str(value)
    if value.isidentifier() and value.isascii():
        return value
    one_line = " ".join(value.splitlines())
    return "'" + one_line.replace("\\", "\\\\").replace("'", "\\'") + "'"

"""Rows of CSV and ARFF files, whose errors name the file, the line and the column."""

import math
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from portfolio.errors import InputError, unknown_name

# As ARFF, R, pandas, spreadsheets and databases write a value that is not there.
_MISSING = frozenset(("", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"))
_SHOWN = 40


class Row(NamedTuple):
    path: Path
    line: int
    cells: Mapping[str, str]

    def __call__(self, column: str) -> str:
        return self.cells[column]

    def error(self, column: str, cause: str) -> InputError:
        return InputError(f"{self.path}: line {self.line}, column {column}: {cause}")

    def expected(self, column: str, what: str) -> InputError:
        return self.error(column, f"expected {what}, found {self(column)[:_SHOWN]!r}")

    def is_missing(self, column: str) -> bool:
        return self.cells.get(column, "").lower() in _MISSING

    def number(self, column: str) -> float | None:
        """None where the value is missing. It may be infinite."""
        if self.is_missing(column):
            return None
        if (number := number_in(self(column))) is not None:
            return number
        if number_in(self(column).replace(",", "")) is not None:
            raise self.expected(column, "a number with a decimal point and no comma")
        raise self.expected(column, "a number")

    def seconds(self, column: str) -> float:
        if (number := self.number(column)) is None or not 0 <= number < math.inf:
            raise self.expected(column, "a number of seconds")
        return number

    def choice(self, column: str, names: Collection[str]) -> str:
        """The one of `names` that the cell gives, in whatever case."""
        if self(column) in names:
            return self(column)
        alike = [name for name in names if name.lower() == self(column).lower()]
        if len(alike) != 1:
            raise self.error(column, str(unknown_name(column, self(column)[:_SHOWN], names))[:200])
        return alike[0]


def number_in(text: str) -> float | None:
    try:
        return None if "_" in text else float(text.replace("\u2212", "-"))
    except ValueError:
        return None


def require_columns(path: Path, line: int, columns: list[str], required: Iterable[str]) -> None:
    seen = set()
    for column in filter(None, columns):
        if column in seen:
            raise InputError(f"{path}: line {line}: two columns are named {column}")
        seen.add(column)
    for column in required:
        if column not in seen:
            raise InputError(f"{path}: line {line}: no column is named {column}")


def row_of(path: Path, line: int, columns: list[str], cells: list[str]) -> Row:
    if len(cells) != len(columns):
        count = f"{len(cells)} values for {len(columns)} columns"
        if len(cells) < len(columns):
            raise InputError(f"{path}: line {line}, column {columns[len(cells)]}: missing: {count}")
        raise InputError(f"{path}: line {line}, after column {columns[-1]}: {count}")
    return Row(path, line, dict(zip(columns, cells, strict=True)))

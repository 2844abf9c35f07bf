"""What the parts of the report hand to the page."""

import csv
import io
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from portfolio.files import csv_text
from portfolio.wording import Span, spanned


class NotEnoughDataError(Exception):
    """Its message says what to collect, and takes the place of a part of the page."""


@dataclass(frozen=True)
class Finding:
    text: str
    evidence: str
    member: str | None = None
    """The member that it recommends."""
    command: str | None = None
    """The command that follows its advice."""


class Untested(Finding):
    """A claim on which the runs say nothing. Its evidence says what to collect."""


class Table(NamedTuple):
    title: str
    columns: Mapping[str, Callable[[Any], str]]
    """Each heading, and how the page shows the values under it."""
    rows: Sequence[Sequence[Any]]

    def text_columns(self) -> list[bool]:
        return [show is str for show in self.columns.values()]

    def shown(self, row: Sequence[Any]) -> list[str]:
        return [
            "" if cell is None else spanned(cell, show) if isinstance(cell, Span) else show(cell)
            for cell, show in zip(row, self.columns.values(), strict=True)
        ]

    def as_csv(self) -> str:
        """A column of spans becomes two; an end without a bound is empty."""
        split = [any(isinstance(cell, Span) for cell in c) for c in zip(*self.rows, strict=True)]
        split = split or [False] * len(self.columns)
        headings = [
            (f"{name}, at least", f"{name}, at most") if is_split else name
            for name, is_split in zip(self.columns, split, strict=True)
        ]
        text = io.StringIO()
        for row in (headings, *self.rows):
            csv.writer(text).writerow(
                _csv_cell(value)
                for cell, is_split in zip(row, split, strict=True)
                for value in ((cell or (None, None)) if is_split else (cell,))
            )
        return text.getvalue()


def _csv_cell(value: Any) -> str:
    if isinstance(value, str):
        return csv_text(value)
    return "" if value is None or not math.isfinite(value) else f"{value:.8g}"


@dataclass(frozen=True)
class Analysis:
    findings: list[Finding]
    tables: dict[str, Table]


Plot = dict[str, Any]
"""Plotly's `data` and `layout`, or the values from which the page's script makes a figure."""


class Figure(NamedTuple):
    title: str
    views: Mapping[str, Plot]
    """With more than one, the reader chooses."""

"""A batch's table as CSV. It grows by whole rows, so that it can be read while the batch runs."""

import csv
import io
import os
from collections.abc import Iterable

from portfolio.errors import UsageError
from portfolio.files import AnyPath, cannot, csv_text, is_same_file
from portfolio.proofs.output import require_no_formula
from portfolio.solving.result import Result, cost_text

_COLUMNS = ("status", "seconds", "backend", "cost")


class BatchCsv:
    """Without a path it writes nothing, and `-` is standard output. `inputs` are files to spare."""

    def __init__(self, path: AnyPath | None, has_against: bool, inputs: Iterable[AnyPath]) -> None:
        self._path, self._descriptor = path or "", None
        if path is None:
            return
        if any(is_same_file(path, file) for file in inputs):
            raise UsageError(f"{os.fspath(path)}: the table would overwrite an input")
        require_no_formula(path)
        try:
            flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
            self._descriptor = os.dup(1) if path == "-" else os.open(path, flags, 0o666)
        except OSError as error:
            raise cannot("write", path, error) from None
        self._write(["file", *_COLUMNS, *(f"against_{name}" for name in _COLUMNS if has_against)])

    def add(self, file: str, result: Result, against: Result | None) -> None:
        cells: list[object] = [csv_text(file)]
        for each in filter(None, (result, against)):
            cost = "" if each.cost is None else cost_text(each.cost)
            cells += each.status, round(each.seconds, 4), csv_text(each.backend or ""), cost
        self._write(cells)

    def _write(self, cells: Iterable[object]) -> None:
        if self._descriptor is None:
            return
        csv.writer(line := io.StringIO()).writerow(cells)
        try:
            with open(self._descriptor, "wb", closefd=False) as file:
                file.write(line.getvalue().encode(errors="backslashreplace"))
        except OSError as error:
            raise cannot("write", self._path, error) from None

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)

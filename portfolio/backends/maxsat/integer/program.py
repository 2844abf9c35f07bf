"""An instance as a 0-1 program: minimise `weights @ x` subject to rows `A @ x >= totals`."""

from collections.abc import Mapping
from math import gcd
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from portfolio.backends.specialists.counting.rows import Rows
from portfolio.formula.cnf import literal_view, offset_view

Array = NDArray[Any]
FREE = -1
"""In an array of the columns' values, beside 0 and 1."""


class Matrix(NamedTuple):
    """Entry by entry, in the order of the rows. All four arrays hold 64-bit integers."""

    rows: Array
    columns: Array
    coefficients: Array
    totals: Array

    def slack(self, point: Array) -> Array:
        """Exact at a point of zeros and ones, since no sum comes near 2**53."""
        terms = self.coefficients * point[self.columns]
        slack: Array = np.bincount(self.rows, terms, len(self.totals)) - self.totals
        return slack

    def norms(self) -> Array:
        return np.bincount(self.rows, np.abs(self.coefficients), len(self.totals))

    def starts(self) -> Array:
        return np.searchsorted(self.rows, np.arange(len(self.totals))).astype(np.int32)

    def only(self, is_kept: Array) -> "Matrix":
        entries, numbers = is_kept[self.rows], np.cumsum(is_kept) - 1
        rows = numbers[self.rows[entries]]
        return Matrix(rows, self.columns[entries], self.coefficients[entries], self.totals[is_kept])

    def above(self, other: "Matrix") -> "Matrix":
        below = other._replace(rows=other.rows + len(self.totals))
        return Matrix(*map(np.concatenate, zip(self, below, strict=True)))

    def substituted(self, values: Array) -> "Matrix":
        """Over the free columns, numbered anew, and without the rows that always hold."""
        is_free = values == FREE
        totals = -self.slack(values == 1).astype(np.int64)
        kept = is_free[self.columns]
        columns = (np.cumsum(is_free) - 1)[self.columns[kept]]
        matrix = Matrix(self.rows[kept], columns, self.coefficients[kept], totals)
        least = np.bincount(matrix.rows, np.minimum(matrix.coefficients, 0), len(totals))
        return matrix.only(least < totals)


NO_ROWS = Matrix(*[np.zeros(0, np.int64)] * 4)


class Program:
    """A column is 1 when its literal is true. That of a goal's variable is the goal's negation."""

    def __init__(self, variables: list[int], highest: int, goals: Mapping[int, int]) -> None:
        """`variables` includes those of the goals, and none is above `highest`."""
        self._all_literals = np.array([-v if v in goals else v for v in variables], np.int64)
        self._settled = np.full(len(variables), FREE, np.int8)
        self._positions = np.full(highest + 1, -1)
        self._positions[variables] = np.arange(len(variables))
        self.literals = self._all_literals
        """Of the columns that are left."""
        weights = [goals.get(-literal, 0) for literal in self.literals.tolist()]
        self.weights = np.array(weights, np.int64 if sum(weights) < 2**63 else object)
        self.step = gcd(*weights) or 1
        """Every cost is a multiple of it."""
        self._offset = 0

    def paid(self, values: Array) -> int:
        return self._offset + int(self.weights[values == 1].sum())

    def matrix_of(self, rows: Rows) -> Matrix:
        """Of those rows whose variables all have a column, or had one."""
        literals = np.asarray(literal_view(rows.literals), np.int64)
        lengths: Array = np.diff(np.asarray(offset_view(rows.literals), np.int64))
        owners = np.repeat(np.arange(len(lengths)), lengths)
        columns = self._positions[np.abs(literals)]
        is_whole = np.bincount(owners[columns < 0], minlength=len(lengths)) == 0
        whole = Matrix(owners, columns, literals, np.array(rows.totals, np.int64)).only(is_whole)
        is_negated = whole.coefficients != self._all_literals[whole.columns]
        totals = whole.totals - np.bincount(whole.rows[is_negated], minlength=len(whole.totals))
        matrix = Matrix(whole.rows, whole.columns, np.where(is_negated, -1, 1), totals)
        return matrix.substituted(self._settled)

    def true_literals(self, point: Array) -> list[int]:
        """For the settled columns too."""
        values = self._settled.copy()
        values[values == FREE] = point
        literals: list[int] = np.where(values, self._all_literals, -self._all_literals).tolist()
        return literals

    def settle(self, values: Array) -> None:
        """Removes the columns that are not free."""
        self._offset = self.paid(values)
        self._settled[self._settled == FREE] = values
        self.literals, self.weights = self.literals[values == FREE], self.weights[values == FREE]

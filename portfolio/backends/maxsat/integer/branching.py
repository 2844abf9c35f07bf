"""Reliability branching (Achterberg, Koch and Martin 2005).

A good column raises the bound of both branches. What a column gained for each unit of movement is
remembered, and predicts its next gain. While a column has no such record, both its branches are
solved on trial, which costs as much as two nodes.
"""

from collections.abc import Callable

import numpy as np

from portfolio.backends.maxsat.integer.program import Array
from portfolio.backends.maxsat.integer.relaxation import Solution

# The trials at a node end after so many columns that were no better than the best before them.
_PATIENCE = 4
_RELIABLE = 1
_SMALL = 1e-6


def with_value(values: Array, column: int, value: int) -> Array:
    values = values.copy()
    values[column] = value
    return values


class Pseudocosts:
    def __init__(self, highest_variable: int) -> None:
        self._gains = np.zeros((2, highest_variable + 1))
        self._counts = np.zeros((2, highest_variable + 1))

    def record(self, variable: int, value: int, distance: float, gain: float) -> None:
        if distance > _SMALL:
            self._gains[value, variable] += max(gain, 0) / distance
            self._counts[value, variable] += 1

    def choose(
        self,
        parent: Solution,
        candidates: Array,
        variables: Array,
        solve: Callable[[Array], Solution | None],
    ) -> tuple[int, int | None]:
        """A column, and the value that it must take if a trial has refuted the other."""
        shares, counts = parent.point[candidates], self._counts[:, variables]
        usual = (self._gains.sum() + _SMALL) / (self._counts.sum() + _SMALL)
        rates = np.where(counts > 0, self._gains[:, variables] / np.maximum(counts, 1), usual)
        floor = usual * 1e-3
        scores = (rates[0] * shares + floor) * (rates[1] * (1 - shares) + floor)
        best, best_score, misses = 0, -1.0, 0
        for place in np.argsort(-scores, kind="stable").tolist():
            column, score = int(candidates[place]), scores[place]
            if counts[:, place].min() < _RELIABLE:
                score = 1.0
                for value in (1, 0):
                    if (child := solve(with_value(parent.values, column, value))) is None:
                        return column, 1 - value
                    gain = max(child.estimate - parent.estimate, 0)
                    self.record(variables[place], value, abs(value - shares[place]), gain)
                    score *= gain + floor
            misses += 1
            if score > best_score:
                best, best_score, misses = column, score, 0
            if misses == _PATIENCE:
                break
        return best, None

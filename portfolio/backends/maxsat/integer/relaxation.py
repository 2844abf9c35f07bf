"""The linear relaxation. HiGHS proposes a multiplier for each row, and integers do the rest.

For any multipliers y >= 0, a solution x costs at least `y @ totals + (weights - y @ A) @ x`, and
that is least where x is 1 at just the negative terms (Neumaier and Shcherbina 2004). We round
HiGHS's duals to integers and evaluate this exactly, with the weights scaled and rounded down. Poor
duals therefore give a weak bound, never a wrong one: no status, value or tolerance of HiGHS is
trusted. A claim of infeasibility is confirmed in the same way, from the dual ray and zero weights.
"""

from typing import NamedTuple

import highspy
import numpy as np

from portfolio.backends.maxsat.integer.program import FREE, NO_ROWS, Array, Matrix, Program

# Weights are scaled so that the room under the best cost has this many binary digits. HiGHS gets
# them divided by `_UNIT`, since its tolerances are absolute and suit numbers near 1.
_DIGITS, _UNIT = 38, 2.0**26
# Far down the tree, the room may be too small for that scale: below this part of the former room.
_RESCALING_SHIFT = 20
_SAFE_SUM = 2.0**61
_LEAST_VIOLATION = 1e-4
_ROWS_AT_ONCE = 500
_OPTIONS: dict[str, int | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
}


class Solution(NamedTuple):
    bound: int
    """No solution with these values costs less."""
    estimate: float
    """The same before it is rounded up."""
    point: Array
    values: Array
    """Those given, and those that every solution better than the best one then has."""


class Relaxation:
    """HiGHS holds only the rows that have been needed lately. The others wait in a pool."""

    def __init__(self, program: Program, rows: Matrix, pool: Matrix) -> None:
        self._program, self.rows, self.pool = program, NO_ROWS, pool
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        width = len(program.literals)
        self._highs.addVars(width, np.zeros(width), np.ones(width))
        self._values = np.full(width, FREE, np.int8)
        self._costs = np.zeros(width, np.int64)
        self._reach, self._shift = -1, 0
        self._was_used = np.zeros(0, bool)
        self._point = np.zeros(width)
        self._has_impossible_row = False
        self.add(rows)

    def add(self, new: Matrix) -> None:
        height, columns = len(new.totals), new.columns.astype(np.int32)
        lower, upper = new.totals.astype(float), np.full(height, np.inf)
        coefficients = new.coefficients.astype(float)
        self._highs.addRows(height, lower, upper, len(columns), new.starts(), columns, coefficients)
        self.rows = self.rows.above(new)
        if self._highs.getNumRow() != len(self.rows.totals):
            raise RuntimeError("HiGHS has refused a row")
        most = np.bincount(new.rows, np.maximum(new.coefficients, 0), height)
        self._has_impossible_row |= bool((most < new.totals).any())
        self._sizes = self.rows.norms() + np.abs(self.rows.totals)
        self._was_used = np.concatenate([self._was_used, np.ones(height, bool)])

    def add_violated(self, point: Array) -> bool:
        """Moves the rows that this point violates most out of the pool. False if there is none."""
        slack = self.pool.slack(point)
        is_violated = slack < -_LEAST_VIOLATION
        if not is_violated.any():
            return False
        is_violated[np.argsort(slack, kind="stable")[_ROWS_AT_ONCE + len(point) // 2 :]] = False
        self.add(self.pool.only(is_violated))
        self.pool = self.pool.only(~is_violated)
        return True

    def retire_unused(self) -> None:
        """Rows that have had no multiplier since the last call go back to the pool."""
        is_idle = ~self._was_used & (self.rows.slack(self._point) > _LEAST_VIOLATION)
        if is_idle.any():
            self._highs.deleteRows(int(is_idle.sum()), np.flatnonzero(is_idle).astype(np.int32))
            self.pool = self.pool.above(self.rows.only(is_idle))
            self.rows, self._sizes = self.rows.only(~is_idle), self._sizes[~is_idle]
        self._was_used = np.zeros(len(self._sizes), bool)

    def admits(self, point: Array) -> bool:
        return bool((self.rows.slack(point) >= 0).all() and (self.pool.slack(point) >= 0).all())

    def solve(self, values: Array, upper: int) -> Solution | None:
        """None if no solution with these values costs less than `upper`."""
        paid, step = self._program.paid(values), self._program.step
        room = (upper - 1 - paid) // step * step
        if room < 0 or self._has_impossible_row:
            return None
        if not self._reach >> _RESCALING_SHIFT <= room + step <= self._reach:
            self._rescale(room + step)
        limit = _shifted(room, self._shift)
        is_free = values == FREE
        status = self._run(values, limit)
        if status == highspy.HighsModelStatus.kInfeasible and self._is_infeasible(values):
            return None
        solution = self._highs.getSolution()
        duals = _numbers(solution.row_dual, len(self._sizes))
        self._was_used |= duals > 0
        least, reduced = self._least_cost(duals * _UNIT, self._costs * is_free, values)
        if least > limit:
            return None
        self._point = _numbers(solution.col_value, len(values)).clip(0, 1)
        is_forced = is_free & (np.abs(reduced) > limit - least)
        values = np.where(is_forced, reduced < 0, values).astype(np.int8)
        point = np.where(values == FREE, self._point, values)
        rounded_up = -(_shifted(-max(least, 0), -self._shift) // step) * step
        return Solution(paid + rounded_up, paid + least / 2.0**self._shift, point, values)

    def _rescale(self, reach: int) -> None:
        self._reach, self._shift = reach, _DIGITS - reach.bit_length()
        weights = self._program.weights.tolist()
        costs = [_shifted(min(weight, 2 * reach), self._shift) for weight in weights]
        self._costs = np.array(costs, np.int64)
        columns = np.arange(len(costs), dtype=np.int32)
        self._highs.changeColsCost(len(costs), columns, self._costs / _UNIT)

    def _run(self, values: Array, limit: int) -> highspy.HighsModelStatus:
        changed = np.flatnonzero(values != self._values).astype(np.int32)
        lower, upper = (values[changed] == 1).astype(float), (values[changed] != 0).astype(float)
        self._highs.changeColsBounds(len(changed), changed, lower, upper)
        self._values = values.copy()
        # The dual simplex method may stop once it is safely past the limit.
        cutoff = (limit + int(self._costs[values == 1].sum())) / _UNIT + 0.01
        self._highs.setOptionValue("objective_bound", cutoff)
        self._highs.run()
        return self._highs.getModelStatus()

    def _is_infeasible(self, values: Array) -> bool:
        *_, given = self._highs.getDualRay()  # type: ignore[attr-defined]
        ray = np.abs(_numbers(given, len(self._sizes)))
        self._was_used |= ray > 0
        multipliers = ray * (2.0**_DIGITS / max(ray.max(initial=0), 1e-9))
        return self._least_cost(multipliers, np.zeros(len(values), np.int64), values)[0] > 0

    def _least_cost(self, multipliers: Array, costs: Array, values: Array) -> tuple[int, Array]:
        """The bound from these multipliers, and the reduced costs."""
        multipliers = multipliers.clip(0, _SAFE_SUM)
        # No sum below can overflow: its terms add up to at most this, and the costs to less.
        if (largest := (multipliers * self._sizes).sum()) > _SAFE_SUM:
            multipliers = multipliers * (_SAFE_SUM / largest)
        whole, rows = multipliers.astype(np.int64), self.rows
        reduced = costs.copy()
        np.subtract.at(reduced, rows.columns, whole[rows.rows] * rows.coefficients)
        is_one = np.where(values == FREE, reduced < 0, values == 1)
        return int((whole * rows.totals).sum()) + int(reduced[is_one].sum()), reduced


def _shifted(number: int, shift: int) -> int:
    """Times 2**shift, rounded down."""
    return number << shift if shift >= 0 else number >> -shift


def _numbers(given: object, count: int) -> Array:
    """Zeros, if HiGHS has failed to give so many finite ones."""
    numbers = np.array(given, float)
    return numbers if numbers.shape == (count,) and np.isfinite(numbers).all() else np.zeros(count)

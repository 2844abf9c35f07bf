"""The linear relaxation, solved by HiGHS. Its floating-point answer is only ever a hint."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import lcm

import highspy
import numpy as np

from portfolio.backends.specialists.counting.checker import Forced, forced_by, weighted_sum
from portfolio.backends.specialists.counting.rows import Rows
from portfolio.formula.cnf import Formula, literal_view, offset_view

_ITERATIONS = 60
_SCALE = 2**40
_NOISE = 1e-7
_SIMPLEX_ITERATIONS = 50_000
_LARGEST_FACTOR = 1024


def find_multipliers(rows: Rows) -> dict[int, int]:
    """Weights, by row, for a sum of at-least rows that leaves as little room as possible.

    They are the duals of minimising the total violation. An interior-point method ends in the
    middle of the optimal face, so every row that can take part in such a sum gets a weight.
    """
    solver = _solver(
        solver="ipm", presolve="off", run_crossover="off", ipm_iteration_limit=_ITERATIONS
    )
    matrix = _Matrix(rows)
    height, width = len(matrix.totals), len(matrix.variables)
    zeros, ones, unbounded = np.zeros(height), np.ones(height), np.full(height, np.inf)
    diagonal = np.arange(height, dtype=np.int32)
    solver.addVars(width, np.zeros(width), np.ones(width))
    solver.addRows(height, matrix.totals, unbounded, *matrix.entries)
    solver.addCols(height, ones, zeros, unbounded, height, diagonal, diagonal, ones)
    duals = np.nan_to_num(np.asarray(_solution(solver).row_dual)).clip(0, 1)
    return {int(row): round(duals[row] * _SCALE) for row in np.flatnonzero(duals > _NOISE)}


def small_multipliers(
    rows: Rows, multipliers: dict[int, int], forced: Forced | None
) -> dict[int, int]:
    """Small weights that force as much or, given None, that refute too; else those given.

    The size of a proof grows with the square of the weights. The lightest real ones lie on a
    vertex, whose denominators tend to be small.
    """
    used = list(multipliers)
    vertex = _lightest_weights(rows, used, forced)
    denominators = (Fraction(weight).limit_denominator(_LARGEST_FACTOR) for weight in set(vertex))
    exact = min(lcm(*(fraction.denominator for fraction in denominators)), _LARGEST_FACTOR**2)
    for factor in sorted({exact, *(2**power for power in range(_LARGEST_FACTOR.bit_length()))}):
        rounded = (round(factor * weight) for weight in vertex)
        small = {row: weight for row, weight in zip(used, rounded, strict=False) if weight > 0}
        if _suffice(rows, small, forced):
            return small
    return multipliers


def _suffice(rows: Rows, multipliers: dict[int, int], wanted: Forced | None) -> bool:
    if wanted is None:
        return weighted_sum(rows, multipliers).room < 0
    units, tight_rows = forced_by(rows, multipliers)
    return set(wanted.units) <= set(units) and set(wanted.tight_rows) <= set(tight_rows)


def _lightest_weights(rows: Rows, used: list[int], forced: Forced | None) -> list[float]:
    """The columns are the weights, and the positive part of each variable's coefficient.

    The rows bound those parts from below, and the last row bounds the room of the sum.
    """
    chosen = [rows.row(index) for index in used]
    matrix = _Matrix(Rows(Formula(row for row, _ in chosen), [total for _, total in chosen]))
    height, width = len(used), len(matrix.variables)
    units, tight_rows = forced or ((), ())
    solver = _solver(solver="simplex", simplex_iteration_limit=_SIMPLEX_ITERATIONS)

    # With no room, a coefficient of 1 or more makes a variable true, and one of -1 or less false.
    true, false = (np.isin(sign * matrix.variables, units) for sign in (1, -1))
    nothing = (0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    solver.addRows(width, np.full(width, -np.inf), -false.astype(float), *nothing)
    lengths = np.array([len(row) for row, _ in chosen], float)
    least = np.isin(used, tight_rows).astype(float)
    solver.addCols(height, lengths, least, np.full(height, np.inf), *matrix.entries)
    diagonal, ones = np.arange(width, dtype=np.int32), np.ones(width)
    unbounded = np.full(width, np.inf)
    solver.addCols(width, 0 * ones, true.astype(float), unbounded, width, diagonal, diagonal, -ones)
    everything = np.arange(height + width, dtype=np.int32)
    room = np.concatenate([-matrix.totals, ones])
    solver.addRow(-np.inf, -1 if forced is None else 0, len(room), everything, room)
    weights: list[float] = np.nan_to_num(_solution(solver).col_value[:height]).tolist()
    return weights


class _Matrix:
    """At-least rows over variables, not literals."""

    def __init__(self, rows: Rows) -> None:
        literals = np.asarray(literal_view(rows.literals))
        starts = np.asarray(offset_view(rows.literals))[:-1].astype(np.int32)
        self.variables, columns = np.unique(np.abs(literals), return_inverse=True)
        negations = np.add.reduceat((literals < 0).astype(int), starts)
        self.totals = np.asarray(rows.totals, float) - negations
        signs = np.sign(literals).astype(float)
        self.entries = len(signs), starts, columns.astype(np.int32), signs


def _solver(**options: int | str) -> highspy.Highs:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        solver.setOptionValue(name, value)
    return solver


def _solution(solver: highspy.Highs) -> highspy.HighsSolution:
    # HiGHS keeps one scheduler for each thread that runs it, and refuses to run with another
    # number of threads than that has. A fork inherits the caller's, but a new thread has none.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(solver.run).result()
    return solver.getSolution()

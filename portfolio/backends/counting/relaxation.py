"""The linear relaxation, solved by HiGHS. Its floating-point answer is only ever a hint."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
from numpy.typing import NDArray

from portfolio.backends.counting.rows import Rows
from portfolio.formula.cnf import literal_view, offset_view

_ITERATIONS = 60
_SCALE = 2**40
_NOISE = 1e-7


def find_multipliers(rows: Rows) -> dict[int, int]:
    """Weights, by row, for a sum of at-least rows that leaves as little room as possible.

    They are the duals of minimising the total violation. An interior-point method ends in the
    middle of the optimal face, so every row that can take part in such a sum gets a weight.
    """
    # HiGHS keeps one scheduler for each thread that calls it, and refuses to run with another
    # number of threads than that has. A fork inherits the caller's, but a new thread has none.
    with ThreadPoolExecutor(1) as thread:
        duals = thread.submit(_duals, rows).result()
    return {int(row): round(duals[row] * _SCALE) for row in np.flatnonzero(duals > _NOISE)}


def _duals(rows: Rows) -> NDArray[np.float64]:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    options: dict[str, bool | int | str] = {
        "output_flag": False,
        "threads": 1,
        "solver": "ipm",
        "presolve": "off",
        "run_crossover": "off",
        "ipm_iteration_limit": _ITERATIONS,
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    _load(solver, rows)
    solver.run()
    return np.nan_to_num(np.asarray(solver.getSolution().row_dual)).clip(0, 1)


def _load(solver: highspy.Highs, rows: Rows) -> None:
    literals = np.asarray(literal_view(rows.literals))
    starts = np.asarray(offset_view(rows.literals))[:-1].astype(np.int32)
    variables, columns = np.unique(np.abs(literals), return_inverse=True)
    height, width = len(starts), len(variables)
    lower = np.asarray(rows.totals, float) - np.add.reduceat((literals < 0).astype(int), starts)
    signs = np.sign(literals).astype(float)
    zeros, ones, unbounded = np.zeros(height), np.ones(height), np.full(height, np.inf)
    diagonal = np.arange(height, dtype=np.int32)

    solver.addVars(width, np.zeros(width), np.ones(width))
    solver.addRows(height, lower, unbounded, len(signs), starts, columns.astype(np.int32), signs)
    solver.addCols(height, ones, zeros, unbounded, height, diagonal, diagonal, ones)

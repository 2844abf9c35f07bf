"""Zero-half cuts (Caprara and Fischetti 1996), which include the odd cycles of a graph.

If some rows and bounds add up to even coefficients and an odd total, the sum may be halved and its
total rounded up. That cuts off a point at which their slacks add up to less than 1. Gaussian
elimination modulo 2 looks for such sets (Koster, Zymolka and Kutschka 2009). Whichever set it
picks, the cut is computed from it in integers, and is valid.
"""

import numpy as np

from portfolio.backends.maxsat.integer.program import NO_ROWS, Array, Matrix

_NOISE, _MOST_SLACK = 1e-6, 0.9
# The elimination takes cubic time, so it gets at most this many rows and columns.
_MOST_LINES = 1200
_MOST_CUTS = 60
# A cut must lie this far from the point. Long cuts rarely do, and they slow down every pivot.
_LEAST_DISTANCE = 0.12


def zero_half_cuts(rows: Matrix, point: Array) -> Matrix:
    slack = rows.slack(point)
    is_used = slack < _MOST_SLACK
    is_used[np.argsort(slack, kind="stable")[_MOST_LINES:]] = False
    rows, is_high = rows.only(is_used), point > 0.5
    cuts = []
    for chosen in _promising_sets(rows, point, slack[is_used].clip(0)):
        entries = chosen[rows.rows]
        sums = np.zeros(len(point), np.int64)
        np.add.at(sums, rows.columns[entries], rows.coefficients[entries])
        # An odd coefficient is made even by adding x >= 0, or -x >= -1 where x is nearer to 1.
        is_odd = sums % 2 == 1
        halves = (sums + is_odd * np.where(is_high, -1, 1)) // 2
        total = (int(rows.totals[chosen].sum()) - int((is_odd & is_high).sum()) + 1) // 2
        distance = (total - (halves * point).sum()) / max(np.sqrt((halves**2).sum()), 1)
        if distance > _LEAST_DISTANCE:
            cuts.append((distance, np.flatnonzero(halves), halves[halves != 0], total))
    cuts.sort(key=lambda cut: -cut[0])
    matrix = NO_ROWS
    for _, columns, coefficients, total in cuts[:_MOST_CUTS]:
        matrix = matrix.above(Matrix(0 * columns, columns, coefficients, np.array([total])))
    return matrix


def _promising_sets(rows: Matrix, point: Array, slack: Array) -> list[Array]:
    """A line of the table is a set of rows: its odd columns, its members and its total's parity."""
    distances = np.minimum(point, 1 - point)
    columns = np.argsort(-distances, kind="stable")[: min((distances > _NOISE).sum(), _MOST_LINES)]
    height, width = len(slack), len(columns)
    places = np.full(len(point), -1)
    places[columns] = np.arange(width)
    table = np.zeros((height, width + height + 1), bool)
    is_odd = (rows.coefficients % 2 == 1) & (places[rows.columns] >= 0)
    table[rows.rows[is_odd], places[rows.columns[is_odd]]] = True
    table[np.arange(height), width + np.arange(height)] = True
    table[:, -1] = rows.slack(point > 0.5) % 2 == 1
    # Tight and short rows make the best pivots.
    ranks = slack.round(4) + _NOISE * rows.norms()
    for place in range(width):
        lines = np.flatnonzero(table[:, place])
        if len(lines) and ranks[pivot := lines[np.argmin(ranks[lines])]] < np.inf:
            table[lines[lines != pivot]] ^= table[pivot]
            ranks[pivot] = np.inf
    losses = (table[:, :-1] * np.concatenate([distances[columns], slack])).sum(axis=1)
    return list(table[table[:, -1] & (losses < _MOST_SLACK), width:-1])

"""The times from which the page draws one member against another."""

from typing import Any

from portfolio.reporting.analysis.tuning import Tuning
from portfolio.reporting.content import Figure
from portfolio.reporting.figures.plots import numbers, short, wrapped
from portfolio.reporting.palette import Palette
from portfolio.reporting.runs import Runs


def times_of(runs: Runs, members: list[int]) -> dict[str, Any]:
    """An unsolved run has a negative time: minus its bound. One that was never made has 0."""
    signed = runs.times.low * (2 * runs.data.solved - 1) * (runs.cutoffs > 0)
    return {
        "labels": [wrapped(label) for label in runs.labels],
        "members": [
            {"name": short(runs.names[member]), "seconds": numbers(signed[:, member])}
            for member in members
        ],
    }


def draw_tuned(analysis: Tuning, palette: Palette) -> dict[str, Figure]:
    runs = analysis.runs
    views = {
        runs.names[tuned]: times_of(runs, [default, tuned]) for tuned, default in analysis.pairs
    }
    return {"tuned": Figure("Default against tuned", views)}

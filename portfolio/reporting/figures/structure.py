"""The formulas along each measure of structure and in a plane, coloured by their winner."""

import numpy as np

from portfolio.learning.runs.dataset import Floats
from portfolio.reporting.analysis.structure import Plane, Structure
from portfolio.reporting.content import Figure, Plot
from portfolio.reporting.figures.plots import GREY, INK, axis, dots, name_axis, numbers, plot
from portfolio.reporting.palette import Look, Palette
from portfolio.reporting.runs import NOBODY, Runs
from portfolio.reporting.traits import Trait

_MOST_WINNERS = 12
_OUTLINE = {"color": "rgba(0,0,0,0.45)", "width": 0.5}


def draw(analysis: Structure, palette: Palette) -> dict[str, Figure]:
    runs = analysis.runs
    figures = {
        f"along-{trait.feature}": Figure(
            f"Winners by {trait.label}", {"": _strips(runs, palette, trait, values)}
        )
        for trait, values in analysis.traits.items()
    }
    if analysis.plane is not None:
        figures["plane"] = Figure("Formulas by winner", {"": _plane(runs, palette, analysis.plane)})
    return figures


def _groups(runs: Runs, palette: Palette) -> list[tuple[str, Look, list[int]]]:
    """Each winner and its formulas. Beyond a dozen, the rarest are pooled."""
    winners = [member for member in runs.by_wins if runs.wins[member]]
    groups = [(runs.names[m], palette[runs.names[m]], [m]) for m in winners[:_MOST_WINNERS]]
    if rest := winners[_MOST_WINNERS:]:
        groups.append(("others", Look(GREY, "circle"), rest))
    return [
        (name, look, np.flatnonzero(np.isin(runs.winners, members)).tolist())
        for name, look, members in groups
    ]


def _strips(runs: Runs, palette: Palette, trait: Trait, values: Floats) -> Plot:
    groups, traces, medians = _groups(runs, palette), [], []
    jitter = np.random.default_rng(0).uniform(-0.3, 0.3, len(values)).round(2)
    for place, (name, look, won) in enumerate(groups):
        rows = [row for row in won if not np.isnan(values[row])]
        labels = [runs.labels[row] for row in rows]
        trace = dots(name, look, values[rows], place + jitter[rows], labels, "%{x}")
        trace["marker"] |= {"size": 6, "line": _OUTLINE}
        traces.append(trace)
        medians.append(float(np.median(values[rows])) if rows else np.nan)
    ticks = {
        "type": "scatter",
        "mode": "markers",
        "x": numbers(medians),
        "y": list(range(len(groups))),
        "marker": {"symbol": "line-ns", "size": 14, "line": {"color": INK, "width": 1.6}},
        "hoverinfo": "skip",
    }
    return plot(
        [*traces, ticks],
        axis(trait.label, trait.logarithmic),
        name_axis([name for name, _, _ in groups], 18),
        70 + 24 * max(len(groups), 4),
        showlegend=False,
    )


def _plane(runs: Runs, palette: Palette, plane: Plane) -> Plot:
    groups = _groups(runs, palette)
    if unsolved := np.flatnonzero(runs.winners == NOBODY).tolist():
        groups.append(
            ("no solution" if runs.is_maxsat else "unsolved", Look("white", "circle"), unsolved)
        )
    across, up = plane.points.T
    traces = [
        dots(name, look, across[rows], up[rows], [runs.labels[row] for row in rows], "")
        for name, look, rows in groups
    ]
    for trace in traces:
        trace["marker"] |= {"size": 8, "line": _OUTLINE}
    x, y = (
        axis(f"{order} component ({share:.0%})")
        for order, share in zip(("first", "second"), plane.explained, strict=True)
    )
    return plot(traces, x, y, 520, showlegend=True)

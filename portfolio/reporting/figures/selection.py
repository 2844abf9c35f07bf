"""The cactus plot, and the selector against the virtual best."""

import numpy as np

from portfolio.learning.runs.dataset import Floats
from portfolio.reporting.analysis.selection import Selection
from portfolio.reporting.content import Figure, Plot
from portfolio.reporting.figures.plots import GREY, INK, Trace, axis, dots, guide, plot, with_key
from portfolio.reporting.palette import Look, Palette
from portfolio.reporting.runs import Runs

_MOST_MEMBERS = 12


def draw(analysis: Selection, palette: Palette) -> dict[str, Figure]:
    return {
        "cactus": cactus(analysis.runs, palette, analysis.seconds),
        "picks": Figure("The cost of each pick", {"": _picks(analysis, palette)}),
    }


def cactus(runs: Runs, palette: Palette, selector: Floats | None = None) -> Figure:
    times, best = runs.times.high, runs.data.single_best
    title, done = (
        ("best prover", "optima proved") if runs.is_maxsat else ("single best", "formulas solved")
    )
    traces = [_curve(runs, "virtual best", Look(GREY, "circle"), times.min(axis=1), 2.5, "dash")]
    if selector is not None:
        traces.append(
            _curve(runs, "selector", Look(INK, "circle"), selector.clip(runs.times.low.min()), 3)
        )
    for place, member in enumerate(dict.fromkeys([best, *runs.by_wins])):
        name, width = runs.names[member], 3 if member == best else 1.4
        trace = _curve(runs, name, palette[name], times[:, member], width)
        trace["name"] += "*" * bool(runs.unsettled[:, member].any())
        trace["name"] += f" ({title})" * (member == best)
        traces.append(trace | {"visible": place < _MOST_MEMBERS or "legendonly"})
    footnote = "<br>(* at least: some runs were cut short)" * bool(runs.unsettled.any())
    x = axis(f"{done}, of {len(runs.data):,}{footnote}", rangemode="tozero")
    chart = plot(traces, x, axis("time for each (s)", logarithmic=True), 500, showlegend=True)
    return Figure("Cactus plot", {"": chart})


def _curve(
    runs: Runs, name: str, look: Look, seconds: Floats, width: float, dash: str = "solid"
) -> Trace:
    rows = seconds.argsort(kind="stable")[: np.isfinite(seconds).sum()]
    labels = [runs.labels[row] for row in rows]
    trace = dots(name, look, [], seconds[rows], labels, "%{y} s")
    return trace | {
        "x": list(range(1, len(rows) + 1)),
        "mode": "lines+markers",
        # A few markers tell apart the members that share a colour.
        "marker": {**trace["marker"], "maxdisplayed": 5, "opacity": 1},
        "line": {"color": look.colour, "width": width, "dash": dash},
    }


def _picks(analysis: Selection, palette: Palette) -> Plot:
    runs, cutoff = analysis.runs, analysis.runs.data.cutoff
    best, traces = runs.times.high.min(axis=1), []
    for member in runs.by_wins:
        rows = np.flatnonzero((analysis.picks == member) & np.isfinite(best))
        name, seconds = runs.names[member], analysis.seconds[rows]
        labels = [runs.labels[row] for row in rows]
        shown = seconds.clip(best.min(), runs.data.cutoffs[rows])
        trace = dots(name, palette[name], best[rows], shown, labels, "%{y} s against %{x} s")
        symbol = palette[name].symbol
        trace["marker"]["symbol"] = np.where(np.isinf(seconds), f"{symbol}-open", symbol).tolist()
        traces += with_key(trace, palette[name]) * bool(len(rows))
    ends = (float(best.min()), cutoff)
    return plot(
        traces,
        axis("best member (s)", logarithmic=True),
        axis("selector (s)", logarithmic=True),
        460,
        shapes=[guide(ends, ends)],
        showlegend=True,
    )

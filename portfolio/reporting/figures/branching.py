"""The effects of branching and of restarts, by family and along structure."""

import numpy as np

from portfolio.learning.collecting.studies import BRANCHINGS, RESTARTS
from portfolio.reporting.analysis.branching import (
    BRANCHING_CONTRASTS,
    COVARIATES,
    MEASURES,
    RESTART_CONTRASTS,
    Branching,
    Contrast,
    ratios,
)
from portfolio.reporting.content import Figure, Plot
from portfolio.reporting.figures.plots import (
    Trace,
    axis,
    dots,
    error_bars,
    guide,
    name_axis,
    plot,
    with_key,
)
from portfolio.reporting.palette import BACKEND_COLOURS, Look, Palette
from portfolio.reporting.statistics import Duel
from portfolio.reporting.traits import Trait, values_of
from portfolio.wording import Span, factor, p_text, spanned

_COLOURS = {"vsids": BACKEND_COLOURS["vsids-glucose"], "dlis": BACKEND_COLOURS["dlis-luby"]}
_SYMBOLS = dict(zip(RESTARTS, ("circle", "square", "diamond"), strict=True))
_MOST_FAMILIES = 20

Series = dict[str, tuple[Contrast, str]]
"""By its name in the legend: what is compared, and the marker."""


def draw(analysis: Branching, palette: Palette) -> dict[str, Figure]:
    branching = {f"restarts: {r}": (c, _SYMBOLS[r]) for r, c in BRANCHING_CONTRASTS.items()}
    restarts = {
        f"{rule}/{policy}": (RESTART_CONTRASTS[rule, policy, "none"], _SYMBOLS[policy])
        for rule in BRANCHINGS
        for policy in RESTARTS[1:]
    }
    figures = {
        name: Figure(title, {m: _effects(analysis, series, m, ratio) for m in MEASURES})
        for name, title, series, ratio in (
            ("branching-effect", "VSIDS against DLIS", branching, "DLIS / VSIDS"),
            ("restart-effect", "Restarts against none", restarts, "no restarts / restarts"),
        )
    }
    for trait in COVARIATES:
        if not np.isnan(values_of(analysis.runs.data, trait)).all():
            views = {name: _along(analysis, trait, c) for name, (c, _) in branching.items()}
            title = f"DLIS over VSIDS, by {trait.label}"
            figures[f"ratio-along-{trait.feature}"] = Figure(title, views)
    return figures


def _nearest_to_one(ratio: Span) -> float:
    """The most cautious value within the bounds."""
    return min(max(1.0, ratio.low), ratio.high)


def _colour(member: str) -> str:
    return _COLOURS[member.partition("/")[0]]


def _effects(analysis: Branching, series: Series, measure: str, ratio: str) -> Plot:
    families, traces = analysis.families[-_MOST_FAMILIES:], []
    for place, (name, (contrast, symbol)) in enumerate(series.items()):
        offset = 0.7 * ((place + 0.5) / len(series) - 0.5)
        duels = {
            row + offset: each
            for row, family in enumerate(families)
            if (each := analysis.duels[family, contrast, measure]).pairs
        }
        traces += _medians(name, Look(_colour(contrast.first), symbol), duels)
    _close_open_intervals(traces)
    return plot(
        traces,
        axis(f"{measure}: {ratio}", logarithmic=True),
        name_axis(families, 16),
        130 + 44 * len(families),
        shapes=[guide((1, 1), (0, 1), across="y")],
        showlegend=True,
    )


def _medians(name: str, look: Look, duels: dict[float, Duel]) -> list[Trace]:
    medians = [_nearest_to_one(each.ratios.median()) for each in duels.values()]
    labels = [
        f"{spanned(each.ratios.median(), factor)} on {each.pairs} formulas, {p_text(each.p)}"
        for each in duels.values()
    ]
    points = dots(name, look, medians, duels, labels, "")
    colours = [
        _colour(each.second if median < 1 else each.first)
        for each, median in zip(duels.values(), medians, strict=True)
    ]
    points["marker"] = {
        "symbol": [look.symbol + "-open" * (each.winner is None) for each in duels.values()],
        **{"color": colours, "size": 8},
    }
    intervals = [each.ratios.median_interval() for each in duels.values()]
    points["error_x"] = error_bars(medians, intervals, "#b5bac1")
    return with_key(points, look)


def _close_open_intervals(traces: list[Trace]) -> None:
    """An interval without an end runs to the edge of what is drawn."""
    points = [trace for trace in traces if "error_x" in trace]
    medians = [x for trace in points for x in trace["x"]]
    low, high = min([1, *medians]) / 4, max([1, *medians]) * 4
    for trace in points:
        bars = trace["error_x"]
        for index, x in enumerate(trace["x"]):
            above = bars["array"][index]
            bars["array"][index] = high - x if above is None else min(above, high - x)
            bars["arrayminus"][index] = min(bars["arrayminus"][index], x - low)


def _along(analysis: Branching, trait: Trait, contrast: Contrast) -> Plot:
    runs = analysis.runs
    values, ratio = values_of(runs.data, trait), ratios(runs, contrast, "time")
    above, below = np.isinf(ratio.high), ratio.low == 0
    shown = np.where(below, ratio.high, ratio.low)
    symbols = np.select([above, below], ["triangle-up-open", "triangle-down-open"], "circle")
    traces = []
    for name, side in zip(contrast, (shown >= 1, shown < 1), strict=True):
        rows = np.flatnonzero(side & ~(above & below))
        labels, look = [runs.labels[row] for row in rows], Look(_colour(name), "circle")
        trace = dots(
            f"{name.partition('/')[0].upper()} faster",
            look,
            values[rows],
            shown[rows],
            labels,
            "ratio %{y}",
        )
        trace["marker"] |= {"symbol": symbols[rows].tolist(), "size": 6}
        traces += with_key(trace, look)
    return plot(
        traces,
        axis(trait.label, logarithmic=True),
        axis("time of DLIS / time of VSIDS", logarithmic=True),
        320,
        shapes=[guide((0, 1), (1, 1), across="x")],
        showlegend=True,
    )

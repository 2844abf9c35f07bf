"""The features that matter most."""

from portfolio.reporting.analysis.rules import Rules
from portfolio.reporting.content import Figure
from portfolio.reporting.figures.plots import GREY, INK, axis, name_axis, numbers, plot, wrapped
from portfolio.reporting.palette import Palette

_SHOWN_FEATURES = 10


def draw(analysis: Rules, palette: Palette) -> dict[str, Figure]:
    shown = analysis.importances[:_SHOWN_FEATURES]
    deviations = numbers(each.deviation for each in shown)
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": numbers(each.points for each in shown),
        "y": list(range(len(shown))),
        "error_x": {"array": deviations, "color": INK, "thickness": 1, "width": 0},
        "hovertext": [wrapped(each.feature) for each in shown],
        "hovertemplate": "%{hovertext}<br>%{x}<extra></extra>",
        "marker": {"color": GREY},
    }
    labels = [wrapped(each.meaning) for each in shown]
    names = name_axis(labels) | {"ticktext": labels, "tickfont": {"size": 11}}
    lines = 1 + max(label.count("<br>") for label in labels)
    chart = plot([bars], axis("percentage points lost"), names, 70 + (10 + 13 * lines) * len(shown))
    return {
        "feature-importance": Figure("The features that tell most about the winner", {"": chart})
    }

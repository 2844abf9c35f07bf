"""Marginal contributions."""

from portfolio.reporting.analysis.members import Members
from portfolio.reporting.content import Figure
from portfolio.reporting.figures.plots import axis, name_axis, numbers, plot
from portfolio.reporting.palette import Palette
from portfolio.wording import spanned

_MOST_MEMBERS = 16


def draw(analysis: Members, palette: Palette) -> dict[str, Figure]:
    names = list(analysis.contributions)[:_MOST_MEMBERS]
    spans = [analysis.contributions[name] for name in names]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "x": numbers(span[end] for span in spans),
            "y": list(range(len(names))),
            "hovertext": [f"{spanned(span)} s" for span in spans],
            "hovertemplate": "%{hovertext}<extra></extra>",
            "marker": {"color": [palette[name].colour for name in names], "opacity": opacity},
        }
        for end, opacity in ((1, 0.25), (0, 1))
    ]
    x = axis("rise in PAR2 without it (s)", rangemode="tozero")
    chart = plot(bars, x, name_axis(names), 440, barmode="overlay", showlegend=False)
    return {"contribution": Figure("Marginal contribution", {"": chart})}

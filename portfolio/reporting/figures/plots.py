"""What all figures share. Every name reaches Plotly through `plain`, `short` or `wrapped`."""

import html
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from portfolio.reporting.content import Plot
from portfolio.reporting.palette import Look

INK, GREY, GRID = "#1b1f24", "#8a9099", "#e8eaed"
_LABEL_WIDTH = 28
Trace = dict[str, Any]
_UNFIT_FOR_XML = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")

TEMPLATE = {
    "layout": {
        "font": {"family": "Helvetica, Arial, sans-serif", "size": 12, "color": INK},
        "margin": {"l": 10, "r": 14, "t": 10, "b": 10},
        "hovermode": "closest",
        "hoverlabel": {"align": "left"},
        "dragmode": False,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "tracegroupgap": 0},
        **{
            axis: {
                "automargin": True,
                "gridcolor": GRID,
                "linecolor": GREY,
                "showline": True,
                "ticks": "outside",
                "ticklen": 3,
                "tickcolor": GREY,
                "zeroline": False,
                "title": {"standoff": 8},
            }
            for axis in ("xaxis", "yaxis")
        },
    }
}


def plain(text: str) -> str:
    """Plotly reads tags and entities in any text."""
    return html.escape(_UNFIT_FOR_XML.sub(lambda found: repr(found[0])[1:-1], text), quote=False)


def short(text: str, most: int = 24) -> str:
    """The end of a path says more than its start."""
    if len(text) > most:
        text = f"…{text[1 - most :]}" if "/" in text else f"{text[: most - 1]}…"
    return plain(text)


def wrapped(text: str) -> str:
    """Plotly never breaks a line, and cuts a label that is wider than its figure at both ends."""
    return "<br>".join(map(plain, textwrap.wrap(text, _LABEL_WIDTH, replace_whitespace=False)))


def numbers(values: Iterable[float]) -> list[float | None]:
    """Short, and without the infinities that JSON lacks."""
    return [float(f"{value:.4g}") if math.isfinite(value) else None for value in values]


def plot(data: Sequence[Trace], x: Trace, y: Trace, height: int = 400, **layout: Any) -> Plot:
    return {"data": list(data), "layout": {"xaxis": x, "yaxis": y, "height": height, **layout}}


def axis(title: str, logarithmic: bool = False, **options: Any) -> Trace:
    return {"title": {"text": title}, "type": "log" if logarithmic else "linear", **options}


def name_axis(names: Sequence[str], most: int = 24) -> Trace:
    """Positions with labels, since Plotly would take some names for numbers or dates."""
    return {
        "type": "linear",
        "tickvals": list(range(len(names))),
        "ticktext": [short(name, most) for name in names],
        "range": [len(names) - 0.5, -0.5],
        "showgrid": False,
        "ticklabelstandoff": 4,
    }


def dots(
    name: str, look: Look, x: Iterable[float], y: Iterable[float], labels: Iterable[str], hover: str
) -> Trace:
    """`hover` is Plotly's template for what follows the label."""
    return {
        "type": "scatter",
        "mode": "markers",
        "name": short(name),
        "x": numbers(x),
        "y": numbers(y),
        "text": [wrapped(label) for label in labels],
        "marker": {"color": look.colour, "symbol": look.symbol, "size": 7, "opacity": 0.8},
        "hovertemplate": f"<b>%{{fullData.name}}</b><br>%{{text}}<br>{hover}<extra></extra>",
    }


def with_key(points: Trace, look: Look) -> list[Trace]:
    """Adds an entry in the legend that does not take after the first of the points."""
    group = {"name": points["name"], "legendgroup": points["name"]}
    key = dots("", look, [math.nan], [math.nan], [""], "")
    return [points | group | {"showlegend": False}, key | group]


def guide(x: Sequence[float], y: Sequence[float], across: str = "") -> Trace:
    """A dotted line, whose `across` coordinates are shares of the whole plot."""
    line = {"type": "line", "line": {"color": INK, "width": 1, "dash": "dot"}, "opacity": 0.7}
    ends = {"x0": x[0], "x1": x[1], "y0": y[0], "y1": y[1]}
    return {**line, **ends, **({f"{across}ref": "paper"} if across else {})}


def error_bars(values: Iterable[float], spans: Iterable[Sequence[float]], colour: str) -> Trace:
    pairs = list(zip(values, spans, strict=True))
    return {
        "array": numbers(high - value for value, (_, high) in pairs),
        "arrayminus": numbers(value - low for value, (low, _) in pairs),
        "color": colour,
        "thickness": 1.2,
        "width": 0,
    }

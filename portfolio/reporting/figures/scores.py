"""For MaxSAT: each member's score over time, and its proofs."""

import numpy as np

from portfolio.learning.runs.dataset import Floats
from portfolio.learning.runs.scores import CHECKPOINTS
from portfolio.reporting.analysis.scored_portfolio import ScoredMembers
from portfolio.reporting.content import Figure
from portfolio.reporting.figures.plots import GREY, Trace, axis, dots, plot
from portfolio.reporting.figures.selection import cactus
from portfolio.reporting.palette import Look, Palette


def draw(analysis: ScoredMembers, palette: Palette) -> dict[str, Figure]:
    runs, scores = analysis.runs, analysis.runs.data.scores
    assert scores is not None
    scores = scores[runs.scores.low.any(axis=1)]
    times = np.array(CHECKPOINTS) * runs.data.cutoff

    def curve(name: str, look: Look, over_time: Floats, dash: str = "solid") -> Trace:
        labels = [""] * len(times)
        trace = dots(name, look, times, over_time.mean(axis=0), labels, "%{y} after %{x} s")
        return trace | {"mode": "lines+markers", "line": {"color": look.colour, "dash": dash}}

    traces = [curve("virtual best", Look(GREY, "circle"), scores.max(axis=1), "dash")]
    for member in runs.by_merit:
        name = runs.names[member]
        traces.append(curve(name, palette[name], scores[:, member]))
        traces[-1]["name"] += "*" * bool((runs.scores.low < runs.scores.high)[:, member].any())
    chart = plot(
        traces, axis("time (s)", logarithmic=True), axis("mean score"), 440, showlegend=True
    )
    figures = {"scores": Figure("Score over time", {"": chart})}
    return figures | ({"cactus": cactus(runs, palette)} if runs.data.solved.any() else {})

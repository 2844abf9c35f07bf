"""The satisfiable share and the cost of random 3-SAT, against the ratio."""

from portfolio.reporting.analysis.phase import Phase, share_intervals
from portfolio.reporting.content import Figure
from portfolio.reporting.figures.plots import GREY, INK, Trace, axis, dots, error_bars, guide, plot
from portfolio.reporting.palette import Look, Palette
from portfolio.wording import counted


def draw(analysis: Phase, palette: Palette) -> dict[str, Figure]:
    steps, x = analysis.steps, axis("clauses per variable")
    shares = [float(step.satisfiable.mean()) for step in steps]
    labels = [counted(len(step.satisfiable), "formula") for step in steps]
    ratios = [step.ratio for step in steps]
    share = dots("satisfiable", Look(INK, "circle"), ratios, shares, labels, "%{y} at %{x}")
    share |= {"mode": "lines+markers", "error_y": error_bars(shares, share_intervals(steps), GREY)}
    names = dict.fromkeys(name for step in steps for name in step.medians)
    costs = [_cost(analysis, name, palette[name]) for name in names]
    peak = [guide([analysis.peak.value] * 2, (0, 1), across="y")] if analysis.peak else []
    share_plot = plot([share], x, axis("satisfiable share", tickformat=".0%"), shapes=peak)
    cost_plot = plot(costs, x, axis("median time (s)", True), shapes=peak, showlegend=True)
    return {
        "satisfiable-share": Figure("Satisfiable share of random 3-SAT", {"": share_plot}),
        "phase-cost": Figure("Time of each member on random 3-SAT", {"": cost_plot}),
    }


def _cost(analysis: Phase, name: str, look: Look) -> Trace:
    medians = {step.ratio: step.medians[name] for step in analysis.steps if name in step.medians}
    is_bound = [median.low < median.high for median in medians.values()]
    labels = ["at least" if flag else "median" for flag in is_bound]
    trace = dots(name, look, medians, (m.low for m in medians.values()), labels, "%{y} s at %{x}")
    trace["marker"]["symbol"] = [look.symbol + "-open" * flag for flag in is_bound]
    dash = "solid" if name in analysis.refuters else "dot"
    return trace | {"mode": "lines+markers", "line": {"color": look.colour, "dash": dash}}

"""The tables and the cactus plot for the runs that `benchmarks.mix` made."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from urllib.parse import unquote

import numpy as np
import plotly.graph_objects as go

from benchmarks.harness import print_table
from benchmarks.ledger import Ledger, Row
from benchmarks.mix import OURS, PEERS, TWO_CORES, VIRTUAL_BEST, WITH_PROOFS
from portfolio.files import atomic_write
from portfolio.learning.evaluating.intervals import ratio_interval

BASELINE = "Kissat"
SOLVERS = (OURS, TWO_CORES, WITH_PROOFS, *PEERS, VIRTUAL_BEST)
_COLOURS = "#CC3311 #EE7733 #EE3377 #332288 #AA4499 #009988 #117733 #0077BB #999999".split()  # noqa: SIM905
_DRAW = "Plotly.toImage(document.querySelector('.js-plotly-plot'), {format: 'svg'})"

Columns = dict[str, list[Row]]
"""Each solver's runs, in one order of formulas."""


def columns_of(ledger: Ledger) -> Columns:
    """Only the solvers that have a run on every formula."""
    hashes = sorted(sha256 for sha256, solver in ledger.rows if solver == OURS)
    return {
        solver: [ledger.rows[sha256, solver] for sha256 in hashes]
        for solver in SOLVERS
        if all((sha256, solver) in ledger.rows for sha256 in hashes)
    }


def print_by_origin(columns: Columns) -> None:
    origins = [None, *sorted({row.origin for row in columns[OURS]})]

    def part(solver: str, origin: str | None) -> list[Row]:
        return [row for row in columns[solver] if origin in (None, row.origin)]

    def score(rows: Sequence[Row]) -> str:
        return f"{sum(bool(row.answer) for row in rows)}, {fmean(row.par2 for row in rows):.2f} s"

    def ratio(solver: str, origin: str | None) -> str:
        ours, theirs = (np.array([r.par2 for r in part(s, origin)]) for s in (solver, BASELINE))
        low, high = ratio_interval(ours, theirs)
        return f"{ours.sum() / theirs.sum():.2f} ({low:.2f} to {high:.2f})"

    names = [f"{origin or 'all'} ({len(part(OURS, origin))})" for origin in origins]
    scores = [(s, *(score(part(s, origin)) for origin in origins)) for s in columns]
    print_table(("solved, PAR2", *names), scores)
    print()
    ratios = [(s, *(ratio(s, origin) for origin in origins)) for s in columns if s != BASELINE]
    print_table((f"PAR2 over {BASELINE}'s (95% interval)", *names), ratios)


def print_losses(columns: Columns, count: int) -> None:
    pairs = list(zip(columns[OURS], columns[BASELINE], strict=True))
    lost = sum(not ours.answer and theirs.par2 <= theirs.limit / 3 for ours, theirs in pairs)
    print(f"Lost, though {BASELINE} needs at most a third of the limit: {lost} of {len(pairs)}\n")
    worst = sorted(pairs, key=lambda pair: pair[1].par2 - pair[0].par2)[:count]
    rows = [
        (f"{ours.family}/{ours.file}", ours.par2, theirs.par2, ours.schedule)
        for ours, theirs in worst
    ]
    print_table(("formula", OURS, BASELINE, "seconds for each member"), rows)


def cactus(columns: Columns) -> go.Figure:
    figure = go.Figure()
    for solver, rows in columns.items():
        times = sorted(row.seconds for row in rows if row.answer)
        line = {"color": _COLOURS[SOLVERS.index(solver)], "shape": "hv"}
        figure.add_scatter(
            x=[0, *times, rows[0].limit],
            y=[*range(len(times) + 1), len(times)],
            name=solver,
            mode="lines",
            line={**line, "dash": "dot" if solver == VIRTUAL_BEST else "solid"},
        )
    return figure.update_layout(
        template="simple_white",
        width=720,
        height=340,
        margin={"l": 60, "r": 10, "t": 10, "b": 50},
        xaxis_title="seconds",
        yaxis_title=f"formulas solved, of {len(columns[OURS])}",
    )


def save_svg(figure: go.Figure, path: Path) -> None:
    from benchmarks.browser import chromium

    with chromium() as browser, atomic_write(path) as file:
        page = browser.new_page()
        page.set_content(figure.to_html())
        file.write(unquote(page.evaluate(_DRAW).partition(",")[2]).encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path, help="the CSV file of the runs")
    parser.add_argument("--losses", type=int, default=20, help="how many of the worst to list")
    parser.add_argument("--figure", type=Path, help="gets the cactus plot as SVG; needs Chromium")
    arguments = parser.parse_args()
    columns = columns_of(Ledger(arguments.runs))
    if not columns.get(BASELINE):
        parser.error(f"{arguments.runs} lacks the runs of {BASELINE}")
    print_by_origin(columns)
    print()
    print_losses(columns, arguments.losses)
    if arguments.figure:
        save_svg(cactus(columns), arguments.figure)


if __name__ == "__main__":
    main()

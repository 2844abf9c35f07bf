"""The cells of the map of family against member, which the page lays out as a table."""

import math
from collections.abc import Callable

from portfolio.reporting.analysis.families import Families, Family, verdict
from portfolio.reporting.analysis.scored_families import ScoredFamilies
from portfolio.reporting.content import Figure, Plot
from portfolio.reporting.palette import Palette
from portfolio.wording import Span, rough, score

_SCORE_CONTRAST = 8
"""The power of a score that is its shade, since the scores that matter lie close to 1."""
_PALEST_RATIO = 100
"""A PAR2 of this many times the family's best gets no shade."""
_STARS = {"yes": "★", "so far": "☆", "": ""}
_UNKNOWN = 0, "?"

Cell = tuple[float, str]
"""How good it is, from 0 to 1, and its text."""


def draw(analysis: Families, palette: Palette) -> dict[str, Figure]:
    members = analysis.runs.by_wins

    def view(families: list[Family], cell: Callable[[Family, int], Cell]) -> Plot:
        cells = [
            [
                (round(shade, 2), text, _STARS[verdict(family, member)])
                for member in members
                for shade, text in [cell(family, member)]
            ]
            for family in families
        ]
        return {"cells": cells}

    if isinstance(analysis, ScoredFamilies):
        views = {
            "score": view(analysis.families, _score),
            "optima proved (%)": view(analysis.provers, _solved),
            "PAR2 of proofs (s)": view(analysis.provers, _par2),
        }
    else:
        views = {
            "fastest or nearly (%)": view(analysis.families, _near_best),
            "solved (%)": view(analysis.families, _solved),
            "PAR2 (s)": view(analysis.families, _par2),
        }
    return {"family-map": Figure("Family against member", views)}


def _score(family: Family, member: int) -> Cell:
    mean = family.scores[member]
    return mean.low**_SCORE_CONTRAST, f"{'≥' * (mean.low < mean.high)}{score(mean.low)}"


def _near_best(family: Family, member: int) -> Cell:
    return _share(Span(family.near_best[member], family.near_best[member]))


def _solved(family: Family, member: int) -> Cell:
    return _share(family.solved[member])


def _share(share: Span) -> Cell:
    if share.low == 0 < share.high:
        return _UNKNOWN
    return share.low, f"{'≥' * (share.low < share.high)}{100 * share.low:.0f}"


def _par2(family: Family, member: int) -> Cell:
    par2, solved = family.par2[member], family.solved[member]
    if solved.low == 0 < solved.high:
        return _UNKNOWN
    text = f"{max(par2.high, 0.01):.2f}" if par2.high < 1 else rough(par2.high)
    ratio = max(par2.high, 0.01) / max(family.par2[family.winner].high, 0.01)
    shade = max(1 - math.log(ratio, _PALEST_RATIO), 0) if solved.low else 0
    return shade, f"{'≤' * (par2.low < par2.high)}{text}"

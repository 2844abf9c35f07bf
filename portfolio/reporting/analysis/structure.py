"""Who wins where along each measure of structure, and a plane that holds all formulas."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.stats import kruskal
from sklearn.decomposition import PCA

from portfolio.learning.fitting.model import ranked
from portfolio.learning.runs.dataset import Floats, Group
from portfolio.reporting.content import Analysis, Finding, NotEnoughDataError, Table
from portfolio.reporting.runs import NOBODY, Runs
from portfolio.reporting.statistics import SIGNIFICANCE, holm
from portfolio.reporting.traits import (
    MAXSAT_TRAITS,
    SIZE,
    TRAITS,
    Trait,
    structural_columns,
    values_of,
)
from portfolio.wording import counted, number, p_text, p_value, percent

_FEWEST_WINS = 5


class Plane(NamedTuple):
    points: Floats
    explained: list[float]


class _Separation(NamedTuple):
    trait: Trait
    formulas: int
    explained: float
    medians: dict[str, float]
    p: float


@dataclass(frozen=True)
class Structure(Analysis):
    runs: Runs
    traits: dict[Trait, Floats]
    unmeasured: list[str]
    plane: Plane | None


def analyse(runs: Runs) -> Structure:
    solved = runs.winners != NOBODY
    if not solved.any():
        raise NotEnoughDataError("No formula has a winner. Collect with a higher --cutoff.")
    followed = MAXSAT_TRAITS if runs.is_maxsat else TRAITS
    values = {trait: values_of(runs.data, trait) for trait in followed}
    traits = {trait: each for trait, each in values.items() if not np.isnan(each[solved]).all()}
    plane = _plane(runs)
    if not traits and plane is None:
        raise NotEnoughDataError("These runs lack features. `portfolio collect` measures them.")
    tested = [found for pair in traits.items() if (found := _separation(runs, *pair))]
    adjusted = holm([each.p for each in tested])
    tested = [each._replace(p=p) for each, p in zip(tested, adjusted, strict=True)]
    tested.sort(key=lambda each: -each.explained)
    table = Table(
        "How well each measure separates the winners",
        {"measure": str, "formulas": number, "rank variance explained": percent, "p": p_value},
        [(each.trait.label, each.formulas, each.explained, each.p) for each in tested],
    )
    # Size stays in the table, but tells more of who made the formulas than of their structure.
    structural = [each for each in tested if each.trait != SIZE]
    findings = [_finding(structural[0], len(structural))] if structural else []
    unmeasured = [trait.label for trait in followed if trait not in traits]
    tables = {"measures": table, "formulas": _formulas(runs, traits)}
    return Structure(findings, tables, runs, traits, unmeasured, plane)


def _separation(runs: Runs, trait: Trait, values: Floats) -> _Separation | None:
    groups = {
        name: theirs
        for member, name in enumerate(runs.names)
        if len(theirs := values[(runs.winners == member) & ~np.isnan(values)]) >= _FEWEST_WINS
    }
    if len(groups) < 2 or np.ptp(np.concatenate(list(groups.values()))) == 0:
        return None
    statistic, p = kruskal(*groups.values())
    count = sum(map(len, groups.values()))
    medians = {name: float(np.median(theirs)) for name, theirs in groups.items()}
    return _Separation(trait, count, float(statistic) / (count - 1), medians, float(p))


def _finding(best: _Separation, measures: int) -> Finding:
    lowest, *_, highest = sorted(best.medians, key=best.medians.__getitem__)
    if best.p < SIGNIFICANCE:
        text = (
            f"Of {counted(measures, 'measure')} of structure, {best.trait.label} separates the "
            f"winners best: it is typically {number(best.medians[lowest])} where {lowest} wins, "
            f"and {number(best.medians[highest])} where {highest} does."
        )
    else:
        text = f"None of {counted(measures, 'measure')} of structure separates the winners."
    return Finding(
        text,
        f"On {counted(best.formulas, 'formula')}, the winner accounts for "
        f"{percent(best.explained)} of the variance in the ranks of {best.trait.label}, "
        f"{p_text(best.p)} (Kruskal-Wallis test).",
    )


def _formulas(runs: Runs, traits: dict[Trait, Floats]) -> Table:
    data, best = runs.data, runs.times.high.min(axis=1)
    return Table(
        "Every formula and its winner",
        {
            "family": str,
            "formula": str,
            "winner": str,
            "first proof (s)" if runs.is_maxsat else "best time (s)": number,
            **{trait.label: number for trait in traits},
        },
        [
            (
                data.families[row],
                data.instances[row],
                None if winner == NOBODY else runs.names[winner],
                best[row] if np.isfinite(best[row]) else None,
                *(None if np.isnan(values[row]) else values[row] for values in traits.values()),
            )
            for row, winner in enumerate(runs.winners)
        ],
    )


def _plane(runs: Runs) -> Plane | None:
    columns = structural_columns(runs.data)
    if len(columns) < 2 or len(runs.data) < 3:
        return None
    _, ranks = ranked(runs.data, [Group("", tuple(columns))])
    # A missing value would otherwise lie far from every rank, and take an axis for itself.
    ranks = np.where(np.isnan(runs.data.features[:, columns]), 0.5, ranks)
    if not np.ptp(ranks, axis=0).any():
        return None
    components = PCA(2, svd_solver="full").fit(ranks)
    explained = components.explained_variance_ratio_.tolist()
    return Plane(components.transform(ranks), explained)

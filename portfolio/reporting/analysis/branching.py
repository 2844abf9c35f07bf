"""The study of branching against restarts."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from portfolio.learning.collecting.studies import ARMS, BRANCHINGS, RESTARTS
from portfolio.learning.runs.dataset import Flags
from portfolio.reporting.analysis.families import family_rows
from portfolio.reporting.content import Analysis, Finding, NotEnoughDataError, Table
from portfolio.reporting.runs import COUNTERS, TIE_FACTOR, Runs
from portfolio.reporting.statistics import Bounds, Duel, corrected, correlation, holm
from portfolio.reporting.traits import CLAUSE_LENGTH, DENSITY, SIZE, Trait, values_of
from portfolio.wording import (
    capitalised,
    factor,
    listed,
    number,
    p_text,
    p_value,
    signed,
    spanned,
)

ALL = "all formulas"
MEASURES = ("time", *COUNTERS)
COVARIATES = (DENSITY, CLAUSE_LENGTH, SIZE)
HOW_TO_COLLECT = (
    "Run `portfolio collect FORMULAS --data STORE --study branching`, and report on that store."
)


class Contrast(NamedTuple):
    first: str
    second: str


_Duels = dict[tuple[str, Contrast, str], Duel]
"""By family, contrast and measure."""


def arm(branching: str, restarts: str) -> str:
    return ARMS[branching, restarts].name


BRANCHING_CONTRASTS = {r: Contrast(arm("vsids", r), arm("dlis", r)) for r in RESTARTS}
RESTART_CONTRASTS = {
    (branching, first, second): Contrast(arm(branching, first), arm(branching, second))
    for branching in BRANCHINGS
    for second, first in combinations(RESTARTS, 2)
}
_POLICIES = {"none": "no restarts", "luby": "Luby restarts", "glucose": "Glucose restarts"}


class Correlation(NamedTuple):
    family: str
    subject: str
    measure: str
    trait: Trait
    formulas: int
    coefficient: float
    p: float


@dataclass(frozen=True)
class Branching(Analysis):
    runs: Runs
    families: list[str]
    duels: _Duels
    ratio_correlations: list[Correlation]
    """Of the time of DLIS over that of VSIDS."""


def analyse(runs: Runs | None) -> Branching:
    if runs is None or not {member.name for member in ARMS.values()} <= set(runs.names):
        raise NotEnoughDataError(f"This study needs runs of its own. {HOW_TO_COLLECT}")
    if not runs.data.solved.any():
        raise NotEnoughDataError("No run of the study finished. Repeat it with a higher --cutoff.")
    families = family_rows(runs.data)
    if len(families) > 1:
        families[ALL] = np.ones(len(runs.data), bool)
    contrasts = (*BRANCHING_CONTRASTS.values(), *RESTART_CONTRASTS.values())
    tests = list(product(families, contrasts, MEASURES))
    raw = [
        runs.duel(runs.names.index(first), runs.names.index(second), families[family], measure)
        for family, (first, second), measure in tests
    ]
    duels = dict(zip(tests, corrected(raw), strict=True))
    correlations = _correlations(runs, families)
    tables = {
        "branching-costs": _costs(runs, families),
        "branching-tests": _tests(duels),
        "branching-correlations": Table(
            "Correlations with structure",
            {
                "family": str,
                "of": str,
                "measure": str,
                "with": str,
                "formulas": number,
                "rank correlation": signed,
                "p": p_value,
            },
            [(*each[:3], each.trait.label, *each[4:]) for each in correlations],
        ),
    }
    findings = [_on_branching(duels, list(families), policy) for policy in RESTARTS]
    findings += [_on_restarts(duels, list(families), rule) for rule in BRANCHINGS]
    of_ratios = [c for c in correlations if c.subject not in runs.names and c.measure == "time"]
    return Branching(findings, tables, runs, list(families), duels, of_ratios)


def ratios(runs: Runs, contrast: Contrast, measure: str) -> Bounds:
    """The second's cost over the first's, on every formula."""
    first, second = (runs.cost(measure)[:, runs.names.index(name)] for name in contrast)
    return second / first


def _subjects(runs: Runs, families: list[str]) -> Iterator[tuple[str, str, str, Bounds]]:
    """Everything over all formulas, and the ratio of times within each family too."""
    for measure, contrast in product(MEASURES, BRANCHING_CONTRASTS.values()):
        name, costs = f"{contrast.second} over {contrast.first}", ratios(runs, contrast, measure)
        for family in families[::-1] if measure == "time" else families[-1:]:
            yield family, name, measure, costs
    for measure, (member, name) in product(MEASURES, enumerate(runs.names)):
        yield families[-1], name, measure, runs.cost(measure)[:, member]


def _correlations(runs: Runs, families: dict[str, Flags]) -> list[Correlation]:
    values = {trait: values_of(runs.data, trait) for trait in COVARIATES}
    found = [
        Correlation(family, subject, measure, trait, *result)
        for family, subject, measure, costs in _subjects(runs, list(families))
        for trait in COVARIATES
        if (result := correlation(values[trait][families[family]], costs[families[family]]))
    ]
    adjusted = holm([each.p for each in found])
    return [each._replace(p=p) for each, p in zip(found, adjusted, strict=True)]


def _costs(runs: Runs, families: dict[str, Flags]) -> Table:
    return Table(
        "Time, decisions and conflicts",
        {
            "family": str,
            "branching/restarts": str,
            "formulas": number,
            "solved": number,
            "PAR2 (s)": number,
            "median time (s)": number,
            **{f"median {counter}": number for counter in COUNTERS},
        },
        [
            (
                family,
                name,
                rows.sum(),
                runs.data.solved[rows, member].sum(),
                runs.par2[rows, member].mean(),
                *(runs.cost(measure)[rows, member].median() for measure in MEASURES),
            )
            for family, rows in reversed(families.items())
            for member, name in enumerate(runs.names)
        ],
    )


def _tests(duels: _Duels) -> Table:
    return Table(
        "Paired tests",
        {
            "family": str,
            "measure": str,
            "A": str,
            "B": str,
            "pairs": number,
            "A lower": number,
            "B lower": number,
            "median B/A": factor,
            "95% interval": factor,
            "p": p_value,
        },
        [
            (
                family,
                measure,
                *contrast,
                each.pairs,
                each.wins,
                each.losses,
                each.ratios.median(),
                each.ratios.median_interval(),
                each.p,
            )
            for (family, contrast, measure), each in duels.items()
            if each.pairs
        ],
    )


def _where(duels: _Duels, families: list[str], contrast: Contrast, member: str) -> str:
    """Where the member is the faster of the two beyond chance; empty for nowhere."""
    *single, pooled = families
    won = [family for family in single if duels[family, contrast, "time"].winner == member]
    places = ["overall"] * (duels[pooled, contrast, "time"].winner == member)
    return ", and ".join(places + [f"on {listed(won)}"] * bool(won))


def _on_branching(duels: _Duels, families: list[str], policy: str) -> Finding:
    contrast = BRANCHING_CONTRASTS[policy]
    clauses = [
        f"{own} is faster than {other} {where}"
        for member, (own, other) in zip(contrast, permutations(("VSIDS", "DLIS")), strict=True)
        if (where := _where(duels, families, contrast, member))
    ]
    text = "; ".join(clauses) or "no difference shows between VSIDS and DLIS"
    evidence = duels[families[-1], contrast, "time"].evidence()
    return Finding(f"With {_POLICIES[policy]}, {text}.", evidence)


def _on_restarts(duels: _Duels, families: list[str], rule: str) -> Finding:
    slower: dict[str, list[str]] = {}
    records = []
    for policies in combinations(RESTARTS[::-1], 2):
        contrast = RESTART_CONTRASTS[rule, *policies]
        overall, names = duels[families[-1], contrast, "time"], [_POLICIES[p] for p in policies]
        if not overall.pairs:
            continue
        median = overall.ratios.median()
        records.append(
            f"{names[0]} against {names[1]}: faster on {overall.wins}, slower on {overall.losses}, "
            f"median speed-up {spanned(median, factor)}, {p_text(overall.p)}."
        )
        for member, (winner, loser) in zip(contrast, permutations(names), strict=True):
            if where := _where(duels, families, contrast, member):
                is_slight = where == "overall" and max(median.high, 1 / median.high) < TIE_FACTOR
                how = f"{'slightly ' * is_slight}slower with {loser}"
                start = f"{capitalised(where)}, {rule.upper()} is {how}"
                slower.setdefault(start, []).append(winner)
    text = " ".join(f"{start} than with {' or '.join(others)}." for start, others in slower.items())
    same = f"For {rule.upper()}, no difference shows between Luby, Glucose and no restarts."
    return Finding(text or same, " ".join(records) or f"No run of {rule.upper()} finished.")

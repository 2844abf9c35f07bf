"""Each member's record on each family."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from portfolio.learning.runs.dataset import Dataset, Flags
from portfolio.reporting.content import Analysis, Table
from portfolio.reporting.runs import NOBODY, Runs
from portfolio.wording import Span, number, percent

_MOST_LONE_FAMILIES = 30


class Family(NamedTuple):
    """Its lists have an entry for each member."""

    name: str
    rows: Flags
    solved: list[Span]
    par2: list[Span]
    near_best: list[float]
    winner: int
    is_settled: bool
    """Whether the winner stands, however the runs that were stopped early would have ended."""
    scores: tuple[Span, ...] = ()
    """Only for MaxSAT."""

    @property
    def size(self) -> int:
        return int(self.rows.sum())


@dataclass(frozen=True)
class Families(Analysis):
    runs: Runs
    families: list[Family]
    """The largest first."""


def analyse(runs: Runs) -> Families:
    families = [family_of(runs, name, rows) for name, rows in family_rows(runs.data).items()]
    families.sort(key=lambda family: -family.size)
    table = Table(
        "Every family and member",
        {
            "family": str,
            "member": str,
            "formulas": number,
            "solved share": percent,
            "PAR2 (s)": number,
            "near the best": percent,
            "winner": str,
        },
        [
            (family.name, name, family.size, *scores, verdict(family, member))
            for family in families
            for member, (name, *scores) in enumerate(
                zip(runs.names, family.solved, family.par2, family.near_best, strict=True)
            )
        ],
    )
    return Families([], {"families": table}, runs, families)


def family_rows(data: Dataset) -> dict[str, Flags]:
    names = np.unique(data.families).tolist()
    # A scenario whose instances lie in no folders has as many families as instances.
    if len(names) == len(data) > _MOST_LONE_FAMILIES:
        return {"all formulas": np.ones(len(data), bool)}
    return {name: data.families == name for name in names}


def family_of(runs: Runs, name: str, rows: Flags) -> Family:
    solved, unsettled = runs.data.solved[rows].mean(axis=0), runs.unsettled[rows].mean(axis=0)
    par2 = [runs.par2[rows, member].mean() for member in range(len(runs.names))]
    winner = int(np.argmin([span.high for span in par2])) if solved.any() else NOBODY
    rivals = [span.low for member, span in enumerate(par2) if member != winner]
    shares = list(map(Span, solved.tolist(), (solved + unsettled).tolist()))
    is_settled = all(par2[winner].high <= low for low in rivals)
    near_best = runs.near_best[rows].mean(axis=0).tolist()
    return Family(name, rows, shares, par2, near_best, winner, is_settled)


def verdict(family: Family, member: int) -> str:
    return "" if member != family.winner else "yes" if family.is_settled else "so far"

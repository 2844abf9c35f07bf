"""Default against tuned: each member added with other settings, beside its backend's own."""

from dataclasses import dataclass

import numpy as np

from portfolio.learning.runs.members import DEFAULT_MEMBERS
from portfolio.reporting.content import Analysis, Finding, NotEnoughDataError, Table
from portfolio.reporting.runs import Runs
from portfolio.reporting.statistics import Duel, corrected
from portfolio.solving.member import COMMAND
from portfolio.wording import factor, listed, number, p_value


@dataclass(frozen=True)
class Tuning(Analysis):
    runs: Runs
    pairs: list[tuple[int, int]]
    """A tuned member, and the default one."""


def analyse(runs: Runs) -> Tuning:
    pairs = _pairs(runs)
    if not pairs:
        raise NotEnoughDataError(
            "Default against tuned takes runs of both. Write settings with `portfolio tune`, then "
            "run `portfolio collect FORMULAS --data STORE --members FILE` on other formulas."
        )
    shared = [(runs.cutoffs[:, a] > 0) & (runs.cutoffs[:, b] > 0) for a, b in pairs]
    duels = corrected([runs.duel(*pair, rows) for pair, rows in zip(pairs, shared, strict=True)])
    table = Table(
        "Default against tuned",
        {
            "tuned": str,
            "default": str,
            "formulas": number,
            "tuned PAR2 (s)": number,
            "default PAR2 (s)": number,
            "tuned faster": number,
            "default faster": number,
            "median speed-up": factor,
            "p": p_value,
            "settings": str,
        },
        [
            (
                each.first,
                each.second,
                rows.sum(),
                *(runs.par2[rows, member].mean() for member in pair),
                each.wins,
                each.losses,
                each.ratios.median() if each.pairs else None,
                each.p,
                " ".join(f"{k}={v}" for k, v in runs.data.members[pair[0]].settings.items()),
            )
            for pair, rows, each in zip(pairs, shared, duels, strict=True)
        ],
    )
    return Tuning([_finding(duels)], {"tuning": table}, runs, pairs)


def _pairs(runs: Runs) -> list[tuple[int, int]]:
    members, made = runs.data.members, runs.cutoffs > 0
    defaults = {
        member.backend: index
        for index, member in enumerate(members)
        if member.name == member.backend != COMMAND
    }
    pairs = [
        (index, defaults[member.backend])
        for index, member in enumerate(members)
        if member.settings and member not in DEFAULT_MEMBERS and member.backend in defaults
    ]
    return [(a, b) for a, b in pairs if a != b and np.any(made[:, a] & made[:, b])]


def _finding(duels: list[Duel]) -> Finding:
    faster = [each.first for each in duels if each.winner == each.first]
    slower = [each.first for each in duels if each.winner == each.second]
    clauses = [
        f"{listed(names)} {'is' if len(names) == 1 else 'are'} {outcome} than the defaults"
        for outcome, names in (("faster", faster), ("slower", slower))
        if names
    ]
    text = f"Of the tuned members, {'; '.join(clauses)}."
    if not clauses:
        text = "No tuned member is shown to differ from its defaults."
    clearest = min(duels, key=lambda each: each.p)
    opening = f"The clearest of {len(duels)} comparisons: " * (len(duels) > 1)
    return Finding(text, opening + clearest.evidence())

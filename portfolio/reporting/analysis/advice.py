"""The answer that opens the report: what to use for each kind of structure, domain and family."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from portfolio.features.kinds import KINDS, MAXSAT_KINDS
from portfolio.learning.runs.dataset import Flags
from portfolio.reporting.analysis.families import family_rows
from portfolio.reporting.analysis.picks import Pick, picks_for
from portfolio.reporting.content import Analysis, Finding, Table
from portfolio.reporting.runs import Runs, ScoredRuns
from portfolio.reporting.sources import OTHER, Source
from portfolio.reporting.statistics import corrected
from portfolio.wording import (
    counted,
    factor,
    number,
    p_value,
    percent,
    score,
    sentence,
    spanned,
)

_MOST_FAMILIES = 12
_COMMON_SHARE = 0.2
_DOMINANT_SHARE = 2 / 3


class Group(NamedTuple):
    name: str
    meaning: str
    families: list[str]
    picks: list[Pick]
    size: int


class Grouping(NamedTuple):
    """One table of advice."""

    heading: str
    phrase: str
    """Makes part of a sentence from a group's name."""
    groups: list[Group]


@dataclass(frozen=True)
class Advice(Analysis):
    headlines: list[Finding]
    groupings: dict[str, Grouping]
    families: dict[str, Group]
    """Every one, the largest first."""

    @cached_property
    def suited(self) -> dict[str, list[str]]:
        """For each member, the families to use it on."""
        suited: dict[str, list[str]] = {}
        for family in self.families.values():
            for pick in family.picks:
                case = f" ({pick.case})" if pick.case else ""
                suited.setdefault(pick.name, []).append(family.name + case)
        return suited


def analyse(source: Source) -> Advice:
    runs = source.runs
    by_size = sorted(family_rows(runs.data).items(), key=lambda pair: -pair[1].sum())
    families = _groups(runs, ((name, _structure(runs, rows), rows) for name, rows in by_size))
    kinds = Grouping("kind of structure", "the kind “{}”", _kinds(runs))
    if source.catalogue:
        groupings = {
            "kinds": kinds,
            "domains": Grouping("domain", "the domain “{}”", _domains(source)),
        }
    else:
        heading = "family" + f" (the {_MOST_FAMILIES} largest)" * (len(families) > _MOST_FAMILIES)
        own = Grouping(heading, "the family {}", families[:_MOST_FAMILIES])
        is_needed = len(families) > 1 or not kinds.groups
        groupings = {"own-families": own} if is_needed else {}
        groupings["kinds"] = kinds
    groupings = {f"by-{k}": v for k, v in groupings.items() if any(g.picks for g in v.groups)}
    headlines = _headlines(source, groupings.values())
    findings = [
        _finding(pick, grouping.phrase.format(group.name), group.meaning, pick.summary)
        for grouping in groupings.values()
        for group in grouping.groups
        if group.size < len(runs.data)
        for pick in group.picks
    ]
    tables = {name: _table(grouping) for name, grouping in groupings.items()}
    by_name = {group.name: group for group in families}
    return Advice([*headlines, *findings], tables, headlines, groupings, by_name)


def _kinds(runs: Runs) -> list[Group]:
    known = MAXSAT_KINDS if runs.is_maxsat else KINDS
    parts = [(*kind, np.array([each == kind for each in runs.kinds])) for kind in known]
    groups = _groups(runs, (part for part in parts if part[-1].any()))
    return sorted(groups, key=lambda group: -group.size)


def _domains(source: Source) -> list[Group]:
    runs = source.runs
    domains = np.array([source.about(family).domain for family in runs.data.families.tolist()])
    parts = {name: domains == name for name in source.domains if name != OTHER}
    return _groups(runs, ((n, _structure(runs, rows), rows) for n, rows in parts.items()))


def _groups(runs: Runs, parts: Iterable[tuple[str, str, Flags]]) -> list[Group]:
    """Each p is corrected for all the groups."""
    groups = []
    for name, meaning, rows in parts:
        families = [each for each, _ in Counter(runs.data.families[rows].tolist()).most_common()]
        groups.append(Group(name, meaning, families, picks_for(runs, rows), int(rows.sum())))
    contests = iter(corrected([pick.contest for group in groups for pick in group.picks]))
    return [
        group._replace(picks=[pick._replace(contest=next(contests)) for pick in group.picks])
        for group in groups
    ]


def _structure(runs: Runs, rows: Flags) -> str:
    """The kinds that are common among these formulas."""
    counts = Counter(kind for row in np.flatnonzero(rows) if (kind := runs.kinds[row]))
    common = [(kind, n) for kind, n in counts.most_common() if n >= _COMMON_SHARE * rows.sum()]
    if len(common) == 1 and common[0][1] == rows.sum():
        return f"all are of the kind “{common[0][0].name}”: {common[0][0].meaning}"
    shares = [f"“{kind.name}” ({percent(count / rows.sum())})" for kind, count in common]
    return f"the commonest structure is {', then '.join(shares)}" if shares else ""


def _finding(pick: Pick, where: str, meaning: str, record: str) -> Finding:
    where += f", {pick.case}" if pick.case else ""
    if pick.is_doubtful:
        text = f"For {where}, {pick.name} leads, though that may be chance: {pick.gain}."
    else:
        text = f"For {where}, use {pick.name}: {pick.gain}."
    sentences = (meaning and sentence(meaning), record)
    evidence = " ".join(filter(None, (*sentences, pick.second and f"But {pick.second}.")))
    return Finding(text, evidence, pick.name, pick.command)


def _headlines(source: Source, groupings: Iterable[Grouping]) -> list[Finding]:
    runs = source.runs
    everything = np.ones(len(runs.data), bool)
    picks = picks_for(runs, everything)
    if not picks:
        failure = "found a solution" if runs.is_maxsat else "solved any formula"
        return [
            Finding(
                f"No member {failure}, so none can be recommended.",
                f"{counted(len(runs.data), 'formula')} at a cutoff of {runs.cutoff_text}. "
                "Collect again with a higher --cutoff.",
            )
        ]
    if len(runs.names) == 1:
        name, evidence = runs.names[0], picks[-1].evidence
        return [Finding(f"{name} is the only member, so nothing is compared.", evidence, name)]
    chosen = {p.member for each in groupings for group in each.groups for p in group.picks}
    if chosen <= {pick.member for pick in picks} or all(map(_dominates, picks)):
        meanings = [_structure(runs, everything), ""]
        return [
            _finding(pick, "these formulas", meaning, pick.evidence)
            for pick, meaning in zip(picks, meanings, strict=False)
        ]
    command = {
        "shipped": "portfolio solve FILE",
        "store": f"portfolio train --data STORE --out MODEL{' --maxsat' * runs.is_maxsat}",
    }
    text = "No member is best everywhere, so choose by structure"
    text += ", or let Portfolio choose." if source.kind in command else "."
    return [Finding(text, _spread(runs), None, command.get(source.kind))]


def _dominates(pick: Pick) -> bool:
    near_best = pick.runs.near_best[pick.rows]
    return bool(near_best[:, pick.member].sum() >= _DOMINANT_SHARE * near_best.any(axis=1).sum())


def _spread(runs: Runs) -> str:
    solved, formulas = runs.data.solved, counted(len(runs.data), "formula")
    most = max(runs.by_par10, key=lambda member: solved[:, member].sum())
    verb = "prove" if runs.is_maxsat else "solve"
    text = (
        f"Of {formulas}, {runs.names[most]} {verb}s the most, {solved[:, most].sum()}, and all "
        f"{len(runs.names)} members together {verb} {solved.any(axis=1).sum()}."
    )
    if isinstance(runs, ScoredRuns):
        finder = runs.by_merit[0]
        mean = spanned(runs.mean_score(finder), score)
        return f"{text} {runs.names[finder]} has the best mean score, {mean}."
    winner = runs.by_wins[0]
    return f"{text} {runs.names[winner]} is most often the fastest, on {runs.wins[winner]}."


def _table(grouping: Grouping) -> Table:
    """The page lays these out itself, and offers this as CSV."""
    return Table(
        f"By {grouping.heading}",
        {
            grouping.heading: str,
            "case": str,
            "use": str,
            "compared with": str,
            "median speed-up": factor,
            "formulas": number,
            "p": p_value,
            "command": str,
        },
        [
            (
                *(group.name, pick.case, pick.name, pick.contest.second, pick.speedup),
                *(pick.size, pick.contest.p, pick.command),
            )
            for group in grouping.groups
            for pick in group.picks
        ],
    )

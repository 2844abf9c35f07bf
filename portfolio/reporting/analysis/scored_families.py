"""For MaxSAT: which member finds the best solutions of each family, and which proves them."""

from dataclasses import dataclass

from portfolio.reporting.analysis.families import Families, Family, family_of, family_rows, verdict
from portfolio.reporting.content import Table
from portfolio.reporting.runs import NOBODY, ScoredRuns
from portfolio.wording import number, percent, score


@dataclass(frozen=True)
class ScoredFamilies(Families):
    """The winners of `families` are those by score."""

    provers: list[Family]
    """The same families, won by the time to a proof."""


def analyse(runs: ScoredRuns) -> ScoredFamilies:
    finders, provers = [], []
    for name, rows in sorted(family_rows(runs.data).items(), key=lambda pair: -pair[1].sum()):
        scores = tuple(runs.mean_score(member, rows) for member in range(len(runs.names)))
        provers.append(family_of(runs, name, rows)._replace(scores=scores))
        finders.append(_won_by_score(runs, provers[-1]))
    table = Table(
        "Every family and member",
        {
            "family": str,
            "member": str,
            "formulas": number,
            "score": score,
            "optima proved": percent,
            "PAR2 of proofs (s)": number,
            "best score": str,
            "best prover": str,
        },
        [
            (
                *(family.name, name, family.size),
                *(family.scores[member], family.solved[member], family.par2[member]),
                *(verdict(family, member), verdict(proved, member)),
            )
            for family, proved in zip(finders, provers, strict=True)
            for member, name in enumerate(runs.names)
        ],
    )
    return ScoredFamilies([], {"families": table}, runs, finders, provers)


def _won_by_score(runs: ScoredRuns, family: Family) -> Family:
    winner, *rivals = runs.ranking(family.rows)
    own = family.scores[winner].low
    is_settled = all(family.scores[rival].high <= own for rival in rivals)
    return family._replace(winner=winner if own else NOBODY, is_settled=is_settled)

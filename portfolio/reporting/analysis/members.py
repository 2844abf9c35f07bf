"""Each member's record, and what the portfolio would lose without it."""

from dataclasses import dataclass

import numpy as np

from portfolio.reporting.content import Analysis, Finding, NotEnoughDataError, Table
from portfolio.reporting.runs import TIE_SECONDS, Runs
from portfolio.wording import Span, counted, number


@dataclass(frozen=True)
class Members(Analysis):
    runs: Runs
    contributions: dict[str, Span]
    """The rise in the virtual best's PAR2 without the member, the greatest first."""


def analyse(runs: Runs) -> Members:
    data = runs.data
    if not data.solved.any():
        raise NotEnoughDataError("No formula was solved. Collect with a higher --cutoff.")
    losses = {member: loss_without(runs, member) for member in range(len(runs.names))}
    order = sorted(losses, key=lambda member: -losses[member][0].high)
    solved, unsettled = data.solved.sum(axis=0), runs.unsettled.sum(axis=0)
    table = Table(
        "Every member",
        {
            "member": str,
            "wins": number,
            "solved": number,
            "PAR2 (s)": number,
            "marginal contribution (s)": number,
            "solved by it alone": number,
        },
        [
            (
                runs.names[member],
                runs.wins[member],
                Span(solved[member], solved[member] + unsettled[member]),
                runs.par2[:, member].mean(),
                *losses[member],
            )
            for member in order
        ],
    )
    contributions = {runs.names[member]: losses[member][0] for member in order}
    findings = [_finding(runs, order[0], *losses[order[0]])] if len(order) > 1 else []
    return Members(findings, {"members": table}, runs, contributions)


def loss_without(runs: Runs, member: int) -> tuple[Span, Span]:
    """In PAR2 and in formulas. Runs that were stopped early might have made up for some of it."""
    data, others = runs.data, np.arange(len(runs.names)) != member
    solved, own = data.solved[:, member], runs.par2.high[:, member]
    rise = [
        float((solved * (np.minimum(best, 2 * data.cutoffs) - own)).clip(0).mean())
        for par2 in (runs.par2.low, runs.par2.high)
        for best in [par2[:, others].min(axis=1, initial=np.inf)]
    ]
    alone = solved & ~data.solved[:, others].any(axis=1)
    surely_alone = alone & ~runs.unsettled[:, others].any(axis=1)
    return Span(*rise), Span(int(surely_alone.sum()), int(alone.sum()))


def _finding(runs: Runs, member: int, rise: Span, alone: Span) -> Finding:
    name, par2 = runs.names[member], runs.par2.high.min(axis=1).mean()
    solved = f"{alone.high} fewer" if alone.high else "just as many"
    evidence = (
        f"Without {name}, a perfect choice of member would solve {solved} of the "
        f"{counted(len(runs.data), 'formula')}. Its PAR2, the mean time with an unsolved formula "
        f"counted as twice the cutoff, would rise from {number(par2)} s to "
        f"{number(par2 + rise.high)} s."
    )
    if number(par2 + rise.low) != number(par2 + rise.high):
        evidence += (
            " Had the other members' runs not been stopped early, it might rise only to "
            f"{number(par2 + rise.low)} s."
        )
    if rise.low == 0 or rise.high < TIE_SECONDS:
        return Finding("No member is shown to be irreplaceable.", evidence)
    return Finding(f"Of all members, {name} would be missed most.", evidence)

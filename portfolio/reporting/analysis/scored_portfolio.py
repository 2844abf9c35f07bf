"""For MaxSAT: what each member adds to the portfolio, and what the selector makes of them."""

from dataclasses import dataclass

import numpy as np

from portfolio.errors import InputError, UsageError
from portfolio.learning.evaluating.maxsat import MaxSatEvaluation, evaluate_maxsat
from portfolio.reporting.analysis.members import loss_without
from portfolio.reporting.content import Analysis, Finding, NotEnoughDataError, Table
from portfolio.reporting.runs import ScoredRuns
from portfolio.wording import Span, counted, listed, number, score, spanned

_FEWEST_FORMULAS = 10


@dataclass(frozen=True)
class ScoredMembers(Analysis):
    runs: ScoredRuns


def analyse_members(runs: ScoredRuns) -> ScoredMembers:
    if not runs.scores.low.any():
        raise NotEnoughDataError("No solution was found. Collect with a higher --cutoff.")
    proved, unsettled = runs.data.solved.sum(axis=0), runs.unsettled.sum(axis=0)
    alone = {m: (_best_alone(runs, m), loss_without(runs, m)[1]) for m in runs.by_merit}
    table = Table(
        "Every member",
        {
            "member": str,
            "wins": number,
            "score": score,
            "optima proved": number,
            "best solution by it alone": number,
            "proved by it alone": number,
        },
        [
            (
                runs.names[member],
                runs.wins[member],
                runs.mean_score(member),
                Span(proved[member], proved[member] + unsettled[member]),
                *alone[member],
            )
            for member in runs.by_merit
        ],
    )
    findings = [_irreplaceable(runs, alone)] if len(alone) > 1 else []
    return ScoredMembers(findings, {"members": table}, runs)


def _best_alone(runs: ScoredRuns, member: int) -> Span:
    others, is_best = np.arange(len(runs.names)) != member, runs.scores.low[:, member] == 1
    surely, perhaps = (
        int((is_best & (bound[:, others] < 1).all(axis=1)).sum())
        for bound in (runs.scores.high, runs.scores.low)
    )
    return Span(surely, perhaps)


def _irreplaceable(runs: ScoredRuns, alone: dict[int, tuple[Span, Span]]) -> Finding:
    needed = {runs.names[m]: spans for m, spans in alone.items() if any(s.low for s in spans)}
    if not needed:
        evidence = f"On each of {counted(len(runs.data), 'formula')}, another may do as well."
        return Finding("No member is shown to be irreplaceable.", evidence)
    losses = (
        f"{name} "
        + " and ".join(
            f"{deed} {spanned(count)}"
            for deed, count in zip(("has the best solution for", "proves"), spans, strict=True)
            if count.low
        )
        for name, spans in needed.items()
    )
    who = "Each of " * (len(needed) > 1) + listed(list(needed))
    evidence = f"Counting the formulas on which no other member matches it: {'; '.join(losses)}."
    return Finding(f"{who} achieves something that no other member does.", evidence)


def analyse_selection(runs: ScoredRuns, cores: int) -> Analysis:
    if runs.scores.low.any(axis=1).sum() < _FEWEST_FORMULAS:
        raise NotEnoughDataError(
            f"Scoring the selector takes {_FEWEST_FORMULAS} formulas with a solution. "
            "Collect runs on more formulas, or with a higher --cutoff."
        )
    try:
        result = evaluate_maxsat(runs.data, cores)
    except (InputError, UsageError) as error:
        raise NotEnoughDataError(f"No selector can be trained: {error}.") from None
    table = Table(
        "The selector, on the formulas with a solution or a proof",
        {"choice": str, "score": score, "optima proved": number, "PAR10 of proofs (s)": number},
        [
            (label, *(getattr(source, prefix + name) for name in ("score", "optima", "par10")))
            for label, source, prefix in (
                ("virtual best", result, "virtual_best_"),
                ("selector", result, ""),
                ("selector, families left out", result.by_family, ""),
            )
            if source is not None
        ],
    )
    return Analysis([_gain(runs, result)], {"selector": table})


def _gain(runs: ScoredRuns, result: MaxSatEvaluation) -> Finding:
    proofs = runs.data.solved.sum(axis=0)
    prover = max(runs.by_par10, key=lambda member: proofs[member])
    alone = (
        f"{runs.names[member]} alone scores {spanned(runs.mean_score(member), score)} and proves "
        f"{proofs[member]}."
        for member in dict.fromkeys((runs.by_merit[0], prover))
    )
    evidence = (
        "The selector is the model that picks members by a formula's structure. It is tried on "
        "formulas that it was not trained on, and its score has a 95% interval of "
        f"{spanned(Span(*result.score_interval), score)}. {' '.join(alone)}"
    )
    if (unseen := result.by_family) is not None:
        evidence += (
            f" On families that it has never seen, the selector scores {score(unseen.score)} and "
            f"proves {unseen.optima}."
        )
    return Finding(
        f"The selector scores {score(result.score)} and proves {result.optima} of the "
        f"{counted(result.virtual_best_optima, 'optimum', 'optima')} that any member proves.",
        evidence,
    )

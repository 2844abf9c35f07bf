"""The selector out of fold, and what its wrong picks cost."""

from dataclasses import dataclass

import numpy as np

from portfolio.errors import InputError
from portfolio.learning.evaluating.cross_validation import foldings_of, out_of_fold
from portfolio.learning.evaluating.evaluation import Evaluation, summarise
from portfolio.learning.evaluating.policy_search import replay_held_out
from portfolio.learning.evaluating.replay import Replayed
from portfolio.learning.runs.dataset import Dataset, Flags, Floats, Indices
from portfolio.reporting.content import Analysis, Finding, NotEnoughDataError, Table
from portfolio.reporting.runs import Runs
from portfolio.reporting.statistics import share_interval
from portfolio.wording import Span, counted, number, percent, spanned

_FEWEST_FORMULAS = 10
_FOLDS = 5
# A share of a gap means something only if the gap is this many seconds, and this share of the time.
_LEAST_GAP_SECONDS = 0.1
_LEAST_GAP_SHARE = 0.1


@dataclass(frozen=True)
class Selection(Analysis):
    runs: Runs
    seconds: Floats
    """Infinite where the selector's schedule did not solve the formula."""
    picks: Indices


def analyse(runs: Runs, folds: Indices | None, cores: int) -> Selection:
    data = runs.data
    if data.solved.any(axis=1).sum() < _FEWEST_FORMULAS or len(runs.names) < 2:
        raise NotEnoughDataError(
            f"Scoring the selector takes two members and {_FEWEST_FORMULAS} solved formulas. "
            "Collect runs on more formulas, or with a higher --cutoff."
        )
    if folds is not None and len(np.unique(folds)) > 1:
        foldings = [folds]
    else:
        foldings = foldings_of(data, _FOLDS)
    try:
        replayed = out_of_fold(_held_out, data, foldings, cores)
    except InputError as error:
        raise NotEnoughDataError(
            f"No selector can be trained: {error}. `portfolio collect` measures them."
        ) from None
    scores, outcomes = summarise(data, foldings, replayed), replayed[0]
    par10 = np.array([outcome.par10 for outcome in outcomes])
    seconds = np.where(par10 <= data.cutoffs, par10, np.inf)
    picks = np.array([outcome.lead for outcome in outcomes])
    findings = [_gain(scores), _wrong_picks(runs, par10, picks)]
    tables = {"selector": _scores(scores), "wrong-picks": _misses(runs, seconds, picks)}
    return Selection(findings, tables, runs, seconds, picks)


def _held_out(known: Dataset, new: Dataset) -> list[Replayed]:
    """Under the default policy: the search for another would take most of the report's time."""
    return replay_held_out(known, new, searches=False)


def _share_of_gap(scores: Evaluation) -> float | None:
    """None where seconds say more: the gap is tiny, or the selector widens it."""
    gap = scores.single_best_par10 - scores.virtual_best_par10
    is_wide = gap >= max(_LEAST_GAP_SECONDS, _LEAST_GAP_SHARE * scores.single_best_par10)
    return scores.gap_closed if is_wide and scores.par10 <= scores.single_best_par10 else None


def _gain(scores: Evaluation) -> Finding:
    best, share = scores.single_best, _share_of_gap(scores)
    interval = Span(*scores.gap_closed_interval or (0, 0))
    difference = f"{number(abs(scores.par10 - scores.single_best_par10))} s a formula"
    evidence = (
        "The selector is the model that picks members by a formula's structure. "
        f"Tried on formulas that it was not trained on, it solved {scores.solved} of the "
        f"{scores.instances} that any member solved, and the best single member "
        f"{scores.single_best_solved}. The mean time, with an unsolved formula counted as ten "
        f"cutoffs (PAR10), is {number(scores.par10)} s for the selector, "
        f"{number(scores.single_best_par10)} s for that member and "
        f"{number(scores.virtual_best_par10)} s for a perfect choice."
    )
    if scores.gap_closed is None:
        text = f"There is nothing to select: {best} is always the fastest."
    elif interval.low > 0 and share is not None:
        text = (
            f"Letting the selector choose pays: it closes {percent(share)} of the gap between "
            f"always using {best} and a perfect choice."
        )
        evidence += f" The share of the gap has a 95% interval of {spanned(interval, percent)}."
    elif interval.low > 0:
        text = f"The selector saves {difference} over always using {best}."
    elif interval.high < 0:
        text = f"The selector does not pay here: it takes {difference} more than {best} alone."
    else:
        text = f"The selector is not shown to beat always using {best}."
    if scores.by_family is not None:
        unseen = number(scores.by_family.par10)
        evidence += f" On families that it has never seen, the selector's PAR10 is {unseen} s."
    if scores.single_best_capped:
        evidence += (
            f" {best} may be better than it looks, since it was stopped early on "
            f"{counted(scores.single_best_capped, 'formula')}."
        )
    return Finding(text, evidence)


def _scores(scores: Evaluation) -> Table:
    selectors = {"selector": scores, "selector, families left out": scores.by_family}
    return Table(
        "The selector, on the formulas that some member solved",
        {"choice": str, "solved": number, "PAR10 (s)": number, "gap closed": percent},
        [
            ("virtual best", scores.instances, scores.virtual_best_par10, None),
            *((n, s.solved, s.par10, _share_of_gap(s)) for n, s in selectors.items() if s),
            (
                "single best of the training folds",
                scores.single_best_solved,
                scores.single_best_par10,
                None,
            ),
        ],
    )


def _is_wrong(runs: Runs, picks: Indices) -> Flags:
    wrong: Flags = runs.data.solved.any(axis=1) & ~runs.near_best[np.arange(len(picks)), picks]
    return wrong


def _wrong_picks(runs: Runs, par10: Floats, picks: Indices) -> Finding:
    data, wrong = runs.data, _is_wrong(runs, picks)
    solvable, count = int(data.solved.any(axis=1).sum()), int(wrong.sum())
    loss, rescued = par10 - data.par10.min(axis=1), wrong & (par10 <= data.cutoffs)
    if not count:
        delay = number(max(loss[data.solved.any(axis=1)].mean(), 0))
        return Finding(
            f"The selector always picked well, and answered {delay} s after the best member.",
            f"All {solvable} picks were the fastest member or nearly. The delay is a mean, and "
            "goes to measuring features and trying other members.",
        )
    text = f"Of the selector's {counted(count, 'wrong pick')}, {rescued.sum()} still got an answer"
    if rescued.any():
        text += f", typically {number(np.median(loss[rescued]))} s late"
    evidence = (
        f"A pick is wrong unless it is the fastest member or nearly. {count} of {solvable} were "
        f"wrong (95% interval {spanned(share_interval(count, solvable), percent)})."
    )
    if loss.sum() > 0:
        share = percent(min(loss[wrong].sum() / loss.sum(), 1))
        evidence += f" They cause {share} of the selector's loss against a perfect choice."
    return Finding(f"{text}.", evidence)


def _misses(runs: Runs, seconds: Floats, picks: Indices) -> Table:
    best, cutoffs = runs.times.high.min(axis=1), runs.data.cutoffs
    wrong = sorted(np.flatnonzero(_is_wrong(runs, picks)), key=lambda row: best[row] - seconds[row])
    return Table(
        "Wrong picks, the costliest first",
        {"formula": str, "picked": str, "winner": str, "selector (s)": number, "best (s)": number},
        [
            (
                runs.labels[row],
                runs.names[picks[row]],
                runs.names[runs.winners[row]],
                Span(min(seconds[row], cutoffs[row]), seconds[row]),
                best[row],
            )
            for row in wrong
        ],
    )

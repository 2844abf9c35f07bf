"""The selector out of fold, and what its wrong picks cost."""

from dataclasses import dataclass

import numpy as np

from portfolio.errors import InputError
from portfolio.learning.cross_validation import foldings_of, out_of_fold
from portfolio.learning.dataset import Dataset, Flags, Floats, Indices
from portfolio.learning.evaluation import Evaluation, summarise
from portfolio.learning.policy_search import replay_held_out
from portfolio.learning.replay import Replayed
from portfolio.reporting.content import Analysis, Finding, NotEnoughDataError, Table
from portfolio.reporting.runs import Runs
from portfolio.reporting.statistics import share_interval
from portfolio.reporting.wording import Span, counted, number, percent, spanned

_FEWEST_FORMULAS = 10
_FOLDS = 5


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


def _gap(scores: Evaluation) -> str:
    if scores.gap_closed is None or scores.gap_closed_interval is None:
        return "no gap to close"
    interval = spanned(Span(*scores.gap_closed_interval), percent)
    return f"{percent(scores.gap_closed)} of the gap closed (95% interval {interval})"


def _gain(scores: Evaluation) -> Finding:
    best = scores.single_best
    if scores.gap_closed is None or scores.gap_closed_interval is None:
        text = f"There is nothing to select: {best} is always the fastest."
    elif scores.gap_closed_interval[0] > 0:
        text = (
            f"Choosing by structure pays: the selector closes {percent(scores.gap_closed)} of the "
            f"gap between {best} and a perfect choice."
        )
    elif scores.gap_closed_interval[1] < 0:
        text = f"The selector does worse here than always using {best}."
    else:
        text = f"The selector is not shown to beat always using {best}."
    evidence = (
        f"Out of fold it solved {scores.solved} of {counted(scores.instances, 'solvable formula')},"
        f" the single best {scores.single_best_solved}; PAR10 {number(scores.par10)} s against "
        f"{number(scores.single_best_par10)} s: {_gap(scores)}."
    )
    if scores.by_family is not None:
        evidence += f" With whole families left out: {_gap(scores.by_family)}."
    if scores.single_best_capped:
        evidence += (
            f" The gap may be overstated, since {best} was stopped early on "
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
            *((n, s.solved, s.par10, s.gap_closed) for n, s in selectors.items() if s),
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
    rate = (
        f"{count} of {counted(solvable, 'pick')} were not near the best "
        f"(95% interval {spanned(share_interval(count, solvable), percent)})"
    )
    if not count:
        return Finding("The selector made no wrong pick.", f"{rate}.")
    loss, rescued = par10 - data.par10.min(axis=1), wrong & (par10 <= data.cutoffs)
    text = f"Of {counted(count, 'wrong pick')}, {rescued.sum()} still ended in an answer"
    if rescued.any():
        text += f", a median of {number(np.median(loss[rescued]))} s late"
    share = percent(loss[wrong].sum() / loss.sum()) if loss.sum() > 0 else "none"
    return Finding(f"{text}.", f"{rate}. They make {share} of the selector's loss in PAR10.")


def _misses(runs: Runs, seconds: Floats, picks: Indices) -> Table:
    best, cutoff = runs.times.high.min(axis=1), runs.data.cutoff
    wrong = sorted(np.flatnonzero(_is_wrong(runs, picks)), key=lambda row: best[row] - seconds[row])
    return Table(
        "Wrong picks, the costliest first",
        {"formula": str, "picked": str, "winner": str, "selector (s)": number, "best (s)": number},
        [
            (
                runs.labels[row],
                runs.names[picks[row]],
                runs.names[runs.winners[row]],
                Span(min(seconds[row], cutoff), seconds[row]),
                best[row],
            )
            for row in wrong
        ],
    )

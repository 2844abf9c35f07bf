"""The phase transition of random 3-SAT, from the largest series of one size that the runs hold."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import trapezoid

from portfolio.learning.runs.dataset import Flags, Floats, Indices
from portfolio.reporting.content import Analysis, Finding, NotEnoughDataError, Table
from portfolio.reporting.runs import Runs
from portfolio.reporting.statistics import share_interval
from portfolio.reporting.traits import feature, is_uniform_random
from portfolio.wording import Span, counted, listed, number, percent, rough, spanned

_FEWEST_RATIOS = 5
_FEWEST_PER_RATIO = 5
_RESAMPLES = 1000
_NEARLY_ALL = 0.9


class Step(NamedTuple):
    """The formulas of one ratio."""

    ratio: float
    rows: Indices
    satisfiable: Flags
    """Of those that were decided."""
    medians: dict[str, Span]
    """Each member's time; for one that refuted nothing, on the satisfiable formulas alone."""


class Estimate(NamedTuple):
    value: float
    interval: Span


@dataclass(frozen=True)
class Phase(Analysis):
    runs: Runs
    steps: list[Step]
    refuters: list[str]
    peak: Estimate | None


def analyse(runs: Runs) -> Phase:
    variables, series = _series(runs)
    rows = np.concatenate(list(series.values()))
    refuters = runs.said_unsat[rows].any(axis=0)
    solvers = np.flatnonzero(runs.data.solved[rows].any(axis=0))
    steps = [_step(runs, *pair, solvers, refuters) for pair in series.items()]
    peak = _peak(runs, steps, refuters)
    names = [runs.names[member] for member in np.flatnonzero(refuters)]
    findings = [] if peak is None else [_finding(steps, variables, peak, names)]
    table = Table(
        "Satisfiable share and median time (s) at each ratio",
        {"ratio": number, "formulas": number, "decided": number, "satisfiable": percent}
        | {f"{runs.names[member]} (s)": rough for member in solvers},
        [
            (
                step.ratio,
                len(step.rows),
                len(step.satisfiable),
                step.satisfiable.mean(),
                *(step.medians.get(runs.names[member]) for member in solvers),
            )
            for step in steps
        ],
    )
    return Phase(findings, {"phase": table}, runs, steps, names, peak)


def _series(runs: Runs) -> tuple[int, dict[float, Indices]]:
    data = runs.data
    usable = is_uniform_random(runs) & (feature(data, "clause_length_max") == 3)
    variables, density = feature(data, "variables"), feature(data, "density")
    decided = np.asarray((runs.said_sat | runs.said_unsat).any(axis=1))
    by_size: dict[float, dict[float, list[int]]] = defaultdict(lambda: defaultdict(list))
    sizes, counts = np.unique(variables[usable], return_counts=True)
    for row in np.flatnonzero(usable & ~np.isnan(variables + density)):
        # A variable or two may not occur, so a formula joins the commonest size just above its own.
        near = (sizes >= variables[row]) & (sizes <= 1.02 * variables[row])
        size = sizes[(counts * near).argmax()]
        by_size[size][round(float(density[row] * variables[row] / size), 2)].append(int(row))
    candidates = [
        (int(size), steps)
        for size, ratios in by_size.items()
        if len(steps := _filled(ratios, decided)) >= _FEWEST_RATIOS
    ]
    if not candidates:
        raise NotEnoughDataError(
            f"This takes uniform random 3-SAT of one size at {_FEWEST_RATIOS} ratios or more, with "
            f"{_FEWEST_PER_RATIO} decided formulas at each. Make them with `portfolio generate "
            "uniform`, and run `portfolio collect FORMULAS --data STORE --study phase`."
        )
    return max(candidates, key=lambda candidate: sum(map(len, candidate[1].values())))


def _filled(ratios: dict[float, list[int]], decided: Flags) -> dict[float, Indices]:
    return {
        ratio: np.array(rows)
        for ratio, rows in sorted(ratios.items())
        if decided[rows].sum() >= _FEWEST_PER_RATIO
    }


def _step(runs: Runs, ratio: float, rows: Indices, solvers: Indices, refuters: Flags) -> Step:
    sat, unsat = runs.said_sat[rows].any(axis=1), runs.said_unsat[rows].any(axis=1)
    medians = {
        runs.names[member]: runs.times[theirs, member].median()
        for member in solvers
        if len(theirs := rows if refuters[member] else rows[sat]) >= _FEWEST_PER_RATIO
    }
    return Step(ratio, rows, np.extract(sat | unsat, sat), medians)


def _resampled(groups: Sequence[Floats], statistic: Callable[..., Floats]) -> Floats:
    """A row for each resample, and a column for each group."""
    rng = np.random.default_rng(0)
    return np.column_stack([statistic(rng.choice(g, (_RESAMPLES, len(g))), axis=1) for g in groups])


def _estimate(value: float, resampled: Floats) -> Estimate:
    low, high = np.percentile(resampled, [2.5, 97.5], method="nearest")
    return Estimate(float(value), Span(float(low), float(high)))


def _peak(runs: Runs, steps: list[Step], refuters: Flags) -> Estimate | None:
    """The ratio whose median formula ranks highest in time, over the members that refute."""
    if not refuters.any():
        return None
    rows, hardness = np.concatenate([step.rows for step in steps]), np.zeros(len(runs.data))
    for member in np.flatnonzero(refuters):
        hardness[rows] += runs.times[rows, member].scores()
    groups, ratios = [hardness[step.rows] for step in steps], np.array([s.ratio for s in steps])
    medians, resampled = np.array([np.median(g) for g in groups]), _resampled(groups, np.median)
    # Timeouts tie, and then the peak may be anywhere on their plateau.
    plateau = ratios[medians == medians.max()]
    resampled += np.random.default_rng(0).uniform(0, 1e-9, resampled.shape)
    return _estimate(plateau[len(plateau) // 2], ratios[resampled.argmax(axis=1)])


def _crossing(steps: list[Step]) -> Estimate | None:
    """Where formulas turn unsatisfiable on average (Spearman-Kaerber), if the series spans it."""
    shares, ratios = [step.satisfiable.mean() for step in steps], [step.ratio for step in steps]
    if shares[0] < _NEARLY_ALL or shares[-1] > 1 - _NEARLY_ALL:
        return None
    resampled = _resampled([step.satisfiable.astype(float) for step in steps], np.mean)
    return _estimate(
        ratios[0] + trapezoid(shares, ratios), ratios[0] + trapezoid(resampled, ratios)
    )


def share_intervals(steps: list[Step]) -> list[Span]:
    return [share_interval(int(step.satisfiable.sum()), len(step.satisfiable)) for step in steps]


def _finding(steps: list[Step], variables: int, peak: Estimate, refuters: list[str]) -> Finding:
    text = (
        f"Random 3-SAT on {variables:,} variables is hardest at {peak.value:g} clauses a variable"
    )
    formulas, name = sum(len(step.rows) for step in steps), refuters[0]
    hardest = next(step for step in steps if step.ratio == peak.value)
    first, middle, last = (spanned(s.medians[name], rough) for s in (steps[0], hardest, steps[-1]))
    evidence = (
        f"{counted(formulas, 'formula')} at {len(steps)} ratios, timed with {listed(refuters)}; "
        f"95% interval of the peak {spanned(peak.interval)}. {name} takes a median of {middle} s "
        f"there, {first} s at {steps[0].ratio:g} and {last} s at {steps[-1].ratio:g}."
    )
    if crossing := _crossing(steps):
        text += f", and turns unsatisfiable at {number(crossing.value)}"
        evidence += f" The turn's 95% interval is {spanned(crossing.interval)}."
    return Finding(f"{text}.", evidence)

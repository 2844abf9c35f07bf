"""The job that measures one formula and runs the members on it, on one core.

Only the time of the best member matters much to a selector. So the members take turns of doubling
length: the best time is then known early, and the others are stopped at a multiple of it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from portfolio.backends.interface import OPTIMUM, UNSAT
from portfolio.features.extract import ALL_GROUP_NAMES, extract, get_group
from portfolio.formula.cnf import Formula
from portfolio.formula.weighted import WeightedFormula
from portfolio.learning.collecting.timed_run import TimedRun
from portfolio.learning.runs.members import BASELINES, Candidate
from portfolio.learning.runs.records import ANSWERS, FAILED, SKIPPED, TIMEOUT, Improvement, Run
from portfolio.processes import machine
from portfolio.processes.host import host
from portfolio.processes.jobs import AnyFormula
from portfolio.processes.worker import Worker, wait
from portfolio.solving.maxsat.reduction import Reduction
from portfolio.solving.sources import Numbering

_CAP_FACTOR = 3
_CAP_SLACK = 0.1
_FIRST_TURN = 0.03
_LOADING_SECONDS_PER_LITERAL = 1e-7

FEATURES, RUN, WARNING = "features", "run", "warning"
Note = tuple[str, Any]
"""One of those kinds, and its content in built-in types. The features come before any run."""


@dataclass
class Agenda:
    """What is wanted for one formula, and the runs that are there already."""

    groups: Sequence[str]
    candidates: Sequence[Candidate]
    runs: dict[str, Run]
    cutoff: float
    capped: bool
    least_cost: int
    """For MaxSAT, the weight of the empty soft clauses."""

    def due(self) -> list[Candidate]:
        """Those without a run, or with one that was stopped sooner than it would be now."""
        return [each for each in self.candidates if self._is_due(each, self.runs.get(each.key))]

    def _is_due(self, candidate: Candidate, run: Run | None) -> bool:
        if run is None or run.status == FAILED:
            return True
        is_short = run.status == TIMEOUT and run.seconds < self.limit(candidate, run.improvements)
        return is_short and not self.is_pointless(candidate)

    def is_pointless(self, candidate: Candidate) -> bool:
        is_unsat = any(run.status == UNSAT for run in self.runs.values())
        return is_unsat and not candidate.backend.complete

    def limit(self, candidate: Candidate, improvements: Sequence[Improvement]) -> float:
        if candidate.backend.problem == "maxsat" and not candidate.backend.complete:
            # It can gain nothing after the optimum, but at the least cost it is about to answer.
            optima = {run.cost for run in self.runs.values() if run.status == OPTIMUM}
            is_done = improvements and improvements[-1].cost in optima - {self.least_cost}
            return 0.0 if is_done else self.cutoff
        if candidate.member in BASELINES or not self.capped:
            return self.cutoff
        times = [run.seconds for run in self.runs.values() if run.status in ANSWERS]
        return min(self.cutoff, _CAP_FACTOR * min(times, default=math.inf) + _CAP_SLACK)


def prepare_jobs() -> None:
    """Does once what the jobs of collecting and tuning would each do, or must not do in a fork."""
    for group in ALL_GROUP_NAMES:
        get_group(group)
    host()
    machine.bytes_per_core()


def carry_out(given: AnyFormula, agenda: Agenda, memory: int | None) -> Iterator[Note]:
    prepared = Reduction(given) if isinstance(given, WeightedFormula) else Numbering(given).formula
    instance = prepared.instance if isinstance(prepared, Reduction) else prepared
    yield from _features(instance, agenda.groups)
    parts = instance[:2] if isinstance(instance, WeightedFormula) else [instance]
    first_turn = _FIRST_TURN + _LOADING_SECONDS_PER_LITERAL * sum(p.num_literals for p in parts)
    due, at_once = agenda.due(), machine.runs_that_fit(memory or machine.bytes_per_core(), *parts)
    for first in range(0, len(due), at_once):
        yield from _take_turns(prepared, due[first : first + at_once], agenda, first_turn)


def _features(instance: AnyFormula, groups: Sequence[str]) -> Iterator[Note]:
    """In a worker of their own, so that the runs are made even if they crash."""
    measured = {}
    if groups:
        worker = Worker(lambda report: tuple(extract(instance, groups)))
        while not worker.finished:
            wait([worker], math.inf)
        if worker.result is None:
            yield WARNING, f"measuring its features failed: {worker.failure}"
        else:
            values, seconds = worker.result
            for group in groups:
                measured[group] = seconds[group], {n: values[n] for n in get_group(group).features}
    yield FEATURES, measured


def _take_turns(
    prepared: Formula | Reduction, waiting: list[Candidate], agenda: Agenda, until: float
) -> Iterator[Note]:
    started: dict[str, TimedRun] = {}
    while waiting:
        for candidate in list(waiting):
            key = candidate.key
            if agenda.is_pointless(candidate):
                run: Run | None = Run(SKIPPED, 0.0, agenda.cutoff, host())
                if key in started:
                    started[key].worker.kill()
            else:
                if key not in started:
                    started[key] = TimedRun(candidate, prepared, 0, agenda.cutoff)
                timed = started[key]
                run = timed.advance(until, agenda.limit(candidate, timed.improvements))
            if run is not None:
                waiting.remove(candidate)
                agenda.runs[key] = run
                if run.status == FAILED:
                    yield WARNING, f"{candidate.member.name} failed: {started[key].worker.failure}"
                yield RUN, (key, run.plain())
        until *= 2

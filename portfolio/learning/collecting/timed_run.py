"""One member alone on one formula, for a limited processor time. Collecting and tuning share it."""

import resource
import time

from portfolio.backends.interface import Outcome, Task
from portfolio.backends.maxsat.board import Board
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula
from portfolio.learning.runs.members import Candidate
from portfolio.learning.runs.records import FAILED, TIMEOUT, Improvement, Run
from portfolio.processes.host import host
from portfolio.processes.memory import confine
from portfolio.processes.worker import wait
from portfolio.solving.maxsat.reduction import Reduction
from portfolio.solving.member import outcome_of, start_member

_POLL_SECONDS = 0.02
_OWN_TIME = "#seconds"
# A run that hangs uses no processor time, so it is charged at least this share of the wall-clock
# time beyond its first second.
_LEAST_SHARE = 0.02
# Improvements closer in time than this ratio are merged, so that even a long run leaves few.
_TIME_RATIO = 1.2


class TimedRun:
    """Starts at once. With `memory`, it fails if it needs more bytes than that."""

    def __init__(
        self,
        candidate: Candidate,
        prepared: Formula | Reduction,
        seed: int,
        cutoff: float,
        memory: int | None = None,
    ) -> None:
        def timed(task: Task) -> Outcome:
            if memory is not None:
                confine(memory)
            outcome = candidate.backend.run(task)
            # Read here, since ending a fork of a large process takes milliseconds more.
            seconds = time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            return outcome._replace(stats={**outcome.stats, _OWN_TIME: seconds})

        self.improvements: list[Improvement] = []
        """For MaxSAT, each dated by the look at the board that first saw it."""
        self._cutoff = cutoff
        self._maxsat: tuple[Reduction, Board] | None = None
        objective = None
        if isinstance(prepared, Reduction):
            objective = prepared.objective()
            self._maxsat, prepared = (prepared, objective.board), prepared.instance.hard
        backend = candidate.backend._replace(run=timed)
        self.worker = start_member(candidate.member, backend, prepared, seed, objective=objective)

    def advance(self, until: float, limit: float) -> Run | None:
        """Goes on up to a total of `until` seconds, and pauses. At `limit` it is a timeout."""
        worker = self.worker
        worker.resume()
        while not worker.finished:
            spent = max(worker.cpu_seconds, _LEAST_SHARE * (worker.seconds - 1))
            if spent >= limit:
                worker.kill()
                return self._record(TIMEOUT, spent, dict(worker.stats))
            if spent >= until:
                worker.pause()
                return None
            wait([worker], min(min(until, limit) - spent, _POLL_SECONDS))
            self._look_at_board()
        if worker.gave_wrong_answer:
            raise WrongAnswerError(worker.failure)
        if (outcome := outcome_of(worker)) is None:
            return self._record(FAILED, worker.cpu_seconds, {})
        stats = dict(outcome.stats)
        return self._record(outcome.status, stats.pop(_OWN_TIME, worker.cpu_seconds), stats)

    def _look_at_board(self, is_last: bool = False) -> None:
        if self._maxsat is None:
            return
        (reduction, board), seen = self._maxsat, self.improvements
        if is_last and (best := board.best()) is not None:
            reduction.solution(*best)  # checks it against the input
        cost = None if (upper := board.upper()) is None else upper + reduction.unavoidable
        if cost is not None and (not seen or cost < seen[-1].cost):
            seconds = round(self.worker.cpu_seconds, 4)
            if len(seen) >= 2 and seconds < _TIME_RATIO * seen[-2].seconds:
                seen.pop()
            seen.append(Improvement(seconds, cost))

    def _record(self, status: str, seconds: float, stats: dict[str, int | float]) -> Run:
        self._look_at_board(is_last=True)
        steps = tuple(Improvement(min(at, seconds), cost) for at, cost in self.improvements)
        return Run(status, seconds, self._cutoff, host(), stats, steps)

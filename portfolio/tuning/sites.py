"""Where a bench makes its runs: on the cores of this machine, or on those of a cluster."""

from typing import Any, NamedTuple

from portfolio.formula.weighted import WeightedFormula
from portfolio.learning.callbacks import Warn
from portfolio.learning.collecting.timed_run import TimedRun
from portfolio.learning.runs.hosts import timing_hosts
from portfolio.learning.runs.members import Candidate
from portfolio.learning.runs.records import FAILED, Run, SeededKey
from portfolio.learning.runs.store import Store
from portfolio.processes import machine
from portfolio.processes.jobs import ATTEMPTS, AnyFormula, JobPool
from portfolio.solving.maxsat.reduction import Reduction
from portfolio.tuning.cases import Case

_POLL_SECONDS = 0.1
_MEMORY_SHARE = 0.75
"""Of a core's memory. Settings that need more fail, rather than bring the machine down."""


class Request(NamedTuple):
    candidate: Candidate
    case: Case
    seconds: float

    @property
    def key(self) -> SeededKey:
        return self.case.problem.key, self.candidate.key, self.case.seed


class Ending(NamedTuple):
    key: SeededKey
    run: Run
    failure: str | None = None
    gave_wrong_answer: bool = False


class Site:
    """The slots of a pool on one kind of host, so that a race compares like with like."""

    def __init__(self, pool: JobPool, host: str) -> None:
        self._pool, self.host = pool, host
        self._out: dict[int, tuple[Request, int]] = {}
        pool.keep_to(host)

    @property
    def cores(self) -> int:
        return self._pool.slots

    def start(self, request: Request, attempt: int = 1) -> None:
        candidate, (problem, seed), limit = request
        prepared = problem.prepared()
        formula = prepared.original if isinstance(prepared, Reduction) else prepared
        arguments = formula, candidate, seed, float(limit), self._pool.bytes_per_job
        ticket = self._pool.submit(make_run, *arguments, key=f"tune {problem.key}")
        self._out[ticket] = request, attempt

    def attend(self) -> Ending | None:
        """Waits briefly for a run to end."""
        if (finished := self._pool.wait(_POLL_SECONDS)) is None:
            return None
        request, attempt = self._out.pop(finished.ticket)
        if finished.failure is None:
            run, failure = finished.result
            return Ending(request.key, Run.of_plain(run), failure)
        if attempt < ATTEMPTS and not finished.gave_wrong_answer:
            # What died was not the solver but the job that times it: no fault of the settings.
            self.start(request, attempt + 1)
            return None
        failed = Run(FAILED, 0, request.seconds, self.host)
        return Ending(request.key, failed, finished.failure, finished.gave_wrong_answer)

    def stop(self) -> None:
        for ticket in self._out:
            self._pool.cancel(ticket)
        self._out.clear()


def make_run(
    formula: AnyFormula, candidate: Candidate, seed: int, limit: float, memory: int | None
) -> tuple[tuple[Any, ...], str | None]:
    """A pool's job. It gives the run in built-in types, and the cause if that failed."""
    prepared = Reduction(formula) if isinstance(formula, WeightedFormula) else formula
    allowed = int(_MEMORY_SHARE * (memory or machine.bytes_per_core()))
    timed = TimedRun(candidate, prepared, seed, limit, allowed)
    run = timed.advance(limit, limit)
    assert run is not None
    return run.plain(), timed.worker.failure


def choose_site(pool: JobPool, store: Store, warn: Warn) -> Site:
    """Takes the kind of host that made the earlier runs, or else the most plentiful."""
    present = [kind for kind, _ in pool.hosts().most_common()]
    earlier = timing_hosts([*store.seeded_runs().values(), *store.load().runs.values()])
    chosen = next(kind for kind in (*earlier, *present) if kind in present)
    if idle := [kind for kind in present if kind != chosen]:
        warn(f"races keep to the workers on {chosen}: those on {' and '.join(idle)} stay idle")
    return Site(pool, chosen)

"""Makes the runs that jobs ask for, several at a time, and never one that the store has.

A job is a generator that yields requests and is sent their runs. So races read as plain loops and
share their state without locks.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import TypeVar

from portfolio.backends.interface import UNSAT, Backend
from portfolio.errors import WrongAnswerError
from portfolio.learning.callbacks import Warn
from portfolio.learning.runs.hosts import timing_hosts
from portfolio.learning.runs.members import Candidate
from portfolio.learning.runs.records import (
    ANSWERS,
    FAILED,
    SKIPPED,
    TIMEOUT,
    Instance,
    Run,
    SeededKey,
    problem_of,
    require_agreement,
    require_no_better_solution,
)
from portfolio.learning.runs.store import Store
from portfolio.processes.worker import owns_workers
from portfolio.solving.member import Member
from portfolio.tuning.cases import Problem
from portfolio.tuning.sites import Ending, Request, Site
from portfolio.tuning.space import Changes

_RUNS_BEFORE_DESPAIR = 3

Returned = TypeVar("Returned")
Steps = Generator[Request, Run, Returned]
Job = Steps[None]


def candidate_of(backend: Backend, settings: Changes) -> Candidate:
    return Candidate.of(Member(backend.name, backend.name, settings), backend)


def has_result(run: Run) -> bool:
    """An answer, or for MaxSAT any solution."""
    return run.status in ANSWERS or run.cost is not None


class Bench:
    def __init__(self, store: Store, site: Site, warn: Warn) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        """The processor time of the new runs, by backend."""
        self.new_runs = 0
        self.best_costs: dict[str, int] = {}
        """By MaxSAT instance, the least of any run."""
        self._store, self._site, self._warn = store, site, warn
        stored = store.seeded_runs()
        self._known = {key: run for key, run in stored.items() if run.host == site.host}
        if others := [host for host in timing_hosts(stored.values()) if host != site.host]:
            warn(f"races on {site.host} cannot use the stored runs from {' and '.join(others)}")
        self._waiting: dict[SeededKey, list[tuple[Job, Request]]] = {}
        self._answers: dict[str, dict[str, str]] = {}
        """By instance and answer, the first settings that gave it."""
        self._maxsat_runs: dict[str, dict[str, Run]] = defaultdict(dict)
        """By instance, and by settings and seed."""
        self._misses: Counter[str] = Counter()
        self._failures: set[tuple[str, str | None]] = set()
        for key, run in self._known.items():
            self._learn(key, run)

    @property
    def cores(self) -> int:
        return self._site.cores

    def _learn(self, key: SeededKey, run: Run) -> None:
        instance, settings, seed = key
        author = f"{settings} (seed {seed})"
        if run.status in ANSWERS:
            self._answers.setdefault(instance, {}).setdefault(run.status, author)
        if problem_of(instance) == "maxsat":
            self._maxsat_runs[instance][author] = run
        if run.cost is not None:
            self.best_costs[instance] = min(run.cost, self.best_costs.get(instance, run.cost))

    def known(self, request: Request) -> Run | None:
        is_unsat = UNSAT in self._answers.get(request.case.problem.key, ())
        if is_unsat and not request.candidate.backend.complete:
            return Run(SKIPPED, 0.0, request.seconds, self._site.host)
        run = self._known.get(request.key)
        return None if run and run.status == TIMEOUT and run.seconds < request.seconds else run

    def is_solved(self, problem: Problem) -> bool:
        return problem.key in self._answers or problem.key in self.best_costs

    def seems_hopeless(self, problem: Problem) -> bool:
        return not self.is_solved(problem) and self._misses[problem.key] >= _RUNS_BEFORE_DESPAIR

    @owns_workers
    def work(self, next_job: Callable[[], Job | None], is_over: Callable[[], bool]) -> None:
        """Until no job is left or time is up. `next_job` gives None when it has none for now."""
        try:
            while not is_over():
                busy = sum(map(len, self._waiting.values()))
                if busy < self.cores and (job := next_job()) is not None:
                    self._advance(job, None)
                elif busy:
                    self._attend()
                else:
                    return
        finally:
            self._site.stop()
            self._waiting.clear()

    def runs(self, requests: Sequence[Request]) -> list[Run]:
        """Makes all these runs, for a caller that has no race to steer."""
        made: dict[int, Run] = {}

        def job(position: int) -> Job:
            made[position] = yield requests[position]

        jobs = map(job, range(len(requests)))
        self.work(lambda: next(jobs, None), lambda: False)
        return [made[position] for position in range(len(requests))]

    def _advance(self, job: Job, run: Run | None) -> None:
        with suppress(StopIteration):
            self._serve(job, next(job) if run is None else job.send(run))

    def _serve(self, job: Job, request: Request) -> None:
        with suppress(StopIteration):
            while (run := self.known(request)) is not None:
                request = job.send(run)
            if request.key not in self._waiting:
                self._site.start(request)
            self._waiting.setdefault(request.key, []).append((job, request))

    def _attend(self) -> None:
        """A run keeps its first limit. A request that wants more of it is served again."""
        if ending := self._site.attend():
            waiting = self._waiting.pop(ending.key)
            self._report_fault(waiting[0][1], ending)
            self._note(waiting[0][1], ending.run)
            for job, request in waiting:
                self._serve(job, request)

    def _report_fault(self, request: Request, ending: Ending) -> None:
        candidate, (problem, seed), _ = request
        if ending.gave_wrong_answer:
            raise WrongAnswerError(
                f"{problem.path}: {candidate.key} (seed {seed}): {ending.failure}"
            )
        if ending.failure and (candidate.backend.name, ending.failure) not in self._failures:
            self._failures.add((candidate.backend.name, ending.failure))
            self._warn(f"{candidate.key} failed on {problem.path}: {ending.failure}")

    def _note(self, request: Request, run: Run) -> None:
        problem = request.case.problem
        self._learn(request.key, run)
        if has_result(run):
            answers = self._answers.get(problem.key, {})
            instance = Instance(problem.path.name, str(problem.path.parent))
            require_agreement(instance, {said: status for status, said in answers.items()})
            require_no_better_solution(instance, self._maxsat_runs[problem.key])
        else:
            self._misses[problem.key] += 1
        self._known[request.key] = run
        self.seconds[request.candidate.backend.name] += run.seconds
        self.new_runs += 1
        # A failure may be the machine's fault, so a later search tries again.
        if run.status != FAILED:
            self._store.add_seeded_runs({request.key: run})

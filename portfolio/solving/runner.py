"""Races members on one formula, in the turns that a planner gives, on a fixed number of cores."""

import math
import time
from collections.abc import Callable, Mapping, Sequence

from portfolio.backends.execute import check_outcome
from portfolio.backends.interface import UNKNOWN, UNSAT, Outcome, Stats
from portfolio.errors import InputError, WrongAnswerError
from portfolio.files import Draft
from portfolio.formula.cnf import Formula
from portfolio.hints import TYPE_CHECKING, Any, NamedTuple
from portfolio.processes.worker import Worker, kill_all, wait
from portfolio.solving.budget import MemoryBudget
from portfolio.solving.member import Member, backend_of, outcome_of, start_member
from portfolio.solving.planning.planner import FLOOR, Clock, Planner, Turn

if TYPE_CHECKING:
    from portfolio.backends.parts.exchange.connection import Exchange
    from portfolio.formula.scaling import Cost
    from portfolio.proofs.output import ProofOutput

_PROGRESS_INTERVAL = 0.25
_MEASURING = "measuring the formula"
# What paused members with little time invested may hold together. On a small formula they all
# stay, which costs nothing; on a large one each goes after its turn.
_IDLE_BYTES = 200 << 20


class Stopped(BaseException):
    """The time is up, or a signal came. Not an Exception, so that no handler of faults takes it."""


class Observer:
    """Hears of a run as it goes. This one ignores it all."""

    wakeups: Sequence[Any] = ()
    """These are waited for as workers are, so that they can bring on the next `progress`."""

    def warn(self, message: str) -> None: ...

    def comment(self, message: str) -> None: ...

    def improved(self, cost: "Cost", lower_bound: "Cost", model: bytes) -> None:
        """A MaxSAT bound has moved. The model has been checked against the input."""

    def progress(self, running: Mapping[str, Stats]) -> None: ...

    def wants_pause(self) -> bool:
        return False

    def pause(self) -> None:
        """If it wants one, nothing runs until this returns."""


class Request(NamedTuple):
    formula: Formula
    seed: int
    assumptions: tuple[int, ...]
    proof: "ProofOutput | None"
    cores: int
    max_processes: int
    deadline: float
    memory: MemoryBudget | None = None
    cluster: str | None = None


class Runner:
    _look_interval = _PROGRESS_INTERVAL

    def __init__(self, request: Request, observer: Observer) -> None:
        self.request = request
        self.answer: tuple[Member, Outcome] | None = None
        self.exchange: Exchange | None = None
        """For the members that start from now on."""
        self.workers: dict[str, Worker] = {}
        """The latest process of each member."""
        self.gone: set[str] = set()
        """The members that have ended, or failed."""
        self._observer = observer
        self._members: dict[str, Member] = {}
        self._earlier: dict[str, Clock] = {}
        self._proofs: dict[str, Draft] = {}
        self._failures: dict[str, str] = {}

    def clocks(self) -> dict[str, Clock]:
        clocks = {}
        for name, worker in self.workers.items():
            clock = self._earlier.get(name, Clock()).after(worker.seconds)
            clocks[name] = clock._replace(current=0.0) if worker.finished else clock
        return clocks

    def account(self) -> list[dict[str, Any]]:
        """Each member that ran, in the order of their starts, and the seconds that it got."""
        return [
            {
                "member": name,
                "backend": backend_of(self._members[name]).name,
                "seconds": round(clock.spent, 4),
            }
            for name, clock in self.clocks().items()
        ]

    def longest_stats(self) -> dict[str, int | float]:
        longest = max(self.workers.values(), key=lambda worker: worker.seconds, default=None)
        return dict(longest.stats) if longest else {}

    def reason(self) -> str:
        """Why there is no answer, once no member is left."""
        if not self._failures:
            return "every member gave up"
        kind = "complete member" if self.workers.keys() - self.gone else "member"
        causes = "; ".join(f"{name}: {cause}" for name, cause in self._failures.items())
        return f"every {kind} gave up or failed ({causes})"

    def close(self) -> None:
        kill_all(self.workers.values())
        while self._proofs:
            self._proofs.popitem()[1].close()

    def follow(self, planner: Planner, seconds: float = math.inf) -> None:
        """Ends sooner with an answer, when no turn is left, or when the fallback is gone."""
        end, fallback = time.monotonic() + seconds, planner.fallback
        while self.answer is None and not (fallback and fallback.name in self.gone):
            turns = self._next_turns(planner)
            if not turns or time.monotonic() >= end:
                return
            is_full = len(turns) >= self.request.max_processes > 1
            if fallback and is_full and all(turn.member != fallback for turn in turns):
                # It keeps its process even while paused, so the last core could run nothing else.
                turns[-1] = turns[-1]._replace(member=fallback)
            self._pause_all_but([turn.member.name for turn in turns])
            self._release_idle([turn.member for turn in turns], fallback)
            for member, _ in turns:
                self._run(member, self.request.cores if member == planner.wide else 1)
            self._wait(min(end - time.monotonic(), *(turn.seconds for turn in turns)))

    def _next_turns(self, planner: Planner) -> list[Turn]:
        left = self.request.deadline - time.monotonic()
        return planner.next_turns(self.clocks(), self.gone, self.request.cores, left)

    def free_a_core(self) -> None:
        """For work that is not a member's."""
        self._pause_all_but(self._alive()[: self.request.cores - 1])

    def compute(self, function: Callable[[], Any]) -> Any:
        """The result of `function`, from a worker. None if it fails, or if an answer is first."""
        self.free_a_core()
        worker = Worker(lambda report: function())
        try:
            while not worker.finished and self.answer is None:
                self._wait(math.inf, worker)
        finally:
            worker.kill()
        if worker.failure:
            self._observer.warn(f"{_MEASURING} failed: {worker.failure}")
        return worker.result

    def _alive(self) -> list[str]:
        return [name for name, worker in self.workers.items() if not worker.finished]

    def _pause_all_but(self, names: list[str]) -> None:
        for name in self._alive():
            if name not in names:
                self.workers[name].pause()

    def _release_idle(self, due: list[Member], fallback: Member | None) -> None:
        """Ends paused members for their memory, those with the least work to lose first. The
        planner may start them again, and counts the work that they must then repeat."""
        needed = {member.name for member in (*due, fallback) if member is not None}
        idle = sorted(set(self._alive()) - needed, key=lambda name: self.workers[name].seconds)
        small = FLOOR * sum(worker.seconds for worker in self.workers.values())
        held = {
            name: self.workers[name].added_bytes
            for name in idle
            if self.workers[name].seconds < small
        }
        excess = len(idle) + len(needed) - self.request.max_processes
        for position, name in enumerate(idle):
            if position < excess or sum(held.values()) > _IDLE_BYTES:
                held.pop(name, None)
                self.workers[name].kill()
                self._discard_proof(name)

    def _run(self, member: Member, cores: int) -> None:
        name = member.name
        if name in self._alive():
            return self.workers[name].resume()
        if len(self._alive()) >= self.request.max_processes:
            return
        self._members[name], before = member, self.clocks().get(name, Clock())
        try:
            self.workers[name] = self._launch(member, cores)
            self._earlier[name] = before
        except OSError as error:
            self._drop(name, f"it could not start: {error}")

    def _launch(self, member: Member, cores: int) -> Worker:
        request = self.request
        fields: dict[str, Any] = {"cores": cores, "cluster": request.cluster}
        fields |= {"assumptions": request.assumptions, "exchange": self.exchange}
        if request.proof is not None and backend_of(member).complete:
            draft = self._proofs[member.name] = request.proof.draft()
            fields |= {"proof_descriptor": draft.descriptor, "proof_format": request.proof.format}
        return start_member(member, backend_of(member), request.formula, request.seed, **fields)

    def _discard_proof(self, name: str) -> None:
        if name in self._proofs:
            self._proofs.pop(name).close()

    def _drop(self, name: str, cause: str) -> None:
        if self.request.proof is not None and name in self._proofs:
            self.request.proof.require_room(self._proofs[name])
        self._discard_proof(name)
        self.gone.add(name)
        self._failures[name] = cause
        self._observer.warn(f"{name} was dropped: {cause}")

    def seconds_left(self) -> float:
        if (left := self.request.deadline - time.monotonic()) <= 0:
            raise Stopped("the time limit was reached")
        return left

    def _require_time(self) -> None:
        self.seconds_left()

    def _wait(self, seconds: float, *others: Worker) -> None:
        """Returns early when a process ends."""
        end, alive, memory = time.monotonic() + seconds, self._alive(), self.request.memory
        watched = [*(self.workers[name] for name in alive), *others]
        interval = min(self._look_interval, math.inf if memory is None else memory.interval)
        self.seconds_left()
        while watched and self.answer is None and not any(each.finished for each in watched):
            awaited = [*watched, *self._observer.wakeups]
            wait(awaited, min(end - time.monotonic(), self.seconds_left(), interval))
            if memory is not None:
                self._keep_within(memory, others)
            self._look(alive)
            if self.answer is None and self._observer.wants_pause():
                for worker in watched:
                    worker.pause()
                self._observer.pause()
                # The members go on with their next turns.
                for worker in others:
                    worker.resume()
                return
            if time.monotonic() >= end:
                return

    def _look(self, names: list[str]) -> None:
        for name in names:
            while self.workers[name].warnings:
                self._observer.warn(self.workers[name].warnings.pop(0))
            if self.workers[name].finished and self.answer is None:
                self._conclude(self._members[name])
        self._observer.progress({name: self.workers[name].stats for name in self._alive()})

    def _keep_within(self, memory: MemoryBudget, others: Sequence[Worker]) -> None:
        workers = {name: self.workers[name] for name in self._alive()}
        workers.update((_MEASURING, other) for other in others if not other.finished)
        while (name := memory.victim(workers)) is not None:
            victim = workers.pop(name)
            victim.kill()
            victim.failure = "out of memory"

    def _conclude(self, member: Member) -> None:
        name, request = member.name, self.request
        worker = self.workers[name]
        self.gone.add(name)
        # A cluster that cannot be used is the user's to mend, and no other member could go on.
        if worker.refused and request.cluster is not None:
            raise InputError(worker.failure)
        if (outcome := outcome_of(worker)) is None:
            return self._drop(name, str(worker.failure))
        worker.stats = outcome.stats
        try:
            check_outcome(backend_of(member), request.formula, request.assumptions, outcome)
        except WrongAnswerError as error:
            return self._drop(name, str(error))
        if outcome.status == UNSAT and request.proof is not None:
            kill_all(self.workers.values())
            request.proof.publish(self._proofs[name], self._require_time)
        self._discard_proof(name)
        if outcome.status != UNKNOWN:
            self.answer = member, outcome

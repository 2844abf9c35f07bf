"""The pool whose jobs are forks of this process, and share its formulas without a copy."""

import time
from collections import Counter
from typing import Any

from portfolio.processes import machine
from portfolio.processes.host import host as this_host
from portfolio.processes.jobs import Finished, Function, JobPool, OnNote
from portfolio.processes.worker import Job, Worker, kill_all, wait


class LocalPool(JobPool):
    def __init__(self, cores: int) -> None:
        super().__init__()
        self.bytes_per_job = machine.available_bytes() // cores
        self._cores = cores
        self._queued: dict[int, tuple[Job, OnNote | None]] = {}
        self._started: dict[int, tuple[Worker, OnNote | None]] = {}

    @property
    def slots(self) -> int:
        return self._cores

    def hosts(self) -> Counter[str]:
        return Counter({this_host(): self._cores})

    def submit(
        self,
        function: Function,
        formula: Any,
        *arguments: Any,
        key: str | None = None,
        host: str | None = None,
        on_note: OnNote | None = None,
    ) -> int:
        ticket = next(self._tickets)
        self._queued[ticket] = lambda report: function(formula, *arguments), on_note
        self._fill()
        return ticket

    def wait(self, seconds: float) -> Finished | None:
        deadline = time.monotonic() + seconds
        self._fill()
        while workers := [worker for worker, _ in self._started.values()]:
            if not any(worker.finished for worker in workers):
                wait(workers, deadline - time.monotonic())
            for ticket, (worker, on_note) in self._started.items():
                while worker.notes and on_note is not None:
                    on_note(worker.notes.pop(0))
                if worker.finished:
                    del self._started[ticket]
                    self._fill()
                    return Finished(ticket, worker.result, worker.failure, worker.gave_wrong_answer)
            if time.monotonic() >= deadline:
                break
        return None

    def cancel(self, ticket: int) -> None:
        self._queued.pop(ticket, None)
        if ticket in self._started:
            self._started.pop(ticket)[0].kill()

    def close(self) -> None:
        self._queued.clear()
        kill_all(worker for worker, _ in self._started.values())
        self._started.clear()

    def _fill(self) -> None:
        while self._queued and len(self._started) < self._cores:
            ticket = next(iter(self._queued))
            job, on_note = self._queued[ticket]
            self._started[ticket] = Worker(job), on_note
            del self._queued[ticket]

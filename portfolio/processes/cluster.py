"""The pool whose jobs run on the workers of a Dask scheduler.

It places each job itself, since it alone knows which worker has which formula, and which is of
the right kind of host. So it also redoes the jobs of a worker that has gone.
"""

import logging
import marshal
import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple
from uuid import uuid4

from distributed import Client, KilledWorker

import portfolio
from portfolio.errors import InputError
from portfolio.processes.jobs import ATTEMPTS, AnyFormula, Finished, Function, JobPool, OnNote
from portfolio.processes.parcel import Parcel, packed
from portfolio.processes.remote import introduce, run_job

_DASK_LOG = logging.getLogger("distributed.client")
_CONNECT_SECONDS = 10
_REPLY_SECONDS = 60
_CENSUS_SECONDS = 0.5
_BYTES_PER_NODE = 256 << 20
"""Beyond this, a worker forgets the formulas that it has gone longest without."""


class _Client(Client):  # type: ignore[misc]
    def start(self, **options: Any) -> None:
        """Unlike Dask's own, it gives up on a silent peer, and closes itself if it fails.

        A half-open client would be closed by the garbage collector, in whichever thread happens to
        run that. Closing needs a lock that is held while another client starts, which then fails.
        """
        try:
            super().start(callback_timeout=2 * _CONNECT_SECONDS, **options)
        except BaseException:
            with suppress(Exception):
                self.close(timeout=_REPLY_SECONDS)
            raise


class _Held(NamedTuple):
    future: Any
    digest: str
    size: int


@dataclass
class _Node:
    """A Dask worker."""

    address: str
    slots: int
    host: str
    formulas: dict[str, _Held] = field(default_factory=dict)
    """By key. The one used last comes last."""
    tickets: set[int] = field(default_factory=set)


@dataclass
class _Job:
    name: str
    formula: AnyFormula | None
    key: str
    arguments: bytes
    host: str | None
    on_note: OnNote | None
    attempts: int = 0
    notes_taken: int = 0
    node: _Node | None = None
    future: Any = None


class ClusterPool(JobPool):
    def __init__(
        self,
        address: str,
        prepare: Callable[[], object] | None = None,
        warn: Callable[[str], None] = lambda message: None,
    ) -> None:
        super().__init__()
        self._address, self._warn = address, warn
        self._prepare = None if prepare is None else _name_of(prepare)
        self._jobs: dict[int, _Job] = {}
        self._queued: list[int] = []
        self._ended: dict[int, Finished] = {}
        self._by_task: dict[str, int] = {}
        self._nodes: dict[str, _Node] = {}
        self._refused: set[str] = set()
        self._last_packed: tuple[AnyFormula, Parcel] | None = None
        self._last_census = 0.0
        self._is_stalled = False
        self._news: SimpleQueue[Any] = SimpleQueue()
        """From Dask's threads: futures that are done, and notes."""
        try:
            self._client: Any = _Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # Dask has no one kind for a bad address, peer or certificate
            cause = _cause_of(error)
            raise InputError(f"{address}: cannot reach a Dask scheduler: {cause}") from None
        try:
            with self._faults_named():
                # The scheduler forgets this topic some time after the client has gone.
                self._client.subscribe_topic(self._client.id, lambda news: self._news.put(news[1]))
                self._take_census(is_first=True)
        except BaseException:
            self.close()
            raise

    @property
    def slots(self) -> int:
        return max(1, sum(node.slots for node in self._usable_nodes()))

    def hosts(self) -> Counter[str]:
        with self._faults_named():
            while not self._nodes:
                self._note_stall(True)
                time.sleep(_CENSUS_SECONDS)
                self._take_census()
        return Counter(node.host for node in self._nodes.values() for _ in range(node.slots))

    def _usable_nodes(self) -> list[_Node]:
        return [node for node in self._nodes.values() if self._only_host in (None, node.host)]

    def submit(
        self,
        function: Function,
        formula: AnyFormula,
        *arguments: Any,
        key: str | None = None,
        host: str | None = None,
        on_note: OnNote | None = None,
    ) -> int:
        key = key or self._packed(formula).digest
        job = _Job(_name_of(function), formula, key, pickle.dumps(arguments), host, on_note)
        ticket = next(self._tickets)
        self._jobs[ticket] = job
        self._queued.append(ticket)
        with self._faults_named():
            self._dispatch()
        return ticket

    def wait(self, seconds: float) -> Finished | None:
        deadline = time.monotonic() + seconds
        with self._faults_named():
            self._dispatch()
            while self._jobs and not self._ended:
                pause = min(deadline - time.monotonic(), _CENSUS_SECONDS)
                with suppress(Empty):
                    self._take(self._news.get(timeout=max(pause, 0)))
                # Before the census, which would disown the last notes of a worker that has died.
                for _ in range(self._news.qsize()):
                    self._take(self._news.get())
                if time.monotonic() > self._last_census + _CENSUS_SECONDS:
                    self._take_census()
                self._dispatch()
                if time.monotonic() >= deadline:
                    break
        return self._ended.pop(next(iter(self._ended))) if self._ended else None

    def cancel(self, ticket: int) -> None:
        self._ended.pop(ticket, None)
        if ticket in self._jobs:
            self._withdraw(ticket)
            del self._jobs[ticket]

    def close(self) -> None:
        self._jobs.clear()
        self._ended.clear()

        def is_worth_logging(record: logging.LogRecord) -> bool:
            # Dask logs a traceback when closing cuts short its attempt to reconnect.
            return record.exc_info is None

        _DASK_LOG.addFilter(is_worth_logging)
        try:
            # Or the scheduler would try to tell this client that it has left, and log its failure.
            with suppress(Exception):  # Dask raises no particular kind when it is disconnected
                self._client.unsubscribe_topic(self._client.id)
            with suppress(OSError):
                self._client.close(timeout=_CONNECT_SECONDS)
        finally:
            _DASK_LOG.removeFilter(is_worth_logging)

    @contextmanager
    def _faults_named(self) -> Iterator[None]:
        try:
            self._require_connection()
            yield
        except InputError:
            raise
        except Exception as error:
            self._require_connection()
            if isinstance(error, OSError):
                cause = _cause_of(error)
                raise InputError(f"{self._address}: the cluster does not answer: {cause}") from None
            raise

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise InputError(f"{self._address}: lost the connection to the Dask scheduler")

    def _take_census(self, is_first: bool = False) -> None:
        self._require_connection()
        present = self._client.nthreads(callback_timeout=_REPLY_SECONDS)
        for node in list(self._nodes.values()):
            # A worker may have come back at its old address, without its formulas.
            is_intact = all(held.future.status == "finished" for held in node.formulas.values())
            if node.address not in present or not is_intact:
                self._lose(node)
        self._refused &= set(present)
        if new := [each for each in present if each not in {*self._nodes, *self._refused}]:
            replies = self._client.run(introduce, workers=new, on_error="return")
            refusals = [self._admit(each, present[each], replies[each]) for each in replies]
            for refusal in filter(None, refusals):
                if is_first or not self._nodes:
                    raise InputError(refusal)
                self._warn(f"{refusal}, so it gets no work")
        self._last_census = time.monotonic()

    def _admit(self, address: str, slots: int, reply: Any) -> str | None:
        """Gives the reason, if the worker is refused."""
        if isinstance(reply, OSError):  # it has just died, or the next census asks again
            return None
        if isinstance(reply, Exception):
            has = f"cannot load Portfolio ({reply})"
        elif reply[0] != portfolio.__version__:
            has = f"has Portfolio {reply[0]}"
        else:
            self._nodes[address] = _Node(address, slots, reply[1])
            return None
        self._refused.add(address)
        return f"the worker {address} {has}, but this is Portfolio {portfolio.__version__}"

    def _dispatch(self) -> None:
        for ticket in list(self._queued):
            job = self._jobs[ticket]
            free = [node for node in self._usable_nodes() if len(node.tickets) < node.slots]
            if not free:
                break
            if fit := [node for node in free if job.host in (None, node.host)]:
                self._start(ticket, max(fit, key=lambda node: _merit(node, job.key)))
        self._note_stall(bool(self._queued) and not self._by_task)

    def _note_stall(self, is_stalled: bool) -> None:
        if is_stalled and not self._is_stalled:
            wanted = self._only_host or (self._queued and self._jobs[self._queued[0]].host)
            kind = f" on {wanted}" if wanted else ""
            self._warn(f"{self._address} has no worker{kind}: waiting for one")
        self._is_stalled = is_stalled

    def _start(self, ticket: int, node: _Node) -> None:
        job = self._jobs[ticket]
        try:
            held = self._delivered(job, node)
        except (OSError, KeyError):  # the worker has just gone
            return self._lose(node)
        job.future = self._client.submit(
            run_job,
            *(job.name, self._prepare, held.digest, held.future, job.arguments, self._client.id),
            key=f"portfolio-{uuid4().hex}",
            workers=[node.address],
        )
        job.future.add_done_callback(self._news.put)
        job.node, job.attempts = node, job.attempts + 1
        node.tickets.add(ticket)
        self._by_task[job.future.key] = ticket
        self._queued.remove(ticket)
        if job.on_note is not None:
            job.formula = None

    def _packed(self, formula: AnyFormula) -> Parcel:
        if self._last_packed is None or self._last_packed[0] is not formula:
            self._last_packed = formula, packed(formula)
        return self._last_packed[1]

    def _delivered(self, job: _Job, node: _Node) -> _Held:
        """Each worker's copy is separate data to Dask, which drops spare copies that lie idle."""
        formulas = node.formulas
        held = formulas.pop(job.key, None)
        if held is None:
            assert job.formula is not None
            digest, content = self._packed(job.formula)
            future = self._client.scatter(content, [node.address], hash=False, direct=False)
            held = _Held(future, digest, len(content))
            while sum(each.size for each in formulas.values()) > _BYTES_PER_NODE:
                del formulas[next(iter(formulas))]
        formulas[job.key] = held
        return held

    def _withdraw(self, ticket: int) -> None:
        job = self._jobs[ticket]
        if job.node is None:
            return self._queued.remove(ticket)
        job.node.tickets.remove(ticket)
        del self._by_task[job.future.key]
        job.future.release()
        job.node = job.future = None

    def _end(self, finished: Finished) -> None:
        self.cancel(finished.ticket)
        self._ended[finished.ticket] = finished

    def _lose(self, node: _Node) -> None:
        del self._nodes[node.address]
        if node.tickets:
            self._warn(f"lost the worker {node.address}")
        for ticket in sorted(node.tickets, reverse=True):
            job = self._jobs[ticket]
            if job.on_note is None and job.attempts < ATTEMPTS:
                self._withdraw(ticket)
                self._queued.insert(0, ticket)
            else:
                self._end(Finished(ticket, failure=f"lost with the worker {node.address}"))

    def _take(self, news: Any) -> None:
        if isinstance(news, list | tuple):
            key, number, note = news
            if key in self._by_task:
                _hand_over(self._jobs[self._by_task[key]], number, note)
        elif getattr(news, "key", None) in self._by_task:
            self._gather(self._by_task[news.key])

    def _gather(self, ticket: int) -> None:
        job = self._jobs[ticket]
        assert job.node is not None
        try:
            was_stopped, notes, *outcome = marshal.loads(job.future.result(_REPLY_SECONDS))
        except (CancelledError, KilledWorker, OSError):
            return self._lose(job.node)
        except Exception as error:
            # A job's own errors are in its result, so this one would meet every job.
            cause = _cause_of(error)
            raise InputError(f"{self._address}: the cluster cannot start a job: {cause}") from None
        for number, note in enumerate(notes):
            _hand_over(job, number, note)
        if was_stopped:
            return self._lose(job.node)
        self._end(Finished(ticket, *outcome))


def _cause_of(error: BaseException) -> str:
    """Some of Dask's errors, and all of asyncio's timeouts, come without a message."""
    unexplained = "timed out" if isinstance(error, TimeoutError) else type(error).__name__
    return str(error.__cause__ or "") or str(error) or unexplained


def _hand_over(job: _Job, number: int, note: bytes) -> None:
    """A note comes twice: as it is made, and with the result."""
    if job.on_note is not None and number == job.notes_taken:
        job.notes_taken += 1
        job.on_note(marshal.loads(note))


def _merit(node: _Node, key: str) -> tuple[bool, int]:
    return key in node.formulas, node.slots - len(node.tickets)


def _name_of(function: Function) -> str:
    return f"{function.__module__}:{function.__qualname__}"

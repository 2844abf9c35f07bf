"""One job in a process of its own, which can be paused, resumed and killed.

The process is a fork, so it shares the formula with its parent without a copy, and needs no
`__main__` guard in the user's script. A function that starts workers, however indirectly, runs
under `@owns_workers`, so that none is left whatever exception comes, and wherever.
"""

import gc
import marshal
import os
import select
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from types import GeneratorType

from portfolio.errors import PortfolioError, WrongAnswerError
from portfolio.hints import Any
from portfolio.native.forking import Child, end_children, living_children
from portfolio.native.forking import owns_workers as owns_workers
from portfolio.processes import tree
from portfolio.processes.imports import prepare_fork
from portfolio.processes.memory import added_bytes, private_bytes

Stats = Mapping[str, int | float]
Report = Callable[[Stats], None]
Job = Callable[[Report], Any]

_REPORT_INTERVAL = 0.05
_LENGTH_BYTES = 8
_LONGEST_WAIT = 3600.0
_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGHUP, signal.SIGTSTP}
_MOST_DESCRIPTORS = 1 << 20
_OUT_OF_MEMORY = "out of memory"
_WORDS_FOR_NO_MEMORY = (b"out-of-memory", b"out of memory", b"bad_alloc", b"allocate memory")
"""What Kissat, C++ and the C library print before they abort."""

_warning_listeners: list[Callable[[str], None]] = []


class JobFailure(Exception):
    """Ends a job. The message becomes the `failure` of its Worker as it stands."""


def warn_parent(message: str) -> None:
    """From within a job, adds to the `warnings` of its Worker."""
    for listener in _warning_listeners:
        listener(message)


class Worker:
    """Starts at once. The job's result must be made of built-in types.

    If the job is a generator, what it yields is added to `notes` as it comes.
    """

    def __init__(self, job: Job, keep_open: Iterable[int] = ()) -> None:
        prepare_fork()
        self.stats: Stats = {}
        self.warnings: list[str] = []
        self.notes: list[Any] = []
        self.result: Any = None
        self.failure: str | None = None
        self.gave_wrong_answer = False
        self.refused = False
        """Whether the failure lies in what the user asked for."""
        self._inherited_bytes = private_bytes()
        self._received = bytearray()
        self._cpu_seconds_seen = self._seconds_before = 0.0
        self._resumed_at = time.monotonic()
        self._child = Child(lambda pipe, errors: _serve(job, pipe, errors, keep_open))
        self.pid = self._child.pid

    def fileno(self) -> int:
        return self._child.pipe

    @property
    def finished(self) -> bool:
        return self._child.ended_at is not None

    @property
    def seconds(self) -> float:
        """The wall-clock time for which it was allowed to run."""
        if self._child.paused:
            return self._seconds_before
        return self._seconds_before + (self._child.ended_at or time.monotonic()) - self._resumed_at

    @property
    def cpu_seconds(self) -> float:
        """Its processor time and its descendants'; wall-clock time where the system tells none."""
        seconds = self._child.cpu_seconds if self.finished else tree.cpu_seconds(self.pid)
        if seconds is None:
            return self._cpu_seconds_seen or self.seconds
        # A descendant is missed if it ends while they are counted, or is never waited for.
        self._cpu_seconds_seen = max(self._cpu_seconds_seen, seconds)
        return self._cpu_seconds_seen

    @property
    def added_bytes(self) -> int:
        """The memory that it holds beyond what it shares with its parent."""
        return 0 if self.finished else added_bytes(self.pid, self._inherited_bytes)

    def pause(self) -> None:
        if not (self.finished or self._child.paused):
            self._seconds_before, self._child.paused = self.seconds, True
            tree.signal_family(self.pid, signal.SIGSTOP)

    def resume(self) -> None:
        if self._child.paused and not self.finished:
            self._resumed_at, self._child.paused = time.monotonic(), False
            tree.signal_family(self.pid, signal.SIGCONT)

    def kill(self) -> None:
        end_children([self._child])

    def receive(self) -> None:
        """Takes in what has arrived. Blocks if nothing has."""
        block = os.read(self.fileno(), 1 << 16)
        if not block:
            self.kill()
            self.failure = cause_of_death(self._child.exit_code, self._child.last_words)
        self._received += block
        while not self.finished and len(self._received) >= _LENGTH_BYTES:
            end = _LENGTH_BYTES + int.from_bytes(self._received[:_LENGTH_BYTES])
            if len(self._received) < end:
                break
            self._handle(*marshal.loads(self._received[_LENGTH_BYTES:end]))
            del self._received[:end]

    def _handle(self, kind: str, content: Any) -> None:
        if kind == "stats":
            self.stats = content
            return
        if kind == "warning":
            return self.warnings.append(content)
        if kind == "note":
            return self.notes.append(content)
        self.kill()
        if kind == "result":
            self.result = content
        else:
            self.failure, self.gave_wrong_answer = content, kind == "wrong"
            self.refused = kind == "refused"


def cause_of_death(exit_code: int, last_words: bytes) -> str:
    if any(words in last_words.lower() for words in _WORDS_FOR_NO_MEMORY):
        return _OUT_OF_MEMORY
    if exit_code < 0:
        return f"ended by {signal.strsignal(-exit_code)}"
    return f"exit {exit_code}"


def kill_all(workers: Iterable[Worker]) -> None:
    """Faster than one by one, since they free their memory side by side."""
    end_children([worker._child for worker in workers])


@contextmanager
def suspended_together() -> Iterator[None]:
    """Passes Ctrl-Z on to the workers, since it misses those that lead a process group."""

    def suspend(*interruption: object) -> None:
        for child in living_children():
            tree.signal_family(child.pid, signal.SIGSTOP)
        signal.signal(signal.SIGTSTP, before)
        signal.raise_signal(signal.SIGTSTP)
        signal.signal(signal.SIGTSTP, suspend)
        # The shell's `fg` wakes the paused ones too.
        for child in living_children():
            tree.signal_family(child.pid, signal.SIGSTOP if child.paused else signal.SIGCONT)

    before = signal.signal(signal.SIGTSTP, suspend)
    try:
        yield
    finally:
        signal.signal(signal.SIGTSTP, before)


def wait(workers: Iterable[Worker], seconds: float) -> None:
    """Returns when one of the workers has sent something, or after `seconds`."""
    by_descriptor = {worker.fileno(): worker for worker in workers if not worker.finished}
    poller = select.poll()
    for descriptor in by_descriptor:
        poller.register(descriptor, select.POLLIN)
    for descriptor, _ in poller.poll(1000 * min(max(seconds, 0), _LONGEST_WAIT)):
        by_descriptor[descriptor].receive()


def _serve(job: Job, pipe: int, errors: int, keep_open: Iterable[int]) -> None:
    last_report = 0.0

    def send(kind: str, content: Any) -> None:
        body = marshal.dumps((kind, content))
        with open(pipe, "wb", closefd=False) as stream:
            stream.write(len(body).to_bytes(_LENGTH_BYTES) + body)

    def report(stats: Stats) -> None:
        nonlocal last_report
        if time.monotonic() - last_report >= _REPORT_INTERVAL:
            last_report = time.monotonic()
            send("stats", dict(stats))

    try:
        _detach([pipe, *keep_open], errors)
        _warning_listeners[:] = [lambda message: send("warning", message)]
        result = job(report)
        if isinstance(result, GeneratorType):
            for note in result:
                send("note", note)
            result = None
        send("result", result)
    except WrongAnswerError as error:
        send("wrong", str(error))
    except PortfolioError as error:
        send("refused", str(error))
    except JobFailure as error:
        send("failure", str(error))
    except MemoryError:
        send("failure", _OUT_OF_MEMORY)
    except Exception as error:
        send("failure", f"{type(error).__name__}: {error}")


def _detach(keep_open: list[int], errors: int) -> None:
    """Lets go of the parent's objects, signal handlers, files and terminal."""
    gc.freeze()
    signal.set_wakeup_fd(-1)
    for number in _STOP_SIGNALS:
        # Under nohup a hang-up stays ignored: a group with paused members gets one at logout.
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)
    # Ctrl-C reaches the whole process group, and is the parent's to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    null = os.open(os.devnull, os.O_RDWR)
    for standard in sorted({0, 1, 2}.difference(keep_open), reverse=True):
        os.dup2(errors if standard == 2 and errors >= 0 else null, standard)
    first = 3
    for kept in [*sorted(keep_open), _descriptor_bound()]:
        if first < kept:
            os.closerange(first, kept)
        first = max(first, kept + 1)


def _descriptor_bound() -> int:
    """The limit may be billions, and some systems can only close descriptors one by one."""
    if sys.platform in ("linux", "darwin"):
        with suppress(OSError):
            return max(map(int, os.listdir("/dev/fd"))) + 1
    limit = os.sysconf("SC_OPEN_MAX")
    return limit if 0 < limit < _MOST_DESCRIPTORS else _MOST_DESCRIPTORS

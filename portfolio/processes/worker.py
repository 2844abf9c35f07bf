"""One job in a process of its own, which can be paused, resumed and killed.

The process is a fork, so it shares the formula with its parent without a copy, and needs no
`__main__` guard in the user's script.
"""

import gc
import marshal
import os
import select
import signal
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from portfolio.errors import PortfolioError, WrongAnswerError
from portfolio.native.forking import fork_dependent
from portfolio.processes.imports import prepare_fork
from portfolio.processes.memory import added_bytes, private_bytes

Stats = Mapping[str, int | float]
Report = Callable[[Stats], None]
Job = Callable[[Report], Any]

_REPORT_INTERVAL = 0.05
_LENGTH_BYTES = 8
_PROCESS_CPU_CLOCK = 2  # the low bits of a clock id, as clock_getcpuclockid sets them
_LONGEST_WAIT = 3600.0
_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGHUP, signal.SIGTSTP}
_MOST_DESCRIPTORS = 1 << 20

_unfinished: set["Worker"] = set()
_warning_listeners: list[Callable[[str], None]] = []


def warn_parent(message: str) -> None:
    """From within a job, adds to the `warnings` of its Worker."""
    for listener in _warning_listeners:
        listener(message)


class Worker:
    """Starts at once. The job's result must be made of built-in types."""

    def __init__(self, job: Job, keep_open: Iterable[int] = ()) -> None:
        prepare_fork()
        self.stats: Stats = {}
        self.warnings: list[str] = []
        self.result: Any = None
        self.failure: str | None = None
        self.gave_wrong_answer = False
        self.refused = False
        """Whether the failure lies in what the user asked for."""
        self.finished = False
        self._final_cpu_seconds: float | None = None
        self._inherited_bytes = private_bytes()
        self._received = bytearray()
        self._seconds_before = 0.0
        self._resumed_at: float | None = time.monotonic()
        self._pipe, sending_end = os.pipe()
        # The child must not run the parent's handlers before it has set its own.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        try:
            self._pid = fork_dependent()
            if self._pid == 0:
                _serve(job, sending_end, keep_open)
            _unfinished.add(self)
        except OSError:
            os.close(self._pipe)
            raise
        finally:
            os.close(sending_end)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def fileno(self) -> int:
        return self._pipe

    @property
    def seconds(self) -> float:
        """The wall-clock time for which it was allowed to run."""
        running = 0.0 if self._resumed_at is None else time.monotonic() - self._resumed_at
        return self._seconds_before + running

    @property
    def cpu_seconds(self) -> float:
        """Its processor time so far; the wall-clock time where the system does not tell."""
        if self._final_cpu_seconds is not None:
            return self._final_cpu_seconds
        if not self.finished and sys.platform == "linux":
            with suppress(OSError):
                if os.getpgid(self._pid) != self._pid:
                    return time.clock_gettime(~self._pid << 3 | _PROCESS_CPU_CLOCK)
        return self.seconds

    @property
    def added_bytes(self) -> int:
        """The memory that it holds beyond what it shares with its parent."""
        return 0 if self.finished else added_bytes(self._pid, self._inherited_bytes)

    def pause(self) -> None:
        self._seconds_before, self._resumed_at = self.seconds, None
        self._signal(signal.SIGSTOP)

    def resume(self) -> None:
        if self._resumed_at is None:
            self._resumed_at = time.monotonic()
            self._signal(signal.SIGCONT)

    def kill(self) -> None:
        if not self.finished:
            self._end()

    def _signal(self, number: int) -> None:
        if not self.finished:
            # A job that starts a program leads a process group of its own.
            for send in (os.kill, os.killpg):
                # macOS denies permission for a group whose members have all exited.
                with suppress(ProcessLookupError, PermissionError):
                    send(self._pid, number)

    def _end(self) -> int:
        self._signal(signal.SIGKILL)
        self._seconds_before, self._resumed_at = self.seconds, None
        self.finished = True
        _unfinished.discard(self)
        os.close(self._pipe)
        try:
            _, status, usage = os.wait4(self._pid, 0)
        except ChildProcessError:  # the application ignores SIGCHLD, or reaps children itself
            return 0
        self._final_cpu_seconds = usage.ru_utime + usage.ru_stime
        return os.waitstatus_to_exitcode(status)

    def receive(self) -> None:
        """Takes in what has arrived. Blocks if nothing has."""
        block = os.read(self._pipe, 1 << 16)
        if not block:
            code = self._end()
            self.failure = f"ended by {signal.strsignal(-code)}" if code < 0 else f"exit {code}"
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
        self._end()
        if kind == "result":
            self.result = content
        else:
            self.failure, self.gave_wrong_answer = content, kind == "wrong"
            self.refused = kind == "refused"


def kill_all(workers: Collection[Worker]) -> None:
    """Signals them all before it waits for any: freeing gigabytes takes a while."""
    for worker in workers:
        worker._signal(signal.SIGKILL)
    for worker in workers:
        worker.kill()


@contextmanager
def suspended_together() -> Iterator[None]:
    """Passes Ctrl-Z on to the workers, since it misses those that lead a process group."""

    def suspend(*interruption: object) -> None:
        for worker in _unfinished:
            worker._signal(signal.SIGSTOP)
        signal.signal(signal.SIGTSTP, before)
        signal.raise_signal(signal.SIGTSTP)
        signal.signal(signal.SIGTSTP, suspend)
        # The shell's `fg` wakes the paused ones too.
        for worker in _unfinished:
            worker._signal(signal.SIGSTOP if worker._resumed_at is None else signal.SIGCONT)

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


def _serve(job: Job, pipe: int, keep_open: Iterable[int]) -> NoReturn:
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
        _detach([pipe, *keep_open])
        _warning_listeners[:] = [lambda message: send("warning", message)]
        send("result", job(report))
    except WrongAnswerError as error:
        send("wrong", str(error))
    except PortfolioError as error:
        send("refused", str(error))
    except MemoryError:
        send("failure", "out of memory")
    except Exception as error:
        send("failure", f"{type(error).__name__}: {error}")
    finally:
        os._exit(0)


def _detach(keep_open: list[int]) -> None:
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
    for standard in {0, 1, 2}.difference(keep_open):
        os.dup2(null, standard)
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

"""A process and its descendants, as /proc shows them. Without /proc it seems to have none."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress

_TICKS_PER_SECOND = os.sysconf("SC_CLK_TCK")
_PROCESS_CPU_CLOCK = 2  # the low bits of a clock id, as clock_getcpuclockid sets them
# Places in /proc/PID/stat, counted from the field after the name.
_PARENT, _REAPED_USER_TICKS, _REAPED_SYSTEM_TICKS = 1, 13, 14
_LISTS_CHILDREN = os.path.exists(f"/proc/self/task/{os.getpid()}/children")


def _read(path: str) -> bytes:
    with suppress(OSError), open(path, "rb", buffering=0) as file:
        return file.readall()
    return b""


def _status(process: int | str) -> list[bytes]:
    return _read(f"/proc/{process}/stat").rpartition(b")")[2].split()


def _numbered(folder: str) -> list[str]:
    with suppress(OSError):
        return list(filter(str.isdigit, os.listdir(folder)))
    return []


def children(process: int) -> list[int]:
    if not _LISTS_CHILDREN:
        parent = [b"%d" % process]
        everyone = _numbered("/proc")
        return [int(each) for each in everyone if _status(each)[_PARENT : _PARENT + 1] == parent]
    threads = f"/proc/{process}/task"
    lists = (_read(f"{threads}/{thread}/children") for thread in _numbered(threads))
    return [int(child) for listed in lists for child in listed.split()]


def family(process: int) -> Iterator[int]:
    """Each comes before its children are looked up, so that a stopped one can hide none."""
    yield process
    for child in children(process):
        yield from family(child)


def signal_family(process: int, number: int) -> None:
    """A process group would not do: wrappers such as `timeout` start one of their own."""
    for each in family(process):
        with suppress(ProcessLookupError, PermissionError):
            os.kill(each, number)
    # This reaches the group that it may lead, even where there is no /proc.
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process, number)


def cpu_seconds(process: int) -> float | None:
    """The processor time of the family, with the members that have ended. None without /proc."""
    total = None
    for each in family(process):
        if status := _status(each):
            reaped = int(status[_REAPED_USER_TICKS]) + int(status[_REAPED_SYSTEM_TICKS])
            with suppress(OSError):
                own = time.clock_gettime(~each << 3 | _PROCESS_CPU_CLOCK)
                total = (total or 0.0) + own + reaped / _TICKS_PER_SECOND
    return total

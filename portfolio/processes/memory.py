"""What processes hold in memory. Where there is no /proc, they seem to hold nothing."""

import os
import resource
from contextlib import suppress

from portfolio.processes.tree import children

_PAGE_BYTES = os.sysconf("SC_PAGE_SIZE")


def private_bytes(process: int | str = "self") -> int:
    """Its resident memory, less what is backed by files or shared on purpose."""
    with suppress(OSError, ValueError), open(f"/proc/{process}/statm", "rb") as file:
        _, resident, shared, *_ = map(int, file.read().split())
        return (resident - shared) * _PAGE_BYTES
    return 0


def added_bytes(process: int, inherited: int) -> int:
    """What a fork and its descendants hold beyond the pages that they share with the parent."""
    own = private_bytes(process)
    below = sum(added_bytes(child, own) for child in children(process))
    return max(own - inherited, 0) + below


def confine(more_bytes: int) -> None:
    """Lets this process grow by so much. If the machine runs short sooner, it is the one to die."""
    with suppress(OSError), open("/proc/self/oom_score_adj", "wb") as file:
        file.write(b"1000")
    with suppress(OSError, ValueError), open("/proc/self/statm", "rb") as file:
        limit = int(file.read().split()[0]) * _PAGE_BYTES + more_bytes
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))

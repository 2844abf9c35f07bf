"""How many runs this machine can take."""

import os
from contextlib import suppress
from functools import cache
from operator import index

from portfolio.errors import UsageError
from portfolio.formula.cnf import Formula
from portfolio.processes import cgroups

_MAX_DEFAULT_CORES = 4
MAX_SOLVING_CORES = 32
"""One formula gets more by default, since members that share clauses keep gaining from them."""
# Generous figures for what a backend holds at its start, and adds in minutes of search.
_BYTES_PER_RUN = 10 << 20
_BYTES_OF_GROWTH = 90 << 20
_BYTES_PER_LITERAL = 40
_BYTES_PER_VARIABLE = 200


def usable_cores() -> int:
    """The cores that the affinity mask and the control groups allow."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    return min([cores, *cgroups.core_limits()])


def checked_cores(jobs: int | None, most_by_default: int = _MAX_DEFAULT_CORES) -> int:
    """The cores that the user asked for, or the default."""
    if jobs is None:
        return min(usable_cores(), most_by_default)
    if index(jobs) < 1:
        raise UsageError(f"jobs must be at least 1, not {jobs}")
    return jobs


def runs_that_fit(memory: int, *parts: Formula) -> int:
    """When nobody watches them grow. At least one."""
    return max(1, memory // (_bytes_at_start(parts) + _BYTES_OF_GROWTH))


def runs_that_start_in(memory: int, *parts: Formula) -> int:
    """At least two: the complete fallback, and one other."""
    return max(2, memory // _bytes_at_start(parts))


def _bytes_at_start(parts: tuple[Formula, ...]) -> int:
    return (
        _BYTES_PER_RUN
        + _BYTES_PER_LITERAL * sum(part.num_literals for part in parts)
        + _BYTES_PER_VARIABLE * max(part.num_variables for part in parts)
    )


@cache
def bytes_per_core() -> int:
    """Of the memory that was free when first asked, before any run took its share."""
    return available_bytes() // usable_cores()


def available_bytes() -> int:
    available = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError, IndexError), open("/proc/meminfo") as file:
        available = 1024 * int(file.read().partition("MemAvailable:")[2].split()[0])
    return min([available, *cgroups.memory_limits()])

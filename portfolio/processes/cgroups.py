"""The limits that containers, SLURM and systemd set through Linux's control groups.

A process is bound by its own group and by each of that group's ancestors. Version 1 has a tree for
each resource and version 2 one for all; a machine may use both.
"""

import os
from collections.abc import Iterator
from contextlib import suppress

_MEMBERSHIPS = "/proc/self/cgroup"
_MOUNT = "/sys/fs/cgroup"
_UNLIMITED = 1 << 60
"""Version 1 writes a number above this where version 2 writes `max`."""
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.high", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)
"""A limit, the use that counts against it, and the prefix of the figures in `memory.stat`."""


def core_limits() -> Iterator[int]:
    for group in _groups("cpu"):
        with suppress(ValueError):
            quota, period = map(
                int,
                _words(f"{group}/cpu.max")
                or _words(f"{group}/cpu.cfs_quota_us") + _words(f"{group}/cpu.cfs_period_us"),
            )
            if quota > 0 and period > 0:
                yield max(1, quota // period)


def memory_limits() -> Iterator[int]:
    """What each limit still leaves. Cached files count as free, since they give way."""
    for group in _groups("memory"):
        for limit_file, use_file, prefix in _MEMORY_FILES:
            limit = _number(_words(f"{group}/{limit_file}"), _UNLIMITED)
            if limit < _UNLIMITED:
                stat = _words(f"{group}/memory.stat")
                names = f"{prefix}active_file", f"{prefix}inactive_file"
                cached = sum(_number(stat[stat.index(n) + 1 :], 0) for n in names if n in stat)
                used = max(_number(_words(f"{group}/{use_file}"), 0) - cached, 0)
                yield max(limit - used, 0)


def _groups(resource: str) -> set[str]:
    """Their folders. A container may be told a path of which it sees only the top."""
    folders = {_MOUNT}
    for line in _text(_MEMBERSHIPS).splitlines():
        resources, _, path = line.partition(":")[2].partition(":")
        if not resources or resource in resources.split(","):
            parts = path.split("/")
            for tree in {resources, resources and resource}:
                ancestors = (parts[:depth] for depth in range(1, len(parts) + 1))
                folders |= {os.path.join(_MOUNT, tree, *each).rstrip("/") for each in ancestors}
    return folders


def _text(path: str) -> str:
    with suppress(OSError), open(path, "rb") as file:
        return os.fsdecode(file.read())
    return ""


def _words(path: str) -> list[str]:
    return _text(path).split()


def _number(words: list[str], otherwise: int) -> int:
    return int(words[0]) if words and words[0].isdecimal() else otherwise

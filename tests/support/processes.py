"""Starting the installed command, and watching processes."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

COMMAND = str(Path(sys.executable).with_name("portfolio"))
PATIENCE = 120
"""Seconds that only a failing test waits for."""


def portfolio_command(*words, **options):
    command = [COMMAND, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)


def start_command(*words, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen([COMMAND, *map(str, words)], text=True, **pipes)


def _state_and_parent(pid):
    try:
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return None, None
    return state, int(parent)


def children_of(parent):
    pids = (int(path.name) for path in Path("/proc").glob("[0-9]*"))
    return {pid for pid in pids if _state_and_parent(pid)[1] == parent}


def descendants_of(parent):
    return {pid for child in children_of(parent) for pid in (child, *descendants_of(child))}


def held_resources():
    """This process's children, threads and open files.

    They are told apart, not counted, since what an earlier test has left may go at any time.
    """
    files = set()
    for descriptor in os.listdir("/proc/self/fd"):
        with suppress(FileNotFoundError):
            files.add((descriptor, os.readlink(f"/proc/self/fd/{descriptor}")))
    return {*children_of(os.getpid()), *threading.enumerate(), *files}


def is_alive(pid):
    return _state_and_parent(pid)[0] not in (None, "Z")


def is_stopped(pid):
    return _state_and_parent(pid)[0] == "T"


def keeps_working(pid):
    """Whether it goes on to use more processor time."""
    times = psutil.Process(pid).cpu_times
    target = times().user + 0.05
    return eventually(lambda: not is_alive(pid) or times().user > target) and is_alive(pid)


def eventually(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (value := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return value

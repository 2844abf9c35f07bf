"""Runs a program from within a worker, so that nothing of it outlives the worker or its parent.

The program may be a wrapper script, whose children know nothing of us and may even leave its
process group. So the worker stays as their keeper: it adopts those that are orphaned, and however
it comes to end, it first kills them all and removes their files.
"""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from portfolio.native.forking import die_with_parent, outlive_parent
from portfolio.processes import tree

_WATCH_SECONDS = 0.1


@contextmanager
def keeping() -> Iterator[Path]:
    """Makes this worker a keeper for good, and gives a folder for the program's files."""
    parent = os.getppid()
    # Named before it is made, so that no signal can come between making it and knowing it.
    folder = Path(tempfile.gettempdir(), f"portfolio-{os.urandom(8).hex()}")

    def clean_up() -> None:
        _kill_descendants()
        shutil.rmtree(folder, ignore_errors=True)

    def end_if_unwanted(number: int, frame: object) -> None:
        if number == signal.SIGTERM or os.getppid() != parent:
            clean_up()
            os._exit(128 + signal.SIGTERM)

    # A paused group gets a hang-up when its parent dies.
    for number in (signal.SIGTERM, signal.SIGALRM, signal.SIGHUP):
        signal.signal(number, end_if_unwanted)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, _WATCH_SECONDS, _WATCH_SECONDS)
    # In a group of its own, it survives a kill of its parent's whole group.
    os.setpgid(0, 0)
    outlive_parent()
    try:
        folder.mkdir(mode=0o700)
        yield folder
    finally:
        clean_up()


def run_program(words: Sequence[str]) -> subprocess.CompletedProcess[bytes]:
    """Its output goes to files, since a pipe stays open for as long as any descendant lives."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        code = subprocess.call(words, stdout=output, stderr=errors, preexec_fn=die_with_parent)
        output.seek(0)
        errors.seek(0)
        return subprocess.CompletedProcess(words, code, output.read(), errors.read())


def _kill_descendants() -> None:
    """Generation by generation: the children of those that are killed become this process's."""
    while children := tree.children(os.getpid()):
        for child in children:
            with suppress(ProcessLookupError, PermissionError):
                os.kill(child, signal.SIGKILL)
        for child in children:
            with suppress(ChildProcessError):
                os.waitpid(child, 0)

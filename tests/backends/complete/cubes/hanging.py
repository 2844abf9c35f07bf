"""A job that is sure to be in mid-run when a test comes to it. Dask's workers import it by name."""

import os
import signal
from contextlib import suppress

from portfolio.backends.complete.cubes.jobs import look_ahead

WITNESS = "HANGING_JOB_WITNESS"
"""The variable with the path of a link that the hanging job points at its process id."""


def hang_once(*job):
    with suppress(FileExistsError):
        os.symlink(str(os.getpid()), os.environ[WITNESS])
        signal.pause()


def look_ahead_or_hang(*job):
    hang_once()
    return look_ahead(*job)

"""Jobs for the pools. Workers import them by name."""

import os
import signal
import time
from pathlib import Path

from portfolio.errors import WrongAnswerError


def describe(formula, *arguments):
    parts = formula[:2] if isinstance(formula, tuple) else [formula]
    weights = list(getattr(formula, "weights", []))
    return [list(part) for part in parts], weights, formula.num_variables, arguments


def count_to(formula, end):
    yield from range(end)


def misbehave(formula, how):
    if how == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    raise WrongAnswerError("a lie") if how == "lie" else ValueError("a slip")


def linger(formula, folder):
    """Leaves its process id in the folder, and returns once that holds a file named `go`."""
    Path(folder, str(os.getpid())).touch()
    while not Path(folder, "go").exists():
        time.sleep(0.01)
    return os.getpid()

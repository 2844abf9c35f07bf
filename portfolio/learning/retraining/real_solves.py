"""Times `portfolio solve` as a user runs it, so that no cost is left out of a verdict."""

import os
import random
import resource
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile, gettempdir
from typing import NamedTuple

import numpy as np

from portfolio.errors import InputError
from portfolio.files import cannot
from portfolio.formula.reader import read_instance
from portfolio.learning.callbacks import Warn
from portfolio.learning.runs.dataset import Floats
from portfolio.learning.runs.records import instance_key
from portfolio.native.forking import die_with_parent

_FEWEST_FORMULAS = 6
_DESCRIPTORS = "/dev/fd/"
"""A flag that starts so names an open file, which the solve inherits."""
# -P keeps a file of the user's from being imported in place of a module.
_SOLVE = (sys.executable, "-P", "-m", "portfolio", "solve", "--quiet", "--no-model")
_ANSWERED, _UNKNOWN = (10, 20), 0

Flags = Sequence[str]


class Timings(NamedTuple):
    """A row for each formula, and a column for each way to solve it."""

    wall: Floats
    processor: Floats
    answered: Floats


@contextmanager
def unnamed_file(content: bytes) -> Iterator[str]:
    """Gives a path by which a timed solve can read it. Even a kill leaves no such file behind."""
    with ExitStack() as stack:
        try:
            file = stack.enter_context(TemporaryFile(buffering=0))
            # A buffer that outlived a full disk would fail again, outside this block.
            with open(file.fileno(), "wb", closefd=False) as buffered:
                buffered.write(content)
            file.seek(0)
        except OSError as error:
            raise cannot("write", gettempdir(), error) from None
        yield f"{_DESCRIPTORS}{file.fileno()}"


def time_solves(
    files: Sequence[Path],
    ways: Mapping[str, Sequence[Flags]],
    common: Flags,
    budget: float,
    warn: Warn,
) -> Timings | None:
    """`ways` has the flags to compare, by a formula's key. Formulas are drawn until the budget of
    seconds is spent. The ways take turns in changing order, so all meet the same load."""
    rows: list[Floats] = []
    waiting, end = dict(ways), time.monotonic() + budget
    for file in random.Random(0).sample(files, len(files)):
        if not waiting or (len(rows) >= _FEWEST_FORMULAS and time.monotonic() >= end):
            break
        if (flags := waiting.pop(_key_of(file), None)) is None:
            continue
        turn = len(rows) % len(flags)
        try:
            timed = [_time(file, [*each, *common]) for each in (*flags[turn:], *flags[:turn])]
        except (OSError, subprocess.SubprocessError) as error:
            warn(f"the verdict is an estimate, since a real solve failed: {error}")
            return None
        rows.append(np.roll(timed, turn, axis=0))
    return Timings(*np.moveaxis(np.array(rows), 2, 0)) if len(rows) >= 2 else None


def _key_of(file: Path) -> str:
    """Empty unless it can be read again. Collecting has already warned of a faulty file."""
    try:
        return instance_key(read_instance(file)) if file.is_file() and str(file) != "-" else ""
    except InputError:
        return ""


def _time(file: Path, flags: Flags) -> tuple[float, float, bool]:
    def processor_seconds() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    started, used = time.monotonic(), processor_seconds()
    finished = subprocess.run(
        [*_SOLVE, os.path.abspath(file), *flags],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        preexec_fn=die_with_parent,
        pass_fds=[int(Path(flag).name) for flag in flags if flag.startswith(_DESCRIPTORS)],
    )
    if finished.returncode not in (*_ANSWERED, _UNKNOWN):
        said = finished.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise subprocess.SubprocessError(said or f"exit code {finished.returncode}")
    return time.monotonic() - started, processor_seconds() - used, finished.returncode in _ANSWERED

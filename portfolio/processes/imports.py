"""Keeps imports out of forks, where they can deadlock.

A fork inherits the lock of any module that another thread was importing, but not the thread that
would release it. So code that runs in a worker imports what it needs at the top of its module.
"""

import sys
from collections.abc import Callable
from contextlib import suppress

from portfolio.hints import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import TypeVar

    _Loader = TypeVar("_Loader", bound=Callable[[], object])

_pending: list[Callable[[], object]] = []


def slow_import(loader: "_Loader") -> "_Loader":
    """Marks a function that imports a library which is too slow to load in case it is needed.

    A process with a single thread has no lock to pass on, so it leaves the import to the rare
    fork that needs it. Any other process calls the function before it forks.
    """
    _pending.append(loader)
    return loader


def prepare_fork() -> None:
    if _pending and len(sys._current_frames()) > 1:
        for loader in list(_pending):
            # A library that is missing is the concern of the job that needs it.
            with suppress(ImportError, MemoryError):
                loader()
            with suppress(ValueError):
                _pending.remove(loader)

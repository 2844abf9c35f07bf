"""Keeps a Ctrl-C from being lost.

Python drops an exception that is raised inside a finaliser, and SQLAlchemy, through which optuna
stores each trial, runs many of those.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def remembered_interrupts() -> Iterator[Callable[[], None]]:
    """Gives a function that raises KeyboardInterrupt again if there was one. So does the exit."""
    noted = []

    def note(number: int, frame: object) -> None:
        noted.append(number)
        repeat()

    def repeat() -> None:
        if noted:
            raise KeyboardInterrupt

    # A program that handles the signal itself keeps doing so.
    is_ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    try:
        if is_ours:
            signal.signal(signal.SIGINT, note)
        yield repeat
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    repeat()

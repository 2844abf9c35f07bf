"""Warnings, and a line of progress that a terminal redraws."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from portfolio.hints import Self

_FIRST_DELAY = 0.5
_REDRAW_INTERVAL = 0.2
_TICK = 0.25
_FIRST_LOG_DELAY, _LONGEST_LOG_INTERVAL = 2.0, 30.0
_METER = "{n}/{total} {unit} |{bar:20}| {remaining} left"
_PLAIN_METER = "{n}/{total} {unit}, {remaining} left"
_ERASE_LINE = "\r\x1b[K"


class StatusLine:
    def __init__(self) -> None:
        self.is_enabled = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._next_draw = time.monotonic() + _FIRST_DELAY
        self._drawn = False

    @property
    def is_due(self) -> bool:
        return self.is_enabled and time.monotonic() >= self._next_draw

    def show(self, text: str) -> None:
        if not self.is_due:
            return
        columns = 80
        with suppress(OSError):
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or columns
        self._next_draw = time.monotonic() + _REDRAW_INTERVAL
        self._drawn = True
        print(_ERASE_LINE + printable(text)[: columns - 1], end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._drawn:
            self._drawn = False
            self.erase()

    def erase(self) -> None:
        """Whoever drew the line, before other output goes to the same terminal."""
        if self.is_enabled:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)

    def say(self, message: str) -> None:
        """Writes a line that stays."""
        erase = _ERASE_LINE if self.is_enabled else ""
        sys.stderr.write(f"{erase}{printable(message)}\n")

    def warn(self, message: str) -> None:
        self.say(f"portfolio: warning: {message}")


class Activity:
    """While it is entered, a terminal shows `text` and the time since it was made.

    With `logs`, a file or a pipe gets that as a line now and then.
    An alarm draws the line, since a thread could not while compiled code holds the interpreter.
    """

    def __init__(self, text: str, logs: bool = False) -> None:
        self.text = text
        self._line = StatusLine()
        self.is_logged = logs and not self._line.is_enabled
        self._next_log = _FIRST_LOG_DELAY
        self._started = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def __enter__(self) -> Self:
        if self._line.is_enabled or self.is_logged:
            self._handler_before = signal.signal(signal.SIGALRM, self._draw)
            signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
            self._draw()
        return self

    def __exit__(self, *error: object) -> None:
        if self._line.is_enabled or self.is_logged:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, self._handler_before)
            self._line.clear()

    def _draw(self, *alarm: object) -> None:
        # The alarm may come amid another write, or after the terminal has gone.
        with suppress(RuntimeError, OSError):
            seconds = self.seconds
            self._line.show(line := f"{seconds:.0f} s: {self.text}")
            if self.is_logged and seconds >= self._next_log:
                self._next_log = seconds + min(seconds, _LONGEST_LOG_INTERVAL)
                self._line.say(line)


def printable(text: str) -> str:
    """Keeps a name from breaking a line or steering the terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


@contextmanager
def progress_bar(
    unit: str, otherwise: str = "working", logs: bool = False
) -> Iterator[Callable[[int, int], None]]:
    """Gives a function that takes the number done and the total. It draws as `Activity` does.

    `otherwise` says what goes on while nothing is being counted.
    """
    from tqdm import tqdm

    with Activity(otherwise, logs) as activity:
        form = _PLAIN_METER if activity.is_logged else _METER

        def update(done: int, total: int) -> None:
            meter = tqdm.format_meter(done, total, activity.seconds, unit=unit, bar_format=form)
            activity.text = meter if done < total else otherwise

        yield update

"""An argument parser with examples in its help, and suggestions for mistyped names."""

import argparse
import os
import sys
from collections.abc import Iterable
from contextlib import suppress

from portfolio.errors import unknown_name
from portfolio.hints import Any

_WIDEST = 100


def text_width() -> int:
    """Left to itself, argparse would ask shutil, which loads three compression libraries."""
    columns = 80
    with suppress(OSError, ValueError):
        columns = int(os.environ.get("COLUMNS") or os.get_terminal_size(1).columns or columns)
    return min(max(columns, 40), _WIDEST)


def _formatter(prog: str) -> argparse.HelpFormatter:
    return argparse.RawDescriptionHelpFormatter(prog, width=text_width() - 2)


class Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(formatter_class=_formatter, allow_abbrev=False, **keywords)

    def add_examples(self, *commands: str, notes: str = "") -> None:
        listing = "\n".join(["examples:", *(f"  {command}" for command in commands)])
        self.epilog = f"{notes}\n\n{listing}".lstrip()

    def make_optional(self, positional: str) -> None:
        action = next(action for action in self._actions if action.dest == positional)
        action.nargs, action.required = "?", False

    def parse_known_args(self, args: Iterable[str] | None = None, namespace: Any = None) -> Any:
        words = sys.argv[1:] if args is None else args
        return super().parse_known_args(self._checked(list(words)), namespace)

    def _checked(self, words: list[str]) -> list[str]:
        """Finds a mistyped flag before argparse complains that the right one is missing."""
        flags = self._option_string_actions
        checked: list[str] = []
        for position, word in enumerate(words):
            if word == "--" or (self._subparsers is not None and not word.startswith("-")):
                return checked + words[position:]
            flag = word.partition("=")[0]
            if _is_flag(flag) and flag not in flags and flag[:2] not in flags:
                self.error(str(unknown_name("flag", flag, flags)))
            nargs = flags[checked[-1]].nargs if checked and checked[-1] in flags else 0
            if nargs == "?" and not word.lstrip("-").isdecimal():
                # An optional value is a number, so this word is not meant for it.
                checked[-1] += "="
            if nargs is None and word.startswith("-") and word[1:2].isdigit():
                # Before Python 3.14, argparse takes a value like -1,4 for a flag.
                checked[-1] += f"={word}"
            else:
                checked.append(word)
        return checked

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            self.error(str(unknown_name(action.dest, value, action.choices)))


def _is_flag(word: str) -> bool:
    return word.startswith("-") and word.lstrip("-")[:1].isalpha() and " " not in word

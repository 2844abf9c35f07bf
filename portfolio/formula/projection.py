"""The comments `c p show ... 0` and `c ind ... 0`, which name the variables that models keep."""

import re
from collections.abc import Iterable, Iterator

from portfolio.errors import InputError
from portfolio.formula.cnf import MAX_VARIABLES
from portfolio.formula.dimacs_parser import count_of

_LINE = re.compile(
    rb"(?<![^\r\n])[ \t]*c[ \t]+(?:p[ \t]+show|ind)[ \t]+(?=[-+\d])([^\r\n]*)", re.IGNORECASE
)
_LINE_END = re.compile(rb"[\r\n]|\Z")


class Projection:
    def __init__(self, name: str) -> None:
        self._name = name
        self._variables: set[int] | None = None

    @property
    def shown(self) -> list[int] | None:
        return None if self._variables is None else sorted(self._variables)

    def watching(self, texts: Iterable[bytes]) -> Iterator[bytes]:
        """Passes the texts on. They are cut between words, but maybe within a line."""
        starts_line, is_in_list = True, False
        for text in filter(None, texts):
            end = 0
            if not starts_line and (line_end := _LINE_END.search(text)):
                end = line_end.start()
                if is_in_list:
                    self._add(text[:end])
            for line in _LINE.finditer(text, end) if b"c" in text or b"C" in text else ():
                self._add(line[1])
                end, is_in_list = line.end(), True
            starts_line, is_in_list = text[-1] in b"\r\n", is_in_list and end == len(text)
            yield text

    def _add(self, listing: bytes) -> None:
        self._variables = self._variables or set()
        for word in listing.decode(errors="replace").split():
            if (variable := count_of(word)) is None or variable > MAX_VARIABLES:
                cause = f"expected a variable in a `c p show` or `c ind` line, found {word[:30]!r}"
                raise InputError(f"{self._name}: {cause}")
            if variable:
                self._variables.add(variable)

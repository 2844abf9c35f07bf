"""What WCNF adds to DIMACS: a weight or an `h` before each clause, and a header of its own."""

import re
from array import array
from collections.abc import Callable

from portfolio.formula.cnf import Formula
from portfolio.formula.dimacs_parser import Parser, count_of
from portfolio.formula.weighted import TOO_HEAVY, WeightedFormula, weighted_formula
from portfolio.formula.weights import split_by_hardness

_TOP_LIMIT = 2**64
_DECIMAL = re.compile(rb"\+?(\d{1,40})(?:\.(\d{0,40}))?(?:[eE]\+?(\d{1,2}))?(?!\S)")


def _whole_number(decimal: re.Match[bytes] | None) -> int | None:
    """The value of a word such as 3.0 or 1.5e3, as programs write a weight that they computed."""
    if decimal is None:
        return None
    whole, fraction, exponent = decimal.groups(b"")
    number, rest = divmod(int(whole + fraction) * 10 ** int(exponent or 0), 10 ** len(fraction))
    return None if rest else int(number)


class WeightedParser(Parser):
    _KINDS = ("wcnf",)

    def __init__(self, name: str, strict: bool, warn: Callable[[str], None]) -> None:
        super().__init__(name, strict, warn)
        self._scanner.weights = self._weights = array("q")
        self._has_stray_zero = False

    def _read_word(self, text: bytes, position: int) -> int | None:
        decimal = None if self._scanner.clause_is_open else _DECIMAL.match(text, position)
        if not decimal or decimal[0].isdigit() or (weight := _whole_number(decimal)) is None:
            return None
        if not self._scan_in_place(b"%d" % weight):
            raise self.error(TOO_HEAVY)
        return decimal.end()

    def _read_other_line(self, words: list[str]) -> None:
        first = words[0]
        if first.lower() == "p" or first[0] in "%\x1a":
            super()._read_other_line(words)
        elif self._scanner.clause_is_open:
            if first.lower() == "h":
                raise self.error("the clause lacks its final 0", self._scanner.last_literal_line)
            super()._read_other_line(words)
        elif count_of(first) == 0:
            if not self._has_stray_zero:
                self._irregular("ignored a stray 0, and any later ones")
            self._has_stray_zero = True
        elif count_of(first):
            raise self.error(TOO_HEAVY)
        else:
            raise self._unexpected(words, "h or a weight, a whole number from 0")

    def _read_header(self, words: list[str]) -> None:
        counts = self._counts(words)
        top = (
            _whole_number(_DECIMAL.match(re.sub(r"^0+(?=\d)", "", counts[2]).encode()))
            if counts[2:]
            else None
        )
        if top is not None:
            if not 0 < top < _TOP_LIMIT:
                raise self.error("the top weight must be at least 1, and below 2^64")
            self._scanner.top = top
            del counts[2]
        self._take_header(words, counts, "p wcnf VARIABLES CLAUSES [TOP]")

    def finish_weighted(self) -> WeightedFormula:
        formula = self.finish()
        return weighted_formula(*split_by_hardness(formula, self._weights), formula.num_variables)

    def _finish_without_header(self) -> Formula:
        # No count would show that the next weight was taken for a literal.
        if self._scanner.first_wrapped_line:
            raise self.error("the clause lacks its final 0", self._scanner.first_wrapped_line)
        if line := self._scanner.first_shared_line:
            self._irregular("the line goes on after its 0, as if with a further clause", line)
        self._close_last_clause()
        return self._scanner.builder.build()

    def _close_last_clause(self) -> None:
        if self._scanner.clause_is_open and not self._scanner.has_open_literals:
            cause = "the file is cut short after a weight"
            raise self.error(cause, self._scanner.last_literal_line)
        super()._close_last_clause()

    def _forgive_stray_zeros(self, declared: int) -> int:
        """Here an empty clause has a weight, so it is meant."""
        return 0

    def _may_hold_stray_zero(self, formula: Formula) -> bool:
        return False

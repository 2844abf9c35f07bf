"""What WCNF adds to DIMACS: a weight or an `h` before each clause, and a header of its own."""

import re
from array import array
from collections.abc import Callable
from decimal import Decimal
from math import ceil

from portfolio.errors import InputError
from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import Formula, clause_list
from portfolio.formula.dimacs_parser import Parser, count_of
from portfolio.formula.weighted import WeightedFormula, exact_weights, weighted_formula
from portfolio.formula.weights import split_by_hardness

_SCANNER_LIMIT = 2**64
_NUMBER = re.compile(rb"[-+]?(?:\d{1,80}(?:\.\d{0,80})?|\.\d{1,80})(?:[eE][-+]?\d{1,3})?(?!\S)")


class WeightedParser(Parser):
    """The scanner takes whole weights while their sum fits its array. All others come here."""

    _KINDS = ("wcnf",)

    def __init__(self, name: str, strict: bool, warn: Callable[[str], None]) -> None:
        super().__init__(name, strict, warn)
        self._scanner.weights = self._weights = array("q")
        self._top: Decimal | None = None
        self._unusual: dict[int, Decimal] = {}
        """By clause: its weight, for which the scanner got 0."""
        self._forbidden: list[int] = []
        """The clauses with a weight of minus the top or less, which must be false."""
        self._has_stray_zero = False

    def _read_word(self, text: bytes, position: int) -> int | None:
        number = None if self._scanner.clause_is_open else _NUMBER.match(text, position)
        if not number or not number[0].strip(b"0"):
            return None
        weight = Decimal(number[0].decode())
        is_hard = self._top is not None and weight.copy_abs() >= self._top
        if is_hard and weight < 0:
            self._forbidden.append(len(self._weights))
        elif not is_hard:
            self._unusual[len(self._weights)] = weight
        self._scan_in_place(b"h" if is_hard and weight > 0 else b"0")
        return number.end()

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
            raise self.error("a weight may have at most 80 digits")
        else:
            raise self._unexpected(words, "h or a weight")

    def _read_header(self, words: list[str]) -> None:
        counts = self._counts(words)
        if counts[2:] and _NUMBER.fullmatch(top := re.sub(r"^0+(?=\d)", "", counts[2]).encode()):
            self._top = Decimal(top.decode())
            if self._top <= 0:
                raise self.error("the top weight must be above 0")
            self._scanner.top = ceil(self._top) if self._top <= _SCANNER_LIMIT - 1 else 0
            del counts[2]
        self._take_header(words, counts, "p wcnf VARIABLES CLAUSES [TOP]")

    def finish_weighted(self) -> WeightedFormula:
        formula = self.finish()
        hard, soft, weights = split_by_hardness(formula, self._weights)
        if self._forbidden:
            false = (literal for at in self._forbidden for literal in clause_list(formula, at))
            hard = conjunction(hard, unit_clauses(-literal for literal in false))
        if not self._unusual:
            return weighted_formula(hard, soft, weights, formula.num_variables)
        given = [self._unusual.get(at, each) for at, each in enumerate(self._weights) if each >= 0]
        try:
            return weighted_formula(hard, soft, exact_weights(given), formula.num_variables)
        except InputError as error:
            raise InputError(f"{self._name}: {error}") from None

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

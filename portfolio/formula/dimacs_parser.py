"""Parses DIMACS as people really save it: lenient where the meaning is plain, else an error."""

import re
from collections.abc import Callable, Iterable

from portfolio.errors import InputError
from portfolio.files import unpacked_suffix
from portfolio.formula import limits
from portfolio.formula.cnf import MAX_SIZE, MAX_VARIABLES, Formula
from portfolio.formula.normalize import has_empty_clause
from portfolio.formula.scanner import Scanner
from portfolio.hints import NamedTuple

_LINE_END = re.compile(rb"[\r\n]")
_JUDGED_WORDS = 8
_JUDGED_BYTES = 4096
"""So much of a line is at hand when a word that is no literal is judged."""
_DOS_END_OF_FILE = "\x1a"
_TRAILER_BYTES = b"%0 \t\r\n\x1a"


class Header(NamedTuple):
    variables: int
    clauses: int
    line: int


def _first_words(text: bytes, position: int) -> list[str]:
    """Of the rest of the line, however far apart they are."""
    line_end = _LINE_END.search(text, position)
    words = text[position : line_end.start() if line_end else None].split(maxsplit=_JUDGED_WORDS)
    return [word.decode(errors="replace") for word in words[:_JUDGED_WORDS]]


def count_of(word: str) -> int | None:
    return int(word.lstrip("0")[:40] or 0) if word.isascii() and word.isdigit() else None


class Parser:
    """The compiled scanner takes literals and comments, and leaves every other word to this."""

    _KINDS: tuple[str, ...] = ("cnf",)
    """What its header may call the format."""

    def __init__(self, name: str, strict: bool, warn: Callable[[str], None]) -> None:
        self._name, self._strict, self._warn = name, strict, warn
        self._scanner = Scanner()
        self._header: Header | None = None
        self._bytes = self._odd_lines = self._odd_words = 0
        self._ended = self._has_text_after_end = False
        self._size_at_early_end: tuple[int, int] | None = None

    def error(self, cause: str, line: int = 0) -> InputError:
        return InputError(f"{self._name}: line {line or self._scanner.line}: {cause}")

    def _irregular(self, cause: str, line: int = 0) -> None:
        if self._strict:
            raise self.error(cause, line)
        self._warn(str(self.error(cause, line)))

    def feed(self, texts: Iterable[bytes]) -> None:
        rest = b""
        for text in texts:
            self._check_limits(len(text))
            rest = self._feed(rest + text, is_last=False)
        if rest:
            self._feed(rest, is_last=True)

    def _feed(self, text: bytes, is_last: bool) -> bytes:
        """Returns the end of the text, if that cannot be judged without more of its line."""
        position = 0
        while not self._ended and (position := self._scanner.scan(text, position)) < len(text):
            is_near_end = len(text) - position < _JUDGED_BYTES
            if is_near_end and not is_last and not _LINE_END.search(text, position):
                return text[position:]
            if (after := self._read_word(text, position)) is not None:
                self._count_odd_word()
                position = after
            else:
                self._count_odd_line()
                self._read_other_line(_first_words(text, position))
                self._scanner.in_comment = True
        if self._ended and not self._has_text_after_end:
            self._has_text_after_end = bool(text[position:].translate(None, _TRAILER_BYTES))
        return b""

    def _read_word(self, text: bytes, position: int) -> int | None:
        """Takes a word that a dialect has beside literals, and returns where the scan goes on."""
        return None

    def _scan_in_place(self, word: bytes) -> bool:
        """Gives the scanner this word for one that it cannot read. Returns whether it took it."""
        return self._scanner.scan(word + b" ", 0) > 0

    def _count_odd_word(self) -> None:
        self._odd_words += 1
        if self._odd_words > limits.MAX_ODD_LINES + 2 * self._scanner.num_literals:
            count = limits.MAX_ODD_LINES
            raise self.error(f"more than the limit of {count:,} constraints without a literal")

    def _check_limits(self, more_bytes: int) -> None:
        self._bytes += more_bytes
        literals = self._scanner.num_literals
        if max(literals, self._scanner.num_clauses) > MAX_SIZE:
            raise self.error(f"more than the limit of {MAX_SIZE:,} literals or clauses")
        if self._bytes > limits.MAX_TEXT_BYTES:
            raise self.error(f"larger than the limit of {limits.MAX_TEXT_BYTES >> 30} GiB unpacked")
        if not limits.TEXT_BYTES.covers(self._bytes, literals):
            size = limits.TEXT_BYTES.base >> 20
            raise self.error(f"more than the limit of {size} MiB without clauses")

    def _count_odd_line(self) -> None:
        self._odd_lines += 1
        if self._odd_lines > limits.MAX_ODD_LINES:
            count = limits.MAX_ODD_LINES
            raise self.error(f"more than the limit of {count:,} lines with a % or a stray mark")

    def _read_other_line(self, words: list[str]) -> None:
        first = words[0].lower()
        if first == "p":
            self._read_header(words)
        elif words == [_DOS_END_OF_FILE]:
            pass
        elif first.startswith("%"):
            if words in (["%"], ["%", "0"]):
                self._read_end_mark()
        elif count_of(first.removeprefix("-")):
            raise self.error(f"{first[:30]} is beyond the limit of {MAX_VARIABLES:,} variables")
        else:
            raise self._unexpected(words, "a literal, a comment or a header")

    def _unexpected(self, words: list[str], expected: str) -> InputError:
        from portfolio.formula.foreign import foreign_format

        if cause := foreign_format(words):
            return self.error(cause)
        if any(mark in words[0] for mark in "\0\ufffd"):
            return self.error("binary data, or text in an unknown encoding")
        found = " ".join(words)[:60] if words[0].lower() == "p" else words[0][:30]
        return self.error(f"expected {expected}, found {found!r}")

    def _read_header(self, words: list[str]) -> None:
        self._take_header(words, self._counts(words), "p cnf VARIABLES CLAUSES")

    def _counts(self, header: list[str]) -> list[str]:
        return header[2:] if header[1:] and header[1].lower() in self._KINDS else []

    def _take_header(self, words: list[str], counts: list[str], form: str) -> None:
        if self._header is not None:
            raise self.error(f"a second header, after the one on line {self._header.line}")
        if self._scanner.num_clauses or self._scanner.clause_is_open:
            raise self.error("the header comes after clauses")
        variables, clauses = map(count_of, [*counts, "", ""][:2])
        only_comment_follows = len(counts) <= 2 or counts[2][0] in "cC#%"
        if variables is None or clauses is None or not only_comment_follows:
            # With the right kind, only the counts are at fault.
            if counts:
                raise self.error(f"expected a header '{form}', found {' '.join(words)[:60]!r}")
            raise self._unexpected(words, f"a header '{form}'")
        if variables > MAX_VARIABLES:
            raise self.error(f"declares more than the limit of {MAX_VARIABLES:,} variables")
        if clauses > MAX_SIZE:
            raise self.error(f"declares more than the limit of {MAX_SIZE:,} clauses")
        self._header = Header(variables, clauses, self._scanner.line)
        self._size_at_early_end = None

    def _read_end_mark(self) -> None:
        """SATLIB ends a formula with `%`. Where clauses may still be due, see that none follow."""
        scanner = self._scanner
        if self._header and scanner.num_clauses + scanner.clause_is_open >= self._header.clauses:
            self._ended = True
        elif self._size_at_early_end is None:
            self._size_at_early_end = scanner.num_literals, scanner.num_clauses

    def finish(self) -> Formula:
        scanner = self._scanner
        if self._has_text_after_end:
            self._irregular("ignored the text after the % line that ends the formula")
        if self._size_at_early_end is not None:
            literals, clauses = self._size_at_early_end
            if scanner.num_literals > literals:
                cause = "clauses follow the % line that ends the formula"
                raise self.error(cause, scanner.last_literal_line)
            if not scanner.clause_is_open:
                self._forgive_stray_zeros(clauses)
        if self._header is None:
            return self._finish_without_header()
        return self._check_against_header(self._header)

    def _check_against_header(self, header: Header) -> Formula:
        self._reconcile_clauses(header)
        formula = self._scanner.builder.build(header.variables)
        if formula.num_clauses > header.clauses and self._may_hold_stray_zero(formula):
            cause = "more clauses than declared, one of them empty: is there a stray 0?"
            raise self.error(cause, header.line)
        if formula.num_variables > header.variables:
            cause = f"variable {formula.num_variables} is above the {header.variables} declared"
            self._irregular(cause, header.line)
        return formula

    def _forgive_stray_zeros(self, declared: int) -> int:
        return self._scanner.drop_final_empty_clauses(declared)

    def _may_hold_stray_zero(self, formula: Formula) -> bool:
        return has_empty_clause(formula)

    def _finish_without_header(self) -> Formula:
        scanner = self._scanner
        if not scanner.num_literals:
            raise self.error("no formula: neither a header nor a literal", 1)
        if unpacked_suffix(self._name) == ".wcnf":
            raise self.error("this is WCNF (MaxSAT), not DIMACS CNF", 1)
        if scanner.clause_is_open and scanner.first_wrapped_line:
            raise self.error("the clause lacks its final 0", scanner.first_wrapped_line)
        self._irregular("no 'p cnf' header: read as clauses without weights", 1)
        self._close_last_clause()
        formula = scanner.builder.build()
        if self._may_hold_stray_zero(formula):
            self._irregular("without a header, a lone 0 counts as an empty clause", 1)
        return formula

    def _close_last_clause(self) -> None:
        if self._scanner.clause_is_open:
            cause = "the last clause lacks its final 0: the file may be cut short"
            self._irregular(cause, self._scanner.last_literal_line)
            self._scanner.close_clause()

    def _reconcile_clauses(self, header: Header) -> None:
        scanner = self._scanner
        found = scanner.num_clauses + scanner.clause_is_open
        shortfall = f"found {found} of the {header.clauses} declared clauses"
        # Joining two clauses weakens the formula, and could turn UNSAT into SAT.
        if found < header.clauses and scanner.first_wrapped_line:
            cause = f"a clause seems to lack its final 0: {shortfall}"
            raise self.error(cause, scanner.first_wrapped_line)
        if found < header.clauses and scanner.clause_is_open:
            cause = f"the file is cut short within a clause: {shortfall}"
            raise self.error(cause, scanner.last_literal_line)
        self._close_last_clause()
        if self._forgive_stray_zeros(header.clauses):
            self._irregular("ignored a stray 0 after the declared clauses", header.line)
        if found < header.clauses:
            self._irregular(f"{shortfall}: the file may be cut short", header.line)
        elif scanner.num_clauses > header.clauses:
            cause = f"found {scanner.num_clauses} clauses, more than the {header.clauses} declared"
            self._irregular(cause, header.line)

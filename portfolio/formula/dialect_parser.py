"""What other solvers add to DIMACS CNF.

    x1 -2 3 0             an XOR, as CryptoMiniSat reads it
    k 2 1 -2 3 0          at least 2, in KNF
    1 -2 3 <= 1           at most 1 or, with >=, at least 1, in CNF+
    w 2*1 3*-2 >= 3       the same with weights
    a 1 -2 0              solve under these assumptions, in iCNF

The scanner reads the literals of each as if they were a clause, and this notes what that row is.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable

from portfolio.errors import InputError
from portfolio.formula.cnf import Formula, offset_view, with_variables
from portfolio.formula.dimacs_parser import Header, Parser
from portfolio.hints import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from portfolio.formula.encodings import AtMost

_NUMBER = rb"([-+]?\d{1,40})"
_XOR, _AT_LEAST, _AT_MOST, _WEIGHTED, _QUERY = "x", ">=", "<=", "w", "a"
_PATTERNS = {
    b"x": rb"x(?=[-+\d\s]|$)",
    b"k": rb"k[ \t]+%s(?!\S)" % _NUMBER,
    b"a": rb"a(?!\S)",
    b"w": rb"w(?=[ \t]+(?:[-+]?\d+\*|[<>]=))",
    **dict.fromkeys((b"<", b">"), rb"[<>]=[ \t]*%s(?:[ \t]+0)?(?=[ \t]*(?:[\r\nc#]|$))" % _NUMBER),
}
_TERM = rb"%s\*([-+]?0*[1-9]\d*)(?!\S)" % _NUMBER
_BAD_BOUND = rb"[<>]=[^;\r\n]*(?![^\r\n])"
_HARD = -1


class Query(NamedTuple):
    """An `a` line of iCNF."""

    clauses: int
    """How many come before it."""
    assumptions: tuple[int, ...]


class _Row(NamedTuple):
    kind: str
    line: int
    bound: int = 0
    weights: list[int] | None = None


class DialectParser(Parser):
    _KINDS = ("cnf", "cnf+", "knf", "xcnf", "xnf")

    def __init__(self, name: str, strict: bool, warn: Callable[[str], None]) -> None:
        super().__init__(name, strict, warn)
        self._rows: dict[int, _Row] = {}
        """By its place among the clauses, each row that is not one."""
        self._is_incremental = False
        self._match = _Matchers()

    def _read_word(self, text: bytes, position: int) -> int | None:
        index = self._scanner.num_clauses
        row, start = self._rows.get(index), text[position : position + 1].lower()
        if row and row.weights is not None and (term := self._match[_TERM](text, position)):
            row.weights.append(int(term[1]))
            return term.end() if self._scan_in_place(term[2]) else None
        if start not in _PATTERNS or (start == b"a") != self._is_incremental:
            return None
        if not (found := self._match[_PATTERNS[start]](text, position)):
            if self._match[_BAD_BOUND](text, position):
                raise self.error("expected a bound, a whole number, to end the line")
            return None
        if start in b"<>":
            self._end_bound(row, start.decode() + "=", int(found[1]))
        elif row or self._scanner.clause_is_open:
            if self._scanner.last_literal_line == self._scanner.line:
                return None
            raise self.error(
                "the clause lacks its final 0", row.line if row else self._scanner.last_literal_line
            )
        elif start == b"k":
            self._rows[index] = _Row(_AT_LEAST, self._scanner.line, int(found[1]))
        else:
            weights: list[int] | None = [] if start == b"w" else None
            self._rows[index] = _Row(start.decode(), self._scanner.line, weights=weights)
        return found.end()

    def _end_bound(self, row: _Row | None, kind: str, bound: int) -> None:
        scanner = self._scanner
        if row and row.kind != _WEIGHTED:
            raise self.error(f"expected the final 0, found {kind!r}")
        self._rows[scanner.num_clauses] = _Row(kind, scanner.line, bound, row and row.weights)
        scanner.close_clause()

    def _read_header(self, words: list[str]) -> None:
        if [word.lower() for word in words[1:2]] != ["inccnf"]:
            super()._read_header(words)
        else:
            self._take_header(words, words[2:] or ["0", "0"], "p inccnf")
            self._is_incremental = True
        if self._rows:
            raise self.error("the header comes after clauses")

    def finish_problem(self, checkpoint: Callable[[], None]) -> tuple[Formula, list[Query] | None]:
        """The formula and, for iCNF, what is asked about it."""
        if (row := self._rows.get(self._scanner.num_clauses)) and not self._scanner.clause_is_open:
            raise self.error("the file is cut short within a constraint", row.line)
        formula = self.finish()
        if self._is_incremental:
            return self._with_queries(formula)
        return (self._with_constraints(formula, checkpoint) if self._rows else formula), None

    def _check_against_header(self, header: Header) -> Formula:
        scanner = self._scanner
        if self._is_incremental:
            self._close_last_clause()
            return scanner.builder.build(header.variables)
        # Some count XORs as clauses and some do not. A lost 0 must not pass for the latter.
        xors = sum(row.kind == _XOR for row in self._rows.values())
        if header.clauses + xors == scanner.num_clauses and not scanner.first_wrapped_line:
            header = header._replace(clauses=scanner.num_clauses)
        return super()._check_against_header(header)

    def _forgive_stray_zeros(self, declared: int) -> int:
        return super()._forgive_stray_zeros(max(declared, max(self._rows, default=-1) + 1))

    def _may_hold_stray_zero(self, formula: Formula) -> bool:
        if not super()._may_hold_stray_zero(formula):
            return False
        ends = offset_view(formula)
        return any(ends[at] == ends[at + 1] and at not in self._rows for at in range(len(ends) - 1))

    def _split(self, formula: Formula) -> tuple[Formula, list[tuple[_Row, list[int]]]]:
        """The clauses, and the other rows with their literals."""
        from portfolio.formula.weights import split_by_hardness

        marks = array("q", [_HARD]) * formula.num_clauses
        for index in self._rows:
            marks[index] = 0
        clauses, others, _ = split_by_hardness(formula, marks)
        rows = list(zip(self._rows.values(), others, strict=True))
        return with_variables(clauses, formula.num_variables), rows

    def _with_queries(self, formula: Formula) -> tuple[Formula, list[Query]]:
        clauses, rows = self._split(formula)
        queries = [
            Query(index - earlier, tuple(literals))
            for earlier, (index, (_, literals)) in enumerate(zip(self._rows, rows, strict=True))
        ]
        if queries and queries[-1].clauses < clauses.num_clauses:
            self._irregular("no `a` line asks about the clauses after this one", rows[-1][0].line)
        return clauses, queries or [Query(clauses.num_clauses, ())]

    def _with_constraints(self, formula: Formula, checkpoint: Callable[[], None]) -> Formula:
        from portfolio.formula.constraints import Constraints, encoded

        clauses, rows = self._split(formula)
        if empty := [row for row, literals in rows if row.kind == _XOR and not literals]:
            self._irregular("an XOR without literals counts as false", empty[0].line)
        xors = [literals for row, literals in rows if row.kind == _XOR]
        bounds = [self._bound(row, literals) for row, literals in rows if row.kind != _XOR]
        try:
            return encoded(Constraints(clauses, xors, bounds), checkpoint)
        except InputError as error:
            raise self.error(str(error), rows[0][0].line) from None

    def _bound(self, row: _Row, literals: list[int]) -> AtMost:
        from portfolio.formula.encodings import AtMost, at_least

        if row.kind == _WEIGHTED or (row.weights is not None and len(row.weights) != len(literals)):
            raise self.error("expected terms WEIGHT*LITERAL, then <= or >= and a bound", row.line)
        return (AtMost if row.kind == _AT_MOST else at_least)(literals, row.bound, row.weights)


class _Matchers(dict[bytes, Callable[[bytes, int], "re.Match[bytes] | None"]]):
    """Compiles a pattern at its first use, so that plain CNF pays for none."""

    def __missing__(self, pattern: bytes) -> Callable[[bytes, int], re.Match[bytes] | None]:
        return self.setdefault(pattern, re.compile(pattern, re.IGNORECASE).match)

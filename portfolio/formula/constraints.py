"""Formulas with XOR and cardinality constraints: as they were written, and as clauses.

Backends get clauses. `parity` finds the XORs in them again, whatever their length. No recogniser
finds a large counter, so the cardinality constraints travel with the formula, for `counting`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from portfolio.errors import WrongAnswerError
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula, first_falsified, of_same_kind, with_variables
from portfolio.formula.normalize import normalized
from portfolio.hints import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from portfolio.formula.encodings import AtMost

NO_PROOF = (
    "a proof refers to clauses, and this formula has XOR or cardinality constraints: "
    "encode them first"
)


class Constraints(NamedTuple):
    clauses: Formula
    """Over all of the user's variables."""
    xors: Sequence[Sequence[int]]
    """In each, an odd number of the literals is true."""
    bounds: Sequence[AtMost]

    def first_violated(self, is_true: Callable[[int], bool]) -> str | None:
        """Names a constraint, other than a clause, that the true literals do not make sure of.

        A variable may have no value, and is then neither true nor false.
        """
        for number, literals in enumerate(self.xors, 1):
            has_values = all(is_true(literal) or is_true(-literal) for literal in literals)
            if not has_values or sum(map(is_true, literals)) % 2 == 0:
                return f"XOR constraint {number}"
        for number, bound in enumerate(self.bounds, 1):
            # As written, unless it leaves a variable open: then by the worst case.
            if all(is_true(literal) or is_true(-literal) for literal in bound.literals):
                holds = bound.holds(is_true)
            else:
                holds = bound.simplified().holds(lambda literal: not is_true(-literal))
            if not holds:
                return f"cardinality constraint {number}"
        return None


class Stated(NamedTuple):
    """In every model, at least `totals[i]` literals of row i are true."""

    literals: Formula
    totals: list[int]
    rest: Formula
    """Clauses that hold too: where they can be told apart, all but those of the counters."""


class _Stating(Formula):
    stated: Stated


class Encoded(_Stating):
    """The user's clauses, then those of each XOR and of each bound, with new variables on top."""

    written: Constraints
    ends: list[int]
    """For each XOR and then each bound, the number of clauses up to the end of its own."""


def encoded(written: Constraints, checkpoint: Callable[[], None] = lambda: None) -> Encoded:
    from portfolio.formula.encodings import Encoder

    encoder, ends = Encoder(written.clauses.num_variables, checkpoint), []
    for literals in written.xors:
        encoder.xor(literals)
        ends.append(written.clauses.num_clauses + encoder.num_clauses)
    with_xors = conjunction(written.clauses, encoder.build())
    for bound in written.bounds:
        encoder.at_most(bound)
        ends.append(written.clauses.num_clauses + encoder.num_clauses)
    kind = Encoded([])
    kind.written, kind.ends, kind.stated = written, ends, _stated(with_xors, written.bounds)
    return of_same_kind(conjunction(with_xors, encoder.build()), kind)


def stating(formula: Formula, bounds: Iterable[AtMost]) -> Formula:
    """The formula, marked as holding an encoding of each of these."""
    kind = _Stating([])
    kind.stated = _stated(formula, bounds)
    return of_same_kind(formula, kind)


def _stated(clauses: Formula, bounds: Iterable[AtMost]) -> Stated:
    rows, totals, further = [], [], []
    for literals, bound, weights in (each.simplified() for each in bounds):
        if weights is not None:
            continue
        negations, total = [-literal for literal in literals], len(literals) - bound
        if bound == 0:
            further += [[literal] for literal in negations]
        elif total == 1:
            further.append(negations)
        elif 1 < total < len(literals):
            rows.append(negations)
            totals.append(total)
    return Stated(Formula(rows), totals, normalized(conjunction(clauses, Formula(further))))


def stated(formula: Formula) -> Stated | None:
    """The cardinality constraints that the formula is known to encode, if there are any."""
    if not isinstance(formula, _Stating) or not formula.stated.totals:
        return None
    literals, totals, rest = formula.stated
    count = formula.num_variables
    return Stated(with_variables(literals, count), totals, with_variables(rest, count))


def user_variables(formula: Formula) -> int:
    return (formula.written.clauses if isinstance(formula, Encoded) else formula).num_variables


def with_user_variables(formula: Formula, at_least: int) -> Formula:
    """The formula with room for so many variables of the user's, below those of its encoding."""
    if at_least <= user_variables(formula):
        return formula
    if not isinstance(formula, Encoded):
        return with_variables(formula, at_least)
    written = formula.written
    return encoded(written._replace(clauses=with_variables(written.clauses, at_least)))


def user_model(formula: Formula, model: bytes) -> bytes:
    """The values of the user's variables, checked against the constraints as they were written."""
    if not isinstance(formula, Encoded):
        return model
    size = user_variables(formula) + 1
    values, written = model[:size].ljust(size, b"\0"), formula.written
    violated = written.first_violated(lambda literal: bool(values[abs(literal)]) == (literal > 0))
    if violated or first_falsified(written.clauses, values) is not None:
        raise WrongAnswerError(f"the model does not satisfy {violated or 'a clause'} of the input")
    return values

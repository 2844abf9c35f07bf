"""All that a user has added: clauses, and other constraints with their encodings."""

from collections.abc import Callable, Iterable, Iterator
from operator import index
from typing import NamedTuple

from portfolio.answering.store import ClauseStore
from portfolio.errors import InputError, WrongAnswerError
from portfolio.formula import encodings
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula
from portfolio.formula.constraints import Encoded
from portfolio.formula.encodings import AtMost

_CLAUSES_IN_A_PART = 20_000


class Extent(NamedTuple):
    """The formula as it stood at some moment."""

    clauses: int = 0
    constraints: int = 0


class _Constraint(NamedTuple):
    encoding: Formula
    holds: Callable[[Callable[[int], bool]], bool]
    """Tests the constraint as it was written, given which of the user's literals are true."""
    inner_bound: AtMost | None = None


class GrowingFormula:
    """Takes the user's literals, and gives clauses in the store's inner numbers."""

    def __init__(self) -> None:
        self.store = ClauseStore()
        self.add_clause = self.store.given.add
        self._constraints: list[_Constraint] = []

    def add_formula(self, formula: Formula) -> None:
        """Constraints are taken as they were written, so that their variables stay hidden."""
        if isinstance(formula, Encoded):
            formula, xors, bounds = formula.written
            self.add_formula(formula)
            for literals in xors:
                self.add_xor(literals, True)
            for bound in bounds:
                self.add_at_most(*bound)
            return
        self.store.given.add_formula(formula)
        if formula.num_variables:
            self.store.inner([formula.num_variables])

    def add_at_most(
        self, literals: Iterable[int], bound: int, weights: Iterable[int] | None = None
    ) -> None:
        [given] = Formula([literals])
        try:
            bound = index(bound)
            factors = [] if weights is None else list(map(index, weights))
        except TypeError:
            raise InputError("a bound and its weights must be integers") from None
        if factors and len(factors) != len(given):
            raise InputError(f"{len(given)} literals cannot have {len(factors)} weights")
        written = AtMost(given, bound, factors or None)
        inner = written._replace(literals=self.store.inner(given))
        top = self.store.inner_variables
        encoding = encodings.at_most(inner.literals, bound, top, inner.weights)
        self._add(_Constraint(encoding, written.holds, inner))

    def add_xor(self, literals: Iterable[int], is_odd: bool) -> None:
        [given] = Formula([literals])
        inner = self.store.inner(given)
        if not is_odd:
            if not inner:
                return
            inner[0] = -inner[0]
        encoding = encodings.xor(inner, self.store.inner_variables)
        self._add(_Constraint(encoding, lambda is_true: sum(map(is_true, given)) % 2 == is_odd))

    def _add(self, constraint: _Constraint) -> None:
        self.store.add_auxiliaries(constraint.encoding.num_variables)
        self._constraints.append(constraint)

    def parts_after(self, extent: Extent) -> Iterator[tuple[Formula, Extent]]:
        """What has been added since, in parts that load quickly, and how far each one reaches."""
        clauses, constraints = extent
        while clauses < self.store.num_clauses:
            part = self.store.inner_clauses(clauses, clauses + _CLAUSES_IN_A_PART)
            clauses += part.num_clauses
            yield part, Extent(clauses, constraints)
        for count, constraint in enumerate(self._constraints[constraints:], constraints + 1):
            yield constraint.encoding, Extent(clauses, count)

    def up_to(self, extent: Extent) -> Formula:
        encoded = (each.encoding for each in self._constraints[: extent.constraints])
        return conjunction(self.store.inner_clauses(0, extent.clauses), *encoded)

    def bounds_up_to(self, extent: Extent) -> list[AtMost]:
        constraints = self._constraints[: extent.constraints]
        return [each.inner_bound for each in constraints if each.inner_bound is not None]

    def checked_model(self, inner_model: bytes, extent: Extent, assumed: list[int]) -> bytes:
        """The model in the user's numbers."""
        model = self.store.checked_model(inner_model, extent.clauses, assumed)
        for constraint in self._constraints[: extent.constraints]:
            if not constraint.holds(lambda literal: model[abs(literal)] == (literal > 0)):
                raise WrongAnswerError("the model fails a cardinality or parity constraint")
        return model

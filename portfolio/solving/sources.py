"""Numbers the variables of a user's formula as backends need them, and translates answers back."""

from collections.abc import Iterable, Mapping, Sequence

from portfolio.errors import UsageError, WrongAnswerError
from portfolio.files import AnyPath
from portfolio.formula.cnf import Formula, first_falsified, literal_view, with_variables
from portfolio.formula.constraints import (
    NO_PROOF,
    Encoded,
    user_model,
    user_variables,
    with_user_variables,
)
from portfolio.formula.normalize import renumbered

Source = AnyPath | Formula | Iterable[Iterable[int]]

# Backends size their arrays by the highest variable, which is wasteful beyond this.
_SPARSE_SLACK = 100_000
_SPARSE_FACTOR = 4


def gapless_numbers(parts: Sequence[Formula], also: Iterable[int] = ()) -> dict[int, int] | None:
    """New numbers for the variables that occur, in their order, if the gaps are vast."""
    dense_bound = _SPARSE_SLACK + _SPARSE_FACTOR * sum(part.num_literals for part in parts)
    if max(part.num_variables for part in parts) <= dense_bound:
        return None
    occurring = set(also).union(*(map(abs, literal_view(part)) for part in parts))
    return {old: new for new, old in enumerate(sorted(occurring), 1)}


def spread_model(model: bytes, numbers: Mapping[int, int], variables: int) -> bytes:
    """Undoes `gapless_numbers`."""
    spread = bytearray(variables + 1)
    for old, new in numbers.items():
        spread[old] = model[new]
    return bytes(spread)


class Numbering:
    """Closes the gaps between variables where they are vast, and translates answers back."""

    def __init__(
        self, original: Formula, assumptions: tuple[int, ...] = (), may_renumber: bool = True
    ) -> None:
        """Only a proof forbids renumbering."""
        if isinstance(original, Encoded) and not may_renumber:
            raise UsageError(NO_PROOF)
        assumed = set(map(abs, assumptions))
        original = with_user_variables(original, max(assumed, default=0))
        self.original_variables = user_variables(original)
        self.formula = self._original = with_variables(original, max(assumed, default=0))
        self.assumptions = assumptions
        self._new = new = gapless_numbers([self.formula], assumed) if may_renumber else None
        if new is not None:
            self._old = [0, *new]
            self.formula = renumbered(original, new)
            self.assumptions = tuple(new[lit] if lit > 0 else -new[-lit] for lit in assumptions)

    def original_literal(self, literal: int) -> int:
        if self._new is None:
            return literal
        return self._old[literal] if literal > 0 else -self._old[-literal]

    def original_model(self, model: bytes) -> bytes:
        """The model in the input's numbering, checked against the input as it was written."""
        if self._new is not None:
            model = spread_model(model, self._new, self._original.num_variables)
        if first_falsified(self._original, model) is not None:
            raise WrongAnswerError("the model does not satisfy the input")
        return user_model(self._original, model)

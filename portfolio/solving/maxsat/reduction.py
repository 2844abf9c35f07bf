"""From a user's instance to the form that members take, and from their solutions back."""

from array import array
from typing import cast

from portfolio.backends.interface import Objective
from portfolio.backends.maxsat.board import Board
from portfolio.errors import WrongAnswerError
from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import first_falsified
from portfolio.formula.normalize import renumbered
from portfolio.formula.weighted import WeightedFormula, normalized_weighted, weighted_formula
from portfolio.solving.sources import gapless_numbers, spread_model


class Reduction:
    """Its costs are whole numbers, which `original.unscaled` puts into the user's terms."""

    def __init__(self, original: WeightedFormula, assumptions: tuple[int, ...] = ()) -> None:
        if assumptions:
            assumed = conjunction(original.hard, unit_clauses(assumptions))
            original = weighted_formula(assumed, original.soft, original.weights)
        self.original = original
        (hard, soft, weights), self.unavoidable = normalized_weighted(original)
        """The cost of the empty soft clauses, which members do not see."""
        self._variables, self._weights = hard.num_variables, weights
        self._numbers = gapless_numbers([hard, soft])
        if self._numbers is not None:
            hard, soft = renumbered(hard, self._numbers), renumbered(soft, self._numbers)
        if not isinstance(weights, array):
            # The members' forks need this module too, and must not import it themselves.
            from portfolio.backends.maxsat.rounding import rounded

            weights = rounded(weights, 1)[0]
        self.instance = weighted_formula(hard, soft, weights)
        """What members see, but that its weights are rounded if they do not fit an array."""

    def objective(self, slots: int = 1) -> Objective:
        """With a fresh board."""
        hard, soft, _ = self.instance
        weights = cast("array[int]", self._weights)
        return Objective(soft, weights, Board(hard, soft, weights, slots))

    def solution(self, cost: int, model: bytes) -> tuple[int, bytes]:
        """A board's solution for all the input's variables, checked against its own clauses."""
        length = self.original.num_variables + 1
        if self._numbers is not None:
            model = spread_model(model, self._numbers, self._variables)
        model = model[:length].ljust(length, b"\0")
        if first_falsified(self.original.hard, model) is not None:
            raise WrongAnswerError("the solution does not satisfy the input's hard clauses")
        if self.original.cost(model) != cost + self.unavoidable:
            raise WrongAnswerError("the solution does not have the cost that was claimed")
        return cost + self.unavoidable, model

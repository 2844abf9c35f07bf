"""From a user's instance to the form that members take, and from their solutions back."""

from portfolio.backends.interface import Objective
from portfolio.backends.maxsat.board import Board
from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import first_falsified
from portfolio.formula.normalize import renumbered
from portfolio.formula.weighted import WeightedFormula, normalized_weighted, weighted_formula
from portfolio.solving.sources import gapless_numbers, spread_model


class Reduction:
    def __init__(self, original: WeightedFormula) -> None:
        self.original = original
        self.instance, self.unavoidable = normalized_weighted(original)
        """What members see, and the cost of the empty soft clauses, which they do not."""
        hard, soft, weights = self.instance
        self._numbers = gapless_numbers([hard, soft])
        if self._numbers is not None:
            hard, soft = renumbered(hard, self._numbers), renumbered(soft, self._numbers)
            self.instance = weighted_formula(hard, soft, weights)

    def objective(self, slots: int = 1) -> Objective:
        """With a fresh board."""
        return Objective(self.instance.soft, self.instance.weights, Board(*self.instance, slots))

    def solution(self, cost: int, model: bytes) -> tuple[int, bytes]:
        """A board's solution for all the input's variables, checked against its own clauses."""
        variables = self.original.num_variables
        if self._numbers is not None:
            model = spread_model(model, self._numbers, variables)
        model = model.ljust(variables + 1, b"\0")
        if first_falsified(self.original.hard, model) is not None:
            raise WrongAnswerError("the solution does not satisfy the input's hard clauses")
        if self.original.cost(model) != cost + self.unavoidable:
            raise WrongAnswerError("the solution does not have the cost that was claimed")
        return cost + self.unavoidable, model

"""Hands one call to the portfolio, as a formula without assumptions."""

import time
from collections.abc import Callable, Mapping

from portfolio.answering.call import Call, Options
from portfolio.backends.incomplete.local_search.units import Residual
from portfolio.backends.interface import UNKNOWN, Stats
from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import Formula, literal_view
from portfolio.formula.constraints import stating
from portfolio.formula.encodings import AtMost
from portfolio.formula.normalize import normalized, renumbered
from portfolio.processes.worker import owns_workers
from portfolio.solving.budget import MemoryBudget
from portfolio.solving.result import Result
from portfolio.solving.runner import Observer
from portfolio.solving.sources import spread_model

_OPEN = b"\2"


class Handover:
    """Simplifies under the assumptions first.

    Programs switch clauses on and off with selector literals. These hide the structure that the
    features and the specialists look for, until they are propagated away.
    """

    def __init__(self, formula: Formula, bounds: list[AtMost], assumptions: list[int]) -> None:
        """The bounds are those that the formula encodes."""
        self.model: bytes | None = None
        """With an answer, None means that there is no model."""
        self.backend = ""
        self._formula, self._bounds = formula, bounds
        self._assumptions = assumptions

    @owns_workers
    def solve(self, options: Options, observer: Observer, memory: MemoryBudget | None) -> bool:
        """Whether there is an answer."""
        assumed = _propagated(self._formula, self._assumptions)
        occurring = set(literal_view(assumed.formula))
        # A selector that is not assumed is a pure literal.
        rest = _propagated(assumed.formula, [each for each in occurring if -each not in occurring])
        variables = sorted(set(map(abs, set(literal_view(rest.formula)))))
        numbers = {old: new for new, old in enumerate(variables, 1)}
        formula = Formula([[]]) if assumed.conflicts else renumbered(rest.formula, numbers)
        if self._bounds and not assumed.conflicts:
            forced = assumed.extend(rest.extend(_OPEN * (assumed.formula.num_variables + 1)))
            formula = stating(formula, [_rest_of(each, forced, numbers) for each in self._bounds])
        result = Result()
        Call(result, formula, options, observer, time.monotonic(), memory).decide(formula)
        self.backend = result.backend or ""
        if result._values is not None:
            model = spread_model(result._values, numbers, assumed.formula.num_variables)
            self.model = assumed.extend(rest.extend(model))
        return result.status != UNKNOWN


def _propagated(formula: Formula, literals: list[int]) -> Residual:
    return Residual(normalized(conjunction(formula, unit_clauses(literals))))


def _rest_of(bound: AtMost, forced: bytes, numbers: Mapping[int, int]) -> AtMost:
    """What a bound says of the variables that are left, in their new numbers."""
    literals, weights, room = [], [], bound.bound
    for literal, weight in bound.terms():
        variable = abs(literal)
        if variable in numbers:
            literals.append(numbers[variable] if literal > 0 else -numbers[variable])
            weights.append(weight)
        elif variable < len(forced) and forced[variable] == (literal > 0):
            room -= weight
        elif variable >= len(forced) or forced[variable] == _OPEN[0]:
            room -= min(weight, 0)
    return AtMost(literals, room, weights)


class Checking(Observer):
    """Lets a check end a run that has no race to watch it."""

    def __init__(self, check: Callable[[], None]) -> None:
        self._check = check

    def progress(self, running: Mapping[str, Stats]) -> None:
        self._check()

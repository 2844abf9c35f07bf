"""When the neighbourhoods of a simplified formula are swept, and how large they are."""

from collections.abc import Callable

from portfolio.backends.interface import Task
from portfolio.backends.parts.circuit.sweeping import NeighbourhoodSweeper
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula

# A neighbourhood doubles after each pass over the formula. Smaller ones than this found less.
_FIRST_VARIABLES = 1024
_MOST_VARIABLES = 8192
# Of the search's ticks. Most formulas have nothing to find, so the share halves after each turn
# that finds nothing. One merge tends to lead to the next, so each earns further ticks.
_SHARE = 0.04
_LEAST_SHARE = 0.005
_REWARD = 200_000
_MOST_REWARD_SHARE = 0.5


class NeighbourhoodTurns:
    def __init__(self, task: Task, report: Callable[[], None]) -> None:
        self._task, self._report = task, report
        self.stats = {"neighbourhood_equivalences": 0, "neighbourhood_ticks": 0}
        self._variables = _FIRST_VARIABLES
        self._covered = bytearray()
        self._share = _SHARE

    def sweep(self, formula: Formula, searched: int) -> Formula:
        """Goes on where the last turn ended, after so many more ticks of search."""
        sweeper = NeighbourhoodSweeper(formula, self._task, self._variables)
        allowance = self._task.settings["simplify_effort"] * self._share * searched
        self._covered += bytes(max(0, formula.num_variables + 1 - len(self._covered)))
        most_reward = _MOST_REWARD_SHARE * searched
        while sweeper.ticks < allowance + min(_REWARD * sweeper.merged, most_reward):
            self._report()
            if not sweeper.sweep_next(self._covered):
                self._variables = min(2 * self._variables, _MOST_VARIABLES)
                self._covered = bytearray()
                break
            if sweeper.refuted:
                break
        self.stats["neighbourhood_equivalences"] += sweeper.merged
        self.stats["neighbourhood_ticks"] += sweeper.ticks
        self._share = _SHARE if sweeper.merged else max(self._share / 2, _LEAST_SHARE)
        if sweeper.refuted:
            return Formula([[]], formula.num_variables)
        return conjunction(formula, sweeper.found()) if sweeper.merged else formula

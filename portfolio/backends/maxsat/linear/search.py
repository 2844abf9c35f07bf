"""Asks for a cheaper solution until there is none, at first by the weights' leading digits alone.

Varying the resolution is due to Demirović and Stuckey (2019).
"""

from collections import Counter
from math import gcd

from portfolio.backends.interface import Task
from portfolio.backends.maxsat.incremental.oracle import Oracle
from portfolio.backends.maxsat.linear.polish import Polisher, guide
from portfolio.backends.maxsat.linear.watchdog import Watchdog
from portfolio.formula.weights import falsified_clauses

FIRST_CONFLICTS = 2000
MOST_CONFLICTS = 100_000
POLISH_EFFORT_PER_CLAUSE = 100


class LinearSearch:
    def __init__(self, task: Task, oracle: Oracle, stats: Counter[str]) -> None:
        assert task.objective is not None
        self.task, self.settings, self.stats = task, task.settings, stats
        self.soft, self.weights, self.board = task.objective
        # It keeps the first solver, since an encoding would slow down each of its calls.
        self.polisher = Polisher(task, oracle, stats) if self.settings["polish"] else None

    def run(self) -> None:
        """Returns when no better solution exists."""
        self.polish(POLISH_EFFORT_PER_CLAUSE * (self.task.formula.num_clauses + len(self.weights)))
        for unit in self.resolutions():
            self.stats["resolutions"] += 1
            self.minimize(unit)

    def polish(self, effort: int) -> None:
        if self.polisher is not None:
            self.polisher.polish(int(effort * self.settings["polish_share"]))

    def resolutions(self) -> list[int]:
        """The units in which to count weights, from coarse to fine. The last divides them all."""
        exact = gcd(*self.weights)
        length = (max(self.weights) // exact).bit_length()
        units, digits = [], self.settings["digits"]
        while digits < length:
            units.append(exact << length - digits)
            digits *= 2
        return [*units, exact]

    def minimize(self, unit: int) -> None:
        """Finds the least cost with weights rounded down to this unit, which is a lower bound."""
        coarse = [weight // unit for weight in self.weights]
        least = self.cost_in(coarse, self.best_model())
        if least == 0:
            return
        oracle = Oracle(self.task, self.stats, inputs_first=True)
        terms = (
            (-selector, weight) for selector, weight in zip(oracle.selectors, coarse, strict=True)
        )
        watchdog = Watchdog(oracle, terms, least - 1, self.settings["encoding_size"])
        conflicts = FIRST_CONFLICTS
        while True:
            best = self.best_model()
            least = min(least, self.cost_in(coarse, best))
            if least == 0:
                return
            if self.settings["guided"]:
                guide(oracle, best)
            effort = oracle.effort
            found = oracle.solve(watchdog.at_most(least - 1), conflicts)
            if found is False:
                oracle.prove(least * unit)
                return
            if found:
                least = self.cost_in(coarse, oracle.model)
            else:
                conflicts = min(2 * conflicts, MOST_CONFLICTS)
            self.polish(oracle.effort - effort)

    def best_model(self) -> bytes:
        best = self.board.best()
        assert best is not None
        return best[1]

    def cost_in(self, weights: list[int], model: bytes) -> int:
        return sum(weights[clause] for clause in falsified_clauses(self.soft, model))

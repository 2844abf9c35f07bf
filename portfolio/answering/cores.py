"""Shrinks the core of a refutation that does not say which assumptions it used.

Such a formula may be beyond the incremental solver, so the usual way, one refutation for each
assumption left out, is closed. The steps here each get some processor time, and leave a valid core.
"""

import time
from collections.abc import Callable

from portfolio.answering.autarkies import autarky_formula, made_true
from portfolio.backends.parts.incremental.interface import IncrementalSolver, new_solver
from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import Formula, literal_view

_TRIAL = {"conflicts": 500}
_LOADED_LITERALS_PER_SECOND = 1_000_000


class WeakCore:
    """`literals` is a core at every moment, so an exception from `check` loses nothing."""

    def __init__(self, formula: Formula, literals: list[int], check: Callable[[], None]) -> None:
        self.literals = list(dict.fromkeys(literals))
        self._formula, self._check = formula, check
        self._deadline = 0.0

    def _is_over(self) -> bool:
        self._check()
        return time.thread_time() >= self._deadline

    def can_load_in(self, seconds: float) -> bool:
        size = self._formula.num_literals + self._formula.num_variables
        return size <= seconds * _LOADED_LITERALS_PER_SECOND

    def drop_autarkic(self, seconds: float) -> None:
        """Drops the assumptions that an autarky satisfies, as those on unrelated parts."""
        # Pure literals are the commonest kind, and need no search.
        occurring = {*literal_view(self._formula), *self.literals}
        self.literals = [literal for literal in self.literals if -literal in occurring]
        if not self.literals or not self.can_load_in(seconds):
            return
        self._deadline = time.thread_time() + seconds
        encoding = autarky_formula(conjunction(self._formula, unit_clauses(self.literals)))
        # Deciding every variable false keeps the search out of parts that it was not sent to.
        solver = new_solver(encoding.num_variables, forcephase=1)
        solver.add_formula(encoding)
        groups = [self.literals]
        while groups and not self._is_over():
            group = groups.pop()
            if solver.solve([made_true(literal) for literal in group], _TRIAL, self._is_over):
                model = solver.model()
                self.literals = [each for each in self.literals if not model[made_true(each)]]
            else:
                groups[:0] = _halves(group)

    def refute_again(self, solver: IncrementalSolver, seconds: float) -> bool:
        """Whether a solver that holds the formula found a core of its own in that time."""
        self._deadline = time.thread_time() + seconds
        if solver.solve(self.literals, watch=self._is_over) is not False:
            return False
        self.literals = solver.core(self.literals)
        return True

    def guess(
        self, solver: IncrementalSolver, seconds: float, refutes: Callable[[list[int]], bool]
    ) -> None:
        """Keeps only the assumptions without which a model is easy to find, if `refutes` agrees.

        A pigeonhole formula that lacks a pigeon is easy. So where a short search finds no model,
        the assumptions that were left out are probably not needed, and one refutation settles it.
        """
        self._deadline = time.thread_time() + seconds
        kept, groups = self.literals, [self.literals]
        while groups and not self._is_over():
            group = groups.pop()
            left_out = set(group)
            trial = [literal for literal in kept if literal not in left_out]
            # Left free, a selector would keep its last value, and with it the hard part.
            assumed = trial + [-literal for literal in group]
            answer = solver.solve(assumed, _TRIAL, self._is_over)
            if answer is False and set(core := solver.core(assumed)) <= set(trial):
                self.literals = core
                return
            if answer or (answer is False and len(group) > 1):
                groups[:0] = _halves(group)
            elif not self._is_over():
                kept = trial
        if len(kept) < len(self.literals) and refutes(kept):
            self.literals = kept


def _halves(group: list[int]) -> list[list[int]]:
    middle = len(group) // 2
    return [group[:middle], group[middle:]] if middle else []

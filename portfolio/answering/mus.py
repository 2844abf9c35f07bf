"""A minimal unsatisfiable subset of a formula's clauses, by deletion.

Each clause gets a selector, and is left out in turn. If the rest has a model, the clause is
necessary, and model rotation finds more such clauses for free. If not, all clauses outside the
core go at once.
"""

from portfolio.answering.rotation import Rotation
from portfolio.answering.staged import Check, StagedSolver
from portfolio.formula.cnf import Formula

_CLAUSES_BETWEEN_CHECKS = 10_000


class SubsetSearch:
    def __init__(self, solver: StagedSolver, formula: Formula) -> None:
        """The solver is a new one."""
        self._solver, self._formula = solver, formula
        self._rotation = Rotation(formula)
        self._first_selector = formula.num_variables + 1
        self._necessary: list[int] = []
        self._undecided = list(range(formula.num_clauses))

    def clauses(self) -> list[int]:
        """Once the formula is refuted, the indices of clauses that conflict, at every moment."""
        return sorted({*self._necessary, *self._undecided})

    def model(self, check: Check) -> bytes | None:
        """Of the whole formula. This comes first, and `minimise` may follow if there is none."""
        self._solver.formula.add_formula(Formula([], self._formula.num_variables))
        for index, clause in enumerate(self._formula):
            self._solver.formula.add_clause([*clause, -self._first_selector - index])
            if index % _CLAUSES_BETWEEN_CHECKS == 0:
                check()
        has_model = self._has_model(self._undecided, check)
        return self._solver.model()[: self._first_selector] if has_model else None

    def minimise(self, check: Check) -> None:
        self._keep_core()
        while self._undecided:
            *others, candidate = self._undecided
            if not self._has_model(others, check):
                self._keep_core()
                continue
            found = self._rotation.necessary(candidate, self._solver.model())
            for index in found:
                self._solver.formula.add_clause([self._first_selector + index])
            self._necessary += found
            decided = set(found)
            self._undecided = [index for index in others if index not in decided]

    def _has_model(self, clauses: list[int], check: Check) -> bool:
        return bool(self._solver.solve([self._first_selector + index for index in clauses], check))

    def _keep_core(self) -> None:
        core = {selector - self._first_selector for selector in self._solver.core()}
        for index in self._undecided:
            if index not in core:
                self._rotation.discard(index)
                self._solver.formula.add_clause([-self._first_selector - index])
        self._undecided = [index for index in self._undecided if index in core]

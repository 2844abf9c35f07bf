"""The checking mode: a solver of its own confirms that the input implies each imported clause."""

from pysat.solvers import Solver

from portfolio.errors import WrongAnswerError
from portfolio.formula.cnf import Formula


class ImplicationChecker:
    """Uses MiniSat, which is no member and shares no code with one."""

    def __init__(self, formula: Formula) -> None:
        self._solver = Solver(name="minisat22", bootstrap_with=formula)

    def confirm(self, clause: list[int]) -> None:
        if self._solver.solve(assumptions=[-literal for literal in clause]):
            raise WrongAnswerError(f"the shared clause {clause} does not follow from the formula")
        self._solver.add_clause(clause)  # later clauses were derived from it

"""What `DirectSolver` does, through python-sat's documented class.

The solver here is Glucose, since the wrapper of CaDiCaL cannot be stopped by time or propagations.
"""

from collections.abc import Callable, Iterable, Mapping

from pysat.solvers import Solver

from portfolio.formula.building import model_of
from portfolio.formula.cnf import Formula

_PROPAGATIONS_BETWEEN_WATCHES = 100_000


class WrappedSolver:
    def __init__(self, variables: int, with_proof: bool) -> None:
        self._solver = Solver(name="glucose4", with_proof=with_proof)
        self._variables = variables

    def declare(self, variables: int) -> None:
        self._variables = variables

    def add_formula(self, formula: Formula) -> None:
        for clause in formula:
            self._solver.add_clause(clause)

    def freeze(self, literals: Iterable[int]) -> None:
        """This solver eliminates no variables."""

    def prefer(self, literals: Iterable[int]) -> None:
        self._solver.set_phases(list(literals))

    def solve(
        self,
        assumptions: list[int],
        budget: Mapping[str, int] | None = None,
        watch: Callable[[], object] | None = None,
        clause: list[int] | None = None,
    ) -> bool | None:
        limits = {name: self.counter(name) + amount for name, amount in (budget or {}).items()}
        # The wrapper has no temporary clause, so each of its literals is assumed in turn.
        for case in [[literal] for literal in clause] if clause else [[]]:
            # A repeated assumption can overrun Glucose's table of decision levels.
            answer = self._search(list(dict.fromkeys(assumptions + case)), limits, watch)
            if answer is not False:
                return answer
        return False

    def _search(
        self, assumptions: list[int], limits: Mapping[str, int], watch: Callable[[], object] | None
    ) -> bool | None:
        stretch = _PROPAGATIONS_BETWEEN_WATCHES + 10 * self._solver.nof_vars()
        while True:
            left = {name: limit - self.counter(name) for name, limit in limits.items()}
            if min(left.values(), default=1) <= 0:
                return None
            # Glucose has no limit on decisions, and conflicts come nearest. This call is the
            # first, since -1 lifts both budgets.
            counts = [left[name] for name in ("conflicts", "decisions") if name in left]
            self._solver.conf_budget(min(counts, default=-1))
            if watch is not None or left.keys() - {"conflicts"}:
                self._solver.prop_budget(min(stretch, left.get("propagations", stretch)))
            # Plain `solve` would answer False when a budget runs out. Expecting an interrupt
            # releases the GIL, and keeps the wrapper from jumping out of the search on Ctrl-C.
            answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
            if answer is not None or (watch is not None and watch()):
                return answer

    def model(self) -> bytes:
        return model_of(self._solver.get_model(), self._variables)

    def core(self, assumptions: list[int]) -> list[int]:
        failed = set(self._solver.get_core() or ())
        return [literal for literal in assumptions if literal in failed]

    def counter(self, name: str) -> int:
        return int(self._solver.accum_stats()[name])

    def proof(self) -> list[str]:
        return list(self._solver.get_proof())

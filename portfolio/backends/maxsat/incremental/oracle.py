"""A SAT solver that holds an instance, and shows every model that it finds to the board."""

from collections import Counter
from collections.abc import Callable

from portfolio.backends.interface import OPTIMUM, UNSAT, Outcome, Task
from portfolio.backends.maxsat.incremental.clauses import relaxed
from portfolio.backends.parts.incremental.interface import new_solver
from portfolio.formula.cnf import Formula, FormulaBuilder

PROPAGATIONS_BETWEEN_REPORTS = 100_000


class BoundsMet(Exception):
    """Ends a search from any depth."""


class Oracle:
    def __init__(
        self, task: Task, stats: Counter[str], inputs_first: bool = False, **options: int
    ) -> None:
        """`inputs_first` has the search start on the instance's variables, not the newest.

        The options are CaDiCaL's.
        """
        assert task.objective is not None
        self.board = task.objective.board
        options |= {"reverse": int(inputs_first), "preprocesslight": 1}
        self.solver = new_solver(task.formula.num_variables, task.seed, False, **options)
        self.selectors, self.relaxation = relaxed(task.objective.soft)
        """For each soft clause, a literal that implies it."""
        self.pending = FormulaBuilder()
        """Clauses that the solver gets before its next search."""
        self.flushed: list[Formula] | None = None
        """Keeps those that it has got, once a search has made it a list."""
        self.model = b""
        """The last one found."""
        self.effort = 0
        """The work so far, roughly in propagations."""
        self._variables = self.relaxation.num_variables
        self._report = task.report
        self._stats = stats
        self._counted = {"conflicts": 0, "propagations": 0}
        self._report_due = 0
        self.solver.add_formula(task.formula)
        self.solver.add_formula(self.relaxation)

    def new_variables(self, count: int) -> list[int]:
        self._variables += count
        return list(range(self._variables - count + 1, self._variables + 1))

    def solve(self, assumptions: list[int], conflicts: int | None = None) -> bool | None:
        """None if the conflicts ran out. Raises `BoundsMet` when there is nothing left to find."""
        self._stop_if_closed()
        self.flush()
        budget = None if conflicts is None else {"conflicts": conflicts}
        answer = self.solver.solve(assumptions, budget)
        self.effort += len(assumptions)
        if answer:
            self.model = self.solver.model()
            self.effort += len(self.model)
            self.board.offer(self.model)
        self._count_call()
        self._stop_if_closed()
        return answer

    def flush(self) -> None:
        added, self.pending = self.pending.build(), FormulaBuilder()
        self.solver.add_formula(added)
        if self.flushed is not None and added.num_clauses:
            self.flushed.append(added)

    def upper(self) -> int:
        """Needs a solution on the board."""
        upper = self.board.upper()
        assert upper is not None
        return upper

    def prove(self, bound: int) -> None:
        """Takes a bound on the solutions that beat the best one: others may have been cut off."""
        self.board.prove(min(bound, self.upper()))
        self._stop_if_closed()

    def _stop_if_closed(self) -> None:
        if self.board.is_closed():
            raise BoundsMet

    def _count_call(self) -> None:
        self._stats["sat_calls"] += 1
        self.effort -= self._counted["propagations"]
        for name, before in self._counted.items():
            self._counted[name] = self.solver.counter(name)
            self._stats[name] += self._counted[name] - before
        self.effort += self._counted["propagations"]
        if self.effort >= self._report_due:
            self._report_due = self.effort + PROPAGATIONS_BETWEEN_REPORTS
            self._report(dict(self._stats))


def run_search(
    task: Task, search: Callable[[Task, Oracle, Counter[str]], None], **options: int
) -> Outcome:
    """The search starts with a solution on the board, and returns only if none is better."""
    stats: Counter[str] = Counter()
    oracle = Oracle(task, stats, False, **options)
    try:
        if oracle.board.upper() is None:
            oracle.solver.prefer(oracle.selectors)
            if not oracle.solve([]):
                return Outcome(UNSAT, stats=dict(stats))
        search(task, oracle, stats)
        oracle.prove(oracle.upper())
    except BoundsMet:
        pass
    return Outcome(OPTIMUM, stats=dict(stats))

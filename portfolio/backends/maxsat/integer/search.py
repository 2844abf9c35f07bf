"""One search tree for both members. They differ in which variables have a column.

With all of them, a whole point that meets every row is a solution. With the goals alone, the SAT
solver judges the point, and its cores become rows without a new start of the tree. A node is closed
only by an exact bound, or once its columns are all fixed and judged.
"""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from math import inf
from typing import NamedTuple

import numpy as np

from portfolio.backends.interface import Task
from portfolio.backends.maxsat.incremental.oracle import Oracle
from portfolio.backends.maxsat.integer.branching import Pseudocosts, with_value
from portfolio.backends.maxsat.integer.cliques import CliqueCuts
from portfolio.backends.maxsat.integer.cores import violated_cores
from portfolio.backends.maxsat.integer.halves import zero_half_cuts
from portfolio.backends.maxsat.integer.program import FREE, NO_ROWS, Array, Matrix, Program
from portfolio.backends.maxsat.integer.relaxation import Relaxation, Solution
from portfolio.backends.specialists.counting.premises import Premises
from portfolio.backends.specialists.counting.recovery import recover
from portfolio.backends.specialists.counting.rows import Rows, clause_rows
from portfolio.errors import WrongAnswerError
from portfolio.formula.building import model_of
from portfolio.formula.cnf import Formula, literal_view

_NOISE = 1e-6
_RECOVERY_STEPS = 20_000_000
# With more entries than this, the rows start in the pool.
_FIRST_ENTRIES = 200_000
# The search goes depth first, which keeps HiGHS's basis useful. After this many nodes it moves to
# the node with the least bound, unless the open nodes take too many bytes.
_DIVE, _OPEN_BYTES = 50, 50 << 20
# Cutting ends after so many rounds in a row that each closed less than this part of the gap.
_STALLS, _LEAST_PROGRESS = 3, 0.002
# The program is built anew when this part of its columns is fixed for good.
_SHRINKING_SHARE = 0.1


class Node(NamedTuple):
    bound: int
    estimate: float
    values: Array
    branch: tuple[int, int, float] | None = None
    """The variable that was set last, its column's value, and how far that moved it."""


def search(task: Task, oracle: Oracle, stats: Counter[str], only_goals: bool) -> None:
    """Returns when no better solution exists."""
    # HiGHS keeps one scheduler for each thread that runs it. A fork inherits that of its parent
    # without the workers, but a new thread has none.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(lambda: Tree(task, oracle, stats, only_goals).run()).result()


def _rows_of(formula: Formula) -> Rows:
    """Cliques and other cardinality constraints take the place of their clauses."""
    found, premises = recover(formula, _RECOVERY_STEPS, only_if_likely=True), Premises(formula)
    if not all(map(premises.at_least, *found.at_least)):
        raise WrongAnswerError("a cardinality constraint does not follow from the clauses")
    return found.inequalities()


class Tree:
    def __init__(self, task: Task, oracle: Oracle, stats: Counter[str], only_goals: bool) -> None:
        assert task.objective is not None
        self.task, self.oracle, self.stats = task, oracle, stats
        self.goals = dict(zip(oracle.selectors, task.objective.weights, strict=True))
        units = np.array([clause[0] for clause in task.formula if len(clause) == 1], np.int64)
        variables = set(map(abs, [*self.goals, *units.tolist()]))
        others = set(map(abs, literal_view(task.formula))) - variables
        self.asks_solver = only_goals and bool(others)
        if self.asks_solver:
            oracle.solver.freeze(self.goals)
        else:
            variables |= others
        self.program = program = Program(sorted(variables), task.formula.num_variables, self.goals)
        values = np.full(len(variables), FREE, np.int8)
        for value, sign in ((0, -1), (1, 1)):
            values[np.isin(sign * program.literals, units, kind="table")] = value
        program.settle(values)
        rows = program.matrix_of(_rows_of(task.formula))
        parts = (rows, NO_ROWS) if len(rows.columns) <= _FIRST_ENTRIES else (NO_ROWS, rows)
        self.relaxation = Relaxation(self.program, *parts)
        self.pseudocosts = Pseudocosts(task.formula.num_variables)
        literals, slots = np.asarray(literal_view(task.formula)), task.formula.num_variables + 1
        self.occurrences = np.bincount(np.abs(literals), minlength=slots) + self.asks_solver
        self.cliques: CliqueCuts | None = None
        self.open: list[Node] = []
        self.cores_read: dict[int, int] = {}

    def run(self) -> None:
        self.open = [Node(0, 0.0, np.full(len(self.program.literals), FREE, np.int8))]
        upper_at_root = None
        while self.open:
            if upper_at_root != (upper := self.oracle.upper()):
                upper_at_root = upper
                self.revisit_root()
            self.dive()
            self.relaxation.retire_unused()

    def revisit_root(self) -> None:
        """A better solution lets reduced costs fix more columns, in the whole tree."""
        while self.open:
            values = np.full(len(self.program.literals), FREE, np.int8)
            root = self.tighten(values, is_root=True)
            if root is None:
                return self.open.clear()
            if (root.values != FREE).sum() <= _SHRINKING_SHARE * len(values):
                return self.relaxation.retire_unused()
            self.shrink(root.values)

    def shrink(self, values: Array) -> None:
        is_free, former = values == FREE, self.relaxation
        self.stats["fixed"] += int((~is_free).sum())
        self.program.settle(values)
        rows, pool = former.rows.substituted(values), former.pool.substituted(values)
        self.relaxation = Relaxation(self.program, rows, pool)
        self.open = [
            node._replace(values=node.values[is_free])
            for node in self.open
            if (is_free | (node.values == FREE) | (node.values == values)).all()
        ]

    def dive(self) -> None:
        if len(self.open) * len(self.program.literals) < _OPEN_BYTES:
            self.open.sort(key=lambda node: -node.estimate)
        self.take_shared_cores()
        upper, nodes = self.oracle.upper(), 0
        while self.open and nodes < _DIVE and self.oracle.upper() == upper:
            nodes += 1
            self.expand(self.open.pop())
        self.oracle.prove(min((node.bound for node in self.open), default=upper))

    def expand(self, node: Node) -> None:
        self.stats["nodes"] += 1
        if node.bound >= self.oracle.upper():
            return
        solution = self.tighten(node.values, is_root=False)
        if node.branch is not None:
            reached = self.oracle.upper() if solution is None else solution.estimate
            self.pseudocosts.record(*node.branch, reached - node.estimate)
        while solution is not None:
            column, forced = self.choose(solution)
            if forced is None:
                return self.branch(solution, column, max(node.bound, solution.bound))
            solution = self.tighten(with_value(solution.values, column, forced), is_root=False)

    def choose(self, solution: Solution) -> tuple[int, int | None]:
        point, is_free = solution.point, solution.values == FREE
        candidates = np.flatnonzero(_is_fractional(point))
        if len(candidates):
            # A selector follows from the other variables of its one clause.
            is_shared = self.occurrences[np.abs(self.program.literals[candidates])] > 1
            candidates = candidates[is_shared] if is_shared.any() else candidates
            variables = np.abs(self.program.literals[candidates])
            return self.pseudocosts.choose(solution, candidates, variables, self.solve)
        # The point is a solution, but its weights have more digits than the bound. A better one
        # must meet one of the goals that it gives up.
        free = np.flatnonzero(is_free)
        return int(free[np.argmax(self.program.weights[free] * (point[free] > 0.5))]), None

    def branch(self, parent: Solution, column: int, bound: int) -> None:
        variable, share = abs(int(self.program.literals[column])), float(parent.point[column])
        for value in (0, 1):
            values = with_value(parent.values, column, value)
            branch = variable, value, abs(value - share)
            self.open.append(Node(bound, parent.estimate, values, branch))

    def solve(self, values: Array) -> Solution | None:
        self.stats["linear_programs"] += 1
        if self.stats["linear_programs"] % 20 == 1:
            self.task.report(dict(self.stats))
            self.oracle.prove(0)  # ends the search if the others' bounds have met
        return self.relaxation.solve(values, self.oracle.upper())

    def tighten(self, values: Array, is_root: bool) -> Solution | None:
        """Adds rows while they help. None if the node is closed; otherwise a column is free."""
        stalls, estimate = 0, -inf
        while (values == FREE).any():
            if (solution := self.solve(values)) is None:
                return None
            values, point = solution.values, solution.point
            if is_root:
                self.oracle.prove(solution.bound)
            if not (values == FREE).any():
                break
            if not _is_fractional(point).any():
                point = point.round()
            if self.relaxation.add_violated(point):
                continue
            if not _is_fractional(point).any():
                if self.is_refuted(point):
                    continue
                return None if solution.bound >= self.oracle.upper() else solution
            gap = self.oracle.upper() - solution.estimate
            stalls = stalls + 1 if solution.estimate - estimate < _LEAST_PROGRESS * gap else 0
            estimate = solution.estimate
            if not is_root or stalls == _STALLS or not self.cut(point):
                return solution
        if self.program.paid(values) < self.oracle.upper():
            self.is_refuted(values)
        return None

    def is_refuted(self, point: Array) -> bool:
        """Judges a whole point. True if it gave new rows; if it is a solution, that is offered."""
        if not self.relaxation.admits(point):
            return False
        if self.asks_solver:
            return self.add(self.cores_against(point, is_whole=True))
        literals = self.program.true_literals(point)
        self.oracle.board.offer(model_of(literals, self.task.formula.num_variables))
        return False

    def cut(self, point: Array) -> bool:
        self.take_shared_cores()
        if self.cliques is None:
            self.cliques = CliqueCuts(self.task.formula, self.program.literals.tolist())
        rows = self.program.matrix_of(self.cliques.violated(self.program.literals, point))
        self.stats["cliques"] += len(rows.totals)
        if self.asks_solver:
            rows = rows.above(self.cores_against(point, is_whole=False))
        if not len(rows.totals):
            rows = zero_half_cuts(self.relaxation.rows, point)
            self.stats["zero_half_cuts"] += len(rows.totals)
        self.relaxation.retire_unused()
        return self.add(rows)

    def cores_against(self, point: Array, is_whole: bool) -> Matrix:
        zeros = self.program.true_literals(np.zeros(len(point), np.int8))
        failures = {literal: 0.0 for literal in zeros if literal in self.goals}
        failures.update(zip((-self.program.literals).tolist(), point.tolist(), strict=True))
        cores = violated_cores(self.oracle, failures, self.goals, is_whole)
        self.stats["cores"] += len(cores)
        return self.matrix_of_cores(cores)

    def take_shared_cores(self) -> None:
        if cores := self.oracle.board.shared(self.cores_read):
            self.stats["shared_cores"] += len(cores)
            self.relaxation.pool = self.relaxation.pool.above(self.matrix_of_cores(cores))

    def matrix_of_cores(self, cores: list[list[int]]) -> Matrix:
        clauses = Formula([-goal for goal in core] for core in cores)
        return self.program.matrix_of(clause_rows(clauses))

    def add(self, rows: Matrix) -> bool:
        self.relaxation.add(rows)
        return len(rows.totals) > 0


def _is_fractional(point: Array) -> Array:
    return (point > _NOISE) & (point < 1 - _NOISE)

"""From a task to one with the same optimum, whose soft clauses are single literals.

Such a literal is a *goal*, and costs its weight when false. Every step keeps at least one optimal
solution, and only models of the input come back. So a lower bound for the result holds for the
input, although most of the input's solutions may be gone, the best one on the board among them.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any, cast

from portfolio.backends.interface import Objective, Outcome, Task
from portfolio.backends.maxsat.board import Board
from portfolio.backends.maxsat.incremental.clauses import relaxed
from portfolio.backends.maxsat.incremental.oracle import Oracle, run_search
from portfolio.backends.maxsat.preprocessing.dominance import dominant_goals
from portfolio.backends.maxsat.preprocessing.ladders import with_ladders
from portfolio.backends.maxsat.preprocessing.symmetry import breaking_clauses
from portfolio.backends.parameters import Parameter, resolve
from portfolio.backends.parts import simplify
from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import Formula, literal_view, offset_view, with_variables
from portfolio.formula.normalize import normalized

PARAMETERS = (
    Parameter("dominance", True, "satisfy a soft clause if cheaper ones can always fail for it"),
    Parameter("symmetry", True, "break the symmetries that keep the weights"),
    Parameter("simplify", True, "run the simplifier on the hard clauses"),
)
LADDERS = Parameter("ladders", True, "charge for a choice among priced values step by step")
"""For the members that find cores. It would weaken a linear program over all the variables."""
MOST_LITERALS = 1_000_000
"""All steps but the simplifier run in Python, and would take seconds on more."""


def size_of(task: Task) -> int:
    assert task.objective is not None
    return task.formula.num_literals + task.objective.soft.num_literals


def run_preprocessed(
    task: Task,
    search: Callable[[Task, Oracle, Counter[str]], None],
    eliminate: bool = True,
    **options: int,
) -> Outcome:
    """As `run_search`. `eliminate` lets the simplifier eliminate variables."""
    stats: Counter[str] = Counter()
    outcome = run_search(preprocessed(task, stats, eliminate), search, **options)
    return outcome._replace(stats={**outcome.stats, **stats})


def preprocessed(task: Task, stats: Counter[str], eliminate: bool) -> Task:
    """The seed plays no part, so that members with the same settings can share their cores."""
    assert task.objective is not None
    settings, is_small = task.settings, size_of(task) <= MOST_LITERALS
    formula, goals, offset = _with_goals(task.formula, task.objective)
    if settings["dominance"] and is_small:
        dominant = dominant_goals(formula, goals)
        stats["dominant"] = len(dominant)
        formula = conjunction(formula, unit_clauses(dominant))
    if settings["symmetry"] and is_small:
        clauses, stats["symmetries"] = breaking_clauses(formula, goals)
        formula = conjunction(formula, clauses)
        formula = normalized(formula, formula.num_variables)
    if settings.get(LADDERS.name) and is_small:
        clauses, least = with_ladders(formula, goals)
        stats["steps"] = clauses.num_variables - formula.num_variables
        formula, offset = conjunction(formula, clauses), offset + least
    switches = resolve(
        simplify.PARAMETERS, {"simplify": settings["simplify"], "eliminate": eliminate}
    )
    simplified = simplify.simplify(formula, switches, frozen=goals)
    for unit in simplified.units():
        goals.pop(unit, None)
        offset += goals.pop(-unit, 0)
    formula = with_variables(simplified.formula, formula.num_variables)
    length = task.formula.num_variables + 1
    board = _ShiftedBoard(
        task.objective.board,
        offset,
        lambda model: simplified.extend(model)[:length],
        hash((bytes(literal_view(formula)), bytes(offset_view(formula)), offset, *goals.items())),
    )
    soft = with_variables(unit_clauses(goals), formula.num_variables)
    objective = Objective(soft, cast(Any, list(goals.values())), cast(Board, board))
    return task._replace(formula=formula, objective=objective)


def _with_goals(hard: Formula, objective: Objective) -> tuple[Formula, dict[int, int], int]:
    """The hard clauses, the goals, of which no two share a variable, and what is always paid."""
    merged: Counter[tuple[int, ...]] = Counter()
    for clause, weight in zip(objective.soft, objective.weights, strict=True):
        merged[tuple(sorted(clause))] += weight
    selectors, relaxation = relaxed(Formula(list(merged), hard.num_variables))
    goals = dict(zip(selectors, merged.values(), strict=True))
    offset = 0
    for goal in selectors:
        if goal > 0 and -goal in goals:
            least = min(goals[goal], goals[-goal])
            goals[goal] -= least
            goals[-goal] -= least
            offset += least
    weighty = {goal: weight for goal, weight in goals.items() if weight}
    return conjunction(hard, relaxation), weighty, offset


class _ShiftedBoard:
    """The board in the terms of a preprocessed instance, in which its solutions mean nothing."""

    def __init__(
        self, board: Board, offset: int, restore: Callable[[bytes], bytes], fingerprint: int
    ) -> None:
        self._board, self._offset, self._restore = board, offset, restore
        self._fingerprint = fingerprint
        self.prove(0)

    def upper(self) -> int | None:
        upper = self._board.upper()
        return None if upper is None else upper - self._offset

    def offer(self, model: bytes) -> None:
        self._board.offer(self._restore(model))

    def prove(self, bound: int) -> None:
        self._board.prove(bound + self._offset)

    def is_closed(self) -> bool:
        return self._board.is_closed()

    def share(self, core: list[int]) -> None:
        self._board.share(core, self._fingerprint)

    def shared(self, places: dict[int, int]) -> list[list[int]]:
        return self._board.shared(places, self._fingerprint)

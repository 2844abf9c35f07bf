"""What the local searches start from: the hard clauses simplified, and models of them."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from portfolio.backends.complete.bundled import kissat
from portfolio.backends.complete.cdcl.engine import Engine
from portfolio.backends.complete.cdcl.parameters import SEARCH_PARAMETERS
from portfolio.backends.interface import SAT, UNSAT, Task
from portfolio.backends.parameters import resolve
from portfolio.backends.parts import simplify as simplifier
from portfolio.formula.cnf import Formula, first_falsified, literal_view

_MOST_DECISIONS = 100_000
VAST_LITERALS = 3_000_000
"""Beyond this, simplifying would hold up the first improvement for many seconds."""


def ensure_solution(task: Task, conflicts: int | None = None) -> bool:
    """Asks Kissat for a first solution, unless the board has one. Whether it then has."""
    assert task.objective is not None
    board = task.objective.board
    if board.upper() is None:
        model = kissat.solve(task._replace(exchange=None), {}, conflicts).model
        if model is not None:
            board.offer(model)
    return board.upper() is not None


def simplified_hard_clauses(task: Task) -> simplifier.Simplified:
    """Every solution is a model of them, and every model extends to a solution of its cost."""
    assert task.objective is not None
    is_wanted = task.settings["simplify"]
    is_wanted &= 0 < task.formula.num_literals <= VAST_LITERALS
    return simplifier.simplify(
        task.formula,
        resolve(simplifier.PARAMETERS, {"simplify": is_wanted, "eliminate_growth": 0}),
        frozen=literal_view(task.objective.soft),
    )


class Seed(NamedTuple):
    model: bytes | None
    refuted: bool = False
    ticks: int = 0


def model_near(
    hard: Formula, hint: bytes, conflicts: int, rng: Random, report: Callable[[], None]
) -> Seed:
    """A short CDCL search that first decides variables, in random order, as `hint` has them."""
    if first_falsified(hard, hint) is None:
        return Seed(hint)
    count = hard.num_variables
    order = rng.sample(range(1, count + 1), min(count, _MOST_DECISIONS))
    engine = Engine(
        Task(
            hard,
            resolve(SEARCH_PARAMETERS, {"max_conflicts": conflicts}),
            rng.getrandbits(31),
            report=lambda _: report(),
            decisions=tuple(variable if hint[variable] else -variable for variable in order),
        )
    )
    engine.load(hard)
    status = engine.search()
    return Seed(engine.model() if status == SAT else None, status == UNSAT, engine.ticks)

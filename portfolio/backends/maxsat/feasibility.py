"""Kissat on the hard clauses alone, for a first solution or the answer that there is none."""

from portfolio.backends.complete.bundled.kissat import solve_with_kissat
from portfolio.backends.interface import OPTIMUM, UNKNOWN, Backend, Outcome, Task


def _run(task: Task) -> Outcome:
    assert task.objective is not None
    outcome = solve_with_kissat(task.formula, task)
    if outcome.model is None:
        return outcome
    task.objective.board.offer(outcome.model)
    return Outcome(OPTIMUM if task.objective.board.is_closed() else UNKNOWN)


FEASIBILITY = Backend(
    name="kissat",
    summary="any model of the hard clauses",
    run=_run,
    parameters=(),
    complete=True,
    problem="maxsat",
    any_weights=True,
)

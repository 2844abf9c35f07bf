"""Runs a backend in this process, and holds it to the interface."""

from collections.abc import Mapping

from portfolio.backends.interface import (
    OPTIMUM,
    SAT,
    UNKNOWN,
    UNSAT,
    Backend,
    Objective,
    Outcome,
    Task,
)
from portfolio.backends.parameters import Value, resolve
from portfolio.errors import UsageError, WrongAnswerError
from portfolio.formula.cnf import Formula, first_falsified
from portfolio.formula.normalize import has_empty_clause, normalized


def execute(backend: Backend, task: Task) -> Outcome:
    """Takes any formula, normalised or not. A model that comes back satisfies it."""
    require_abilities(
        backend,
        assumptions=bool(task.assumptions),
        proof=task.proof is not None,
        proof_format=task.proof_format,
    )
    require_problem(backend, "sat" if task.objective is None else "maxsat")
    if task.objective is not None:
        return _optimise(backend, task, task.objective)
    highest_assumed = max(map(abs, task.assumptions), default=0)
    formula = normalized(task.formula, highest_assumed)
    if task.proof is not None:
        task.proof.variables = max(task.proof.variables, formula.num_variables)
    if not has_empty_clause(formula):
        outcome = backend.run(_prepared(backend, task, formula))
    elif backend.complete:
        outcome = Outcome(UNSAT, core=() if task.assumptions else None)
    else:
        outcome = Outcome(UNKNOWN)

    if outcome.status == SAT:
        model = outcome.model or b""
        if len(model) != formula.num_variables + 1:
            raise WrongAnswerError(f"{backend.name} gave a model of the wrong length")
        outcome = outcome._replace(model=bytes(model).ljust(task.formula.num_variables + 1, b"\0"))
    check_outcome(backend, task.formula, task.assumptions, outcome)
    if task.proof is not None and outcome.status == UNSAT:
        task.proof.add_empty_clause()
        task.proof.flush()
    return outcome


def _prepared(backend: Backend, task: Task, normalised: Formula) -> Task:
    """Leaves the backend only as much of the exchange as is sound for it."""
    connection = task.exchange
    if (
        connection is None
        or not (backend.exports or backend.imports)
        or task.proof is not None
        or task.formula is not connection.exchange.formula
    ):
        return task._replace(formula=normalised, exchange=None)
    connection.restrict(
        exports=backend.exports, imports=backend.imports, variables=normalised.num_variables
    )
    return task._replace(formula=normalised)


def _optimise(backend: Backend, task: Task, objective: Objective) -> Outcome:
    """The instance is normalised already, since the board was made for it."""
    board = objective.board
    if has_empty_clause(task.formula):
        return Outcome(UNSAT if backend.complete else UNKNOWN)
    bound_before = board.bound_at()
    task = task._replace(exchange=None)
    if isinstance(objective.weights, list) and not backend.any_weights:
        from portfolio.backends.maxsat.rounding import run_rounded

        outcome = run_rounded(backend, task)
    else:
        outcome = backend.run(task)
    if outcome.status == SAT:
        raise WrongAnswerError(f"{backend.name} kept its solution from the board")
    check_outcome(backend, task.formula, (), outcome)
    if board.bound_at() > bound_before and not backend.complete:
        raise WrongAnswerError(f"{backend.name} is incomplete, yet claimed a lower bound")
    if outcome.status == OPTIMUM and not board.is_closed():
        raise WrongAnswerError(f"{backend.name} claimed an optimum, but the bounds do not meet")
    if outcome.status == UNSAT and board.upper() is not None:
        raise WrongAnswerError(f"{backend.name} answered UNSAT, but there is a solution")
    return outcome


def require_problem(backend: Backend, problem: str) -> None:
    if backend.problem == "maxsat" and problem == "sat":
        raise UsageError(f"{backend.name} is a MaxSAT backend: give it WCNF, or add --maxsat")
    if backend.problem != problem:
        raise UsageError(
            f"{backend.name} cannot solve MaxSAT: `portfolio backends` lists those that can"
        )


def require_abilities(
    backend: Backend, *, assumptions: bool, proof: bool, proof_format: str = "drat"
) -> None:
    if assumptions and proof:
        raise UsageError("a DRAT proof cannot express assumptions: add them as unit clauses")
    if assumptions and not backend.takes_assumptions:
        raise UsageError(f"{backend.name} cannot solve under assumptions")
    if proof and proof_format not in backend.proof_formats:
        hint = " in DRAT: add --proof-format dsr" if backend.proof_formats else ""
        raise UsageError(f"{backend.name} cannot write a proof{hint}")


def requested_settings(
    backend: Backend,
    given: Mapping[str, object],
    *,
    assumptions: bool,
    proof: bool,
    proof_format: str = "drat",
) -> dict[str, Value]:
    """Every parameter's value for a backend that a user names. Refuses what it would not honour."""
    require_abilities(backend, assumptions=assumptions, proof=proof, proof_format=proof_format)
    settings = resolve((each._replace(former_range=None) for each in backend.parameters), given)
    if backend.require_support is not None:
        backend.require_support(settings, proof)
    return settings


def check_outcome(
    backend: Backend, formula: Formula, assumptions: tuple[int, ...], outcome: Outcome
) -> None:
    if outcome.status == SAT:
        model = outcome.model or b""
        clause = first_falsified(formula, model)
        if clause is not None:
            raise WrongAnswerError(f"{backend.name} gave a model that fails clause {clause + 1}")
        if any(bool(model[abs(literal)]) != (literal > 0) for literal in assumptions):
            raise WrongAnswerError(f"{backend.name} gave a model that fails an assumption")
    elif outcome.status == UNSAT:
        if not backend.complete:
            raise WrongAnswerError(f"{backend.name} is incomplete, yet answered UNSAT")
        if assumptions and (outcome.core is None or not set(outcome.core) <= set(assumptions)):
            raise WrongAnswerError(f"{backend.name} gave no core within the assumptions")

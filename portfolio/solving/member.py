"""A member of the portfolio: a backend with settings."""

from collections.abc import Mapping

from portfolio.backends.execute import execute
from portfolio.backends.interface import Backend, Objective, Outcome, Task
from portfolio.backends.parameters import Value, resolve
from portfolio.backends.registry import get_backend
from portfolio.formula.cnf import Formula
from portfolio.hints import TYPE_CHECKING, Any, NamedTuple
from portfolio.processes.worker import Report, Worker
from portfolio.proofs.writer import ProofWriter

if TYPE_CHECKING:
    from portfolio.backends.parts.exchange.connection import Exchange

COMMAND = "command"
"""The backend of a member that is a user's own solver. Only a members file says what it runs."""


class Member(NamedTuple):
    name: str
    backend: str
    settings: Mapping[str, Value]
    """Only those that it sets; the rest follow the backend's defaults."""
    own_backend: Backend | None = None
    """What runs it, if not the registered backend: a user's command, or a reseeded copy."""


FALLBACK = Member("kissat", "kissat", {})
"""The complete member that keeps a share of the time, whatever the selector expects."""
MAXSAT_FALLBACK = Member("core-guided", "core-guided", {})
FIRST_FINDER = Member("weighting", "weighting", {})
"""The local search that gets the first try on a MaxSAT instance."""


def backend_of(member: Member) -> Backend:
    return member.own_backend or get_backend(member.backend)


class Needs(NamedTuple):
    """What a call asks of every member."""

    assumptions: bool = False
    proof: str | None = None
    """Its format."""

    def are_met_by(self, member: Member) -> bool:
        if self.proof is not None:
            # A member that never says UNSAT has nothing to prove.
            backend = backend_of(member)
            return self.proof in backend.proof_formats or not backend.complete
        return not self.assumptions or backend_of(member).takes_assumptions

    def __str__(self) -> str:
        return "take assumptions" if self.proof is None else f"write a {self.proof.upper()} proof"


def start_member(
    member: Member,
    backend: Backend,
    formula: Formula,
    seed: int,
    objective: Objective | None = None,
    proof_descriptor: int | None = None,
    exchange: "Exchange | None" = None,
    **fields: Any,
) -> Worker:
    """`fields` are further ones of its `Task`."""
    settings = resolve(backend.parameters, member.settings)

    def job(report: Report) -> tuple[Any, ...]:
        task = Task(formula, settings, seed, report=report, objective=objective, **fields)
        if proof_descriptor is not None:
            task = task._replace(proof=ProofWriter(proof_descriptor))
        if exchange is not None and (backend.exports or backend.imports):
            task = task._replace(exchange=exchange.connect())
        outcome = execute(backend, task)
        return outcome.status, outcome.model, outcome.core, dict(outcome.stats)

    return Worker(job, [] if proof_descriptor is None else [proof_descriptor])


def outcome_of(worker: Worker) -> Outcome | None:
    """None unless the member has run to its end."""
    return None if worker.result is None else Outcome(*worker.result)

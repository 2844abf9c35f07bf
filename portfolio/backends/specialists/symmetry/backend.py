"""The `symmetry` backend: symmetry-breaking clauses, checked or proved, then Kissat."""

from portfolio.backends.complete.bundled.kissat import solve_with_kissat
from portfolio.backends.interface import UNKNOWN, Backend, Outcome, Stats, Task
from portfolio.backends.parameters import Parameter
from portfolio.backends.specialists.symmetry.base import Base
from portfolio.backends.specialists.symmetry.breaking import break_symmetries
from portfolio.backends.specialists.symmetry.certificate import Certificate, with_breaking_clauses
from portfolio.backends.specialists.symmetry.chain import Chain
from portfolio.backends.specialists.symmetry.checker import check
from portfolio.backends.specialists.symmetry.graph import Graph
from portfolio.backends.specialists.symmetry.proof.breaking import break_with_proof
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula
from portfolio.proofs.writer import ProofWriter

# Work is counted in visits of an edge. Size is the number of literals plus variables.
_BASE_WORK = 40_000_000
_WORK_PER_SIZE = 300
_MAX_WORK = 2_000_000_000
_MAX_SIZE = 30_000_000
_RETRIES = 30


def _budget(formula: Formula) -> int:
    """0 for a formula that is too large to search."""
    size = formula.num_literals + formula.num_variables
    return 0 if size > _MAX_SIZE else min(_BASE_WORK + _WORK_PER_SIZE * size, _MAX_WORK)


def find_certificate(formula: Formula, seed: int = 0) -> Certificate | None:
    """Unchecked clauses that break symmetries of a normalised formula, if there are any."""
    if not (budget := _budget(formula)):
        return None
    chain = Chain(Base(Graph(formula, budget), _RETRIES, seed))
    if not chain.generators:
        return None
    return break_symmetries(formula, chain)


def _break_with_certificate(formula: Formula, seed: int) -> tuple[Formula, int]:
    """The formula with its breaking clauses, and the number of symmetries behind them."""
    if (certificate := find_certificate(formula, seed)) is None:
        return formula, 0
    check(formula, certificate)
    return with_breaking_clauses(formula, certificate), len(certificate.generators)


def _break_with_proof(formula: Formula, seed: int, proof: ProofWriter) -> tuple[Formula, int]:
    if not (budget := _budget(formula)):
        return formula, 0
    clauses, symmetries = break_with_proof(formula, proof, budget, _RETRIES, seed)
    return (conjunction(Formula(clauses), formula), symmetries) if clauses else (formula, 0)


def _run(task: Task) -> Outcome:
    if task.proof is None:
        formula, symmetries = _break_with_certificate(task.formula, task.seed)
    else:
        formula, symmetries = _break_with_proof(task.formula, task.seed, task.proof)
    added = formula.num_clauses - task.formula.num_clauses
    stats: Stats = {"symmetries": symmetries, "breaking_clauses": added}
    if not symmetries and not task.settings["fallback"]:
        return Outcome(UNKNOWN, stats=stats)

    task.report(stats)
    outcome = solve_with_kissat(formula, task)
    model = outcome.model and outcome.model[: task.formula.num_variables + 1]
    return outcome._replace(model=model, stats=stats)


SYMMETRY = Backend(
    name="symmetry",
    summary="Breaks the symmetries of the formula, then runs Kissat",
    run=_run,
    parameters=(
        Parameter(
            "fallback",
            True,
            "run Kissat even when there is no symmetry worth breaking",
            tunable=False,
        ),
    ),
    complete=True,
    writes_dsr=True,
)

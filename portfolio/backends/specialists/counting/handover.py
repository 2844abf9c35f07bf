"""How `parity` and `counting` end: with a proof of their own, or by handing over to Kissat."""

from collections.abc import Callable

from portfolio.backends.complete.bundled.kissat import solve_with_kissat
from portfolio.backends.interface import SAT, UNKNOWN, Outcome, Stats, Task
from portfolio.backends.parameters import Parameter
from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import Formula
from portfolio.proofs.writer import ProofWriter

Argument = Callable[[ProofWriter, int], None]
"""Writes a part of a proof, or raises TooLarge if that would take more than so many bytes."""

FALLBACK = Parameter(
    "fallback",
    True,
    "run Kissat even if nothing useful was derived, rather than answer UNKNOWN",
    tunable=False,
)
_VARIABLES_PER_CLAUSE = 50
"""With fewer derived clauses than this allows, Kissat would run much as it does unaided."""
_LARGEST_PROOF = 1 << 30
"""In bytes. Checkers need several times as much memory."""
_QUICK_PROOF = 1 << 25
"""Takes under a second to write, which is little to lose if it proves needless."""


def proved(task: Task, *arguments: Argument, quickly: bool = False) -> bool:
    """Writes the arguments, if the task asks for a proof. If too large, none of them stays."""
    proof, limit = task.proof, _QUICK_PROOF if quickly else _LARGEST_PROOF
    if proof is None:
        return True
    return proof.attempt(lambda: [argument(proof, limit) for argument in arguments], limit)


def give_up(task: Task, stats: Stats) -> Outcome:
    """Nothing was derived that Kissat could use."""
    if not task.settings["fallback"]:
        return Outcome(UNKNOWN, stats=stats)
    return _run_kissat(task, task.formula, stats)


def hand_over(task: Task, formula: Formula, argument: Argument, stats: Stats) -> Outcome:
    """Runs Kissat, unless too little was derived and the settings ask for no fallback."""
    useful = stats["derived_clauses"] * _VARIABLES_PER_CLAUSE >= task.formula.num_variables
    if not useful and not task.settings["fallback"]:
        return Outcome(UNKNOWN, stats=stats)
    return finish_with_kissat(task, formula, argument, stats) or give_up(task, stats)


def finish_with_kissat(
    task: Task, formula: Formula, argument: Argument, stats: Stats
) -> Outcome | None:
    """`argument` derives the formula's new clauses. None if that makes a proof too large.

    A model needs no proof. So if the argument is long, Kissat first runs without one, and again
    only after it has refuted the formula.
    """
    if not proved(task, argument, quickly=True):
        outcome = _run_kissat(task._replace(proof=None), formula, stats)
        if outcome.status == SAT:
            return outcome
        if not proved(task, argument):
            return None
    if task.proof is not None:
        # Kissat numbers its own variables from above the highest in its clauses. This clause
        # keeps them clear of the proof's, and of those that a projection has left out.
        highest = task.proof.new_variable()
        task.proof.add_clause([highest])
        formula = conjunction(formula, unit_clauses([highest]))
    return _run_kissat(task, formula, stats)


def _run_kissat(task: Task, formula: Formula, stats: Stats) -> Outcome:
    task.report(stats)
    outcome = solve_with_kissat(formula, task)
    model = outcome.model and outcome.model[: task.formula.num_variables + 1]
    return outcome._replace(model=model, stats=stats)

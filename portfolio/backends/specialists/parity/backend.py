"""Decides a formula of XOR constraints outright, and simplifies a mixed one for Kissat."""

from functools import partial
from itertools import pairwise

from portfolio.backends.complete.bundled import library
from portfolio.backends.interface import SAT, UNSAT, Backend, Outcome, Stats, Task
from portfolio.backends.specialists.counting.handover import (
    FALLBACK,
    Argument,
    finish_with_kissat,
    give_up,
    hand_over,
    proved,
)
from portfolio.backends.specialists.counting.recovery import recover, recover_encoded
from portfolio.backends.specialists.counting.rows import Rows, stacked
from portfolio.backends.specialists.parity.checker import confirm_conflict, confirmed_steps
from portfolio.backends.specialists.parity.elimination import Elimination
from portfolio.backends.specialists.parity.proof import Derivation
from portfolio.backends.specialists.parity.xors import Pieces, find_xors, occurring_variables
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula, offset_view

_OUTRIGHT_FACTOR = 100
"""How much more work a formula of nothing but XORs gets, since no search would do better."""


def _run(task: Task) -> Outcome:
    formula = task.formula
    budget = 20_000_000 + 50 * formula.num_literals
    xors, rest = find_xors(formula)
    effort = budget if 2 * rest.num_clauses > formula.num_clauses else budget * _OUTRIGHT_FACTOR
    system = Elimination(xors, effort, occurring_variables(rest))
    stats = {"xors": len(xors.totals), "rank": system.rank}
    task.report(stats)
    if system.conflict:
        return _refuted(task, xors, system, stats)
    if system.finished and not rest.num_clauses:
        return Outcome(SAT, system.solution(), stats=stats)

    equalities = recover_encoded(formula, recover(formula, budget), budget).equalities
    equations, widened = xors, system
    if _count_short(equalities) < len(equalities.totals):
        equations = stacked(xors, equalities)
        widened = Elimination(equations, budget)
        if widened.conflict:
            return _refuted(task, equations, widened, stats)

    if system.finished and _projection_pays(formula, xors, system.projection_length):
        clauses, argument = _as_clauses(task, xors, system, system.projection)
        stats["derived_clauses"] = clauses.num_clauses
        return _solve_projected(task, conjunction(rest, clauses), argument, system, stats)
    short = widened.short_steps(budget)
    if len(short) <= _count_short(xors):
        return give_up(task, stats)
    clauses, argument = _as_clauses(task, equations, widened, short)
    stats["derived_clauses"] = clauses.num_clauses
    return hand_over(task, conjunction(formula, clauses), argument, stats)


def _refuted(task: Task, equations: Rows, system: Elimination, stats: Stats) -> Outcome:
    derivation = Derivation(task.formula, equations, system.steps())
    confirm_conflict(*derivation, system.conflict)
    if proved(task, partial(derivation.prove_conflict, system.conflict)):
        return Outcome(UNSAT, stats=stats)
    return give_up(task, stats)


def _as_clauses(
    task: Task, equations: Rows, system: Elimination, goals: list[int]
) -> tuple[Formula, Argument]:
    derivation = Derivation(task.formula, equations, system.steps())
    highest = task.formula.num_variables if task.proof is None else task.proof.variables
    pieces = Pieces(confirmed_steps(*derivation, goals), highest)
    return pieces.clauses(), partial(derivation.prove_pieces, goals, pieces)


def _count_short(equations: Rows) -> int:
    return sum(end - start <= 2 for start, end in pairwise(offset_view(equations.literals)))


def _projection_pays(formula: Formula, xors: Rows, length: int) -> bool:
    """Whether it halves a system that matters: Kissat removes short equations by itself."""
    long_xors = len(xors.totals) - _count_short(xors)
    return 2 * length < xors.literals.num_literals and 40 * long_xors > formula.num_clauses


def _solve_projected(
    task: Task, projected: Formula, argument: Argument, system: Elimination, stats: Stats
) -> Outcome:
    """Kissat sees no variable that only XORs hold. The system then gives those their values."""
    outcome = finish_with_kissat(task, projected, argument, stats)
    if outcome is None:
        return give_up(task, stats)
    if outcome.model is None:
        return outcome
    return outcome._replace(model=system.solution(bytes(outcome.model)))


PARITY = Backend(
    name="parity",
    summary="Recovers XOR constraints and solves them by Gaussian elimination",
    run=_run,
    parameters=(FALLBACK,),
    complete=True,
    writes_proofs=True,
    require_support=partial(library.require_support, ()),
)

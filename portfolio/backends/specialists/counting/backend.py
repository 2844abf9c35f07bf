"""Refutes by counting, cheapest argument first, or strengthens the formula for Kissat."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, pairwise
from math import comb
from types import ModuleType

from portfolio.backends.complete.bundled import library
from portfolio.backends.interface import SAT, UNSAT, Backend, Outcome, Stats, Task
from portfolio.backends.specialists.counting import checker
from portfolio.backends.specialists.counting.cover import CoverSearch, prove_tree
from portfolio.backends.specialists.counting.handover import (
    FALLBACK,
    Argument,
    give_up,
    hand_over,
    proved,
)
from portfolio.backends.specialists.counting.modular import find_modular_conflict
from portfolio.backends.specialists.counting.overdemand import find_overdemand
from portfolio.backends.specialists.counting.premises import Premises
from portfolio.backends.specialists.counting.proof import (
    prove_forced,
    prove_linear_conflict,
    prove_modular_conflict,
)
from portfolio.backends.specialists.counting.recovery import Cardinalities, recover, recover_encoded
from portfolio.backends.specialists.counting.rows import Rows
from portfolio.backends.specialists.parity.checker import confirm_conflict
from portfolio.backends.specialists.parity.elimination import Elimination
from portfolio.backends.specialists.parity.proof import Derivation
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula, first_falsified, offset_view
from portfolio.processes.imports import slow_import
from portfolio.proofs.writer import ProofWriter

# In literals.
_SMALL_RELAXATION = 10_000
_LARGEST_RELAXATION = 200_000
_MOST_DERIVED_CLAUSES = 200_000
# The work of the cover search, in steps of about one counter changed.
_ESTIMATE = 4_000_000
_QUICK_SEARCH = 2_000_000_000
_LONG_SEARCH = 10_000_000_000


def _run(task: Task) -> Outcome:
    formula = task.formula
    budget = 20_000_000 + 50 * formula.num_literals
    plain = recover(formula, budget)
    postponed: list[Argument] = []
    if _refutes_quickly(task, plain, budget, postponed):
        return Outcome(UNSAT, stats=_stats(plain))
    found = recover_encoded(formula, plain, budget)
    stats = _stats(found)
    task.report(stats)
    if stats != _stats(plain) and _refutes_quickly(task, found, budget, postponed):
        return Outcome(UNSAT, stats=stats)
    if any(proved(task, argument) for argument in reversed(postponed)):
        return Outcome(UNSAT, stats=stats)

    rows = found.inequalities()
    multipliers = _relax(found.at_least, rows)
    if checker.weighted_sum(rows, multipliers).room < 0:
        checker.confirm_linear_conflict(formula, rows, multipliers)
        if proved(task, partial(_prove_relaxation, formula, rows, multipliers)):
            return Outcome(UNSAT, stats=stats)
        return _search(task, formula, _QUICK_SEARCH, stats) or give_up(task, stats)
    forced, derived = _forced_clauses(formula, rows, multipliers)
    stats["derived_clauses"] = derived.num_clauses
    if not derived.num_clauses:
        return _search(task, formula, _QUICK_SEARCH, stats) or give_up(task, stats)
    stronger = conjunction(formula, derived)
    argument = partial(_prove_derived, formula, rows, multipliers, forced, derived)
    refutations = _refutations(stronger, recover(stronger, budget), budget)
    if any(proved(task, argument, last) for last in refutations):
        return Outcome(UNSAT, stats=stats)
    searched = _search(task, stronger, _LONG_SEARCH, stats, argument)
    return searched or hand_over(task, stronger, argument, stats)


def _stats(found: Cardinalities) -> dict[str, int]:
    return {
        "cardinality_constraints": len(found.at_least.totals),
        "equalities": len(found.equalities.totals),
    }


def _refutes_quickly(
    task: Task, found: Cardinalities, budget: int, postponed: list[Argument]
) -> bool:
    """Postpones a long proof, since encoded constraints may yet give a far shorter one."""
    for argument in _refutations(task.formula, found, budget):
        if proved(task, argument, quickly=True):
            return True
        postponed.append(argument)
    return False


def _refutations(formula: Formula, found: Cardinalities, budget: int) -> Iterator[Argument]:
    """Those that need no linear program. Each has passed its check."""
    if not found.at_least.totals:
        return
    rows = found.inequalities()
    if ones := dict.fromkeys(find_overdemand(rows, budget), 1):
        checker.confirm_linear_conflict(formula, rows, ones)
        yield partial(prove_linear_conflict, formula, rows, ones)
    modulo_two = Elimination(found.equalities, budget)
    if modulo_two.conflict:
        derivation = Derivation(formula, found.equalities, modulo_two.steps())
        confirm_conflict(*derivation, modulo_two.conflict)
        yield partial(derivation.prove_conflict, modulo_two.conflict)
    if conflict := find_modular_conflict(found.equalities, budget):
        checker.confirm_modular_conflict(formula, found.equalities, *conflict)
        yield partial(prove_modular_conflict, formula, found.equalities, *conflict)


def _search(
    task: Task, formula: Formula, limit: int, stats: Stats, *earlier: Argument
) -> Outcome | None:
    """Searches for a cover, if the formula asks for one and the tree looks small enough.

    `earlier` derives the clauses that the formula has beyond the task's.
    """
    search = CoverSearch(formula)
    expected = search.estimate(_ESTIMATE)
    if expected > limit:
        return None
    # Random paths tend to miss the heavy parts of a tree, hence the margin.
    budget = _ESTIMATE + int(min(10 * expected, 2 * limit))
    result = search.run(budget, lambda counters: task.report({**stats, **counters}))
    stats = {**stats, "nodes": search.nodes}
    if isinstance(result, Formula):
        checker.confirm_tree(formula, result)
        is_proved = proved(task, *earlier, partial(prove_tree, result))
        return Outcome(UNSAT, stats=stats) if is_proved else None
    if result is not None and first_falsified(formula, result) is None:
        return Outcome(SAT, result, stats=stats)
    return None


def _relax(recovered: Rows, rows: Rows) -> dict[int, int]:
    """Long constraints earn a large linear program; the triangles of any circuit do not."""
    lengths = (end - start for start, end in pairwise(offset_view(recovered.literals)))
    earned = _SMALL_RELAXATION + 8 * sum(length for length in lengths if length >= 5)
    if not recovered.totals or rows.literals.num_literals > min(earned, _LARGEST_RELAXATION):
        return {}
    multipliers: dict[int, int] = _load_relaxation().find_multipliers(rows)
    return multipliers


@slow_import
def _load_relaxation() -> ModuleType:
    """HiGHS and NumPy take 0.15 s to load."""
    from portfolio.backends.specialists.counting import relaxation

    return relaxation


def _forced_clauses(
    formula: Formula, rows: Rows, multipliers: dict[int, int]
) -> tuple[checker.Forced, Formula]:
    """What a sum with no room to spare implies, less what propagation knows already."""
    forced = checker.forced_by(rows, multipliers)
    premises = Premises(formula)
    news = checker.Forced([unit for unit in forced.units if not premises.at_least([unit], 1)], [])
    clauses = [[unit] for unit in news.units]
    for index in forced.tight_rows:
        literals, degree = rows.row(index)
        negations = [-literal for literal in literals]
        affordable = len(clauses) + comb(len(literals), degree + 1) <= _MOST_DERIVED_CLAUSES
        if affordable and not premises.at_least(negations, len(literals) - degree):
            clauses += map(list, combinations(negations, degree + 1))
            news.tight_rows.append(index)
    if clauses:
        checker.confirm_inequalities(formula, rows, multipliers)
    return news, Formula(clauses)


def _prove_relaxation(
    formula: Formula, rows: Rows, multipliers: dict[int, int], proof: ProofWriter, most_bytes: int
) -> None:
    small = _load_relaxation().small_multipliers(rows, multipliers, None)
    prove_linear_conflict(formula, rows, small, proof, most_bytes)


def _prove_derived(
    formula: Formula,
    rows: Rows,
    multipliers: dict[int, int],
    forced: checker.Forced,
    derived: Formula,
    proof: ProofWriter,
    most_bytes: int,
) -> None:
    small = _load_relaxation().small_multipliers(rows, multipliers, forced)
    prove_forced(formula, rows, small, forced, derived, proof, most_bytes)


COUNTING = Backend(
    name="counting",
    summary="Recovers cardinality constraints and refutes by linear sums and divisibility",
    run=_run,
    parameters=(FALLBACK,),
    complete=True,
    writes_proofs=True,
    require_support=partial(library.require_support, ()),
)

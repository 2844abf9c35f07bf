"""Refutes by counting, cheapest argument first, or strengthens the formula for Kissat."""

from collections.abc import Callable
from itertools import combinations, pairwise
from math import comb

from portfolio.backends.counting import checker
from portfolio.backends.counting.cover import CoverSearch
from portfolio.backends.counting.handover import FALLBACK, hand_over
from portfolio.backends.counting.modular import find_modular_conflict
from portfolio.backends.counting.overdemand import find_overdemand
from portfolio.backends.counting.premises import Premises
from portfolio.backends.counting.recovery import Cardinalities, recover, recover_encoded
from portfolio.backends.counting.rows import Rows
from portfolio.backends.interface import SAT, UNSAT, Backend, Outcome, Stats, Task
from portfolio.backends.parity.checker import confirm_conflict
from portfolio.backends.parity.elimination import Elimination
from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula, first_falsified, offset_view
from portfolio.processes.imports import slow_import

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
    if _refutes(formula, plain, budget):
        return Outcome(UNSAT, stats=_stats(plain))
    found = recover_encoded(formula, plain, budget)
    stats = _stats(found)
    task.report(stats)
    if stats != _stats(plain) and _refutes(formula, found, budget):
        return Outcome(UNSAT, stats=stats)

    rows = found.inequalities()
    multipliers = _relax(found.at_least, rows)
    if checker.weighted_sum(rows, multipliers).room < 0:
        checker.confirm_linear_conflict(formula, rows, multipliers)
        return Outcome(UNSAT, stats=stats)
    derived = _forced_clauses(formula, rows, multipliers)
    stats["derived_clauses"] = derived.num_clauses
    if not derived.num_clauses:
        return _search(task, formula, _QUICK_SEARCH, stats) or hand_over(task, formula, stats)
    stronger = conjunction(formula, derived)
    if _refutes(stronger, recover(stronger, budget), budget):
        return Outcome(UNSAT, stats=stats)
    return _search(task, stronger, _LONG_SEARCH, stats) or hand_over(task, stronger, stats)


def _stats(found: Cardinalities) -> dict[str, int]:
    return {
        "cardinality_constraints": len(found.at_least.totals),
        "equalities": len(found.equalities.totals),
    }


def _refutes(formula: Formula, found: Cardinalities, budget: int) -> bool:
    """Tries the arguments that need no linear program. True comes only after the check."""
    if not found.at_least.totals:
        return False
    rows = found.inequalities()
    if chosen := find_overdemand(rows, budget):
        checker.confirm_linear_conflict(formula, rows, dict.fromkeys(chosen, 1))
        return True
    modulo_two = Elimination(found.equalities, budget)
    if modulo_two.conflict:
        confirm_conflict(formula, found.equalities, modulo_two.steps(), modulo_two.conflict)
        return True
    if conflict := find_modular_conflict(found.equalities, budget):
        checker.confirm_modular_conflict(formula, found.equalities, *conflict)
        return True
    return False


def _search(task: Task, formula: Formula, limit: int, stats: Stats) -> Outcome | None:
    """Searches for a cover, if the formula asks for one and the tree looks small enough."""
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
        return Outcome(UNSAT, stats=stats)
    if result is not None and first_falsified(formula, result) is None:
        return Outcome(SAT, result, stats=stats)
    return None


def _relax(recovered: Rows, rows: Rows) -> dict[int, int]:
    """Long constraints earn a large linear program; the triangles of any circuit do not."""
    lengths = (end - start for start, end in pairwise(offset_view(recovered.literals)))
    earned = _SMALL_RELAXATION + 8 * sum(length for length in lengths if length >= 5)
    if not recovered.totals or rows.literals.num_literals > min(earned, _LARGEST_RELAXATION):
        return {}
    return _load_relaxation()(rows)


@slow_import
def _load_relaxation() -> Callable[[Rows], dict[int, int]]:
    """HiGHS and NumPy take 0.15 s to load."""
    from portfolio.backends.counting.relaxation import find_multipliers

    return find_multipliers


def _forced_clauses(formula: Formula, rows: Rows, multipliers: dict[int, int]) -> Formula:
    """What a sum with no room to spare implies, less what propagation knows already."""
    forced = checker.forced_by(rows, multipliers)
    premises = Premises(formula)
    clauses = [[unit] for unit in forced.units if not premises.at_least([unit], 1)]
    for index in forced.tight_rows:
        literals, degree = rows.row(index)
        negations = [-literal for literal in literals]
        affordable = len(clauses) + comb(len(literals), degree + 1) <= _MOST_DERIVED_CLAUSES
        if affordable and not premises.at_least(negations, len(literals) - degree):
            clauses += map(list, combinations(negations, degree + 1))
    if clauses:
        checker.confirm_inequalities(formula, rows, multipliers)
    return Formula(clauses)


COUNTING = Backend(
    name="counting",
    summary="Recovers cardinality constraints and refutes by linear sums and divisibility",
    run=_run,
    parameters=(FALLBACK,),
    complete=True,
)

"""DRAT for the certificates of counting, which the checker has confirmed already."""

from collections import Counter, defaultdict
from contextlib import suppress
from math import gcd

from portfolio.backends.specialists.bdd.plan import Plan
from portfolio.backends.specialists.bdd.prover import Prover
from portfolio.backends.specialists.bdd.writing import write_clauses, write_refutation
from portfolio.backends.specialists.counting.checker import Forced, Multipliers
from portfolio.backends.specialists.counting.rows import Rows
from portfolio.formula.cnf import Formula
from portfolio.proofs.writer import ProofWriter, TooLarge


def prove_linear_conflict(
    formula: Formula, rows: Rows, multipliers: Multipliers, proof: ProofWriter, most_bytes: int
) -> None:
    prover = Prover(formula, proof)
    pools = _find_pools(prover, rows, multipliers)
    summands = {index: weight for index, weight in multipliers.items() if index not in pools}
    demands = {index for index in summands if 2 * rows.totals[index] <= len(rows.row(index)[0])}
    # Cancelling early keeps the sums short where rows meet few others. Where they meet most, it
    # only makes the diagrams wide, and demands and limits are better summed apart.
    best = None
    for apart in (False, True) if 0 < len(demands) < len(summands) else (False,):
        plan = Plan(prover, most_bytes, pools=filter(None, pools.values()))
        with suppress(TooLarge):
            steps = {each: plan.premise(*rows.row(each), summands[each]) for each in summands}
            parts = list(steps.values())
            if apart:
                sides = (demands, summands.keys() - demands)
                parts = [plan.sum(steps[index] for index in sorted(side)) for side in sides]
            best, most_bytes = (plan, plan.sum(parts, weakened=True)), plan.estimate
    if best is None:
        raise TooLarge
    write_refutation(*best)


def prove_modular_conflict(
    formula: Formula,
    equalities: Rows,
    modulus: int,
    multipliers: Multipliers,
    proof: ProofWriter,
    most_bytes: int,
) -> None:
    divisor = gcd(modulus, *multipliers.values())
    plan = Plan(Prover(formula, proof), most_bytes, modulus // divisor)
    weights = {index: weight % modulus // divisor for index, weight in multipliers.items()}
    premises = [
        plan.premise(*equalities.row(index), weight) for index, weight in weights.items() if weight
    ]
    write_refutation(plan, plan.sum(premises))


def prove_forced(
    formula: Formula,
    rows: Rows,
    multipliers: Multipliers,
    forced: Forced,
    clauses: Formula,
    proof: ProofWriter,
    most_bytes: int,
) -> None:
    """The whole sum implies each unit, and the sum of all other rows bounds a tight one."""
    plan = Plan(Prover(formula, proof), most_bytes)
    premises = {
        index: plan.premise(*rows.row(index), weight) for index, weight in multipliers.items()
    }
    whole = plan.sum(premises.values())
    goals = [plan.consequence(whole, [unit], 1) for unit in forced.units]
    others = _sums_of_the_others(plan, whole, {premises[index] for index in forced.tight_rows})
    for index in forced.tight_rows:
        literals, degree = rows.row(index)
        negations = [-literal for literal in literals]
        goals.append(plan.consequence(others[premises[index]], negations, len(literals) - degree))
    write_clauses(plan, goals, clauses)


def _sums_of_the_others(plan: Plan, whole: int, wanted: set[int]) -> dict[int, int]:
    """For each wanted summand of the latest sum, a step that sums all the others.

    Going down the tree of additions, what lies outside a part is what lies outside its parent,
    plus its sibling.
    """
    wanted = set(wanted)
    for index in range(whole + 1):
        if wanted.intersection(plan.steps[index].sources):
            wanted.add(index)
    outside = {whole: plan.sum([])}
    for index in sorted(wanted, reverse=True):
        parts = plan.steps[index].sources
        for part, sibling in zip(parts, reversed(parts), strict=True):
            if part in wanted:
                outside[part] = plan.add(outside[index], sibling)
    return outside


def _find_pools(prover: Prover, rows: Rows, multipliers: Multipliers) -> dict[int, list[int]]:
    """By row, the pool that replaces an at-most-one constraint in the sum.

    Each literal of a pool must cancel against exactly one other row, of the same weight. Those
    rows stay in the sum. Literals that no other row holds are left out of the pool.
    """
    holders = defaultdict(list)
    limits = {}
    for index in multipliers:
        literals, degree = rows.row(index)
        for literal in literals:
            holders[literal].append(index)
        if degree == len(literals) - 1 > 1:
            limits[index] = [-literal for literal in literals]
    pools: dict[int, list[int]] = {}
    staying: set[int] = set()
    for index in sorted(limits, key=lambda index: -len(limits[index])):
        if index in staying or any(prover.value(each) > 0 for each in limits[index]):
            continue
        free = [each for each in limits[index] if not prover.value(each)]
        if any(len(holders[each]) > 1 or len(holders[-each]) > 1 for each in free):
            continue
        partners = Counter(other for each in free for other in holders[each])
        if all(
            multipliers[other] == multipliers[index] and 1 in (count, rows.totals[other])
            for other, count in partners.items()
        ):
            pools[index] = [each for each in free if holders[each]]
            staying.update(partners)
    return pools

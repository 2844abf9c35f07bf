"""Chooses the breaking clauses that go with a proof, and writes that proof.

First come the literals that symmetry lets us fix. They may leave a formula with new symmetries, so
it is searched again for as long as that gives more. The symmetries that remain fall into families
that move no common variable, and each family gets as much of its lex-leader constraints as has a
short proof.
"""

from collections import defaultdict
from collections.abc import Sequence

from portfolio.backends.specialists.symmetry.base import Base
from portfolio.backends.specialists.symmetry.breaking import comparison_length
from portfolio.backends.specialists.symmetry.chain import Chain
from portfolio.backends.specialists.symmetry.checker import require_symmetries
from portfolio.backends.specialists.symmetry.graph import Graph
from portfolio.backends.specialists.symmetry.proof.fixing import (
    Stabilisers,
    proof_length,
    prove_leader,
)
from portfolio.backends.specialists.symmetry.proof.lines import sort_lines
from portfolio.backends.specialists.symmetry.proof.restriction import Restriction
from portfolio.backends.specialists.symmetry.proof.small_groups import (
    generated_group,
    prove_leader_of_group,
)
from portfolio.backends.specialists.symmetry.proof.steps import Clause, Symmetry
from portfolio.formula.cnf import Formula
from portfolio.proofs.writer import ProofWriter

# What setting up a search costs for each literal and variable, in visits of an edge.
_SETUP_WORK = 20
# The most literals in the proofs of the units, of the other clauses, and of one small group.
_FIXING_LITERALS = 50_000_000
_COMPARING_LITERALS = 5_000_000
_GROUP_LITERALS = 1_500_000
# A checker reads every clause of each variable in a witness. This bounds those visits.
_CHECKING_WORK = 400_000_000
_MOST_ELEMENTS = 64
# A small group is not worth listing if its constraints would be shorter than this.
_FEWEST_POSITIONS = 16


def break_with_proof(
    formula: Formula, proof: ProofWriter, budget: int, retries: int, seed: int
) -> tuple[list[Clause], int]:
    """The clauses for a normalised formula, and the number of generators behind them."""
    restriction = Restriction(formula)
    setup = _SETUP_WORK * (formula.num_literals + formula.num_variables)
    units: list[int] = []
    work_left, literals_left, found = budget, _FIXING_LITERALS, 0
    while not restriction.conflict:
        remainder = restriction.remainder()
        graph = Graph(remainder, work_left)
        base = Base(graph, 0 if units else retries, seed)
        leaders, chain = base.leaders(), Chain(base)
        if not chain.generators:
            break
        require_symmetries(remainder, chain.generators)
        found += len(chain.generators)
        stabilisers, known = Stabilisers(leaders, chain.generators), len(units)
        for leader in filter(restriction.is_open, leaders):
            tree = stabilisers.forcing_tree(leader, restriction)
            if tree and proof_length(tree) <= literals_left:
                literals_left -= proof_length(tree)
                prove_leader(proof, leader, tree)
                units.append(leader)
                restriction.assume(leader)
        work_left -= graph.work + setup
        if len(units) == known or work_left < graph.work + setup:
            fixed = set(map(abs, units))
            generators = [each for each in chain.generators if fixed.isdisjoint(each)]
            order = list(filter(restriction.is_open, chain.order))
            comparisons = _compare(remainder, proof, order, set(leaders), generators)
            return [[unit] for unit in units] + comparisons, found
    return [[unit] for unit in units], found


def _compare(
    formula: Formula,
    proof: ProofWriter,
    order: Sequence[int],
    leaders: set[int],
    generators: Sequence[Symmetry],
) -> list[Clause]:
    if not order or not generators:
        return []
    longest = comparison_length(formula, len(generators))
    checkable = _CHECKING_WORK * len(order) // formula.num_literals
    families = _families(order, generators)
    moved = sum(len(generator) for generator in generators)
    clauses = []
    for its_order, family in families:
        its_moved = sum(map(len, family))
        # Half of the allowance is shared equally, and half by size.
        share = (1 / len(families) + its_moved / moved) / 2
        allowance = int(share * min(_COMPARING_LITERALS, checkable))
        whole = _compare_whole_group(proof, its_order, leaders, family, longest, allowance)
        clauses += whole or sort_lines(proof, its_order, family, longest, allowance)
    return clauses


def _compare_whole_group(
    proof: ProofWriter,
    order: Sequence[int],
    leaders: set[int],
    generators: Sequence[Symmetry],
    longest: int,
    allowance: int,
) -> list[Clause]:
    """Nothing if the group is too large, or if sorting lines does the same in fewer steps."""
    most = min(_MOST_ELEMENTS, allowance // (2 * _FEWEST_POSITIONS * len(order)))
    # Each generator of a stabiliser chain at least doubles the group.
    group = generated_group(generators, most) if len(generators) < most.bit_length() else None
    if group is None or len(group.elements) == 2:
        return []
    length = min(longest, len(order))
    while length > 1 and group.proof_length(length) > min(allowance, _GROUP_LITERALS):
        length -= 1
    # Only the identity fixes all the leaders, so with them every element is compared somewhere.
    positions = [*order[:length], *(literal for literal in order[length:] if literal in leaders)]
    return prove_leader_of_group(proof, positions, group)


def _families(
    order: Sequence[int], generators: Sequence[Symmetry]
) -> list[tuple[list[int], list[Symmetry]]]:
    """The generators that are linked by common variables, with the part of the order they move."""
    links = list(range(len(generators)))

    def family_of(index: int) -> int:
        while links[index] != index:
            links[index] = links[links[index]]
            index = links[index]
        return index

    first_mover: dict[int, int] = {}
    for index, generator in enumerate(generators):
        for other in {first_mover.setdefault(variable, index) for variable in generator}:
            links[family_of(other)] = family_of(index)
    orders: dict[int, list[int]] = defaultdict(list)
    members: dict[int, list[Symmetry]] = defaultdict(list)
    for literal in order:
        if abs(literal) in first_mover:
            orders[family_of(first_mover[abs(literal)])].append(literal)
    for index, generator in enumerate(generators):
        members[family_of(index)].append(generator)
    return [(its_order, members[family]) for family, its_order in orders.items()]

"""Sorts interchangeable rows, columns or vertices, one line of literals at a time.

A line is a row of literals in which each two neighbours are exchanged by a swap that moves no other
of them. Selection sort proves that the line descends. The next line may use the same swaps again,
but each only where it is *tied*: where it exchanges equal values in all earlier lines, and so
undoes nothing. A swap that takes a sorted literal out of its line is given up.

For the rows of a matrix this is the whole lex-leader constraint of each swap of neighbours. For
rows and columns, or the vertices of a graph, it is the part of it that can be reached by sorting,
since no short proof of the rest is known.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from portfolio.backends.specialists.symmetry.proof.steps import (
    Clause,
    Symmetry,
    add_by_symmetry,
    clause_of,
    define_tie,
    image,
)
from portfolio.proofs.writer import ProofWriter


class _Swap:
    def __init__(self, symmetry: Symmetry) -> None:
        self.symmetry = symmetry
        self.lines = 0
        self.is_usable = True
        self.latest_pair: tuple[int, int] | None = None
        self.tied = 0
        """The variable that says so for the lines before `latest_pair`, or 0 if there are none."""


def sort_lines(
    proof: ProofWriter,
    order: Iterable[int],
    generators: Iterable[Symmetry],
    most_lines: int,
    allowance: int,
) -> list[Clause]:
    """A swap serves in up to `most_lines`, and the proof has up to about `allowance` literals."""
    moving: dict[int, list[_Swap]] = defaultdict(list)
    for generator in generators:
        if all(image(generator, target) == variable for variable, target in generator.items()):
            swap = _Swap(generator)
            for variable in generator:
                moving[variable].append(swap)
    clauses: list[Clause] = []
    for start in order:
        line, swaps = _line_through(start, moving, allowance)
        if not swaps:
            continue
        allowance -= _proof_length(swaps)
        for swap in swaps:
            if swap.latest_pair:
                swap.tied, defining = define_tie(proof, swap.tied, *swap.latest_pair)
                clauses += defining
        clauses += _prove_descending(proof, line, swaps)
        for literal in line:
            for swap in moving.pop(abs(literal)):
                swap.is_usable &= swap in swaps
        for swap, first, second in zip(swaps, line, line[1:], strict=False):
            swap.latest_pair = first, second
            swap.lines += 1
            swap.is_usable = swap.lines < most_lines
    return clauses


def _line_through(
    start: int, moving: dict[int, list[_Swap]], allowance: int
) -> tuple[list[int], list[_Swap]]:
    """Grows at one end, then at the other. Swaps with few ties go first: they apply more often."""
    line: list[int] = [start]
    swaps: list[_Swap] = []
    for _ in range(2):
        while fitting := [swap for swap in moving[abs(line[-1])] if _fits(swap, line, swaps)]:
            swap = min(fitting, key=lambda swap: swap.lines)
            if _proof_length([*swaps, swap]) > allowance:
                break
            swaps.append(swap)
            line.append(image(swap.symmetry, line[-1]))
        line.reverse()
        swaps.reverse()
    return line, swaps


def _fits(swap: _Swap, line: Sequence[int], swaps: Sequence[_Swap]) -> bool:
    added = abs(image(swap.symmetry, line[-1]))
    return (
        swap.is_usable
        and added != abs(line[-1])
        and not any(abs(literal) in swap.symmetry for literal in line[:-1])
        and not any(added in other.symmetry for other in swaps)
    )


def _proof_length(swaps: Sequence[_Swap]) -> int:
    return len(swaps) * (len(swaps) ** 2 + sum(len(swap.symmetry) for swap in swaps))


def _prove_descending(
    proof: ProofWriter, line: Sequence[int], swaps: Sequence[_Swap]
) -> list[Clause]:
    """Each place in turn gets a true literal, if ties reach from there to a later one that is."""
    clauses, distant = [], []
    for first in range(len(swaps)):
        lemmas, conclusions = [], []
        for last in range(len(swaps), first, -1):
            untied = [-swap.tied for swap in swaps[first:last]]
            lemmas.append(clause_of(*reversed(line[first:last]), -line[last], *untied))
            add_by_symmetry(proof, lemmas[-1], swaps[last - 1].symmetry)
            conclusions.append(clause_of(line[first], -line[last], *untied))
        clauses.append(lemmas.pop())
        # The swaps that sort the later places permute these, so they must be there until the end.
        for conclusion in reversed(conclusions[:-1]):
            proof.add_clause(conclusion)
            distant.append(conclusion)
        for lemma in lemmas:
            proof.delete_clause(lemma)
    for clause in distant:
        proof.delete_clause(clause)
    return clauses

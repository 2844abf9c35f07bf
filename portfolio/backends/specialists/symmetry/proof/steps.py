"""The steps that all the arguments here are made of."""

from collections.abc import Iterable, Sequence
from itertools import chain

from portfolio.proofs.writer import ProofWriter

Clause = list[int]
Symmetry = dict[int, int]
"""From the variables that it moves to literals."""


def image(symmetry: Symmetry, literal: int) -> int:
    return symmetry.get(literal, literal) if literal > 0 else -symmetry.get(-literal, -literal)


def clause_of(*literals: int) -> Clause:
    """Without repeats, which a checker would take for the start of a witness, and without 0."""
    return [literal for literal in dict.fromkeys(literals) if literal]


def add_by_symmetry(
    proof: ProofWriter, clause: Sequence[int], symmetry: Symmetry, true: Iterable[int] = ()
) -> None:
    """Where the clause is false, the symmetry must take its first literal to a true one.

    The witness also sets the literals of `true`.
    """
    pivot = clause[0]
    pairs = symmetry.copy()
    del pairs[abs(pivot)]
    proof.add_clause(chain(clause, [pivot], true, [pivot] if pairs else [], *pairs.items()))


def define_tie(proof: ProofWriter, tied: int, first: int, second: int) -> tuple[int, list[Clause]]:
    """A new variable for "`tied` holds, and the two literals are equal". `tied` is 0 for true.

    It must be known that under `tied`, `second` implies `first`. Also returns the clauses that
    make the variable true: a solver has no use for the others.
    """
    tie = proof.new_variable()
    if tied:
        proof.add_clause([-tie, tied])
    if first == second:
        clauses = [clause_of(tie, -tied)]
    else:
        proof.add_clause(clause_of(-tie, -first, second))
        proof.add_clause(clause_of(-tie, first, -second))
        clauses = [clause_of(tie, -tied, literal) for literal in clause_of(first, -second)]
    for clause in clauses:
        proof.add_clause(clause)
    return tie, clauses

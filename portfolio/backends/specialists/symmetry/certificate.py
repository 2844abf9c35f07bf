"""Clauses that break symmetry, with the evidence that they keep a formula satisfiable."""

from typing import NamedTuple

from portfolio.formula.building import conjunction, unit_clauses
from portfolio.formula.cnf import Formula


class Certificate(NamedTuple):
    """Every clause here holds in the *leader*: the model that is greatest under `order`."""

    order: list[int]
    """Of distinct variables. Of two models, the greater is true where they first differ."""
    generators: list[dict[int, int]]
    """Symmetries, each a map from the variables that it moves to literals."""
    cuts: Formula
    """Clauses `a -b`, where symmetries that fix all literals before `a` take it to `b`.

    The clause is just `a` when they take it to its negation.
    """
    units: list[int]
    """Each follows by unit propagation from the formula, the cuts and the units before it."""
    lengths: list[int]
    """For each generator, at how many literals the leader is compared with its image."""
    comparisons: Formula
    """Those comparisons in turn. Each new variable says that a comparison is tied so far."""


def with_breaking_clauses(formula: Formula, certificate: Certificate) -> Formula:
    # Units go first, so that a solver can drop the clauses that they satisfy as it reads them.
    units = unit_clauses(certificate.units)
    return conjunction(units, formula, certificate.cuts, certificate.comparisons)

"""Gathers the cardinality constraints that a formula encodes."""

from typing import NamedTuple

from portfolio.backends.specialists.counting.binomial import find_binomial, seems_binomial
from portfolio.backends.specialists.counting.cliques import find_cliques
from portfolio.backends.specialists.counting.probing import find_counters, implied_exclusions
from portfolio.backends.specialists.counting.rows import Rows, clause_rows, stacked
from portfolio.formula.cnf import Formula
from portfolio.formula.constraints import stated


class Cardinalities(NamedTuple):
    at_least: Rows
    """Each stronger than a clause."""
    equalities: Rows
    rest: Formula
    """The clauses that `at_least` does not explain."""

    def inequalities(self) -> Rows:
        """Rows that every model meets: all that the formula says, but for stated counters."""
        return stacked(self.at_least, clause_rows(self.rest))


def recover(formula: Formula, budget: int, *, only_if_likely: bool = False) -> Cardinalities:
    """The constraints that the formula states, and those written out clause by clause."""
    if (known := stated(formula)) is None:
        return _written_out(formula, budget, only_if_likely)
    rows, found = (
        Rows(known.literals, known.totals),
        _written_out(known.rest, budget, only_if_likely),
    )
    # A clause is the other half of "exactly one".
    sizes = {len(row) for row, total in zip(*rows, strict=True) if total == len(row) - 1}
    clauses = Formula(clause for clause in (known.rest if sizes else ()) if len(clause) in sizes)
    equalities = _paired(stacked(rows, clause_rows(clauses)))
    return Cardinalities(
        stacked(rows, found.at_least), stacked(equalities, found.equalities), found.rest
    )


def _written_out(formula: Formula, budget: int, only_if_likely: bool) -> Cardinalities:
    cliques, exactly_one, rest = find_cliques(formula, budget)
    if only_if_likely and not seems_binomial(formula):
        return Cardinalities(cliques, exactly_one, rest)
    binomial, rest = find_binomial(rest, budget)
    return Cardinalities(stacked(cliques, binomial), stacked(exactly_one, _paired(binomial)), rest)


def recover_encoded(formula: Formula, plain: Cardinalities, budget: int) -> Cardinalities:
    """Those of `plain`, and the ones that only propagation shows."""
    cliques, exactly_one, _ = find_cliques(implied_exclusions(formula, plain.rest, budget), budget)
    counters = find_counters(formula, plain.rest, budget)
    return Cardinalities(
        _distinct(stacked(plain.at_least, cliques, counters)),
        _distinct(stacked(plain.equalities, exactly_one)),
        plain.rest,
    )


def _paired(rows: Rows) -> Rows:
    """The equalities of which both halves are among these at-least rows."""
    seen: set[tuple[frozenset[int], int]] = set()
    equalities = []
    for literals, total in zip(rows.literals, rows.totals, strict=True):
        if (frozenset([-literal for literal in literals]), len(literals) - total) in seen:
            equalities.append((literals, total))
        seen.add((frozenset(literals), total))
    return Rows(Formula(row for row, _ in equalities), [total for _, total in equalities])


def _distinct(rows: Rows) -> Rows:
    kept = dict.fromkeys(zip(map(frozenset, rows.literals), rows.totals, strict=True))
    literals = Formula((row for row, _ in kept), rows.literals.num_variables)
    return Rows(literals, [total for _, total in kept])

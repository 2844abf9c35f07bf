"""Lists of literals, each with a number: the shape of every constraint that is recovered."""

from typing import NamedTuple

from portfolio.formula.building import conjunction
from portfolio.formula.cnf import Formula, clause_list


class Rows(NamedTuple):
    """Row i compares its number of true literals with `totals[i]`.

    The use says how: at least that many, exactly that many, or that many modulo 2.
    """

    literals: Formula
    totals: list[int]

    def row(self, index: int) -> tuple[list[int], int]:
        return clause_list(self.literals, index), self.totals[index]


def clause_rows(formula: Formula) -> Rows:
    return Rows(formula, [1] * formula.num_clauses)


def stacked(*parts: Rows) -> Rows:
    totals: list[int] = []
    for part in parts:
        totals += part.totals
    return Rows(conjunction(*(part.literals for part in parts)), totals)

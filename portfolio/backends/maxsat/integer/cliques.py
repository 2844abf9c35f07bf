"""Cuts that say of a set of literals which exclude each other that at most one is true."""

from portfolio.backends.maxsat.core_guided.propagation import exclusions
from portfolio.backends.maxsat.integer.program import Array
from portfolio.backends.specialists.counting.rows import Rows
from portfolio.formula.cnf import Formula

_VISITS = 10_000_000
_NOISE, _LEAST_VIOLATION = 1e-6, 0.02
_MOST_STARTS = 1000


class CliqueCuts:
    def __init__(self, formula: Formula, literals: list[int]) -> None:
        both = [sign * literal for literal in literals for sign in (1, -1)]
        self._excluded = exclusions(formula, [], both, _VISITS)
        # A row must not name a column twice.
        for literal, others in self._excluded.items():
            others.discard(-literal)

    def violated(self, literals: Array, point: Array) -> Rows:
        """Grows a clique from each fractional literal, by the neighbour with the highest value."""
        excluded = self._excluded
        values = {
            literal: value
            for column, share in zip(literals.tolist(), point.tolist(), strict=True)
            for literal, value in ((column, share), (-column, 1 - share))
            if value > _NOISE and literal in excluded
        }
        starts = [literal for literal, value in values.items() if value < 1 - _NOISE]
        found: dict[frozenset[int], None] = {}
        support = set(values)
        for start in sorted(starts, key=values.__getitem__, reverse=True)[:_MOST_STARTS]:
            clique, candidates = [start], excluded[start] & support
            for literal in sorted(candidates, key=values.__getitem__, reverse=True):
                if literal in candidates:
                    clique.append(literal)
                    candidates &= excluded[literal]
            if sum(map(values.__getitem__, clique)) > 1 + _LEAST_VIOLATION:
                found[frozenset(clique)] = None
        cliques = [self._maximal(sorted(clique)) for clique in found]
        negations = Formula([-literal for literal in clique] for clique in cliques)
        return Rows(negations, [len(clique) - 1 for clique in cliques])

    def _maximal(self, clique: list[int]) -> list[int]:
        """Literals of value 0 add nothing now, but keep the next point from moving to them."""
        candidates = set.intersection(*(self._excluded[literal] for literal in clique))
        for literal in sorted(candidates):
            if literal in candidates:
                clique.append(literal)
                candidates &= self._excluded[literal]
        return clique

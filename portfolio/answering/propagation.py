"""Unit propagation alone, for `Solver.propagate`.

CaDiCaL cannot serve, since it eliminates variables and with them their implications. MiniSat keeps
the clauses as they are, so one is loaded when a program first asks.
"""

from collections.abc import Iterable

from pysat.solvers import Minisat22

from portfolio.answering.growing import Extent, GrowingFormula


class Propagator:
    def __init__(self, formula: GrowingFormula) -> None:
        self._formula = formula
        self._solver = Minisat22()
        self._loaded = Extent()

    def propagate(self, assumptions: Iterable[int]) -> tuple[bool, list[int]]:
        store = self._formula.store
        assumed = list(dict.fromkeys(store.inner(assumptions)))
        for part, extent in self._formula.parts_after(self._loaded):
            for clause in part:
                self._solver.add_clause(clause)
            self._loaded = extent
        is_consistent, implied = self._solver.propagate(assumed)
        return is_consistent, store.outer(implied)

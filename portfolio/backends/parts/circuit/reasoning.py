"""When sweeping and enumeration get their turns between the rounds of a CDCL search.

Work is counted in the engine's ticks, so a run is repeatable.
"""

from collections.abc import Callable
from typing import NamedTuple

from portfolio.backends.interface import SAT, UNSAT, Outcome, Task
from portfolio.backends.parts.circuit.enumeration import (
    MOST_INPUTS,
    Enumeration,
    with_fewest_inputs,
)
from portfolio.backends.parts.circuit.netlist import Netlist
from portfolio.backends.parts.circuit.sweeping import Sweeper
from portfolio.formula.cnf import Formula

_FIRST_SWEEP_TICKS = 1_000_000
_FIRST_SWEEP_TICKS_PER_LITERAL = 5
# Later turns get a share of the search's ticks. It grows with the last turn's merges for each
# candidate left, since a miter falls only once sweeping is through, and at most halves from one
# turn to the next, since one hard comparison can use up a turn. It is capped, since the last
# candidates may be as hard as the formula.
_LEAST_SWEEP_SHARE = 0.05
_MOST_SWEEP_SHARE = 0.5
_SHARE_PER_PROGRESS = 2.0
# Starting again from the swept formula loses the simplifications so far.
_NODES_PER_MERGE_WORTH_A_RESTART = 300
_MOST_NODES_KEPT_IN_MEMORY = 1_000_000
# A circuit with this share of plain twins is mostly two copies of one design.
_TWINS_OF_A_COPY = 0.4
# The share of its clauses that a circuit must fall below for larger gates to be used.
_SIZE_WORTH_REENCODING = 0.85

_TICKS_TO_COMPILE_A_LITERAL = 150
_TICKS_PER_STEP = 0.5
# The cost of enumeration is known beforehand, and that of the search is not. A search that has used
# this share of it is likely to need much more, so enumeration takes over.
_PATIENCE = 0.4


class FreshStart(NamedTuple):
    """A formula that takes the input's place, and the steps that extend its models to the input."""

    formula: Formula
    steps: bytes


class CircuitReasoning:
    def __init__(self, task: Task, report: Callable[[], None]) -> None:
        self._task, self._report = task, report
        self.stats: dict[str, int] = {}
        self._sweeps = bool(task.settings["sweep"] and task.settings["equivalences"])
        # Enumeration has no short proof, and gives no core.
        self._enumerates = task.settings["enumerate"] and not (task.proof or task.assumptions)
        self._effort: float = task.settings["simplify_effort"]
        self._netlist: Netlist | None = None
        self._sweeper: Sweeper | None = None
        self._enumeration: Enumeration | None = None
        self._extend: Callable[[bytes], bytes] = bytes
        self._searched = self._swept = self._merged_at_restart = 0
        self._share = 0.0

    @property
    def sweeps_on(self) -> bool:
        return self._sweeper is not None

    def start(self, glance: Callable[[Formula], None] | None) -> FreshStart | None:
        """The first turn. Gives the formula to search, unless that is the task's own.

        Once two copies of a design are merged, a few conflicts may settle the rest. So `glance`
        gets that formula before the equivalences inside the design, which can be hard, are tried.
        """
        if not (self._sweeps or self._enumerates):
            return None
        netlist = self._netlist = Netlist(self._task.formula)
        self.stats["gates"] = netlist.size - netlist.num_inputs
        swept = None
        if self._sweeps and self.stats["gates"]:
            sweeper = self._sweeper = Sweeper(netlist, self._task)
            self.stats["swept_equivalences"] = sweeper.merged
            if glance and sweeper.merged >= _TWINS_OF_A_COPY * self.stats["gates"]:
                glance(sweeper.formula())
            ticks = _FIRST_SWEEP_TICKS_PER_LITERAL * netlist.formula.num_literals
            self._run(sweeper, _FIRST_SWEEP_TICKS + ticks)
            if sweeper.merged or (self._task.proof and not sweeper.finished):
                swept = self._restart(sweeper)
            else:
                swept = self._reencoded(sweeper)
        if netlist.size > _MOST_NODES_KEPT_IN_MEMORY:
            self._netlist = self._sweeper = None
        return swept

    def sweep(self, searched: int) -> FreshStart | None:
        """A later turn, after so many ticks of search. May give a formula to start again from."""
        sweeper, since, self._searched = self._sweeper, searched - self._searched, searched
        if sweeper is None:
            return None
        self._run(sweeper, self._share * since)
        new = sweeper.merged - self._merged_at_restart
        if new * _NODES_PER_MERGE_WORTH_A_RESTART >= sweeper.nodes or (new and sweeper.refuted):
            return self._restart(sweeper)
        return None

    def enumerate(self, searched: int) -> Outcome | None:
        """Decides the formula if that has become cheap beside so many ticks of search."""
        affordable = self._effort * (searched + self._swept) / _PATIENCE
        if self._enumerates and self._netlist is not None:
            if affordable < _TICKS_TO_COMPILE_A_LITERAL * self._netlist.formula.num_literals:
                return None
            netlist, self._extend = with_fewest_inputs(self._netlist, searched // 4)
            self._netlist = None
            if netlist.num_inputs <= MOST_INPUTS:
                self._enumeration = Enumeration(netlist)
        if self._enumeration is None or affordable < _TICKS_PER_STEP * self._enumeration.steps:
            return None
        model = self._enumeration.solve(self._report_steps)
        return Outcome(UNSAT) if model is None else Outcome(SAT, self._extend(model))

    def _run(self, sweeper: Sweeper, ticks: float) -> None:
        def count() -> None:
            self._swept = self.stats["sweep_ticks"] = sweeper.ticks
            self.stats["swept_equivalences"] = sweeper.merged
            self._report()

        before = sweeper.proved
        sweeper.run(int(self._effort * ticks), count)
        count()
        progress = (sweeper.proved - before) / (sweeper.candidates + 1)
        earned = min(_LEAST_SWEEP_SHARE + _SHARE_PER_PROGRESS * progress, _MOST_SWEEP_SHARE)
        self._share = max(earned, self._share / 2)
        if sweeper.finished:
            self._sweeper = None

    def _restart(self, sweeper: Sweeper) -> FreshStart:
        self._merged_at_restart = sweeper.merged
        return self._reencoded(sweeper) or FreshStart(sweeper.formula(), b"")

    def _reencoded(self, sweeper: Sweeper) -> FreshStart | None:
        wanted = self._task.settings["reencode"] and not sweeper.refuted
        reencoded = sweeper.reencoded(_SIZE_WORTH_REENCODING) if wanted else None
        if reencoded is None:
            return None
        self.stats["reencoded_clauses"] = reencoded[0].num_clauses
        return FreshStart(*reencoded)

    def _report_steps(self, steps: int) -> None:
        self.stats["enumeration_steps"] = steps
        self._report()

"""Decides a circuit with few inputs by simulating it on all of them.

Resolution needs exponential time on multipliers, sorting networks and ciphers with a few unknown
bits. Simulation does too, but it takes a few picoseconds for each gate and assignment.
"""

from collections.abc import Callable

from portfolio.backends.parameters import resolve
from portfolio.backends.parts import simplify as simplifier
from portfolio.backends.parts.circuit.lanes import LANE_INPUTS, Lanes
from portfolio.backends.parts.circuit.netlist import Netlist
from portfolio.backends.parts.circuit.network import FALSE, TRUE, Network, merged
from portfolio.backends.parts.circuit.program import compile_program

MOST_INPUTS = 48
_ONLY_UNITS = resolve(
    simplifier.PARAMETERS,
    dict.fromkeys(("subsume", "strengthen", "failed_literals", "equivalences", "eliminate"), False),
)
# With so few inputs another reading of the formula would save less time than it takes.
_FEW_INPUTS = 20
_MOST_INPUTS_WORTH_REDUCING = 1000
_STEPS_PER_REPORT = 5_000_000
# From so many loops on, fewer nodes save more time than the search for them takes.
_LOOPS_WORTH_MERGING = 14


def with_fewest_inputs(netlist: Netlist, effort: int) -> tuple[Netlist, Callable[[bytes], bytes]]:
    """The netlist, or that of its formula after unit propagation; and the way back from its models.

    Units on inputs hide which way an XOR gate faces, while propagating those on outputs destroys
    gates. So either reading may be the better.
    """
    if _FEW_INPUTS < netlist.num_inputs <= _MOST_INPUTS_WORTH_REDUCING:
        propagated = simplifier.simplify(netlist.formula, _ONLY_UNITS)
        other = Netlist(propagated.formula, effort)
        if other.num_inputs < netlist.num_inputs:
            return other, propagated.extend
    return netlist, bytes


class Enumeration:
    def __init__(self, netlist: Netlist) -> None:
        self._variables = netlist.formula.num_variables
        self._network = network = Network()
        self._signals: dict[int, int] = {}
        for variable, clauses in netlist.gates():
            cubes = [
                [self._signal(-literal) for literal in clause if literal != variable]
                for clause in clauses
                if variable in clause
            ]
            self._signals[variable] = network.add_cover(cubes) if clauses else network.add_input()
        required = {network.add_disjunction(map(self._signal, c)) for c in netlist.constraints()}
        self._contradictory = FALSE in required
        nodes = network.nodes
        if netlist.num_inputs >= LANE_INPUTS + _LOOPS_WORTH_MERGING:
            nodes = merged(nodes)
        self._program = compile_program(nodes, sorted(required - {FALSE, TRUE}))

    @property
    def steps(self) -> int:
        """The most that `solve` takes."""
        return 0 if self._contradictory else self._program.steps

    def solve(self, report: Callable[[int], None]) -> bytes | None:
        """A model, or None if there is none. Reports its steps as it goes."""
        if self._contradictory:
            return None
        if not self._program.code:
            return self._model(0)
        lanes = Lanes(self._program)
        while not lanes.exhausted:
            assignment = lanes.run(_STEPS_PER_REPORT)
            report(lanes.steps)
            if assignment is not None:
                return self._model(assignment)
        return None

    def _signal(self, literal: int) -> int:
        return self._signals[abs(literal)] ^ (literal < 0)

    def _model(self, assignment: int) -> bytes:
        values = bytearray(len(self._network.nodes))
        for place, number in enumerate(self._program.inputs):
            values[number] = assignment >> place & 1
        for number, (table, leaves) in enumerate(self._network.nodes):
            if leaves:
                values[number] = table >> sum(values[n] << i for i, n in enumerate(leaves)) & 1
        model = bytearray(self._variables + 1)
        for variable, signal in self._signals.items():
            model[variable] = values[signal >> 1] ^ signal & 1
        return bytes(model)

"""Model checking and equivalence of the designs in designs.v, which Yosys and ABC synthesise."""

import subprocess
from collections.abc import Iterator
from functools import cache
from itertools import islice
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from portfolio.formula.cnf import Formula
from portfolio.formula.reader import read
from portfolio.generators.circuit import FALSE, Circuit, Word

_DESIGNS = Path(__file__).with_name("designs.v")
_OPTIMISATIONS = {"same": "strash", "rewritten": "rewrite"}


def _run(*command: str, given: bytes) -> bytes:
    """The tool reads the file `in` and writes `out`."""
    with TemporaryDirectory() as folder:
        Path(folder, "in").write_bytes(given)
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return Path(folder, "out").read_bytes()


@cache
def _synthesised(design: str, width: int, address: int) -> bytes:
    script = (
        f"read_verilog in; chparam -set W {width} -set A {address} {design}; prep -flatten -top "
        f"{design}; memory_map; techmap; opt -fast -nodffe -nosdff; dffunmap; setundef -zero "
        "-undriven -init; aigmap; opt_clean; write_aiger out"
    )
    return _run("yosys", "-p", script, given=_DESIGNS.read_bytes())


def _abc(aiger: bytes, script: str) -> bytes:
    return _run("berkeley-abc", "-c", f"read_aiger in; {script} out", given=aiger)


class Netlist:
    """A circuit in the binary AIGER format."""

    def __init__(self, aiger: bytes) -> None:
        header, rest = aiger.split(b"\n", 1)
        self.inputs, self.latches, outputs, gates = map(int, header.split()[2:6])
        *lines, packed = rest.split(b"\n", self.latches + outputs)
        self._results = [int(line.split()[0]) for line in lines]
        self._gates, deltas = [], self._numbers(packed)
        for gate in range(gates):
            first, second = islice(deltas, 2)
            left = 2 * (1 + self.inputs + self.latches + gate) - first
            self._gates.append((left, left - second))

    @staticmethod
    def _numbers(packed: bytes) -> Iterator[int]:
        number = shift = 0
        for byte in packed:
            number, shift = number | (byte & 127) << shift, shift + 7
            if byte < 128:
                yield number
                number = shift = 0

    def unroll(self, circuit: Circuit, state: Word, frames: list[Word]) -> list[Word]:
        """The outputs of each step, given its inputs."""
        outputs = []
        for inputs in frames:
            signals = [sign * signal for signal in (FALSE, *inputs, *state) for sign in (1, -1)]
            for left, right in self._gates:
                gate = circuit.both(signals[left], signals[right])
                signals += gate, -gate
            results = [signals[literal] for literal in self._results]
            state = results[: self.latches]
            outputs.append(results[self.latches :])
        return outputs


def _model_checking(design: str, width: int, address: int, encoding: str, steps: int) -> Formula:
    """With three clauses for each of the `gates`, or with clauses for ABC's larger `cuts`."""
    aiger = _synthesised(design, width, address)
    if encoding == "cuts":
        script = f"frames -i -F {steps}; orpos; &get; &write_cnf"
        with TemporaryDirectory() as folder:
            Path(folder, "cuts.cnf").write_bytes(_abc(aiger, script))
            return read(Path(folder, "cuts.cnf"))
    circuit, netlist = Circuit(), Netlist(_abc(aiger, "write_aiger"))
    frames = [circuit.inputs(netlist.inputs) for _ in range(steps)]
    outputs = netlist.unroll(circuit, [FALSE] * netlist.latches, frames)
    return circuit.asserting_any(bad for (bad,) in outputs)


def pipeline_checking(rng: Random, width: int, address: int, encoding: str, steps: int) -> Formula:
    return _model_checking("pipeline", width, address, encoding, steps)


def interconnect_checking(
    rng: Random, design: str, width: int, address: int, encoding: str, steps: int
) -> Formula:
    return _model_checking(design, width, address, encoding, steps)


def synthesis_miters(
    rng: Random, design: str, width: int, address: int, optimisation: str, steps: int
) -> Formula:
    """Whether a design and its optimised copy can differ within `steps` from any common state."""
    aiger, circuit = _synthesised(design, width, address), Circuit()
    scripts = "write_aiger", f"{_OPTIMISATIONS[optimisation]}; write_aiger"
    netlists = [Netlist(_abc(aiger, script)) for script in scripts]
    state = circuit.inputs(netlists[0].latches)
    frames = [circuit.inputs(netlists[0].inputs) for _ in range(steps)]
    original, copy = (netlist.unroll(circuit, state, frames) for netlist in netlists)
    return circuit.asserting_any(list(map(circuit.differ, original, copy)))

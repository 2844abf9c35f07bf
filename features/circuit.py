"""How much of a formula is a circuit, and what sweeping and enumeration could make of it."""

from portfolio.backends.interface import Task
from portfolio.backends.parts.circuit.enumeration import with_fewest_inputs
from portfolio.backends.parts.circuit.netlist import Netlist
from portfolio.backends.parts.circuit.sweeping import Sweeper
from portfolio.features.compact import compacted
from portfolio.features.group import FeatureGroup
from portfolio.formula.cnf import Formula
from portfolio.formula.normalize import has_empty_clause

_MOST_LITERALS = 2_000_000
_MOST_LITERALS_READ_TWICE = 200_000


def _measure(formula: Formula) -> dict[str, float]:
    if not 0 < formula.num_literals <= _MOST_LITERALS or has_empty_clause(formula):
        return {}
    formula = compacted(formula)
    netlist = fewest = Netlist(formula)
    if formula.num_literals <= _MOST_LITERALS_READ_TWICE and netlist.num_inputs < netlist.size:
        fewest, _ = with_fewest_inputs(netlist, 0)
    return {
        "circuit_gate_share": 1 - netlist.num_inputs / netlist.size,
        "circuit_constraint_share": netlist.num_constraints / formula.num_clauses,
        "circuit_inputs": fewest.num_inputs,
        "circuit_twin_share": Sweeper(netlist, Task(formula, {})).candidates / netlist.size,
    }


GROUP = FeatureGroup(
    name="circuit",
    features={
        "circuit_gate_share": "share of variables that are outputs of gates",
        "circuit_constraint_share": "share of clauses that belong to no gate",
        "circuit_inputs": "number of variables that determine all the others through gates",
        "circuit_twin_share": "share of variables that simulation cannot tell from an earlier one",
    },
    measure=_measure,
)

"""The recovery of a circuit from its clauses."""

import itertools
import random

import pytest

from portfolio.backends.parts.circuit.enumeration import with_fewest_inputs
from portfolio.backends.parts.circuit.netlist import Netlist
from portfolio.formula.cnf import Formula
from tests.support import SCALE, mixed_formula, random_clause, satisfies, scrambled
from tests.support.circuits import Circuit, multiplier_miter


@pytest.mark.parametrize("seed", range(10))
def test_finds_the_inputs_below_every_kind_of_gate(seed):
    rng = random.Random(seed)
    circuit = Circuit(40)
    top = circuit.gate("and", *range(1, 41))
    for _ in range(100):
        kind, others = rng.choice((("and", 1), ("xor", 1), ("xor", 3), ("majority", 2), ("ite", 2)))
        top = circuit.gate(kind, top, *random_clause(rng, top - 1, others))
    top = circuit.table([rng.randrange(2) for _ in range(128)], [top, *range(1, 7)])
    netlist = Netlist(Formula(scrambled([*circuit.clauses, [top]], seed)))
    assert (netlist.num_inputs, netlist.num_constraints) == (40, 1)


def test_constraints_on_the_outputs_do_not_hide_the_circuit():
    assert Netlist(Formula(scrambled(multiplier_miter(8)))).num_inputs == 17


def test_units_on_the_inputs_of_xor_gates_do_not_hide_the_circuit():
    circuit = Circuit(22 + 30)
    key, state = range(1, 23), list(range(23, 53))
    for turn in range(3):
        mixed = [circuit.gate("xor", bit, key[(i + turn) % 22]) for i, bit in enumerate(state)]
        state = [circuit.gate("majority", *(mixed * 2)[i : i + 3]) for i in range(30)]
    formula = Formula(scrambled([*circuit.clauses, state, *([bit] for bit in range(23, 53))]))
    assert with_fewest_inputs(Netlist(formula), 10**6)[0].num_inputs == 22


def test_any_formula_equals_its_gates_and_constraints():
    rng = random.Random(1)
    gates = 0
    for _ in range(150 * SCALE):
        clauses = mixed_formula(rng, rng.randint(1, 7))
        netlist = Netlist(Formula(clauses), rng.choice((0, 10**4)))
        gates += netlist.size - netlist.num_inputs
        for values in itertools.product((1, -1), repeat=netlist.num_inputs):
            signs, true = iter(values), []
            for variable, own in netlist.gates():
                forced = any(
                    set(c) <= {variable, *(-t for t in true)} for c in own if variable in c
                )
                true.append(variable * (2 * forced - 1 if own else next(signs)))
            assert satisfies(true, clauses) == satisfies(true, netlist.constraints())
    assert gates > 100

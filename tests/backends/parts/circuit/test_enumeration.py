"""Exhaustive simulation, against MiniSat and against counting by hand."""

import random

import pytest

from portfolio.backends.parts.circuit import enumeration
from portfolio.backends.parts.circuit.enumeration import Enumeration
from portfolio.backends.parts.circuit.lanes import Lanes
from portfolio.backends.parts.circuit.netlist import Netlist
from portfolio.backends.parts.circuit.network import Network, Node, merged
from portfolio.backends.parts.circuit.program import compile_program
from portfolio.formula.cnf import Formula
from tests.backends.complete.test_cdcl import solve, solve_and_check_proof
from tests.support import (
    SCALE,
    minisat_satisfiable,
    mixed_formula,
    random_ksat,
    satisfies,
    scrambled,
    signed,
)
from tests.support.circuits import Circuit, multiplier_miter, rewritten_miter


def enumerated(clauses):
    return Enumeration(Netlist(Formula(clauses))).solve(lambda steps: None)


@pytest.mark.parametrize("merging", [False, True])
def test_agrees_with_minisat(merging, monkeypatch):
    monkeypatch.setattr(enumeration, "_LOOPS_WORTH_MERGING", -99 if merging else 99)
    rng = random.Random(merging)
    makers = (
        lambda: rewritten_miter(rng),
        lambda: mixed_formula(rng, rng.randint(1, 20)),
        lambda: random_ksat(rng.randint(13, 24), 4.5, seed=rng.random()),
    )
    for _ in range(60 * SCALE):
        clauses = rng.choice(makers)()
        model = enumerated(clauses)
        assert satisfies(signed(model), clauses) if model else not minisat_satisfiable(clauses)


@pytest.mark.parametrize("seed", range(20))
def test_finds_the_only_model(seed):
    rng = random.Random(seed)
    signs = [(1,), (-1,), (1, -1)][min(seed, 2)]
    wanted = [variable * rng.choice(signs) for variable in range(1, 21)]
    circuit = Circuit(20)
    top = circuit.gate("and", *wanted)
    assert signed(enumerated([*circuit.clauses, [top]]))[:20] == wanted


@pytest.mark.parametrize("vector_bits", [128, 256, 512])
def test_every_truth_table_in_every_row(vector_bits):
    for table in range(2, 256, 2):
        nodes = [Node(0, ())] * 4 + [Node(table, (1, 2, 3))]
        for row in range(8):
            inputs = [2 * place + 3 - (row >> place & 1) for place in range(3)]
            lanes = Lanes(compile_program(nodes, [*inputs, 8]), vector_bits)
            assert (lanes.run(100) is not None) == (table >> row & 1)


def test_merging_makes_one_node_of_an_xor_of_and_gates():
    network = Network()
    total, *others = (network.add_input() for _ in range(3))
    for other in others:
        halves = network.add_cover([[total, other ^ 1]]), network.add_cover([[total ^ 1, other]])
        total = network.add_disjunction(halves)
    assert merged(network.nodes)[total >> 1] == Node(0x96, (1, 2, 3))


def test_overtakes_the_search_on_multipliers_that_share_no_signal():
    clauses = scrambled(multiplier_miter(11, commuted=True))
    outcome = solve(clauses, {"max_conflicts": 6000})
    assert outcome.status == "UNSAT"
    assert outcome.stats["enumeration_steps"] > 0
    assert solve(clauses, {"max_conflicts": 6000, "enumerate": False}).status == "UNKNOWN"
    assert solve_and_check_proof(clauses, {"max_conflicts": 6000}).status == "UNKNOWN"

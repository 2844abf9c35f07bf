"""The compiled network, against PyTorch's stored outputs."""

import json
from array import array
from math import isfinite, prod
from statistics import fmean, pstdev

import pytest

from portfolio.backends.incomplete.neurosat.network import Network
from portfolio.backends.incomplete.neurosat.weights import (
    SHIPPED,
    WIDTHS,
    Weights,
    read_weights,
    shapes,
)
from portfolio.formula.cnf import Formula
from tests.backends.incomplete.neurosat.reference import FORMULA, OUTPUTS, ROUNDS, started
from tests.support import random_ksat, satisfies, signed


@pytest.mark.parametrize("vector_bits", [128, 256, 512])
def test_it_computes_what_pytorch_does(vector_bits):
    stored, network = json.loads(OUTPUTS.read_text()), started(vector_bits)
    for number in range(ROUNDS):
        network.run(1, 0)
        assert network.mean_vote() == pytest.approx(stored["votes"][number], abs=1e-4)
        assert list(network.candidate()[1:]) == stored["candidates"][number]
    assert list(array("f", network.literal_vectors())) == pytest.approx(stored["vectors"], abs=1e-3)


def test_each_try_starts_from_new_vectors_of_variance_1():
    network, starts = Network(Formula(random_ksat(200, 4)), read_weights(SHIPPED), 0), []
    for _ in range(2):
        network.start()
        starts.append(array("f", network.literal_vectors()))
    assert starts[0] != starts[1]
    assert (fmean(starts[1]), pstdev(starts[1])) == pytest.approx((0, 1), abs=0.04)


def test_it_counts_the_false_clauses_of_its_candidate():
    clauses = random_ksat(30, 6)
    network = Network(Formula(clauses), read_weights(SHIPPED), 0)
    network.start()
    for _ in range(10):
        _, counted = network.run(1, 0.1)
        values = signed(network.candidate())
        assert counted == sum(not satisfies(values, [clause]) for clause in clauses)


def test_variables_that_occur_nowhere_change_nothing():
    spread = Formula([[1000 * literal for literal in clause] for clause in FORMULA])
    networks = [Network(formula, read_weights(SHIPPED), 0) for formula in (FORMULA, spread)]
    for network in networks:
        network.start()
        network.run(5, 0.1)
    assert networks[0].mean_vote() == networks[1].mean_vote()
    assert networks[0].candidate() == networks[1].candidate()[::1000]


@pytest.mark.parametrize("width", WIDTHS)
def test_the_largest_weights_do_not_overflow(width):
    arrays = {
        name: array("f", [1e4, 1e4, -1e4, 0] * width**2 * 3)[: prod(shape)]
        for name, shape in shapes(width).items()
    }
    network = Network(Formula([[1, 2], [-1], [-2]] * 300), Weights(width, arrays, {}), 0)
    network.start()
    network.run(3, 2)
    assert isfinite(network.mean_vote())
    assert all(map(isfinite, array("f", network.literal_vectors())))

"""PyTorch's outputs for the sample weights.

`python -m tests.backends.incomplete.neurosat.reference` stores them, so that the tests need no
PyTorch.
"""

import json
from array import array
from pathlib import Path

from portfolio.backends.incomplete.neurosat.network import Network
from portfolio.backends.incomplete.neurosat.weights import read_weights
from portfolio.formula.cnf import Formula
from tests.support import parse_clauses

SAMPLES = Path(__file__).parent / "samples"
SAMPLE, OUTPUTS = SAMPLES / "format-1.weights", SAMPLES / "outputs.json"
ROUNDS = 6
# Unsatisfiable, so that no run ends early. Neither literals nor clauses come to a multiple of 4,
# and the literal -5 occurs nowhere.
FORMULA = Formula(
    parse_clauses("1 2 3 / -1 -2 -3 / -1 2 3 / -2 3 / 2 -3 / 1 -2 / 4 / -4 5 1 -2 3 / 5 -1")
)


def started(vector_bits=512):
    network = Network(FORMULA, read_weights(SAMPLE), 0, vector_bits)
    network.start()
    return network


def pytorch_outputs():
    """From the random vectors that the compiled network starts with, and without noise."""
    import torch

    from portfolio.learning.neurosat import batch, examples, network

    weights, graph = read_weights(SAMPLE), batch.Batch([examples.Example(FORMULA)])
    model = network.Network(weights.width)
    model.load(weights.arrays)
    literals = torch.tensor(array("f", started().literal_vectors())).view(-1, weights.width)
    state = model.state(graph, literals, torch.zeros(FORMULA.num_clauses, weights.width))
    votes, candidates = [], []
    for _ in range(ROUNDS):
        state = model.round(graph, state, noise=0)
        votes.append(round(model.mean_vote(graph, state).item(), 5))
        candidates.append([int(odds > 0) for odds in state.truth[::2]])
    vectors = [round(number, 5) for number in state.literals.flatten().tolist()]
    return {"votes": votes, "candidates": candidates, "vectors": vectors}


if __name__ == "__main__":
    OUTPUTS.write_text(json.dumps(pytorch_outputs()) + "\n")

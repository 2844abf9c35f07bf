"""The network in PyTorch. The backend's `network.pyx` computes the same, and explains it."""

from array import array
from collections.abc import Mapping
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from portfolio.learning.neurosat.batch import Batch

_CLAUSE_CEILING = 4.0
_GATHER_SCALE = 0.25
_SLOW_RATES = (-1.0, -2.0, -3.0, -4.0)


class State(NamedTuple):
    literals: Tensor
    clauses: Tensor
    truth: Tensor
    """One column: the log-odds that each literal is true."""


class Network(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.width, context = width, 3 * width
        self.truth = nn.Parameter(torch.randn(width) / (3 * width) ** 0.5)
        self.alarm = nn.Parameter(torch.randn(width))
        self.rate = nn.Parameter(torch.full((width,), 4.0))
        self.message = nn.Linear(width, width)
        self.clause = nn.Linear(width, width)
        self.hidden = nn.Linear(context, context)
        self.update = nn.Linear(context, width)
        self.ballot = nn.Linear(context, width)
        self.vote = nn.Linear(width, 1)
        with torch.no_grad():
            # A clause sums several messages, so each starts smaller.
            self.message.weight *= 0.5
            # Some numbers of a clause start out as slow averages of its falsity. Gradients reach
            # back too few rounds to build so long a memory from nothing.
            slow = slice(-len(_SLOW_RATES), None)
            self.rate[slow], self.alarm[slow] = torch.tensor(_SLOW_RATES), 6
            for layer in (self.message, self.clause):
                layer.weight[slow] *= 0.1
                layer.bias[slow] = 0

    def load(self, arrays: Mapping[str, "array[float]"]) -> None:
        own = self.state_dict()
        self.load_state_dict({name: torch.tensor(arrays[name]).view_as(own[name]) for name in own})

    def random_vectors(self, count: int) -> Tensor:
        """Uniform, with variance 1."""
        return torch.empty(count, self.width).uniform_(-(3**0.5), 3**0.5)

    def state(self, batch: Batch, literals: Tensor, clauses: Tensor) -> State:
        leaning = literals @ self.truth[:, None]
        return State(literals, clauses, leaning - batch.negated(leaning))

    def round(self, batch: Batch, state: State, noise: float) -> State:
        literals, clauses, truth = state
        literals = torch.add(literals, self.random_vectors(len(literals)), alpha=noise)
        falsity = torch.exp(-batch.into_clauses(functional.softplus(truth)))
        aims = self.clause(clauses) + batch.into_clauses(self.message(literals))
        aims = functional.hardtanh(torch.addmm(aims, falsity, self.alarm[None]), 0, _CLAUSE_CEILING)
        clauses = torch.lerp(clauses, aims, self.rate.sigmoid())
        literals = literals + self.update(self.hidden(_context(batch, literals, clauses)).relu())
        return self.state(batch, functional.layer_norm(literals, (self.width,)), clauses)

    def mean_vote(self, batch: Batch, state: State) -> Tensor:
        """One column: the log-odds that each formula is satisfiable."""
        context = _context(batch, state.literals, state.clauses)
        context = functional.layer_norm(context, (3 * self.width,))
        return batch.mean_of_literals(self.vote(self.ballot(context).relu()))


def _context(batch: Batch, literals: Tensor, clauses: Tensor) -> Tensor:
    gathered = _GATHER_SCALE * batch.into_literals(clauses)
    return torch.cat([literals, batch.negated(literals), gathered], 1)

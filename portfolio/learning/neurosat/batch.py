"""Several formulas as one graph, and sums along its edges."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from portfolio.learning.neurosat.examples import Example, Indices

Lists = tuple[Tensor, Tensor]
"""The neighbours of each node in turn, and where those of each node start."""


class Batch:
    """Its tensors have a row for each literal, for each clause or for each formula."""

    def __init__(self, examples: Sequence[Example]) -> None:
        self.literal_counts = [len(each.degrees) for each in examples]
        self.clause_counts = [len(each.lengths) for each in examples]
        self._literals_of_clauses = _joined(
            [(each.literals, each.lengths) for each in examples], self.literal_counts
        )
        self._clauses_of_literals = _joined(
            [(each.clauses, each.degrees) for each in examples], self.clause_counts
        )
        self._negations = torch.arange(sum(self.literal_counts)) ^ 1
        self._sizes = torch.tensor(self.literal_counts)
        self._formula_of_literal = torch.repeat_interleave(self._sizes)
        self._formula_of_clause = torch.repeat_interleave(torch.tensor(self.clause_counts))

    def negated(self, literals: Tensor) -> Tensor:
        return literals.index_select(0, self._negations)

    def into_clauses(self, literals: Tensor) -> Tensor:
        return _Sum.apply(literals, self._literals_of_clauses, self._clauses_of_literals)

    def into_literals(self, clauses: Tensor) -> Tensor:
        return _Sum.apply(clauses, self._clauses_of_literals, self._literals_of_clauses)

    def mean_of_literals(self, literals: Tensor) -> Tensor:
        return self._by_formula(self._formula_of_literal, literals) / self._sizes[:, None]

    def sum_of_clauses(self, clauses: Tensor) -> Tensor:
        return self._by_formula(self._formula_of_clause, clauses)

    def _by_formula(self, owners: Tensor, rows: Tensor) -> Tensor:
        return torch.zeros(len(self._sizes), rows.shape[1]).index_add(0, owners, rows)


def _joined(graphs: list[tuple[Indices, Indices]], node_counts: list[int]) -> Lists:
    shifts = np.cumsum([0, *node_counts[:-1]])
    nodes = np.concatenate([graph[0] + shift for graph, shift in zip(graphs, shifts, strict=True)])
    lengths = np.concatenate([graph[1] for graph in graphs])
    return torch.from_numpy(nodes), torch.from_numpy(lengths.cumsum() - lengths)


class _Sum(torch.autograd.Function):
    """Sums the rows of each node's neighbours.

    Its gradient is the same sum along the reversed edges. PyTorch's own gradient of an embedding
    bag would sort the edges anew in every round.
    """

    @staticmethod
    def forward(context: Any, rows: Tensor, edges: Lists, reversed_edges: Lists) -> Tensor:
        context.reversed_edges = reversed_edges
        return torch.embedding_bag(rows.detach(), *edges)[0]

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None, None]:
        return torch.embedding_bag(gradient.contiguous(), *context.reversed_edges)[0], None, None

"""What the rounds are trained to lower. `truth` has a column of log-odds for each round."""

import torch
from torch import Tensor
from torch.nn import functional

from portfolio.learning.neurosat.batch import Batch

_BLAME_WEIGHT = 60.0
_BLAME_RATE = 0.04


def model_loss(batch: Batch, truth: Tensor, values: Tensor) -> Tensor:
    """The cross-entropy with a model of each formula, given as a value for each variable."""
    target = torch.stack([values, ~values], 1).view(-1, 1).float().expand_as(truth)
    losses = functional.binary_cross_entropy_with_logits(truth, target, reduction="none")
    return batch.mean_of_literals(losses).mean()


def clause_loss(batch: Batch, truth: Tensor, blame: Tensor) -> tuple[Tensor, Tensor]:
    """QuerySAT's loss: how unlikely the clauses are to hold, if each value is drawn by its odds.

    By itself it teaches the network to settle on a candidate with one false clause, and no fresh
    start helps. So each clause is weighted by its blame, a moving average of its falsity. Staying
    in such a place then costs more and more, and the network learns to remember it and to leave.
    The root makes the last false clause of a formula count for more than one among many.

    Gives the loss, and the blame after these rounds.
    """
    chance_to_hold = -torch.expm1(-batch.into_clauses(functional.softplus(truth)) - 1e-6)
    blames = []
    for falsity in 1 - chance_to_hold.detach().T:
        blames.append(blame)
        blame = torch.lerp(blame, falsity, _BLAME_RATE)
    losses = -chance_to_hold.log() * (1 + _BLAME_WEIGHT * torch.stack(blames, 1))
    return (batch.sum_of_clauses(losses) + 0.1).sqrt().mean(), blame

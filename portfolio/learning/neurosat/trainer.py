"""The steps of training: what the network is shown, and how its weights move."""

from array import array
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from portfolio.backends.incomplete.neurosat.weights import Weights
from portfolio.backends.parts.incremental.interface import IncrementalSolver
from portfolio.learning.neurosat.batch import Batch
from portfolio.learning.neurosat.examples import Example, Examples
from portfolio.learning.neurosat.losses import clause_loss, model_loss
from portfolio.learning.neurosat.network import Network, State

_LITERALS_PER_BATCH = 8000
_ROUNDS_PER_STEP = 12
_MOST_STEPS_PER_TRY = 8
_STEPS_PER_VOTE_STEP = 20
_NOISE = 0.15
_LEARNING_RATE = 4e-3
_WARM_UP_STEPS = 50
_MODEL_LOSS_WEIGHT = 4.0
_CLAUSE_LOSS_WEIGHT = 0.4
_MOMENTS = ("exp_avg", "exp_avg_sq")


class _Try(NamedTuple):
    """The network's work so far on one formula."""

    example: Example
    solver: IncrementalSolver
    literals: Tensor
    clauses: Tensor
    blame: Tensor
    steps: int = 0


class Trainer:
    def __init__(self, examples: Examples, width: int, steps: int, seed: int) -> None:
        # The tensors are too small to share out, and one thread always rounds alike.
        torch.set_num_threads(1)
        torch.set_flush_denormal(True)
        torch.manual_seed(seed)
        self._examples, self._steps, self._seed = examples, steps, seed
        self._network = Network(width)
        self._optimiser = torch.optim.AdamW(
            self._network.parameters(), betas=(0.9, 0.99), fused=True
        )
        self.step = 0
        self.start_afresh()

    def start_afresh(self) -> None:
        """Drops all that a checkpoint does not hold, so that resuming changes nothing."""
        self._random = np.random.default_rng([self._seed, self.step])
        torch.manual_seed(int(self._random.integers(2**63)))
        self._tries: list[_Try] = []
        self.tries_ended = self.tries_solved = 0

    def take_step(self) -> None:
        warm_up, decay = (self.step + 1) / _WARM_UP_STEPS, 1.25 * (1 - self.step / self._steps)
        self._optimiser.param_groups[0]["lr"] = _LEARNING_RATE * min(warm_up, 1, decay)
        self._optimiser.zero_grad()
        self.step += 1
        loss = self._search_loss() if self.step % _STEPS_PER_VOTE_STEP else self._vote_loss()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self._network.parameters(), 1.0)
        self._optimiser.step()

    def _search_loss(self) -> Tensor:
        """Takes each try on a satisfiable formula some rounds further.

        A try goes on from step to step until it finds a model, though gradients stop at the start
        of each step. The network thus meets the dead ends that only long runs reach, while a step
        stays cheap, and easy formulas soon make room for hard ones.
        """
        while _size(self._tries) < _LITERALS_PER_BATCH:
            self._tries.append(self._fresh_try(only_satisfiable=True))
        batch, state = self._joined(self._tries)
        truths = []
        for _ in range(_ROUNDS_PER_STEP):
            state = self._network.round(batch, state, _NOISE)
            truths.append(state.truth)
        truth = torch.cat(truths, 1)
        loss, blame = clause_loss(batch, truth, torch.cat([each.blame for each in self._tries]))
        loss = _CLAUSE_LOSS_WEIGHT * loss
        loss += _MODEL_LOSS_WEIGHT * model_loss(batch, truth, self._near_models(batch, state))
        self._keep_unsolved(batch, state, truth.detach(), blame)
        return loss

    def _near_models(self, batch: Batch, state: State) -> Tensor:
        """A fixed model would punish the network for heading towards another one."""
        candidates = (state.truth[:, 0] > 0).split(batch.literal_counts)
        models = [
            each.example.model_near(candidate[::2].numpy(), each.solver)
            for each, candidate in zip(self._tries, candidates, strict=True)
        ]
        return torch.from_numpy(np.concatenate(models))

    def _keep_unsolved(self, batch: Batch, state: State, truth: Tensor, blame: Tensor) -> None:
        is_false = batch.into_clauses((truth > 0).float()) == 0
        solved = (batch.sum_of_clauses(is_false.float()) == 0).any(1).tolist()
        parts = zip(
            state.literals.detach().split(batch.literal_counts),
            state.clauses.detach().split(batch.clause_counts),
            blame.split(batch.clause_counts),
            strict=True,
        )
        self._tries = [
            _Try(each.example, each.solver, *part, steps=each.steps + 1)
            for each, part, is_solved in zip(self._tries, parts, solved, strict=True)
            if not is_solved and each.steps + 1 < _MOST_STEPS_PER_TRY
        ]
        self.tries_solved += sum(solved)
        self.tries_ended += len(solved) - len(self._tries)

    def _vote_loss(self) -> Tensor:
        """Teaches the vote to read the answer from the vectors, all along a try.

        It leaves the rounds as they are, so unsatisfiable formulas cost no backward pass there.
        """
        tries: list[_Try] = []
        while _size(tries) < _LITERALS_PER_BATCH:
            tries.append(self._fresh_try(only_satisfiable=False))
        batch, state = self._joined(tries)
        votes = []
        for _ in range(_MOST_STEPS_PER_TRY):
            with torch.no_grad():
                for _ in range(_ROUNDS_PER_STEP):
                    state = self._network.round(batch, state, _NOISE)
            votes.append(self._network.mean_vote(batch, state))
        vote = torch.cat(votes, 1)
        answers = torch.tensor([[float(bool(each.example.is_satisfiable))] for each in tries])
        return functional.binary_cross_entropy_with_logits(vote, answers.expand_as(vote))

    def _fresh_try(self, only_satisfiable: bool) -> _Try:
        example, network = self._examples.draw(self._random, only_satisfiable), self._network
        literals = network.random_vectors(len(example.degrees))
        clauses = torch.zeros(len(example.lengths), network.width)
        return _Try(example, example.solver(), literals, clauses, blame=torch.zeros(len(clauses)))

    def _joined(self, tries: list[_Try]) -> tuple[Batch, State]:
        batch = Batch([each.example for each in tries])
        literals = torch.cat([each.literals for each in tries])
        clauses = torch.cat([each.clauses for each in tries])
        return batch, self._network.state(batch, literals, clauses)

    def arrays(self, with_optimiser: bool) -> dict[str, "array[float]"]:
        tensors = dict(self._network.state_dict())
        for name, parameter in self._network.named_parameters() if with_optimiser else ():
            tensors |= {f"{name}.{key}": self._optimiser.state[parameter][key] for key in _MOMENTS}
        return {name: array("f", tensor.flatten().tolist()) for name, tensor in tensors.items()}

    def fits(self, checkpoint: Weights) -> bool:
        return all(
            len(checkpoint.arrays.get(f"{name}.{key}", ())) == parameter.numel()
            for name, parameter in self._network.named_parameters()
            for key in _MOMENTS
        )

    def resume(self, checkpoint: Weights, step: int) -> None:
        self._network.load(checkpoint.arrays)
        vote_steps = step // _STEPS_PER_VOTE_STEP
        for name, parameter in self._network.named_parameters():
            updates = vote_steps if name.startswith(("ballot", "vote")) else step - vote_steps
            self._optimiser.state[parameter] = {"step": torch.tensor(float(updates))} | {
                key: torch.tensor(checkpoint.arrays[f"{name}.{key}"]).view_as(parameter)
                for key in _MOMENTS
            }
        self.step = step
        self.start_afresh()


def _size(tries: list[_Try]) -> int:
    return sum(len(each.example.literals) for each in tries)

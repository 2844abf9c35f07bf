"""A whole training: its formulas, its checkpoints and the file at its end."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from portfolio.backends.incomplete.neurosat.weights import Weights, read_weights, write_weights
from portfolio.errors import InputError, UsageError
from portfolio.files import find_instances, is_same_file, is_stream, require_writable
from portfolio.learning.neurosat.examples import generated_examples, read_examples
from portfolio.learning.neurosat.trainer import Trainer

STEPS_PER_CHECKPOINT = 200


class Progress(NamedTuple):
    step: int
    first_step: int
    """Above 0 if the training was resumed."""
    solved_share: float | None
    """Of the tries between the last two checkpoints, those that found a model."""


def train_network(
    paths: Sequence[str],
    out: str,
    *,
    width: int,
    steps: int,
    seed: int,
    on_reading: Callable[[int, int], None] = lambda done, total: None,
    on_step: Callable[[Progress], None] = lambda progress: None,
    warn: Callable[[str], None] = lambda message: None,
) -> None:
    """Without paths it generates formulas. It goes on from the checkpoint, if there is one."""
    require_writable(out)
    if is_stream(out):
        raise UsageError(f"{out}: the weights must go to a file, for a checkpoint to lie beside it")
    if any(is_same_file(out, path) for path in find_instances(paths)):
        raise UsageError(f"{out}: the weights would replace one of the formulas")
    checkpoint = f"{out}.checkpoint"
    examples = read_examples(paths, on_reading, warn) if paths else generated_examples()
    recipe = {"formulas": examples.description, "width": width, "steps": steps, "seed": seed}
    trainer = Trainer(examples, width, steps, seed)
    if os.path.exists(checkpoint):
        _resume(trainer, checkpoint, recipe)
    progress = Progress(trainer.step, trainer.step, None)
    while trainer.step < steps:
        trainer.take_step()
        progress = progress._replace(step=trainer.step)
        if trainer.step % STEPS_PER_CHECKPOINT == 0:
            progress = progress._replace(solved_share=trainer.tries_solved / trainer.tries_ended)
            arrays = trainer.arrays(with_optimiser=True)
            write_weights(Weights(width, arrays, {**recipe, "step": trainer.step}), checkpoint)
            trainer.start_afresh()
        on_step(progress)
    write_weights(Weights(width, trainer.arrays(with_optimiser=False), recipe), out)
    with suppress(FileNotFoundError):
        os.remove(checkpoint)


def _resume(trainer: Trainer, path: str, recipe: dict[str, Any]) -> None:
    checkpoint = read_weights(path)
    for key, value in recipe.items():
        if (stored := checkpoint.training.get(key)) != value:
            raise InputError(
                f"{path}: this checkpoint was made with other options ({key}: {stored}, not "
                f"{value}): repeat those to resume, or delete it to start again"
            )
    step = checkpoint.training.get("step")
    if type(step) is not int or not 0 < step <= recipe["steps"] or not trainer.fits(checkpoint):
        raise InputError(f"{path}: holds no state of a training: delete it to start again")
    trainer.resume(checkpoint, step)

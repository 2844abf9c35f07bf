"""`portfolio train-neurosat`: trains the network of the `neurosat` backend."""

import argparse
import shlex
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from portfolio.backends.incomplete.neurosat.weights import WIDTHS
from portfolio.backends.interface import MAX_SEED
from portfolio.backends.parameters import Parameter
from portfolio.commands.parser import Parser
from portfolio.commands.terminal import Activity, StatusLine, printable
from portfolio.errors import PortfolioError

if TYPE_CHECKING:
    from portfolio.learning.neurosat.training import Progress

_OPTIONS = (
    Parameter("steps", 12_000, "steps of gradient descent", (1, 10**7)),
    Parameter("width", "16", "numbers in each vector", choices=tuple(map(str, WIDTHS))),
    Parameter("seed", 0, "the seed of all random choices", (0, MAX_SEED)),
)


def add_arguments(parser: Parser) -> None:
    parser.add_examples(
        "portfolio train-neurosat mine/ --out my.weights",
        "portfolio solve new.cnf --backend neurosat --set weights=my.weights",
        notes="It needs PyTorch. After an interruption, the same command resumes.",
    )
    parser.add_argument(
        "paths", nargs="*", metavar="PATH", help="formulas, or folders of them (default: generated)"
    )
    parser.add_argument("--out", required=True, metavar="FILE", help="the weights to write")
    for each in _OPTIONS:
        described = f"{each.help} (default: {each.default})"
        parser.add_argument(f"--{each.name}", default=each.default, metavar="N", help=described)


def run(arguments: argparse.Namespace) -> int:
    options: dict[str, Any] = {
        each.name: int(each.parse(getattr(arguments, each.name))) for each in _OPTIONS
    }
    if find_spec("torch") is None:
        raise PortfolioError(
            "training the network needs PyTorch: install its CPU build, or the extra [neurosat]"
        )
    steps, line = options["steps"], StatusLine()
    with Activity("loading PyTorch", logs=True) as activity:
        from portfolio.learning.neurosat.training import train_network

        started = 0.0

        def on_reading(done: int, total: int) -> None:
            activity.text = f"solving formula {done + 1} of {total}"

        def on_step(progress: "Progress") -> None:
            nonlocal started
            if progress.step == progress.first_step + 1:
                started = activity.seconds
                if progress.first_step:
                    line.say(f"resuming after step {progress.first_step}")
            activity.text = _progress_text(progress, steps, activity.seconds - started)

        train_network(
            arguments.paths,
            arguments.out,
            **options,
            on_reading=on_reading,
            on_step=on_step,
            warn=line.warn,
        )
    out, setting = printable(arguments.out), printable(shlex.quote(f"weights={arguments.out}"))
    print(f"Wrote {out}. Use it with: --backend neurosat --set {setting}")
    return 0


def _progress_text(progress: "Progress", steps: int, seconds: float) -> str:
    pace = seconds / max(progress.step - progress.first_step - 1, 1)
    text = f"step {progress.step} of {steps}, {pace * (steps - progress.step):.0f} s left"
    if progress.solved_share is not None:
        text += f"; {progress.solved_share:.0%} of recent tries found a model"
    return text

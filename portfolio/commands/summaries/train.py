"""What `portfolio train` made, and how it compares with the shipped model."""

import shlex

from portfolio.backends.registry import get_backend
from portfolio.commands.terminal import printable
from portfolio.learning.retraining.maxsat import MaxSatComparison
from portfolio.learning.retraining.training import Training
from portfolio.learning.retraining.verdict import Comparison

# A smaller difference in time is within the noise of a few runs.
_AS_GOOD = 1.15


def print_training(training: Training, out: str) -> None:
    print(f"Wrote {out}, trained on {training.instances} formulas.")
    if training.data is not None:
        print(f"{training.own_instances} of them are yours; their runs are in {training.data}.")
        _print_comparison(training.comparison)


def _print_comparison(comparison: Comparison | MaxSatComparison | None) -> None:
    if comparison is None:
        print("Fewer than two were solved, too few to judge it: add formulas or raise --cutoff.")
        return
    if isinstance(comparison, MaxSatComparison):
        return _print_maxsat_comparison(comparison)
    print(f"\nPAR10 on the {comparison.instances} that some member solved, from the recorded runs:")
    _print_times(
        ("new model, cross-validated", comparison.par10),
        ("shipped model", comparison.shipped_par10),
        ("Kissat alone", comparison.kissat_par10),
        ("virtual best", comparison.virtual_best_par10),
    )
    _print_verdict(comparison)


def _print_verdict(c: Comparison) -> None:
    if c.timed_instances:
        print(f"\nMean time of `portfolio solve`, in real runs on {c.timed_instances} of them:")
    else:
        print("\nThe same with start-up. These are estimates, since no real solve was timed:")
    best = printable(c.single_best)
    _print_times(
        ("new model, cross-validated", c.seconds),
        ("shipped model", c.shipped_seconds),
        (f"{best} alone", c.single_best_seconds),
    )
    if c.timeouts:
        print(f"  {c.timeouts} of these runs timed out, and count with the time that they had.")
    low, high = c.speedup_interval
    verdict = "faster" if low > 1 else "slower" if high < 1 else "no different beyond the noise"
    print(
        f"\nThe new model is {verdict}: {c.speedup:.2f} times the shipped model's speed "
        f"(95% interval {low:.2f} to {high:.2f})."
    )
    ratio, flags = c.single_best_seconds / c.seconds, printable(shlex.join(c.single_best_flags))
    if ratio > _AS_GOOD:
        print(f"It has {ratio:.2f} times the speed of the best single backend, {best}.")
    else:
        how = "as good" if ratio > 1 / _AS_GOOD else f"{1 / ratio:.2f} times as fast"
        print(f"One backend alone is {how} on these formulas: `portfolio solve {flags}`.")
        if not get_backend(c.single_best_flags[1]).complete:
            print("But it never refutes, so on an unsatisfiable formula only the model would end.")


def _print_times(*rows: tuple[str, float]) -> None:
    for label, seconds in rows:
        print(f"  {label:28}{seconds:10.3f} s")


def _print_maxsat_comparison(c: MaxSatComparison) -> None:
    print(f"\n{f'On the {c.instances} with a solution':30}{'score':>8}{'optima':>8}{'PAR10':>10}")
    for label, score, optima, par10 in (
        ("new model, cross-validated", c.score, c.optima, c.par10),
        ("shipped model", c.shipped_score, c.shipped_optima, c.shipped_par10),
    ):
        print(f"  {label:28}{score:8.4f}{optima:8}{par10:10.3f}")

"""What `portfolio evaluate` measured."""

from portfolio.commands.terminal import printable
from portfolio.learning.evaluating.evaluation import Evaluation
from portfolio.learning.evaluating.maxsat import MaxSatEvaluation


def print_evaluation(evaluation: Evaluation | MaxSatEvaluation) -> None:
    if isinstance(evaluation, MaxSatEvaluation):
        return _print_maxsat(evaluation)
    print(
        f"{evaluation.instances} instances, cutoff {evaluation.cutoff:g} s, feature time charged. "
        f"{evaluation.unsolved_instances} that no member solved are left out."
    )
    if evaluation.single_best_capped:
        print(
            f"{evaluation.single_best_capped} runs of the single best were stopped early and "
            "count as unsolved, so the gap may be overstated."
        )
    _print_table("Folds by instance", evaluation)
    if evaluation.by_family is not None:
        _print_table("Folds by family", evaluation.by_family)


def _print_maxsat(evaluation: MaxSatEvaluation) -> None:
    print(
        f"{evaluation.instances} MaxSAT instances, cutoff {evaluation.cutoff:g} s, feature time "
        f"charged. {evaluation.unsolved_instances} without any solution are left out."
    )
    for title, each in (
        ("Folds by instance", evaluation),
        ("Folds by family", evaluation.by_family),
    ):
        if each is None:
            continue
        print(f"\n{title:40}{'score':>8}{'optima':>8}{'PAR10':>10}")
        for label, prefix in (
            ("selector", ""),
            (f"single best ({each.single_best})", "single_best_"),
            (f"best prover ({each.best_prover})", "best_prover_"),
            ("virtual best", "virtual_best_"),
        ):
            score, optima, par10 = (getattr(each, prefix + n) for n in ("score", "optima", "par10"))
            print(f"  {printable(label):38}{score:8.4f}{optima:8}{par10:10.3f}")


def _print_table(title: str, scores: Evaluation) -> None:
    print(f"\n{title:40}{'PAR10':>10}{'solved':>8}")
    for label, par10, solved in (
        ("selector", scores.par10, scores.solved),
        (
            f"single best ({scores.single_best})",
            scores.single_best_par10,
            scores.single_best_solved,
        ),
        ("virtual best", scores.virtual_best_par10, scores.instances),
    ):
        print(f"  {printable(label):38}{par10:10.3f}{solved:8}")
    if scores.gap_closed is None or scores.gap_closed_interval is None:
        print("  There is no gap to close: one member always wins.")
    else:
        low, high = scores.gap_closed_interval
        print(f"  gap closed {scores.gap_closed:.3f} (95% interval {low:.3f} to {high:.3f})")

"""The `sp` backend: ever more careful decimations, while there is reason to hope."""

from portfolio.backends.incomplete.survey.attempt import Attempt, Progress
from portfolio.backends.incomplete.survey.parameters import PARAMETERS
from portfolio.backends.interface import SAT, UNKNOWN, Backend, Outcome, Task
from portfolio.backends.parameters import Settings

# Retries close in on this much backtracking. Beyond it, smaller steps are the better buy.
_MOST_BACKTRACKING = 0.9
_BACKTRACKING_GAP_KEPT = 0.45
# The fewer the clusters, the purer the surveys must be to converge. A power leaves 0 and 1 alone.
_RHO_POWER = 0.6


def _more_careful(settings: Settings) -> Settings:
    gap = max(0, _MOST_BACKTRACKING - settings["backtracking"])
    return {
        **settings,
        "rho": settings["rho"] ** _RHO_POWER,
        "fraction": settings["fraction"] / 2,
        "backtracking": settings["backtracking"] + gap * (1 - _BACKTRACKING_GAP_KEPT),
    }


def _has_clusters(task: Task, progress: Progress) -> bool:
    """Whether pure surveys see the clustered solutions that a slower decimation could reach."""
    pure = {**task.settings, "rho": 1.0}
    return Attempt(task.formula, pure, task.seed, progress).start() is None


def _search(task: Task, progress: Progress) -> bytes | None:
    settings = task.settings
    for number in range(settings["attempts"]):
        if number == 1 and not _has_clusters(task, progress):
            break
        progress.counts["attempts"] += 1
        attempt = Attempt(task.formula, settings, task.seed + number, progress)
        early_ending = attempt.start()
        model = attempt.finish(early_ending or attempt.decimate())
        if model is not None or early_ending:
            return model
        del attempt  # before the next one allocates
        settings = _more_careful(settings)
    return None


def _run(task: Task) -> Outcome:
    progress = Progress(task.report)
    model = _search(task, progress)
    return Outcome(UNKNOWN if model is None else SAT, model, stats=progress.counts)


SP = Backend(
    name="sp",
    summary="survey propagation: finds models of large random formulas, never refutes",
    run=_run,
    parameters=PARAMETERS,
    complete=False,
)

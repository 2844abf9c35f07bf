"""Controlled experiments: which members they run. None of their runs is capped by another's."""

from collections.abc import Iterable

from portfolio.backends.parameters import Value
from portfolio.errors import unknown_name
from portfolio.files import AnyPath, find_instances
from portfolio.learning.callbacks import Progress, Warn
from portfolio.learning.collecting.collection import Collected, collect_files, open_runs_pool
from portfolio.learning.runs.members import Candidate
from portfolio.solving.member import Member

BRANCHINGS = ("vsids", "dlis")
RESTARTS = ("none", "luby", "glucose")
# Simplifying, vivifying and switching modes all wait for a restart, so they would pass for its
# effect. Moving to the front would replace VSIDS.
_PLAIN_ENGINE: dict[str, Value] = {
    "mode": "focused",
    **dict.fromkeys(("simplify", "vivify", "probe", "move_to_front"), False),
}
_GENERAL_BACKENDS = (
    "kissat",
    "cadical",
    "vsids-glucose",
    "dlis-luby",
    "lookahead",
    "walksat",
    "sp",
)

ARMS = {
    (branching, restarts): Member(
        f"{branching}/{restarts}",
        "vsids-glucose",
        {"branching": branching, "restarts": restarts, **_PLAIN_ENGINE},
    )
    for branching in BRANCHINGS
    for restarts in RESTARTS
}
STUDIES = {
    "branching": tuple(ARMS.values()),
    "phase": tuple(Member(name, name, {}) for name in _GENERAL_BACKENDS),
}


def study_candidates(study: str) -> list[Candidate]:
    if study not in STUDIES:
        raise unknown_name("study", study, STUDIES)
    return [Candidate.of(member) for member in STUDIES[study]]


def collect_study(
    study: str,
    paths: Iterable[AnyPath],
    *,
    data: AnyPath,
    cutoff: float,
    jobs: int | None = None,
    cluster: str | None = None,
    progress: Progress = lambda done, total: None,
    warn: Warn = lambda message: None,
) -> Collected:
    chosen = study_candidates(study)
    files = find_instances(paths)
    with open_runs_pool(jobs, cluster, warn) as pool:
        return collect_files(
            files, data, chosen, cutoff, jobs, progress, warn, capped=False, pool=pool
        )

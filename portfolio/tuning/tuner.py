"""From a user's formulas to a file of tuned settings, and an honest account of what they gain."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import index

from portfolio.backends.execute import require_problem
from portfolio.backends.interface import Backend
from portfolio.backends.outside.plugins import offered
from portfolio.backends.registry import (
    ALL_BACKEND_NAMES,
    BACKEND_NAMES,
    MAXSAT_BACKEND_NAMES,
    get_backend,
    plugged_in,
)
from portfolio.errors import UsageError, unknown_name
from portfolio.files import AnyPath, find_instances, is_same_file, path_list, require_writable
from portfolio.learning.callbacks import Progress, Warn
from portfolio.learning.collecting.collection import (
    DEFAULT_CUTOFF,
    checked_seconds,
    open_runs_pool,
)
from portfolio.learning.runs.store import Store
from portfolio.processes import machine
from portfolio.solving.member import Member
from portfolio.solving.selector.stored import PROBLEM_NAMES
from portfolio.solving.tuned_file import TunedSettings, write_tuned
from portfolio.tuning.bench import Bench
from portfolio.tuning.campaign import Budget, Campaign, Plan, Standing
from portfolio.tuning.cases import Problem, read_problems, split
from portfolio.tuning.interrupts import remembered_interrupts
from portfolio.tuning.objective import RunTime, Shortfall
from portfolio.tuning.search import Search
from portfolio.tuning.sites import choose_site
from portfolio.tuning.study import open_studies
from portfolio.tuning.verdict import Tuned

DEFAULT_BUDGET = 600.0
ALL = "all"

_CUTOFFS_IN_BUDGET = 20
_CUTOFFS_IN_SHARED_BUDGET = 60
_SHORTER_FOR_MAXSAT = 10
"""Most of its runs take the whole cutoff."""
_FEW_FORMULAS = 9
_LEAD_QUANTILE = 0.9
_LEAD_FACTOR = 2


@dataclass(frozen=True)
class Tuning:
    instances: int
    held_out_instances: int
    cutoff: float
    study: str
    data: str
    backends: list[Tuned]
    """The fastest, or for MaxSAT the one with the best score, comes first."""


def tune(
    backend: str,
    paths: AnyPath | Iterable[AnyPath],
    *,
    out: AnyPath,
    budget: float = DEFAULT_BUDGET,
    cutoff: float | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    seed: int = 0,
    data: AnyPath | None = None,
    maxsat: bool = False,
    progress: Progress = lambda done, total: None,
    warn: Warn = lambda message: None,
    _show: Callable[[Standing], None] = lambda standing: None,
) -> Tuning:
    """Tunes a backend, or `all`, on the formulas in `paths`, and writes the settings to `out`.

    The study is kept in `out` + ".study", and without `data` the runs in `out` + ".runs". A second
    call resumes the search, with what is left of `budget`. With `maxsat`, a CNF is taken as MaxSAT.
    With `cluster`, the address of a Dask scheduler, the runs are made on its workers. `progress`
    counts the seconds of the budget. `_show` is for the command alone.
    """
    clock = Budget(checked_seconds("budget", budget))
    named, cores = _named(backend), machine.checked_cores(jobs)
    if index(seed) < 0:
        raise UsageError(f"the seed must not be negative, as {seed} is")
    terms = f"cutoff {cutoff and float(cutoff)}"
    if cutoff is not None:
        cutoff = checked_seconds("cutoff", cutoff)
    files = find_instances(path_list(paths))
    study = f"{os.fspath(out)}.study"
    data = f"{os.fspath(out)}.runs" if data is None else os.fspath(data)
    if len(set(map(os.path.realpath, (out, study, data)))) < 3:
        raise UsageError("the settings or the study would overwrite the run store: rename it")
    if any(is_same_file(out, file) for file in files):
        raise UsageError("the settings would overwrite a formula: name another file")
    require_writable(out)

    problems = _of_one_kind(read_problems(files, warn, maxsat), named, warn)
    is_maxsat = problems[0].kind == "maxsat"
    if cutoff is None:
        parts = _CUTOFFS_IN_BUDGET if named else _CUTOFFS_IN_SHARED_BUDGET
        cutoff = min(DEFAULT_CUTOFF, budget / parts / (_SHORTER_FOR_MAXSAT if is_maxsat else 1))
    if len(problems) < _FEW_FORMULAS:
        warn(f"the result may not carry over to other formulas: give {_FEW_FORMULAS} or more")
    backends = [named] if named else _all_backends(is_maxsat, warn)

    def tell(standing: Standing) -> None:
        repeat_lost_interrupt()
        progress(*standing.progress)
        _show(standing)

    with (
        remembered_interrupts() as repeat_lost_interrupt,
        open_runs_pool(cores, cluster, warn) as pool,
        open_studies(study) as studies,
        Store(data, create=True) as store,
    ):
        # A batch system may take hours to grant the first worker.
        with clock.paused():
            bench = Bench(store, choose_site(pool, store, warn), warn)
        objective = Shortfall(cutoff, bench.best_costs) if is_maxsat else RunTime(cutoff)
        plan = Plan(backends, *split(problems, seed), objective, seed, terms)
        campaign = Campaign(plan, clock, bench, studies, tell, warn)
        verdicts = campaign.run()
    members = [Member(f"{each.backend}-tuned", each.backend, each.settings) for each in verdicts]
    lead_seconds = _lead_seconds(campaign.searches[verdicts[0].backend], verdicts[0])
    write_tuned(TunedSettings(members, 0.0 if is_maxsat else lead_seconds), out)
    held_out = len(problems) - len(plan.searched.problems)
    return Tuning(len(problems), held_out, cutoff, study, data, verdicts)


def _named(name: str) -> Backend | None:
    try:
        return None if name == ALL else get_backend(name)
    except UsageError:
        raise unknown_name("backend", name, (ALL, *ALL_BACKEND_NAMES, *offered())) from None


def _of_one_kind(problems: list[Problem], named: Backend | None, warn: Warn) -> list[Problem]:
    """Those that the backend takes. Without one, those of SAT if there are any."""
    kinds = {problem.kind for problem in problems}
    kind = named.problem if named else "sat" if "sat" in kinds else "maxsat"
    if named and kind not in kinds:
        require_problem(named, problems[0].kind)
    for problem in problems:
        if problem.kind != kind:
            warn(f"skipped {problem.path}: this search is for {PROBLEM_NAMES[kind]}")
    return [problem for problem in problems if problem.kind == kind]


def _all_backends(is_maxsat: bool, warn: Warn) -> list[Backend]:
    names = MAXSAT_BACKEND_NAMES if is_maxsat else BACKEND_NAMES
    backends = [*map(get_backend, sorted(names, key=lambda name: name != "kissat"))]
    backends += [] if is_maxsat else plugged_in(warn)
    # A run gets one core, on which a parallel backend is only a copy of another.
    return [backend for backend in backends if not backend.parallel]


def _lead_seconds(search: Search, verdict: Tuned) -> float:
    """A time that is ample for nearly all the formulas that it solves."""
    times = search.solving_times(search.incumbent if verdict.improved else search.defaults)
    return _LEAD_FACTOR * times[int(_LEAD_QUANTILE * len(times))] if times else 0.0

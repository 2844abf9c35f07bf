"""Adds members that are tuned for what the portfolio lacks.

This is Hydra (Xu, Hoos and Leyton-Brown 2010): a run costs no more than the best existing member
takes on its formula, so a search gains only where it beats them all.
"""

import math
import os
from collections.abc import Iterable, Mapping, Sequence

from portfolio.backends.interface import Backend
from portfolio.backends.registry import get_backend
from portfolio.errors import UsageError
from portfolio.files import AnyPath, find_instances, path_list
from portfolio.learning.callbacks import Progress, Warn
from portfolio.learning.collecting.collection import (
    DEFAULT_CUTOFF,
    checked_seconds,
    collect_files,
    open_runs_pool,
)
from portfolio.learning.runs.hosts import timing_hosts
from portfolio.learning.runs.members import Candidate, candidates
from portfolio.learning.runs.records import ANSWERS, Records
from portfolio.learning.runs.store import Store
from portfolio.processes import machine
from portfolio.solving.member import COMMAND, Member
from portfolio.tuning.bench import Bench
from portfolio.tuning.campaign import Budget, Campaign, NothingSolvedError, Plan
from portfolio.tuning.cases import Cases, Problem, read_problems, split
from portfolio.tuning.objective import RunTime
from portfolio.tuning.sites import choose_site
from portfolio.tuning.space import Space
from portfolio.tuning.study import open_studies
from portfolio.tuning.tuner import DEFAULT_BUDGET

_GROWN = "-grown-"
_BACKENDS_TRIED = 3


def grow(
    paths: AnyPath | Iterable[AnyPath],
    *,
    data: AnyPath,
    count: int,
    budget: float = DEFAULT_BUDGET,
    cutoff: float = DEFAULT_CUTOFF,
    jobs: int | None = None,
    cluster: str | None = None,
    members: AnyPath | None = None,
    progress: Progress = lambda done, total: None,
    warn: Warn = lambda message: None,
) -> list[Member]:
    """Grows up to `count` members, with `budget` for each, and collects their runs into `data`.

    It returns those that the store now has, and stops early when a search gains nothing.
    """
    if count < 1:
        raise UsageError(f"the number of members to grow must be at least 1, not {count}")
    checked_seconds("budget", budget)
    files = find_instances(path_list(paths))
    given = [each for each in candidates(members) if each.backend.problem == "sat"]
    cores = machine.checked_cores(jobs)
    readable = read_problems(files, lambda message: None)  # collecting warns of the same files
    problems = [problem for problem in readable if problem.kind == "sat"]
    if not problems:
        raise UsageError("only SAT members can be grown: for MaxSAT, use `tune` and --members")
    with (
        open_runs_pool(cores, cluster, warn) as pool,
        Store(data, create=True) as store,
        open_studies(f"{os.fspath(data)}.study") as studies,
    ):
        site = choose_site(pool, store, warn)
        stored = store.load()
        if others := [host for host in timing_hosts(stored.runs.values()) if host != site.host]:
            warn(f"runs on {site.host} race against stored times from {' and '.join(others)}")
        grown = [_candidate(member) for member in stored.members.values() if _GROWN in member.name]
        while True:
            keys = {candidate.key for candidate in given}
            chosen = [*given, *(candidate for candidate in grown if candidate.key not in keys)]
            collect_files(files, data, chosen, cutoff, jobs, progress, warn, pool=pool)
            if len(grown) >= count:
                break
            plan = _plan(problems, chosen, store.load(), cutoff)
            campaign = Campaign(
                plan,
                Budget(budget),
                Bench(store, site, warn),
                studies,
                lambda standing: progress(*standing.progress),
                warn,
            )
            found = _best_addition(campaign, chosen, len(grown) + 1)
            if found is None:
                break
            grown.append(found)
    return [candidate.member for candidate in grown]


def _candidate(member: Member) -> Candidate:
    return Candidate.of(member, get_backend(member.backend))


def solving_times(records: Records, instance: str, chosen: Iterable[Candidate]) -> dict[str, float]:
    """By key, the seconds of the members that solve the instance."""
    runs = {each.key: records.runs.get((instance, each.key)) for each in chosen}
    return {key: run.seconds for key, run in runs.items() if run and run.status in ANSWERS}


def plan_against(
    existing: Mapping[str, Mapping[str, float]],
    backends: Sequence[Backend],
    parts: tuple[Cases, Cases],
    cutoff: float,
    chosen: Iterable[Candidate],
) -> Plan:
    """`existing` has the `solving_times` of each instance. The second part is held out."""
    rivals = {instance: min(times.values()) for instance, times in existing.items() if times}
    terms = repr((cutoff, sorted(candidate.key for candidate in chosen)))
    return Plan(backends, *parts, RunTime(cutoff, rivals), 0, terms)


def _plan(
    problems: Sequence[Problem], chosen: Sequence[Candidate], records: Records, cutoff: float
) -> Plan:
    """Tries the backends that come closest to the best member most often."""
    existing = {each.key: solving_times(records, each.key, chosen) for each in problems}

    def closeness(backend: Backend) -> float:
        keys = [each.key for each in chosen if each.backend.name == backend.name]
        total = 0.0
        for times in filter(None, existing.values()):
            own = min(times.get(key, math.inf) for key in keys)
            total += min(times.values()) / own if own else 1
        return total

    backends = {
        each.backend.name: each.backend for each in chosen if each.member.backend != COMMAND
    }
    tunable = [b for b in backends.values() if b.problem == "sat" and Space(b).parameters]
    tunable.sort(key=closeness, reverse=True)
    return plan_against(existing, tunable[:_BACKENDS_TRIED], split(problems, 0), cutoff, chosen)


def _best_addition(
    campaign: Campaign, chosen: Sequence[Candidate], number: int
) -> Candidate | None:
    try:
        verdicts = campaign.run()
    except NothingSolvedError:
        return None
    for verdict in verdicts:
        name = f"{verdict.backend}{_GROWN}{number}"
        candidate = _candidate(Member(name, verdict.backend, verdict.settings))
        if verdict.improved and all(candidate.key != other.key for other in chosen):
            return candidate
    return None

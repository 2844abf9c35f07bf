"""Grows members for each cluster of the training formulas, and judges them on other families.

    python -m portfolio.models.tuned_recipe WORK_FOLDER --public FOLDER

A cluster is a domain together with the members that win there. For each pair of a cluster and a
backend, it searches as `train --grow` does, with a third of the cluster's families kept out. It
prints a table, and adds the members that gain on those families to `tuned.toml`. It resumes where
it stopped.
"""

import argparse
import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from optuna.storages import BaseStorage

from portfolio.commands.terminal import StatusLine
from portfolio.commands.tune import settings_text
from portfolio.errors import UsageError
from portfolio.files import atomic_write, find_instances
from portfolio.learning.collecting.collection import open_runs_pool
from portfolio.learning.formats.transfer import shipped_families, shipped_for_training
from portfolio.learning.runs.dataset import Floats
from portfolio.learning.runs.members import DEFAULT_MEMBERS, Candidate
from portfolio.learning.runs.records import ANSWERS, Instance
from portfolio.learning.runs.store import Store
from portfolio.solving.member import Member
from portfolio.solving.tuned_file import read_tuned, write_tuned
from portfolio.training_data import recipe
from portfolio.training_data.synthetic import write_synthetic
from portfolio.tuning.bench import Bench
from portfolio.tuning.campaign import Budget, Campaign, Plan
from portfolio.tuning.cases import Case, Problem, read_problems, split_off
from portfolio.tuning.growth import plan_against, solving_times
from portfolio.tuning.objective import Objective, RunTime
from portfolio.tuning.sites import Request, choose_site
from portfolio.tuning.study import open_studies
from portfolio.tuning.verdict import interval

APPLICATION, CRAFTED, RANDOM = "application", "crafted", "random"
_KINDS = {
    "Hardware verification": APPLICATION,
    "Software verification and synthesis": APPLICATION,
    "Cryptanalysis": APPLICATION,
    "Planning and scheduling": APPLICATION,
    "FPGA routing": APPLICATION,
    "Random formulas": RANDOM,
}
"""By the domain in `families.csv`. The other domains are crafted."""
_CDCL = ("vsids-glucose", "kissat", "cadical", "dlis-luby")
_WALKS = ("walksat", "walksat-ddfw", "walksat-novelty")


class Cluster(NamedTuple):
    kind: str
    winners: tuple[str, ...]
    """The names of the members, one of which is the fastest on each formula."""
    minutes: Mapping[str, float]
    """Of runs, for the search of each backend."""


CLUSTERS = {
    "large-random": Cluster(RANDOM, ("sp",), {"sp": 2}),
    "hard-random": Cluster(RANDOM, ("lookahead",), {"lookahead": 1.5}),
    "crafted": Cluster(CRAFTED, _CDCL, {"vsids-glucose": 2, "cadical": 1.5, "dlis-luby": 1.5}),
    "satisfiable-random": Cluster(RANDOM, _WALKS, {"walksat": 1.5}),
    "satisfiable-crafted": Cluster(CRAFTED, _WALKS, {"walksat": 1.5}),
    "application": Cluster(APPLICATION, _CDCL, {"vsids-glucose": 7.5, "kissat": 3.5}),
}
FASTEST, SLOWEST = 0.08, 3.0
"""The bounds on the best member's seconds. The first try settles easier formulas, and harder ones
would leave too few trials."""
CUTOFF = 4.0
_WITHIN_REACH = 4
"""A search skips formulas on which the backend is slower than the best member by more than this
factor: nearly every setting would tie there."""
_LEAST_SEARCHED = 8
_LEAST_JUDGED_RUNS = 16

Times = dict[str, float]
"""By the key of each member that solves a formula, its seconds."""
_MEMBERS = [Candidate.of(member) for member in DEFAULT_MEMBERS]
_BY_KEY = {each.key: each for each in _MEMBERS}


def _winner(times: Times) -> Candidate:
    return _BY_KEY[min(times, key=times.__getitem__)]


def _is_among(cluster: Cluster, times: Times) -> bool:
    if not times or not FASTEST <= min(times.values()) <= SLOWEST:
        return False
    return _winner(times).member.name in cluster.winners


def shipped_times(cluster: Cluster, files: Iterable[Path]) -> dict[Path, Times]:
    """Of those files that the shipped runs put in the cluster."""
    rows = shipped_families(maxsat=False)
    kinds = {family: _KINDS.get(row["domain"], CRAFTED) for family, row in rows.items()}
    records = shipped_for_training(maxsat=False)
    paths = {Instance(file.name, file.parent.name): file for file in files}
    found = {
        paths[instance]: solving_times(records, key, _MEMBERS)
        for key, instance in records.instances.items()
        if instance in paths and kinds.get(instance.family) == cluster.kind
    }
    return {path: times for path, times in found.items() if _is_among(cluster, times)}


def retimed(bench: Bench, cluster: Cluster, problem: Problem, stored: Times) -> Times:
    """Runs the fastest member again, or where none is known, the cluster's first two.

    A stored time may be from another machine, and the least of several is usually a lucky one.
    """
    names = {cluster.winners[0], _winner(stored).member.name} if stored else cluster.winners[:2]
    again = [recipe.candidate(name) for name in cluster.winners if name in names]
    times = {key: seconds for key, seconds in stored.items() if _BY_KEY[key] not in again}
    for member in again:
        (run,) = bench.runs([Request(member, Case(problem, 0), min([SLOWEST, *times.values()]))])
        if run.status in ANSWERS:
            times[member.key] = run.seconds
    return times


def kept_out(problems: Sequence[Problem]) -> set[str]:
    """Every third family, in the order of their sizes."""
    sizes = Counter(problem.family for problem in problems)
    return set(sorted(sizes, key=lambda family: (-sizes[family], family))[1::3])


class Grower:
    """The searches of one cluster. The families of the files in `further` are all kept out."""

    def __init__(
        self, bench: Bench, cluster: Cluster, stored: Mapping[Path, Times], further: Sequence[Path]
    ) -> None:
        self._bench = bench
        problems = read_problems([*stored, *further], StatusLine().warn)
        times = {p.key: retimed(bench, cluster, p, stored.get(p.path, {})) for p in problems}
        self._problems = [each for each in problems if _is_among(cluster, times[each.key])]
        self._times = times
        self._kept_out = kept_out([each for each in self._problems if each.path in stored])
        self._kept_out |= {each.family for each in self._problems if each.path not in stored}

    def _plan(self, defaults: Candidate) -> Plan:
        def lag(problem: Problem) -> float:
            times = self._times[problem.key]
            return times.get(defaults.key, math.inf) / min(times.values())

        tested = [each for each in self._problems if each.family in self._kept_out]
        others = sorted((each for each in self._problems if each not in tested), key=lag)
        reached = sum(lag(each) <= _WITHIN_REACH for each in others)
        searched = others[:reached] if reached >= _LEAST_SEARCHED else others
        if not tested or not searched:
            raise UsageError("a cluster has fewer than two families: is the --public folder whole?")
        parts = split_off(searched + tested, {each.key for each in tested}, seed=0)
        return plan_against(self._times, [defaults.backend], parts, CUTOFF, _MEMBERS)

    def grow(self, backend: str, seconds: float, studies: BaseStorage) -> dict[str, Any]:
        """The budget counts the processor time of the runs, so that a busy machine gets as far."""
        plan = self._plan(defaults := recipe.candidate(backend))
        budget = Budget(seconds, lambda: self._bench.seconds[backend])
        campaign = Campaign(plan, budget, self._bench, studies)
        campaign.search_only()
        search = campaign.searches[backend]
        result = {
            "searched": len(plan.searched.problems),
            "kept_out": len(plan.held_out.problems),
            "seconds": budget.spent,
            "trials": len(search.attempts),
            "settings": dict(search.settings),
        }
        return result | (self._judge(plan, defaults, search.incumbent) if search.settings else {})

    def _judge(self, plan: Plan, defaults: Candidate, found: Candidate) -> dict[str, Any]:
        """Another run of any member lowers the virtual best, since luck differs from run to run.

        So the control is a new seed for each formula's winner, or for the backend's defaults if
        that adds more. A member is worth its place only if it beats the control.
        """
        formulas = len(plan.held_out.problems)
        laps = math.ceil(_LEAST_JUDGED_RUNS / formulas)
        cases = [plan.held_out.at(position) for position in range(laps * formulas)]

        def costs(objective: Objective, member: Candidate | None) -> Floats:
            requests = [
                Request(member or _winner(self._times[c.problem.key]), c, objective.seconds(c))
                for c in cases
            ]
            return np.array(list(map(objective.cost, cases, self._bench.runs(requests))))

        before, after = (costs(RunTime(CUTOFF), each) for each in (defaults, found))
        joined = costs(plan.objective, found)
        control = min((costs(plan.objective, each) for each in (defaults, None)), key=np.sum)
        virtual_best = sum(map(plan.objective.worst, cases))
        return {
            "speedup": [before.sum() / after.sum(), interval(cases, before, after)],
            "saved": 1 - joined.sum() / virtual_best,
            "control_saved": 1 - control.sum() / virtual_best,
            "over_control": [control.sum() / joined.sum(), interval(cases, control, joined)],
        }


def is_a_gain(result: Mapping[str, Any]) -> bool:
    return bool(result["settings"] and result["over_control"][1][0] > 1)


def _row(cluster: str, backend: str, result: Mapping[str, Any]) -> str:
    def ratio(name: str) -> str:
        return "{:.2f} ({:.2f} to {:.2f})".format(result[name][0], *result[name][1])

    cells = [cluster, backend, "{searched} + {kept_out}".format(**result)]
    cells += [f"{result['seconds']:.0f}", str(result["trials"])]
    if result["settings"]:
        saved = f"{result['saved']:.0%} / {result['control_saved']:.0%}"
        cells += [ratio("speedup"), saved, ratio("over_control")]
    else:
        cells += ["", "", ""]
    return f"| {' | '.join(cells)} | {settings_text(result['settings'])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description="Grows members for the default solve.")
    add = parser.add_argument
    add("work", type=Path, help="keeps the synthetic formulas, the runs, studies and results")
    add("--public", type=Path, required=True, help="holds FAMILY/FILE for each row of sources.csv")
    add("--further", nargs="+", default=[], type=Path, help="application formulas to keep out")
    add("--clusters", nargs="+", choices=CLUSTERS, default=list(CLUSTERS))
    add("--out", type=Path, default=Path(__file__).with_name("tuned.toml"))
    add("--jobs", type=int)
    arguments = parser.parse_args()
    work, warn = arguments.work, StatusLine().warn

    write_synthetic(work / "formulas")
    files = find_instances([work / "formulas", arguments.public])
    tuned = read_tuned(Path(__file__).with_name("tuned.toml"))
    members = {member.name: member for member in tuned.members}
    print(
        "| cluster | backend | searched + kept out | seconds | trials | speed-up "
        "| saved / by the control | over the control | settings |\n" + "|---" * 9 + "|"
    )
    with (
        open_runs_pool(arguments.jobs, None, warn) as pool,
        Store(work / "growth.runs", create=True) as store,
        open_studies(str(work / "growth.study")) as studies,
    ):
        bench = Bench(store, choose_site(pool, store, warn), warn)
        for name in arguments.clusters:
            cluster, grower = CLUSTERS[name], None
            is_furthered = arguments.further and cluster.kind == APPLICATION
            further = find_instances(arguments.further) if is_furthered else []
            for backend, minutes in cluster.minutes.items():
                if not (path := work / f"{backend}-{name}.json").exists():
                    grower = grower or Grower(
                        bench, cluster, shipped_times(cluster, files), further
                    )
                    result = grower.grow(backend, 60 * minutes, studies)
                    with atomic_write(path) as file:
                        file.write(json.dumps(result).encode())
                result = json.loads(path.read_text(encoding="utf-8"))
                print(_row(name, backend, result), flush=True)
                if is_a_gain(result):
                    members[path.stem] = Member(path.stem, backend, result["settings"])
    write_tuned(tuned._replace(members=list(members.values())), arguments.out)


if __name__ == "__main__":
    main()

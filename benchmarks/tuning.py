"""What tuning gains, and how the tuner compares with other configurators.

    python -m benchmarks.tuning gains --budget 300
    python -m benchmarks.tuning peers --budget 60 --seeds 5 --smac PYTHON
    python -m benchmarks.tuning finalists

`gains` tunes each pair of backend and family, and reports the verdict on the held-out formulas. Its
budget is processor time, the tuner's own included. `peers` gives each configurator the same space,
formulas and seconds of solver runs, and scores what it returns on the same unseen formulas.
`finalists` times the best settings that a wide search found for `walksat` on 3-colouring.
"""

import argparse
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from os import times
from pathlib import Path
from typing import Any, NamedTuple

import optuna
from optuna.storages import InMemoryStorage

from benchmarks.harness import print_table
from portfolio.backends.registry import get_backend
from portfolio.commands.tune import settings_text
from portfolio.generators.families import generate
from portfolio.learning.runs.records import instance_key
from portfolio.learning.runs.store import Store
from portfolio.processes.host import host
from portfolio.processes.local import LocalPool
from portfolio.tuning.bench import Bench, candidate_of
from portfolio.tuning.campaign import Budget, Campaign, NothingSolvedError, Plan
from portfolio.tuning.cases import Case, Problem, split
from portfolio.tuning.objective import RunTime
from portfolio.tuning.sites import Request, Site
from portfolio.tuning.space import Changes, Space

FAMILIES: dict[str, tuple[str, dict[str, Any]]] = {
    "5-coloring": ("coloring", {"vertices": 600, "degree": 12.0, "colors": 5}),
    "small-5-coloring": ("coloring", {"vertices": 300, "degree": 11.3, "colors": 5}),
    "3-coloring": ("coloring", {"vertices": 2500, "degree": 4.4, "colors": 3}),
    "community": ("community", {"variables": 2000, "ratio": 3.9, "communities": 40}),
    "unsat-3sat": ("uniform", {"variables": 170, "ratio": 4.5}),
    "large-3sat": ("uniform", {"variables": 20_000, "ratio": 4.1}),
    "hard-3sat": ("uniform", {"variables": 240, "ratio": 4.4}),
    "queue": ("bmc", {"circuit": "queue", "width": 4, "steps": 10}),
}
GAIN_PAIRS = (
    "walksat/5-coloring",
    "kissat/unsat-3sat",
    "dlis-luby/unsat-3sat",
    "kissat/small-5-coloring",
    "kissat/community",
    "dlis-luby/queue",
    "sp/large-3sat",
)
PEER_PAIRS = ("walksat/5-coloring", "kissat/unsat-3sat")
FINALISTS: tuple[Changes, ...] = (
    {},
    {"greed": 1.12},
    {"rule": "walksat", "noise": 0.38},
    {"rule": "novelty", "noise": 0.42, "random_walk": 0.055},
    {"rule": "ddfw", "transfer_share": 0.034, "transfer_base": 0.014, "random_donor": 0.37},
)
_CASES_PER_TRIAL = 5
"""For the configurators that do not race."""


def _plan(pair: str, arguments: argparse.Namespace, seed: int) -> Plan:
    backend, family = pair.split("/")
    generator, options = FAMILIES[family]
    formulas = [
        generate(generator, seed=n, shuffle=True, **options) for n in range(arguments.count)
    ]
    problems = [Problem(instance_key(each), Path(family), each) for each in formulas]
    return Plan([get_backend(backend)], *split(problems, seed), RunTime(arguments.cutoff), seed, "")


@contextmanager
def _bench(jobs: int = 1) -> Iterator[Bench]:
    with Store(":memory:", create=True) as store:
        yield Bench(store, Site(LocalPool(jobs), host()), partial(print, file=sys.stderr))


def _processor_seconds() -> float:
    return time.process_time() + times().children_user + times().children_system


def _gain(pair: str, arguments: argparse.Namespace) -> list[object]:
    plan = _plan(pair, arguments, seed=0)
    with _bench(arguments.jobs) as bench:
        budget = Budget(arguments.budget, _processor_seconds)
        campaign = Campaign(plan, budget, bench, InMemoryStorage())
        try:
            (tuned,) = campaign.run()
        except NothingSolvedError as error:
            return [pair, *"-----", error]
    for attempt in campaign.searches[tuned.backend].attempts if arguments.verbose else ():
        outcome = f"{attempt.result} {attempt.ratio:.2f} in {attempt.cases}"
        print(f"{attempt.seconds:.1f} s", outcome, settings_text(attempt.move), file=sys.stderr)
    held_out = tuned.held_out
    if held_out is None or held_out.speedup_interval is None:
        return [pair, tuned.trials, *"----", "too few held-out runs"]
    return [
        pair,
        tuned.trials,
        f"{held_out.default_par2:.3g} ({held_out.default_solved}/{held_out.runs})",
        f"{held_out.best_par2:.3g} ({held_out.best_solved}/{held_out.runs})",
        held_out.speedup,
        "{:.2f} to {:.2f}".format(*held_out.speedup_interval),
        settings_text(tuned.settings),
    ]


class _OutOfBudgetError(Exception):
    pass


class _Target(NamedTuple):
    """The function that a configurator minimises."""

    plan: Plan
    bench: Bench
    budget: float

    @property
    def space(self) -> Space:
        return Space(self.plan.backends[0])

    def spent(self) -> float:
        return sum(self.bench.seconds.values())

    def cost(self, settings: Changes, case: Case) -> float:
        if self.spent() >= self.budget:
            raise _OutOfBudgetError
        candidate = candidate_of(self.plan.backends[0], self.space.canonical(settings))
        (run,) = self.bench.runs([Request(candidate, case, self.plan.objective.seconds(case))])
        return self.plan.objective.cost(case, run)


def _ours(target: _Target) -> Changes:
    budget = Budget(target.budget, target.spent)
    campaign = Campaign(target.plan, budget, target.bench, InMemoryStorage())
    campaign.search_only()
    return campaign.searches[target.space.backend.name].settings


def _plain_optuna(sampler: Callable[..., optuna.samplers.BaseSampler], target: _Target) -> Changes:
    space, study = target.space, optuna.create_study(sampler=sampler(seed=target.plan.seed))
    cases = [target.plan.searched.at(position) for position in range(_CASES_PER_TRIAL)]

    def mean_cost(settings: Changes) -> float:
        return statistics.fmean(target.cost(settings, case) for case in cases)

    best: tuple[float, Changes] = (mean_cost({}), {})
    point = space.point({})
    distributions = {name: space.distributions[name] for name in point}
    study.add_trial(optuna.create_trial(value=best[0], params=point, distributions=distributions))
    with suppress(_OutOfBudgetError):
        while True:
            trial = study.ask()
            for name, distribution in space.distributions.items():
                if space.is_active(trial.params, name):
                    trial._suggest(name, distribution)
            study.tell(trial, cost := mean_cost(trial.params))
            best = min(best, (cost, trial.params), key=lambda entry: entry[0])
    return space.canonical(best[1])


def _smac(python: str, target: _Target) -> Changes:
    space, searched = target.space, target.plan.searched
    defaults = space.point({})
    table = [
        {
            "name": name,
            "options": space.options(name),
            "bounds": parameter.tuned_range or parameter.range,
            "type": parameter.type,
            "log": parameter.log,
            "default": parameter.default if space.holds(name, parameter.default) else None,
            "condition": parameter.condition,
        }
        for name, parameter in space.parameters.items()
    ]
    command = [python, str(Path(__file__).with_name("smac_driver.py"))]
    pipe, incumbent = subprocess.PIPE, defaults
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as driver:
        assert driver.stdin and driver.stdout
        tell = partial(print, file=driver.stdin, flush=True)
        tell(json.dumps([table, len(searched.problems), target.plan.seed]))
        with suppress(_OutOfBudgetError):
            for line in driver.stdout:
                settings, position, seed, incumbent = json.loads(line)
                tell(target.cost(settings, Case(searched.problems[position], seed)))
            sys.exit("SMAC ended before its budget did")
        driver.communicate()
    return space.canonical(incumbent)


def _finalist_rows(arguments: argparse.Namespace) -> Iterator[list[object]]:
    plan = _plan("walksat/3-coloring", arguments, seed=0)
    cases = [plan.searched.at(position) for position in range(arguments.tests)]
    with _bench() as bench:
        target = _Target(plan, bench, float("inf"))
        # The settings take turns on each case, so that a change in the machine's load hits all.
        costs = [[target.cost(settings, case) for settings in FINALISTS] for case in cases]
    for settings, own in zip(FINALISTS, zip(*costs, strict=True), strict=True):
        solved = sum(cost <= arguments.cutoff for cost in own)
        yield [settings_text(settings), statistics.fmean(own), f"{solved}/{len(own)}"]


def _peer_rows(pair: str, arguments: argparse.Namespace) -> Iterator[list[object]]:
    methods: dict[str, Callable[[_Target], Changes]] = {
        "portfolio tune": _ours,
        "random search": partial(_plain_optuna, optuna.samplers.RandomSampler),
        "optuna TPE": partial(_plain_optuna, optuna.samplers.TPESampler),
    }
    if arguments.smac:
        methods["SMAC3"] = partial(_smac, arguments.smac)
    methods = {name: each for name, each in methods.items() if arguments.only in name}
    plan = _plan(pair, arguments, seed=0)
    problems = [*plan.searched.problems, *plan.held_out.problems]
    unseen = [plan.held_out.at(position) for position in range(arguments.tests)]
    with _bench() as judge:

        def score(settings: Changes) -> float:
            target = _Target(plan, judge, float("inf"))
            return statistics.fmean(target.cost(settings, case) for case in unseen)

        for name, method in methods.items():
            speedups = []
            for seed in range(arguments.seeds):
                seeded = plan._replace(searched=split(problems, seed)[0], seed=seed)
                with _bench() as bench:
                    settings = method(_Target(seeded, bench, arguments.budget))
                speedups.append(score({}) / score(settings))
                print(pair, name, f"{speedups[-1]:.2f}", settings_text(settings), file=sys.stderr)
            each = ", ".join(f"{speedup:.2f}" for speedup in speedups)
            yield [pair, name, statistics.geometric_mean(speedups), each]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("part", choices=("gains", "peers", "finalists"))
    add("pairs", nargs="*", metavar="BACKEND/FAMILY", help=f"families: {', '.join(FAMILIES)}")
    add("--budget", type=float, default=300, help="processor seconds for each search")
    add("--cutoff", type=float, default=1.0)
    add("--count", type=int, default=36, help="formulas of each family, a third of them held out")
    add("--jobs", type=int, default=1, help="gains: runs at a time")
    add("--verbose", action="store_true", help="gains: list the trials")
    add("--seeds", type=int, default=5, help="peers: searches of each configurator")
    add("--tests", type=int, default=24, help="peers, finalists: runs that score a setting")
    add("--only", default="", metavar="WORD", help="peers: those with this in their name")
    add("--smac", metavar="PYTHON", help="peers: an interpreter that has SMAC3")
    arguments = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    if arguments.part == "gains":
        header = ["pair", "trials", "default PAR2 (solved)", "tuned PAR2 (solved)", "speed-up"]
        rows = [_gain(pair, arguments) for pair in arguments.pairs or GAIN_PAIRS]
        print_table([*header, "95% interval", "settings kept"], rows)
    elif arguments.part == "finalists":
        print_table(["settings", "PAR2", "solved"], list(_finalist_rows(arguments)))
    else:
        rows = [
            row for pair in arguments.pairs or PEER_PAIRS for row in _peer_rows(pair, arguments)
        ]
        print_table(["pair", "configurator", "speed-up (geometric mean)", "each seed"], rows)


if __name__ == "__main__":
    main()

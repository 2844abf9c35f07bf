"""Backends whose speed is a known function of their settings, and runs that take no real time."""

import math
import random
from pathlib import Path

from optuna.storages import InMemoryStorage

from portfolio.backends.interface import SAT, Backend
from portfolio.backends.parameters import Parameter, resolve
from portfolio.formula.cnf import Formula
from portfolio.learning.runs.records import TIMEOUT, Run
from portfolio.learning.runs.store import Store
from portfolio.processes.host import host
from portfolio.processes.local import LocalPool
from portfolio.tuning.bench import Bench
from portfolio.tuning.campaign import Budget, Campaign, Plan
from portfolio.tuning.cases import Problem, split
from portfolio.tuning.objective import RunTime
from portfolio.tuning.sites import Site

TABLE = (
    Parameter("rule", "a", "", choices=("a", "b", "c")),
    Parameter("depth", 10, "", (1, 10_000), log=True, condition=("rule", ("c",))),
    Parameter("idle", True, ""),
    Parameter("noise", -1.0, "", (-1, 1), tuned_range=(0, 1)),
    Parameter("limit", 0, "", (0, 100), tunable=False),
)
PROBLEMS = [Problem(f"{n:02}", Path(f"family/{n}.cnf"), Formula([[1]])) for n in range(18)]


def fake_backend(name="fake", table=TABLE, run=None, complete=True):
    return Backend(name, "", run, table, complete)


def valley(settings, case):
    """Rule c halves the time, and with a depth near 1000 it is far better still."""
    if settings["rule"] != "c":
        return {"a": 1.0, "b": 3.0}[settings["rule"]]
    return 0.1 + 0.2 * abs(math.log10(settings["depth"]) - 3)


class SimulatedBench(Bench):
    """`models` gives each backend's mean time, from the settings and the case."""

    def __init__(self, models, noise=0.3, store=None, counters=lambda settings: {}):
        super().__init__(store or Store(":memory:", create=True), Site(LocalPool(1), host()), print)
        self._models, self._noise, self._counters = models, noise, counters
        self.made = []

    def _serve(self, job, request):
        try:
            while True:
                request = job.send(self.known(request) or self._simulate(request))
        except StopIteration:
            pass

    def _simulate(self, request):
        backend, limit = request.candidate.backend, request.seconds
        settings = resolve(backend.parameters, request.candidate.member.settings)
        luck = random.Random(repr(request.key)).lognormvariate(0, self._noise)
        need = luck * self._models[backend.name](settings, request.case)
        status = SAT if need <= limit else TIMEOUT
        run = Run(status, min(need, limit), limit, host(), self._counters(settings))
        self.made.append((request, run))
        self._note(request, run)
        return run


def campaign(bench, seconds, backends=None, studies=None, seed=0, objective=None, **options):
    backends = backends or [fake_backend()]
    plan = Plan(backends, *split(PROBLEMS, seed), objective or RunTime(10), seed, "")
    budget = Budget(seconds, lambda: sum(bench.seconds.values()))
    return Campaign(plan, budget, bench, studies or InMemoryStorage(), **options)

"""The cube-and-conquer backend: its parameters, and where its cubes are solved."""

import os
from collections import Counter
from operator import sub

from portfolio.backends.complete.bundled import library
from portfolio.backends.complete.cubes.by_learning import LearningConquest
from portfolio.backends.complete.cubes.by_lookahead import LookaheadConquest
from portfolio.backends.complete.cubes.jobs import LEARNING_CONQUERORS
from portfolio.backends.complete.lookahead import backend as lookahead
from portfolio.backends.interface import Backend, Outcome, Task
from portfolio.backends.parameters import Parameter, Settings
from portfolio.formula.cnf import Formula, offset_view
from portfolio.processes.jobs import JobPool
from portfolio.processes.pool import open_pool

# In the training runs, look-ahead beats Kissat only on formulas that are as small and as uniform.
_MOST_VARIABLES_FOR_LOOKAHEAD = 1000
_LEAST_SHARE_OF_ONE_LENGTH = 0.9

_IF_LEARNING = ("conqueror", ("auto", *LEARNING_CONQUERORS))
_OWN_PARAMETERS = (
    Parameter(
        "conqueror",
        "auto",
        "the backend that solves the cubes; auto is lookahead on random-like formulas, else kissat",
        choices=("auto", "lookahead", *LEARNING_CONQUERORS),
    ),
    Parameter(
        "cube_depth",
        3,
        "how often the formula is halved before a solver that learns gets a cube",
        range=(0, 30),
        condition=_IF_LEARNING,
    ),
    Parameter(
        "probe_conflicts",
        10_000,
        "how long Kissat probes a cube before it is split; with 0, look-ahead alone splits",
        range=(0, 10**9),
        condition=_IF_LEARNING,
    ),
    Parameter(
        "cube_seconds",
        0.04,
        "roughly the least time that a cube gets before it is split again",
        range=(1e-6, 1e6),
        log=True,
    ),
)


def solve_with_cubes(task: Task) -> Outcome:
    if task.settings["conqueror"] == "auto":
        task = task._replace(settings={**task.settings, **_automatic_settings(task)})
    if task.settings["conqueror"] != "lookahead":
        return lookahead.search_simplified(task, _conquer_by_learning)
    if task.cores == 1 and task.cluster is None:
        return lookahead.solve_with_lookahead(task)
    return lookahead.search_simplified(task, _conquer_by_lookahead)


def _automatic_settings(task: Task) -> Settings:
    kissat_can = task.proof is None or library.DIRECT_LIBRARY is not None
    if _is_random_like(task.formula) or not kissat_can:
        return {"conqueror": "lookahead"}
    if task.cores == 1 and task.cluster is None:
        return {"conqueror": "kissat", "cube_depth": 0}
    return {"conqueror": "kissat"}


def _is_random_like(formula: Formula) -> bool:
    if formula.num_variables > _MOST_VARIABLES_FOR_LOOKAHEAD:
        return False
    offsets = offset_view(formula)
    lengths = Counter(map(sub, offsets[1:], offsets))
    return max(lengths.values(), default=0) >= _LEAST_SHARE_OF_ONE_LENGTH * formula.num_clauses


def _require_support(settings: Settings, proof: bool) -> None:
    if settings["conqueror"] in LEARNING_CONQUERORS:
        library.require_support((), settings, proof)


def _conquer_by_lookahead(task: Task) -> Outcome:
    conquest = LookaheadConquest(task)
    conquest.begin()
    if (outcome := conquest.outcome()) is not None:
        return outcome
    with _open_pool(task) as pool:
        return conquest.finish(pool)


def _conquer_by_learning(task: Task) -> Outcome:
    with _open_pool(task) as pool:
        return LearningConquest(task).finish(pool)


def _open_pool(task: Task) -> JobPool:
    if task.cluster is None and os.getpgrp() != os.getpid():
        # The jobs join a process group that the runner pauses and kills as one.
        os.setpgid(0, 0)
    return open_pool(task.cores, task.cluster)


CUBE_AND_CONQUER = Backend(
    name="cube-and-conquer",
    summary="Look-ahead splits the formula into cubes, which several cores or machines solve",
    run=solve_with_cubes,
    # The tuner gives a run one core, where this backend is `lookahead`.
    parameters=tuple(
        each._replace(tunable=False) for each in (*_OWN_PARAMETERS, *lookahead.PARAMETERS)
    ),
    complete=True,
    writes_proofs=True,
    takes_assumptions=True,
    parallel=True,
    require_support=_require_support,
)

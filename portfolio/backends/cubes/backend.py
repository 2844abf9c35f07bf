"""The cube-and-conquer backend: its parameters, and where its cubes are solved."""

import os
from collections.abc import Callable

from portfolio.backends.cubes.by_learning import LearningConquest
from portfolio.backends.cubes.by_lookahead import LookaheadConquest
from portfolio.backends.cubes.jobs import LEARNING_CONQUERORS, load_learning_conquerors
from portfolio.backends.interface import Backend, Outcome, Task
from portfolio.backends.lookahead import backend as lookahead
from portfolio.backends.parameters import Parameter
from portfolio.processes.jobs import JobPool
from portfolio.processes.pool import open_pool

_OWN_PARAMETERS = (
    Parameter(
        "conqueror",
        "lookahead",
        "the backend that solves the cubes",
        choices=("lookahead", *LEARNING_CONQUERORS),
    ),
    Parameter(
        "cube_depth",
        3,
        "how often the formula is halved before a solver that learns gets a cube",
        range=(0, 30),
        condition=("conqueror", LEARNING_CONQUERORS),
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
    if task.settings["conqueror"] != "lookahead":
        return lookahead.search_simplified(task, _conquer_by_learning)
    if task.cores == 1 and task.cluster is None:
        return lookahead.solve_with_lookahead(task)
    return lookahead.search_simplified(task, _conquer_by_lookahead)


def _conquer_by_lookahead(task: Task) -> Outcome:
    conquest = LookaheadConquest(task)
    conquest.begin()
    if (outcome := conquest.outcome()) is not None:
        return outcome
    with _open_pool(task) as pool:
        return conquest.finish(pool)


def _conquer_by_learning(task: Task) -> Outcome:
    with _open_pool(task, load_learning_conquerors) as pool:
        return LearningConquest(task).finish(pool)


def _open_pool(task: Task, prepare: Callable[[], object] | None = None) -> JobPool:
    if task.cluster is None and os.getpgrp() != os.getpid():
        # The jobs join a process group that the runner pauses and kills as one.
        os.setpgid(0, 0)
    return open_pool(task.cores, task.cluster, prepare)


CUBE_AND_CONQUER = Backend(
    name="cube-and-conquer",
    summary="Look-ahead splits the formula into cubes, which several cores or machines solve",
    run=solve_with_cubes,
    # The tuner gives a run one core, where this backend is `lookahead`.
    parameters=tuple(
        each._replace(tunable=False) for each in (*_OWN_PARAMETERS, *lookahead.PARAMETERS)
    ),
    complete=True,
    takes_assumptions=True,
    parallel=True,
)

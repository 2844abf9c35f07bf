"""How often `neurosat` finds a model and predicts the answer, and whether it helps other backends.

Times are processor seconds within this process, so they leave out starting Python.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count, islice
from statistics import fmean, median
from typing import NamedTuple

from benchmarks.harness import print_table
from portfolio.backends.execute import execute
from portfolio.backends.incomplete.local_search.backend import walk
from portfolio.backends.incomplete.neurosat.network import Network
from portfolio.backends.incomplete.neurosat.weights import SHIPPED, read_weights
from portfolio.backends.interface import SAT, Stats, Task
from portfolio.backends.parameters import resolve
from portfolio.backends.parts.incremental.interface import new_solver
from portfolio.backends.registry import get_backend
from portfolio.formula.cnf import Formula
from portfolio.formula.normalize import normalized
from portfolio.generators.families import generate
from portfolio.generators.sr import sr_pair

_ROUNDS_FOR_THE_VOTE = 96
_ROUNDS_FOR_A_HINT = 32
_NOISE = float(resolve(get_backend("neurosat").parameters, {})["noise"])
_HINTED_FAMILIES: dict[str, Callable[..., Formula]] = {
    "SR(200)": partial(generate, "sr", variables=200, satisfiable=True),
    "3-SAT, 250 variables, ratio 4.1": partial(generate, "uniform", variables=250, ratio=4.1),
    "3-SAT, 5,000 variables, ratio 4.1": partial(generate, "uniform", variables=5000, ratio=4.1),
    "planted 3-colouring": partial(generate, "coloring", vertices=300, planted=True),
    "flawed queue": partial(generate, "bmc", satisfiable=True, shuffle=True),
}


class _OutOfTime(Exception):
    pass


class Run(NamedTuple):
    seconds: float
    """Infinite without a model in time."""
    stats: Stats


def sr_pairs(variables: int) -> Iterator[tuple[Formula, Formula]]:
    return (sr_pair(variables, seed) for seed in count())


def threshold_pairs(variables: int) -> Iterator[tuple[Formula, Formula]]:
    """Random 3-SAT at the threshold: the next unsatisfiable formula, and the next satisfiable."""
    waiting: tuple[list[Formula], list[Formula]] = ([], [])
    for seed in count():
        formula, solver = generate("uniform", variables=variables, seed=seed), new_solver(variables)
        solver.add_formula(formula)
        waiting[bool(solver.solve([]))].append(formula)
        if all(waiting):
            yield waiting[0].pop(0), waiting[1].pop(0)


def run(name: str, formula: Formula, limit: float, **settings: object) -> Run:
    backend, started = get_backend(name), time.process_time()
    latest: Stats = {}

    def report(stats: Stats) -> None:
        nonlocal latest
        if time.process_time() - started > limit:
            raise _OutOfTime
        latest = stats

    with suppress(_OutOfTime):
        task = Task(formula, resolve(backend.parameters, settings), report=report)
        outcome = execute(backend, task)
        if outcome.status == SAT and (seconds := time.process_time() - started) <= limit:
            return Run(seconds, outcome.stats)
    return Run(float("inf"), latest)


def vote_alone(formula: Formula, weights: str) -> bool:
    """The prediction at the end of one short try, whether or not a candidate was a model."""
    network = Network(formula, read_weights(weights), 0)
    network.start()
    for _ in range(_ROUNDS_FOR_THE_VOTE):
        network.run(1, _NOISE)
    return network.mean_vote() > 0


def _solved(runs: list[Run], limit: float) -> str:
    seconds = [each.seconds for each in runs]
    return f"{fmean(each <= limit for each in seconds):.1%}, {1000 * median(seconds):.2g} ms"


def alone(pair_count: int, limit: float, weights: str) -> None:
    families = {f"SR({n})": sr_pairs(n) for n in (40, 100, 200)}
    families |= {f"3-SAT, {n} variables": threshold_pairs(n) for n in (100, 200)}
    rows = []
    for number, (name, stream) in enumerate(families.items()):
        pairs = list(islice(stream, pair_count if number == 0 else max(pair_count // 4, 1)))
        runs = [[run("neurosat", each, limit, weights=weights) for each in pair] for pair in pairs]
        walks = [run("walksat", twin, limit) for _, twin in pairs]
        chances = [[each.stats.get("sat_probability", 0.5) for each in pair] for pair in runs]
        right = fmean(((low < 0.5) + (high > 0.5)) / 2 for low, high in chances)
        by_vote = fmean(
            (1 - vote_alone(first, weights) + vote_alone(twin, weights)) / 2
            for first, twin in pairs
        )
        solved = _solved([twin for _, twin in runs], limit), _solved(walks, limit)
        on_unsatisfiable = f"{fmean(low for low, _ in chances):.2f}"
        rows.append((name, len(pairs), *solved, f"{right:.1%}", f"{by_vote:.1%}", on_unsatisfiable))
    header = ("neurosat", "walksat", "classified", "by the vote alone", "probability if UNSAT")
    print_table(("formulas", "pairs", *header), rows)


def _walk_seconds(formula: Formula, hint: bytes | None, limit: float) -> float:
    started = time.process_time()

    def report(stats: Stats) -> None:
        if time.process_time() - started > limit:
            raise _OutOfTime

    with suppress(_OutOfTime):
        walk(formula, start=hint, report=report)
    return time.process_time() - started


def _cdcl_seconds(formula: Formula, hint: bytes | None, limit: float) -> float:
    """This CaDiCaL tries false first, so negating the hint's true variables sets its phases."""
    if hint is not None:
        formula = Formula([-each if hint[abs(each)] else each for each in c] for c in formula)
    started, solver = time.process_time(), new_solver(formula.num_variables)
    solver.add_formula(formula)
    solver.solve([], watch=lambda: time.process_time() - started > limit)
    return time.process_time() - started


def as_a_hint(formula_count: int, limit: float, weights: str) -> None:
    """PAR2 in milliseconds, without and with the network's candidate as the start."""
    loaded, rows = read_weights(weights), []
    for name, make in _HINTED_FAMILIES.items():
        times = []
        for seed in range(formula_count):
            formula = normalized(make(seed=seed))
            started, network = time.process_time(), Network(formula, loaded, 0)
            network.start()
            network.run(_ROUNDS_FOR_A_HINT, _NOISE)
            hint, own = network.candidate(), time.process_time() - started
            row = [own]
            for seconds in (_walk_seconds, _cdcl_seconds):
                row += [seconds(formula, None, limit), own + seconds(formula, hint, limit)]
            times.append([each if each <= limit else 2 * limit for each in row])
        rows.append((name, *(f"{1000 * fmean(each):.1f}" for each in zip(*times, strict=True))))
    print_table(("formulas", "network", "walksat", "hinted", "CaDiCaL", "hinted"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--hints", action="store_true", help="start other backends from the network's candidate")
    add("--count", type=int, default=200, help="formulas or SR(40) pairs; a quarter as many others")
    add("--limit", type=float, default=0.5, help="processor seconds for each run")
    add("--weights", default=SHIPPED, help="in place of the shipped ones")
    arguments = parser.parse_args()
    (as_a_hint if arguments.hints else alone)(arguments.count, arguments.limit, arguments.weights)


if __name__ == "__main__":
    main()

"""Lets random teams of members share clauses on random formulas, and checks all that passes.

    python -m tests.crosschecks.exchange --formulas 5000

MiniSat confirms every clause that was imported or exported, and every answer. An unsatisfiable
formula implies any clause, so most formulas here have models. In a relay the members run one after
the other, and the case depends on its seed alone. In a race they run at once, and are paused and
killed at random.
"""

import argparse
import random
from collections import Counter

from portfolio import generate
from portfolio.backends.interface import SAT
from portfolio.backends.parts.exchange.connection import Exchange
from portfolio.backends.registry import get_backend
from portfolio.formula.cnf import Formula
from portfolio.processes.worker import Worker, kill_all, wait
from tests.crosschecks.sat import random_assumptions, values_of
from tests.support import (
    minisat_satisfiable,
    mixed_formula,
    random_ksat,
    run_backend,
    with_unused_variables,
)
from tests.support.circuits import constrained_miter, layered_circuit

MEMBERS = ("kissat", "kissat", "cadical", "vsids-glucose", "vsids-glucose")
# Brings on, within a short run, the techniques that rewrite the formula.
EAGER = {
    "kissat": {"probeint": 2, "eliminateint": 10, "reduceint": 10, "modeinit": 100},
    "cadical": {"reduceint": 10},
    "vsids-glucose": {"simplify_interval": 20},
}


def random_formula(rng):
    seed, satisfiable = rng.randrange(2**31), rng.random() < 0.85

    def made(family, **options):
        return list(generate(family, seed=seed, shuffle=rng.random() < 0.5, **options))

    makers = (
        lambda: random_ksat(rng.randint(100, 180), rng.uniform(4.1, 4.3), seed=seed),
        lambda: mixed_formula(rng, rng.randint(20, 200)),
        lambda: constrained_miter(rng),
        lambda: layered_circuit(rng, rng.randint(20, 60), rng.randint(200, 900)),
        lambda: made(
            "bmc", circuit="multiplier", width=rng.randint(6, 10), satisfiable=satisfiable
        ),
        lambda: made("bmc", width=4, steps=rng.randint(6, 14), satisfiable=satisfiable),
        lambda: made("coloring", vertices=rng.randint(30, 55), degree=13, colors=5, planted=True),
    )
    clauses = rng.choice(makers)()
    return with_unused_variables(rng, clauses) if rng.random() < 0.3 else clauses


def random_member(rng, formula):
    name = rng.choice(MEMBERS)
    backend = get_backend(name)
    switches = [each for each in backend.parameters if each.type == "bool" and each.tunable]
    settings = {each.name: rng.choice(values_of(each)) for each in rng.sample(switches, 2)}
    if rng.random() < 0.8:
        settings |= EAGER[name]
    if name == "vsids-glucose":
        settings |= {"follow": rng.random() < 0.4, "lucky": False}
    assumptions = random_assumptions(rng, formula) if backend.takes_assumptions else ()
    return name, settings, () if settings.get("follow") else assumptions, rng.randrange(2**31)


def start(exchange, name, settings, assumptions, seed):
    def job(report):
        connection = exchange.connect(max_size=30, max_lbd=8)  # more than usual, to check more
        fields = {"assumptions": assumptions, "seed": seed, "exchange": connection}
        outcome = run_backend(name, exchange.formula, settings, **fields)
        adopted = {key: count for key, count in outcome.stats.items() if key == "adopted_formulas"}
        return outcome.status, outcome.core, connection.stats() | adopted

    return Worker(job)


def finish(worker):
    while not worker.finished:
        wait([worker], 60)


def disturb(rng, workers):
    for _ in range(rng.randrange(12)):
        wait(workers, rng.uniform(0, 0.01))
        victim = rng.choice(workers)
        rng.choice((victim.pause, victim.pause, victim.resume, victim.resume, victim.kill))()
    for worker in workers:
        worker.resume()


def check_case(seed, racing):
    rng = random.Random(seed)
    clauses = random_formula(rng)
    formula = Formula(clauses)
    members = [random_member(rng, formula) for _ in range(rng.randint(2, 4))]
    exchange = Exchange(formula, len(members), checked=True, snapshots=True)
    counts = Counter(formulas=1, satisfiable=minisat_satisfiable(clauses))
    workers = []
    try:
        for member in members:
            workers.append(start(exchange, *member))
            if not racing:
                finish(workers[-1])
        if racing:
            disturb(rng, workers)
        for (name, *_), worker in zip(members, workers, strict=True):
            finish(worker)
            assert worker.failure is None, f"{name}: {worker.failure}"
            if worker.result is None:
                counts["killed"] += 1
                continue
            # `execute` has checked a model.
            status, core, stats = worker.result
            assert status == SAT or not minisat_satisfiable(clauses + [[x] for x in core or ()])
            counts.update({f"{name} {key}": count for key, count in stats.items()})
    finally:
        kill_all(workers)
    counts["audited clauses"] = len(exchange.connect().import_clauses())
    return counts


def run(seeds, racing_share):
    total = Counter()
    for seed in seeds:
        try:
            total += check_case(seed, racing=random.Random(-seed - 1).random() < racing_share)
        except Exception as error:
            error.add_note(f"python -m tests.crosschecks.exchange --first {seed} --formulas 1")
            raise
    return total


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--formulas", type=int, default=500)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    parser.add_argument("--races", type=float, default=0.5, help="their share of the cases")
    arguments = parser.parse_args()
    total = run(range(arguments.first, arguments.first + arguments.formulas), arguments.races)
    print(f"no fault in {dict(sorted(total.items()))}")


if __name__ == "__main__":
    main()

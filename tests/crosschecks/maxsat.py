"""The exact MaxSAT members against brute force, under random settings."""

import argparse
import random
from collections import Counter
from itertools import combinations

from portfolio.backends.execute import execute
from portfolio.backends.interface import OPTIMUM, UNSAT
from portfolio.backends.maxsat.branch_and_bound.backend import BRANCH_AND_BOUND
from portfolio.backends.maxsat.core_guided.backend import CORE_GUIDED
from portfolio.backends.maxsat.integer.backend import HITTING_SET, INTEGER_PROGRAMMING
from portfolio.backends.maxsat.linear.backend import LINEAR
from portfolio.backends.maxsat.max_cdcl.backend import MAX_CDCL
from tests.support import random_clause
from tests.support.maxsat import (
    WEIGHT_KINDS,
    WIDE_KINDS,
    brute_force_optimum,
    cost_of,
    member_task,
    random_instance,
    random_weights,
    run_member,
)

MEMBERS = (CORE_GUIDED, INTEGER_PROGRAMMING, HITTING_SET, MAX_CDCL, LINEAR, BRANCH_AND_BOUND)
NUMBERS = {
    "stratum_ratio": (2, 3, 1000),
    "conflicts": (1, 1000),
    "many_goals": (1, 1000),
    "patience": (0, 1, 1, 3),
    "success": (0.0, 0.6, 0.95),
    "flips": (0, 0, 2),
    "polish_share": (0.01, 0.03),
    "polish_conflicts": (1, 1000),
    "digits": (2, 6, 63),
    "encoding_size": (1, 100, 10_000),
}
PLAIN_BRANCHING = {"flips": 0} | {
    parameter.name: False for parameter in BRANCH_AND_BOUND.parameters if parameter.type == "bool"
}


def max_cut(rng, variables, kind, density=0.5):
    edges = [edge for edge in combinations(range(1, variables + 1), 2) if rng.random() < density]
    soft = [[sign * one, sign * other] for one, other in edges or [(1, 2)] for sign in (1, -1)]
    halves = random_weights(rng, len(soft), kind)
    return [], soft, [halves[index // 2] for index in range(len(soft))]


def independent_set(rng, variables, kind, density=0.4):
    pairs = combinations(range(1, variables + 1), 2)
    hard = [[-one, -other] for one, other in pairs if rng.random() < density]
    soft = [[variable] for variable in range(1, variables + 1)]
    return hard, soft, random_weights(rng, variables, kind)


def max_ksat(rng, variables, kind, length=2, ratio=6):
    soft = [random_clause(rng, variables, length) for _ in range(ratio * variables)]
    return [], soft, random_weights(rng, len(soft), kind)


def set_cover(rng, variables, kind):
    columns = range(1, variables + 1)
    hard = [rng.sample(columns, rng.randint(2, min(variables, 4))) for _ in range(2 * variables)]
    return hard, [[-column] for column in columns], random_weights(rng, variables, kind)


def colouring(rng, variables, kind):
    """Colours have prices that may tie, so some are interchangeable and others just look so."""
    colours = min(rng.choice((3, 4)), variables)
    rows = [range(first + 1, first + colours + 1) for first in range(0, variables, colours)]
    rows = [row for row in rows if row[-1] <= variables]
    hard = [list(row) for row in rows]
    share = rng.choice((0, 0.9, 1))
    hard += [[-a, -b] for row in rows for a, b in combinations(row, 2) if rng.random() < share]
    hard += [random_clause(rng, variables, 2) for _ in range(rng.randrange(3))]
    for one, other in combinations(rows, 2):
        if rng.random() < 0.8:
            hard += [[-a, -b] for a, b in zip(one, other, strict=True)]
    prices = rng.choices(random_weights(rng, variables + 1, kind)[:3], k=colours)
    sign = rng.choice((-1, -1, 1))
    soft = [[sign * variable] for row in rows for variable in row]
    weights = prices * len(rows)
    weights[0] += rng.choice((0, 0, 1))
    return hard, soft, weights


def mirrored(rng, variables, kind):
    """Closed under a signed permutation of order two, but perhaps for one weight."""
    half = variables // 2
    hard, soft, weights = random_instance(rng, 2 * half, kind, rng.choice((0, 0.5, 1)))
    sign = rng.choice((1, -1))

    def image(clause):
        return [sign * (2 * half + 1 - abs(each)) * (1 if each > 0 else -1) for each in clause]

    weights = [weight // 4 + 1 for weight in weights] * 2
    weights[0] += rng.choice((0, 0, 1))
    return [*hard, *map(image, hard)], [*soft, *map(image, soft)], weights


FAMILIES = (random_instance, max_cut, independent_set, max_ksat, set_cover, colouring, mirrored)


def any_instance(rng, variables, kinds):
    family = rng.choice((random_instance, *FAMILIES))
    return family(rng, variables, rng.choice(kinds))


def any_settings(rng, backend):
    settings = {
        parameter.name: rng.choice(NUMBERS.get(parameter.name, (True, True, False)))
        for parameter in backend.parameters
        if parameter.type == "bool" or parameter.name in NUMBERS
    }
    # Long cores over very unequal weights raise the bound by crumbs, for minutes on end.
    if backend is CORE_GUIDED and not settings["minimize"]:
        settings |= {"stratify": True, "stratum_ratio": 2}
    return settings


class WatchedBoard:
    """Checks each bound against the optimum, and plays another member that offers solutions."""

    def __init__(self, board, optimum, rng, models):
        self.board, self.optimum, self.rng, self.models = board, optimum, rng, list(models)

    def __getattr__(self, name):
        if self.models and self.rng.random() < 0.05:
            self.board.offer(self.models.pop())
        return getattr(self.board, name)

    def prove(self, bound):
        assert self.optimum is None or bound <= self.optimum
        self.board.prove(bound)


def check(backend, instance, optimum, rng, settings=None, known=(), arriving=()):
    """Runs a member from the `known` models while others arrive. Gives the outcome and model."""
    task = member_task(backend, *instance, settings, rng.randrange(2**31))
    board = task.objective.board
    for model in known:
        board.offer(model)
    watched = WatchedBoard(board, optimum, rng, arriving)
    outcome = execute(backend, task._replace(objective=task.objective._replace(board=watched)))
    if optimum is None:
        assert outcome.status == UNSAT
        return outcome, None
    cost, model = board.best()
    assert (outcome.status, cost, board.lower()) == (OPTIMUM, optimum, optimum)
    assert cost_of(model, *instance) == optimum
    return outcome, model


def neighbours(model, instance):
    """The solutions one flip away, the best first."""
    flipped = (model[:at] + bytes([1 - model[at]]) + model[at + 1 :] for at in range(1, len(model)))
    costs = {other: cost_of(other, *instance) for other in flipped}
    return sorted((other for other, cost in costs.items() if cost is not None), key=costs.get)


def cross_check(backend, seeds, kinds=WEIGHT_KINDS):
    """Each instance from an empty board, and again with help. Returns the summed counters."""
    totals = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        instance = any_instance(rng, rng.randint(2, 11), kinds)
        try:
            optimum = brute_force_optimum(*instance)
            outcome, model = check(backend, instance, optimum, rng, any_settings(rng, backend))
            totals.update(outcome.stats, **{outcome.status: 1})
            if model is not None:
                near = neighbours(model, instance)
                known, arriving = rng.choice((([model], []), (near[:1], []), ([], [model, *near])))
                check(backend, instance, optimum, rng, any_settings(rng, backend), known, arriving)
        except Exception as error:
            error.add_note(f"{backend.name}, seed {seed}: {instance}")
            raise
    return totals


def compare_with_plain_branching(seeds):
    """Branch and bound against itself with every technique off, on dense instances."""
    totals = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        variables, kind = rng.randint(14, 24), rng.choice(WEIGHT_KINDS)
        _, soft, weights = rng.choice(
            (max_cut(rng, variables, kind), max_ksat(rng, variables, kind, rng.randint(2, 4), 12))
        )
        hard_count = rng.choice((0, 0, variables // 2, variables))
        hard = [random_clause(rng, variables, rng.randint(2, 3)) for _ in range(hard_count)]
        optimum = run_member(BRANCH_AND_BOUND, hard, soft, weights, PLAIN_BRANCHING)[1].upper()
        settings = rng.choice(({"flips": 0}, any_settings(rng, BRANCH_AND_BOUND)))
        outcome, _ = check(BRANCH_AND_BOUND, (hard, soft, weights), optimum, rng, settings)
        totals.update(outcome.stats)
    return totals


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=1000, help="for each member")
    parser.add_argument("--seed", type=int, default=0, help="of the first instance")
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.instances)
    for member in MEMBERS:
        print(member.name, dict(cross_check(member, seeds, WEIGHT_KINDS + WIDE_KINDS)), flush=True)
    print("dense", dict(compare_with_plain_branching(seeds)))


if __name__ == "__main__":
    main()
